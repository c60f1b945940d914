# shellcheck shell=bash
# ./dev test, lint, lint-workflow, sanitize and arm

TEST_OPTIONS=(-Dgstreamer=enabled -Dtests=true -Dwerror=true)
SANITISER_FLAGS='-g1 -fno-sanitize-recover=all'

need_test_packages() {
  need "${BUILD_PACKAGES[@]}" "${PLAY_PACKAGES[@]}" "${EXAMPLE_PACKAGES[@]}" \
    "${PYTHON_PACKAGES[@]}" "${COMMAND_PACKAGES[@]}" libgtest-dev musl valgrind patchelf \
    python3-wheel python3-pil ffmpeg libvips-tools libimage-exiftool-perl groff-base "$@"
}

command_test() {
  local name=test
  need_test_packages
  if [[ ${1:-} == --clang ]]; then
    need clang libomp-dev
    export CC=clang CXX=clang++
    name=clang
    shift
  fi
  build "$name" "${TEST_OPTIONS[@]}" "${COMMAND_OPTIONS[@]}" -Dexamples=true -Dgtk=enabled -Dpython=true
  run_tests "$name" "$@"
}

# sources PATTERN...: the project's files, with or without git.
sources() {
  local pattern
  for pattern in "$@"; do
    (cd "$ROOT" && find apps core examples gst-plugin python scripts tests -name "$pattern")
  done
}

# One translation unit for each program, with one SIMD target, takes a fraction of the time to check.
UNITY_OPTIONS=(-Dunity=on -Dunity_size=100)
ONE_TARGET=-DHWY_COMPILE_ONLY_STATIC
if grep -qsw avx2 /proc/cpuinfo; then ONE_TARGET+=' -march=haswell -maes'; fi

# The core is checked again for its portable and AVX-512 branches. clang-tidy reports Clang's warnings.
tidy() {
  local core=(lint/core/*core.a.p/*-unity0.cpp)
  {
    echo --extra-arg=-UHWY_COMPILE_ONLY_STATIC --extra-arg=-DHWY_COMPILE_ONLY_SCALAR "${core[0]}"
    if [[ $(uname -m) == x86_64 ]]; then echo --extra-arg=-march=sapphirerapids "${core[0]}"; fi
    find lint -name '*-unity0.c*'
  } | xargs -P "$(nproc)" -L 1 clang-tidy -p lint --config-file="$ROOT/.clang-tidy" --quiet 2>&1 |
    { grep -v 'warnings\? generated' || true; }
}

command_lint() {
  need_test_packages "${BENCH_PACKAGES[@]}" clang clang-format clang-tidy libomp-dev shellcheck flake8 mypy
  CC=clang CXX=clang++ configure lint "${TEST_OPTIONS[@]}" -Dexamples=true -Dbenchmarks=true \
    "${COMMAND_OPTIONS[@]}" -Dpython=true -Db_pch=false "${UNITY_OPTIONS[@]}" -Dcpp_args="$ONE_TARGET"
  cd "$ROOT" || exit
  sources '*.c' '*.cpp' '*.h' '*.hpp' | xargs clang-format --dry-run --Werror
  shellcheck --external-sources --check-sourced dev .ci/run examples/*.sh scripts/demo.sh \
    scripts/version.sh apps/cli/completion.bash
  sources '*.py' | xargs "$PYTHON" -m flake8
  "$PYTHON" -m mypy --strict --cache-dir="$BUILD/lint/mypy-package" python/fastbilateral
  sources '*.py' | grep -v -e '^tests/' -e '^python/' |
    xargs mypy --strict --ignore-missing-imports --no-site-packages --cache-dir="$BUILD/lint/mypy"
  cd "$BUILD" || exit
  tidy
  echo "Lint found nothing."
}

# Debian has no actionlint, so this is not a part of `lint`. The workflow runs it on itself.
command_lint_workflow() {
  need shellcheck
  PATH=$PATH:$BUILD/actionlint/bin
  if ! command -v actionlint >/dev/null; then
    command -v micromamba >/dev/null || die "install actionlint, or micromamba to fetch it with"
    micromamba create --quiet --yes --prefix "$BUILD/actionlint" --channel conda-forge actionlint
  fi
  actionlint "$ROOT"/.github/workflows/*.yml
  echo "actionlint found nothing."
}

# build_sanitised NAME SANITISERS TARGET...: with this machine's best SIMD target and the scalar one.
build_sanitised() {
  configure "$1" "${TEST_OPTIONS[@]}" -Dsimd=native -Doptimization=1 -Db_sanitize="$2" \
    -Dcpp_args="$SANITISER_FLAGS"
  build_targets "$1" gstfastbilateral plugin-tests "${@:3}"
}

sanitize_address() {
  build_sanitised asan address,undefined checkasm core-tests
  # The portable code is slowest of all here. checkasm takes every engine through it.
  # Before GLib 2.76, the slice allocator would hide leaks.
  G_SLICE=always-malloc GTEST_FILTER='-*/SCALAR:*/EMU128' \
    run_tests asan --suite core --suite plugin --timeout-multiplier 3
}

sanitize_thread() {
  build_sanitised tsan thread
  # GStreamer is not instrumented, so only what our own code does is watched.
  TSAN_OPTIONS='halt_on_error=1 ignore_noninstrumented_modules=1' setarch -R \
    "$BUILD/tsan/tests/plugin/plugin-tests" --gtest_filter='Live.Properties*:Live.TheJoint*:Joint.Seeks*:Live.Several*:Pictures.Bytes*'
}

command_sanitize() {
  need "${BUILD_PACKAGES[@]}" "${PLAY_PACKAGES[@]}" libgtest-dev
  case ${1:-} in
    address) sanitize_address ;;
    thread) sanitize_thread ;;
    '')
      sanitize_address
      sanitize_thread
      ;;
    *) die "sanitize takes address, thread or nothing" ;;
  esac
}

# The Arm libraries are unpacked in the build folder, so the system gains no foreign architecture.
fetch_arm_libraries() {
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o Dir::State="$1/apt" -o Dir::State::status=/dev/null -o Dir::Cache="$1/apt" -o APT::Sandbox::User="$(id -un)")
  mkdir -p "$1/apt/lists/partial"
  "${apt[@]}" update
  (cd "$1/apt" && "${apt[@]}" download libhwy-dev 'libhwy1*' libxxhash-dev libxxhash0 libgtest-dev)
  local package
  for package in "$1"/apt/*.deb; do dpkg-deb -x "$package" "$1"; done
}

command_arm() {
  need meson ninja-build pkg-config g++ g++-aarch64-linux-gnu qemu-user
  local root=$BUILD/arm-root
  local libraries=$root/usr/lib/aarch64-linux-gnu
  [[ -f $libraries/libxxhash.so ]] || fetch_arm_libraries "$root"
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
  build arm --cross-file "$root/cross.ini" -Dgstreamer=disabled -Dcli=disabled -Dtests=true -Dwerror=true
  run_tests arm --suite core --timeout-multiplier 6 "$@"
}
