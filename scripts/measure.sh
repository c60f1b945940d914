# shellcheck shell=bash
# ./dev bench, call and paper

RELEASE=6b7601b

build_benchmarks() {
  need "${BUILD_PACKAGES[@]}" "${BENCH_PACKAGES[@]}" python3-matplotlib
  build release -Dgstreamer=enabled -Dbenchmarks=true -Dpeers="${PEERS:-}"
}

# Builds the last release for the benchmark to load, unless the history lacks it. Its elements and
# their types are renamed, since one process cannot register a name twice.
build_release() {
  local folder=$BUILD/$RELEASE
  if ! git -C "$ROOT" cat-file -e "$RELEASE" 2>/dev/null; then
    echo "There is no commit $RELEASE here, so nothing is compared with the release."
    return
  fi
  if [[ ! -f $folder/build/build.ninja ]]; then
    mkdir -p "$folder"
    git -C "$ROOT" archive "$RELEASE" | tar -x -C "$folder"
    sed -i 's/fastbilateral/lastbilateral/g; s/fastcartoon/lastcartoon/g; s/GstFast/GstLast/g' "$folder"/gst-plugin/*
    meson setup "$folder/build" "$folder" -Dgstreamer=enabled -Dgtk=disabled >/dev/null
  fi
  build_targets "$RELEASE/build"
  export RELEASED_LIBRARY=$folder/build/core/libfastbilateral.so
  export RELEASED_PLUGIN=$folder/build/gst-plugin/libgstlastbilateral.so
}

command_bench() {
  local cases=. out=$BUILD/bench photograph still person phone
  case ${1:-} in
    --peers) cases=^grid/ ;;
    --update-docs | '') ;;
    *) die "bench takes --peers or --update-docs" ;;
  esac
  build_benchmarks
  [[ $cases != . ]] || build_release
  photograph=$(media libjxl-testdata flower.pnm)
  mkdir -p "$out/noise" "$out/python" "$out/command"
  echo "Measuring, which takes up to half an hour. Leave the machine idle."
  "$BUILD/release/tests/bench/bench" --benchmark_filter="$cases" \
    --benchmark_enable_random_interleaving=true --benchmark_out="$out/results.json" \
    "$photograph" >"$out/log.txt" 2>&1 || die "$(tail "$out/log.txt")"
  "$PYTHON" "$ROOT/scripts/bench_report.py" "$out" "$@"
  [[ $cases == . ]] || return 0

  need "${PYTHON_PACKAGES[@]}" "${COMMAND_PACKAGES[@]}" ffmpeg python3-opencv python3-skimage
  build_plugin release -Dpython=true "${COMMAND_OPTIONS[@]}"
  build_targets release
  still=$(media opencv-doc vtest.avi)
  person=$(media forensics-samples-files movie-hello.mp4)
  "$PYTHON" "$ROOT/scripts/bench_noise.py" "$out/noise" "$still" "$ROOT/media/dog.mp4" "$person" "$@"
  PYTHONPATH=$BUILD/release/python "$PYTHON" "$ROOT/scripts/bench_python.py" "$out/python" \
    "$photograph" "$BUILD/release/core/libfastbilateral.so" "$@"
  phone=$(media forensics-samples-files 'VID_*.mp4')
  "$PYTHON" "$ROOT/scripts/bench_command.py" "$out/command" "$BUILD/release/apps/cli/fastbilateral" \
    "$phone" "$@"
}

# command_call [MINUTES [OPTION...]]: the options are the application's.
command_call() {
  need "${EXAMPLE_PACKAGES[@]}"
  build_native_plugin -Dgtk=enabled
  build_targets native fastbilateral-camera
  CAMERA_APP=$BUILD/native/apps/camera/fastbilateral-camera \
    "$PYTHON" "$ROOT/tests/programs/long_call.py" "${1:-10}" "${@:2}"
}

command_paper() {
  local out=$BUILD/paper photograph
  build_benchmarks
  photograph=$(media libjxl-testdata flower.pgm)
  mkdir -p "$out"
  "$BUILD/release/tests/bench/paper" "$photograph" "$out" >"$out/results.csv"
  "$PYTHON" "$ROOT/scripts/paper_report.py" "$out" "$@"
}
