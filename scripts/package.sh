# shellcheck shell=bash
# ./dev package and check-install

PIP_OFFLINE=(--no-index --no-build-isolation --no-cache-dir --disable-pip-version-check)

version() { "$ROOT/scripts/version.sh" "$ROOT/core/include/fastbilateral.h"; }

# Packs the last commit.
command_package() {
  need "${BUILD_PACKAGES[@]}" "${CAMERA_PACKAGES[@]}" "${COMMAND_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}" \
    git build-essential debhelper fakeroot python3-mesonpy python3-pip python3-wheel patchelf
  local name out=$BUILD/package work
  name=fastbilateral-$(version)
  rm -rf "$out"
  work=$out/work
  mkdir -p "$work"
  git -C "$ROOT" archive --prefix="$name/" --output="$out/$name.tar.gz" HEAD
  tar -xf "$out/$name.tar.gz" -C "$work"
  cp -r "$work/$name/packaging/debian" "$work/$name/"
  cp "$work/$name/LICENSE" "$work/$name/debian/copyright"
  cat >"$work/$name/debian/changelog" <<CHANGELOG
fastbilateral ($(version)) unstable; urgency=medium

  * Release $(version).

 -- $(sed -n 's/^Maintainer: //p' "$work/$name/debian/control")  $(git -C "$ROOT" log -1 --format=%cD)
CHANGELOG
  (cd "$work/$name" && dpkg-buildpackage --build=binary --no-sign >"$out/log.txt" 2>&1) || die "$(tail -30 "$out/log.txt")"
  mv "$work"/fastbilateral{,-cli,-camera}_*.deb "$out"
  rm -r "${work:?}/$name"
  tar -xf "$out/$name.tar.gz" -C "$work"
  "$PYTHON" -m pip wheel "${PIP_OFFLINE[@]}" --no-deps --wheel-dir "$out" "$work/$name" >"$out/log.txt" 2>&1 ||
    die "$(tail -30 "$out/log.txt")"
  "$PYTHON" "$ROOT/scripts/bundle_wheel.py" "$out"/*.whl
  rm -r "$work"
  ls "$out"/*.tar.gz "$out"/*.deb "$out"/*.whl
}

plugin_file() { gst-inspect-1.0 fastbilateral | sed -n 's/^ *Filename *//p'; }

# check_plugin PREFIX: the plugin must come from there, and change a real clip.
check_plugin() {
  local element file before after
  file=$(plugin_file)
  [[ $(realpath "$file") == "$(realpath "$1")"/* ]] || die "the plugin is $file, which is not under $1"
  before=$(clip_through identity)
  for element in fastbilateral fastcartoon; do
    after=$(clip_through "$element")
    [[ ${after#* } == "${before#* }" ]] || die "$element changes the size of the clip"
    [[ $after != "$before" ]] || die "$element leaves the clip unchanged"
  done
  [[ $(clip_through fastcartoon @preset=ink) != "$after" ]] || die "a preset changes nothing"
}

# clip_through ELEMENT [PROPERTY...]: prints the checksum and the size of what comes out.
clip_through() {
  gst-launch-1.0 -q filesrc location=clip.mp4 ! decodebin ! videoconvert ! \
    "$@" ! fdsink fakesrc is-live=true num-buffers=0 ! fakesink | cksum
}

# check_program PROGRAM
check_program() {
  rm -f smooth.pgm
  "$1" camera.pgm smooth.pgm
  [[ $(wc -c <smooth.pgm) == "$(wc -c <camera.pgm)" ]] || die "$1 changes the size of the picture"
  ! cmp -s camera.pgm smooth.pgm || die "$1 leaves the picture unchanged"
}

check_library() {
  local flags
  read -ra flags < <(pkg-config --cflags --libs fastbilateral)
  cc -std=c99 smooth_pgm.c -o smooth_pgm "${flags[@]}"
  check_program ./smooth_pgm
}

# check_cmake [OPTION...]: a CMake project must find the library, and only at versions that it has.
check_cmake() {
  rm -rf cmake-consumer
  mkdir cmake-consumer
  cat >cmake-consumer/CMakeLists.txt <<'CMAKE'
cmake_minimum_required(VERSION 3.16)
project(consumer C)
find_package(fastbilateral 99 QUIET)
if(fastbilateral_FOUND)
  message(FATAL_ERROR "a version that does not exist was found")
endif()
find_package(fastbilateral 1.0 REQUIRED)
add_executable(smooth_pgm ../smooth_pgm.c)
target_link_libraries(smooth_pgm PRIVATE fastbilateral::fastbilateral)
CMAKE
  cmake -S cmake-consumer -B cmake-consumer/build "$@" >/dev/null
  cmake --build cmake-consumer/build >/dev/null
  check_program cmake-consumer/build/smooth_pgm
}

# check_shared_files FOLDER: the manual pages, the completion and the desktop's files must be there.
check_shared_files() {
  local file
  for file in man/man1/fastbilateral{,-camera}.1 bash-completion/completions/fastbilateral \
    applications/org.fastbilateral.camera.desktop icons/hicolor/scalable/apps/org.fastbilateral.camera.svg; do
    compgen -G "$1/$file*" >/dev/null || die "$1 lacks $file"
  done
}

# check_command PREFIX: the command must come from there, and filter a real clip and a photograph.
check_command() {
  [[ $(command -v fastbilateral) == "$1"/bin/* ]] || die "the command is not under $1"
  fastbilateral --help | grep -q 'fastbilateral cartoon holiday.mp4' || die "--help has no examples"
  rm -f {drawn,same}.{mp4,png} astronaut.png
  vips copy astronaut.ppm astronaut.png
  fastbilateral cartoon clip.mp4 drawn.mp4 --duration 0.5
  fastbilateral smooth clip.mp4 same.mp4 --duration 0.5 --amount 0
  fastbilateral cartoon astronaut.png drawn.png
  fastbilateral smooth astronaut.png same.png --amount 0
  local extension
  for extension in mp4 png; do
    ffmpeg -v error -nostdin -xerror -i "drawn.$extension" -f null - || die "drawn.$extension is damaged"
    ! cmp -s {drawn,same}."$extension" || die "the command leaves the $extension unchanged"
  done
}

# The wheel must be installed in venv.
check_debian_package() (
  trap 'as_root dpkg --purge fastbilateral-camera fastbilateral-cli fastbilateral >/dev/null' EXIT
  apt_install ./fastbilateral*.deb
  fastbilateral-camera --help | grep -q usage || die "fastbilateral-camera does not start"
  check_command /usr
  check_plugin /usr/lib
  gst-inspect-1.0 fastbilateral | grep 'Origin URL *The Debian package' >/dev/null || die "the origin is not set"
  check_library
  check_cmake
  check_release_still_works
  # A minimal system may discard manual pages, so this looks in the packages themselves.
  local package
  for package in ./fastbilateral*.deb; do dpkg-deb -x "$package" unpacked; done
  check_shared_files unpacked/usr/share
  PLUGIN=$(plugin_file) LIBRARY=libfastbilateral.so.1 MODULE=1 \
    "$PWD/venv/bin/python" "$ROOT/tests/programs/guest_test.py" ||
    die "the packages are not safe in every order of imports"
)

check_tarball() (
  tar -xf fastbilateral-*.tar.gz
  meson setup tarball-build fastbilateral-*/ --prefix="$PWD/prefix" --libdir=lib >/dev/null
  meson install -C tarball-build >/dev/null
  rm -r tarball-build fastbilateral-*/
  PATH=$PWD/prefix/bin:$PATH check_command "$PWD/prefix"
  export GST_PLUGIN_PATH=$PWD/prefix/lib/gstreamer-1.0 LD_LIBRARY_PATH=$PWD/prefix/lib PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig
  check_plugin "$PWD/prefix"
  check_library
  check_shared_files prefix/share
  mv prefix moved-prefix
  check_cmake -DCMAKE_PREFIX_PATH="$PWD/moved-prefix"
)

check_subproject() {
  mkdir -p consumer/subprojects
  cp smooth_pgm.c consumer
  printf '[wrap-git]\nurl = file://%s\nrevision = HEAD\n\n[provide]\ndependency_names = fastbilateral\n' \
    "$PWD/repository" >consumer/subprojects/fastbilateral.wrap
  cat >consumer/meson.build <<'MESON'
project('consumer', 'c')
fastbilateral = dependency('fastbilateral', default_options: ['gstreamer=disabled'])
executable('smooth_pgm', 'smooth_pgm.c', dependencies: fastbilateral)
MESON
  meson setup consumer/build consumer >/dev/null
  ninja -C consumer/build >/dev/null
  check_program consumer/build/smooth_pgm
}

# check_python REQUIREMENT
check_python() {
  rm -rf venv
  "$PYTHON" -m venv --system-site-packages venv
  venv/bin/pip install -q "${PIP_OFFLINE[@]}" "$1"
  venv/bin/python - <<'PYTHON' || die "the module from $1 does not smooth a photograph"
import fastbilateral, numpy
photo = numpy.fromfile("astronaut.ppm", "u1")[-256 * 256 * 3:].reshape(256, 256, 3).astype("i2")
before, after = (abs(numpy.diff(a, axis=0)).mean() for a in (photo, fastbilateral.bilateral(photo, 6, 25)))
assert "/venv/" in fastbilateral.__file__ and 0.2 < after / before < 0.8
PYTHON
}

# The module that is installed must load no Highway or OpenMP but its own.
check_bundled_libraries() {
  venv/bin/python - <<'PYTHON' || die "the wheel needs the system's Highway or OpenMP"
import ctypes, glob, re
ctypes.CDLL(*glob.glob("venv/lib/*/site-packages/fastbilateral/_core*.so"))
files = set(re.findall(r"/.*/lib(?:hwy|gomp|omp).*", open("/proc/self/maps").read()))
assert len(files) == 2 and all("/venv/" in file for file in files), files
PYTHON
}

# Everything runs in a temporary folder, on copies, after the folders that built it are gone.
command_check_install() {
  ! installed fastbilateral || die "the package fastbilateral is installed; remove it first"
  need "${PLAY_PACKAGES[@]}" "${EXAMPLE_PACKAGES[@]}" python3-venv cmake make ffmpeg libvips-tools
  command_package
  SCRATCH=$(mktemp -d)
  trap 'rm -rf "$SCRATCH"' EXIT
  chmod 755 "$SCRATCH"
  cp "$BUILD"/package/*.{deb,tar.gz,whl} "$ROOT/examples/smooth_pgm.c" \
    "$ROOT"/tests/data/{camera.pgm,astronaut.ppm} "$SCRATCH"
  cp "$ROOT/media/dog.mp4" "$SCRATCH/clip.mp4"
  git clone -q --bare "$ROOT" "$SCRATCH/repository"
  cd "$SCRATCH" || exit
  unset GST_PLUGIN_PATH GST_PLUGIN_PATH_1_0
  export GST_REGISTRY=$SCRATCH/registry.bin
  check_tarball
  check_subproject
  check_python ./fastbilateral-*.whl
  check_bundled_libraries
  check_debian_package
  check_python "git+file://$PWD/repository"
  echo "The Debian packages, the tarball, CMake, the subproject and the Python module all work."
}
