# shellcheck shell=bash
# ./dev bench and paper

build_benchmarks() {
  need "${BUILD_PACKAGES[@]}" "${BENCH_PACKAGES[@]}" python3-matplotlib
  build release -Dgstreamer=enabled -Dbenchmarks=true
}

command_bench() {
  local cases=. out=$BUILD/bench photograph
  case ${1:-} in
    --peers) cases=^grid/ ;;
    --update-docs | '') ;;
    *) die "bench takes --peers or --update-docs" ;;
  esac
  build_benchmarks
  photograph=$(media libjxl-testdata flower.pgm)
  mkdir -p "$out"
  echo "Measuring, which takes a few minutes. Leave the machine idle."
  "$BUILD/release/tests/bench/bench" --benchmark_filter="$cases" \
    --benchmark_enable_random_interleaving=true --benchmark_out="$out/results.json" \
    "$photograph" >"$out/log.txt" 2>&1 || die "$(tail "$out/log.txt")"
  "$PYTHON" "$ROOT/scripts/bench_report.py" "$out" "$@"
}

command_paper() {
  local out=$BUILD/paper photograph
  build_benchmarks
  photograph=$(media libjxl-testdata flower.pgm)
  mkdir -p "$out"
  "$BUILD/release/tests/bench/paper" "$photograph" "$out" >"$out/results.csv"
  "$PYTHON" "$ROOT/scripts/paper_report.py" "$out" "$@"
}
