# shellcheck shell=bash
# ./dev test, lint, sanitize and arm

TEST_OPTIONS=(-Dgstreamer=enabled -Dtests=true -Dwerror=true)

need_test_packages() {
  need "${BUILD_PACKAGES[@]}" "${PLAY_PACKAGES[@]}" "${EXAMPLE_PACKAGES[@]}" libgtest-dev
}

command_test() {
  local name=release
  need_test_packages
  if [[ ${1:-} == --clang ]]; then
    need clang libomp-dev
    export CC=clang CXX=clang++
    name=clang
    shift
  fi
  build "$name" "${TEST_OPTIONS[@]}" -Dexamples=true
  run_tests "$name" "$@"
}

# sources PATTERN...: the project's files, with or without git.
sources() {
  local pattern
  for pattern in "$@"; do
    (cd "$ROOT" && find core examples gst-plugin scripts tests -name "$pattern")
  done
}

# clang-tidy reports Clang's warnings too.
command_lint() {
  need_test_packages
  need "${BENCH_PACKAGES[@]}" clang clang-format clang-tidy libomp-dev shellcheck mypy
  CC=clang CXX=clang++ configure lint "${TEST_OPTIONS[@]}" -Dexamples=true -Dbenchmarks=true
  cd "$ROOT" || exit
  sources '*.c' '*.cpp' '*.h' '*.hpp' | xargs clang-format --dry-run --Werror
  shellcheck --external-sources --check-sourced dev .ci/run examples/*.sh
  sources '*.py' | grep -v '^tests/' |
    xargs mypy --strict --ignore-missing-imports --cache-dir="$BUILD/lint/mypy"
  # Skipping the templates that a file never uses saves a fifth of the time.
  sources '*.c' '*.cpp' | xargs -P "$(nproc)" -n 1 clang-tidy -p "$BUILD/lint" --quiet \
    --extra-arg=-fdelayed-template-parsing 2>&1 |
    { grep -v 'warnings\? generated' || true; }
  echo "Lint found nothing."
}

command_sanitize() {
  local kind=${1:-address}
  need "${BUILD_PACKAGES[@]}" "${PLAY_PACKAGES[@]}" libgtest-dev
  case $kind in
    address)
      build asan "${TEST_OPTIONS[@]}" -Db_sanitize=address,undefined -Doptimization=1 \
        -Dcpp_args='-g1 -fno-sanitize-recover=all'
      # The long sweeps of accuracy are left to ./dev test.
      export GTEST_FILTER='-Accuracy.*:Accuracy/Photographs.*:Filter.FullHd*:Depth.AShallow*'
      # GLib has no frame pointers, and the suppression needs to see through it.
      ASAN_OPTIONS=fast_unwind_on_malloc=0:malloc_context_size=8 \
        LSAN_OPTIONS=suppressions=$ROOT/tests/leaks.supp run_tests asan --suite core --suite plugin
      ;;
    thread)
      build tsan "${TEST_OPTIONS[@]}" -Db_sanitize=thread -Doptimization=1 -Dcpp_args=-g1
      # GLib's locks are invisible to ThreadSanitizer, so only what our own code does is watched.
      TSAN_OPTIONS='halt_on_error=1 ignore_noninstrumented_modules=1' setarch -R \
        "$BUILD/tsan/tests/plugin/plugin-tests" --gtest_filter='Live.Properties*:Live.Several*:Pictures.Bytes*'
      ;;
    *) die "sanitize takes address or thread" ;;
  esac
}

# The Arm libraries are unpacked in the build folder, so the system gains no foreign architecture.
fetch_arm_libraries() {
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o Dir::State="$1/apt" -o Dir::State::status=/dev/null -o Dir::Cache="$1/apt" -o APT::Sandbox::User="$(id -un)")
  mkdir -p "$1/apt/lists/partial"
  "${apt[@]}" update
  (cd "$1/apt" && "${apt[@]}" download libhwy-dev 'libhwy1*' libgtest-dev)
  local package
  for package in "$1"/apt/*.deb; do dpkg-deb -x "$package" "$1"; done
}

command_arm() {
  need meson ninja-build pkg-config g++ g++-aarch64-linux-gnu qemu-user
  local root=$BUILD/arm-root
  local libraries=$root/usr/lib/aarch64-linux-gnu
  [[ -d $libraries ]] || fetch_arm_libraries "$root"
  cat >"$root/cross.ini" <<INI
[binaries]
c = 'aarch64-linux-gnu-gcc'
cpp = 'aarch64-linux-gnu-g++'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-cpu', 'cortex-a72', '-L', '/usr/aarch64-linux-gnu']

[properties]
sys_root = '$root'
pkg_config_libdir = '$libraries/pkgconfig'

[built-in options]
cpp_args = ['-isystem', '$root/usr/include', '-Wno-psabi']

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
INI
  build arm --cross-file "$root/cross.ini" -Dgstreamer=disabled -Dtests=true -Dwerror=true
  run_tests arm --suite core --timeout-multiplier 6
}
