# shellcheck shell=bash
# Packages, media and builds, for ./dev.

BUILD_PACKAGES=(g++ meson ninja-build pkg-config libhwy-dev libxxhash-dev libgstreamer1.0-dev
  libgstreamer-plugins-base1.0-dev)
PLAY_PACKAGES=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good
  gstreamer1.0-plugins-ugly gstreamer1.0-libav)
CAMERA_PACKAGES=(libgtk-3-dev librsvg2-common gstreamer1.0-pipewire)
COMMAND_PACKAGES=(libcli11-dev libavcodec-dev libavfilter-dev libavformat-dev libvips-dev)
EXAMPLE_PACKAGES=("${CAMERA_PACKAGES[@]}" gstreamer1.0-opencv opencv-data xvfb xdotool
  pipewire wireplumber dbus appstream
  python3-gi python3-opencv gir1.2-gstreamer-1.0 gstreamer1.0-plugins-base-apps
  gstreamer1.0-plugins-bad)
PYTHON_PACKAGES=(pybind11-dev python3-dev python3-numpy)
BENCH_PACKAGES=(libbenchmark-dev libavfilter-dev libopencv-imgproc-dev)

COMMAND_OPTIONS=(-Dcli=enabled -Dffmpeg=enabled -Dvips=enabled)

# Debian's Python modules are for Debian's Python, which need not be the first on the path.
PYTHON=/usr/bin/python3
[[ -x $PYTHON ]] || PYTHON=python3
export PYTHONDONTWRITEBYTECODE=1 MPLBACKEND=Agg

die() {
  echo "dev: $*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  else
    command -v sudo >/dev/null || die "there is no sudo, so run this as root: $*"
    sudo "$@"
  fi
}

installed() { dpkg-query -W -f='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed; }

apt_install() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

need() {
  if ! command -v apt-get >/dev/null; then
    echo "dev: this needs your system's equivalents of these Debian packages: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do installed "$package" || missing+=("$package"); done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}"
  as_root apt-get update -qq
  apt_install "${missing[@]}"
}

# media PACKAGE FILE: prints the path of a picture or clip that a Debian package carries. The
# package is unpacked in the build folder, not installed.
media() {
  local folder=$BUILD/media/$1
  if [[ ! -d $folder ]]; then
    command -v apt-get >/dev/null || die "unpack Debian's package $1 into $folder, for its $2"
    local download
    download=$(mktemp -d)
    (
      cd "$download" || exit
      apt-get download -qq "$1" 2>/dev/null || { as_root apt-get update -qq && apt-get download -qq "$1"; }
    ) >&2 || die "cannot download $1, which has $2"
    dpkg-deb -x "$download"/*.deb "$download/files"
    mkdir -p "$BUILD/media"
    mv "$download/files" "$folder"
    rm -r "$download"
  fi
  find "$folder" -name "$2" -print -quit | grep . || die "$folder has no $2"
}

# configure NAME [MESON OPTION...]
configure() {
  local folder=$BUILD/$1 again=()
  shift
  [[ -f $folder/build.ninja ]] && again=(--reconfigure)
  local log
  log=$(meson setup "${again[@]}" "$folder" "$ROOT" "$@" 2>&1) && return
  # Meson refuses an option that is newer than the folder.
  [[ $log == *"Unknown option"* && ${#again[@]} -gt 0 ]] || die "$log"
  rm -r "$folder"
  log=$(meson setup "$folder" "$ROOT" "$@" 2>&1) || die "$log"
}

# build_targets NAME [TARGET...]: by default, all of them.
build_targets() { meson compile -C "$BUILD/$1" -j "$(nproc)" "${@:2}"; }

# build NAME [MESON OPTION...]
build() {
  configure "$@"
  build_targets "$1"
}

# build_plugin NAME [MESON OPTION...]: builds the plugin alone, and has GStreamer find it.
build_plugin() {
  need "${BUILD_PACKAGES[@]}" "${PLAY_PACKAGES[@]}"
  configure "$@" -Dgstreamer=enabled
  build_targets "$1" gstfastbilateral
  export GST_PLUGIN_PATH=$BUILD/$1/gst-plugin
}

# build_native_plugin [MESON OPTION...]: for use on this machine, which needs one SIMD target.
# shellcheck disable=SC2120  # Most callers have none.
build_native_plugin() { build_plugin native -Dsimd=native "$@"; }

build_native_command() {
  need "${BUILD_PACKAGES[@]}" "${COMMAND_PACKAGES[@]}"
  configure native -Dsimd=native "${COMMAND_OPTIONS[@]}"
  build_targets native apps/cli/fastbilateral
}

# run_tests NAME [MESON TEST OPTION...]: ends with "N passed, N failed".
run_tests() {
  local folder=$BUILD/$1 status=0
  shift
  meson test -C "$folder" --no-rebuild --print-errorlogs "$@" || status=$?
  "$PYTHON" "$ROOT/scripts/count_tests.py" "$folder/meson-logs" && return "$status"
}
