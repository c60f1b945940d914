# shellcheck shell=bash
# ./dev fresh

# fresh_root SUITE COMMAND...: runs ./dev COMMAND for each, on a copy of the checkout.
fresh_root() {
  local suite=$1 root=$BUILD/roots/$1 command
  shift
  echo "Making a root of Debian $suite in $root"
  as_root rm -rf --one-file-system "$root"
  mkdir -p "$root"
  as_root unshare --mount debootstrap --variant=minbase "$suite" "$root" ${MIRROR:+"$MIRROR"} |
    tail -n 1 || die "debootstrap failed; see $root/debootstrap/debootstrap.log"
  as_root mkdir "$root/checkout"
  tar -c -C "$ROOT" --anchored --exclude='./build*' . | as_root tar -x --no-same-owner -C "$root/checkout"
  # The mounts and processes end with their namespaces, however the command does.
  for command in "$@"; do
    # shellcheck disable=SC2016  # The inner shell expands these.
    as_root unshare --mount --pid --fork --mount-proc="$root/proc" bash -c '
      mount --rbind /dev "$1/dev"
      mount -t sysfs -o ro sysfs "$1/sys"
      exec chroot "$1" env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 /checkout/dev $2
    ' - "$root" "$command" || die "./dev $command failed on $suite"
  done
}

command_fresh() {
  need debootstrap debian-archive-keyring
  local suite suites=(bookworm trixie) commands=(demo test)
  (($# < 1)) || suites=("$1")
  (($# < 2)) || commands=("${@:2}")
  for suite in "${suites[@]}"; do fresh_root "$suite" "${commands[@]}"; done
  echo "Passed on ${suites[*]}: ${commands[*]}"
}
