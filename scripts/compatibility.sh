# shellcheck shell=bash
# The part of ./dev check-install that tries what users made with the last release.

released_file() { git -C "$ROOT" show "$RELEASE:$1"; }

# Its example, compiled with its own header, must work with the installed library.
check_released_program() {
  mkdir -p released
  released_file core/include/fastbilateral.h >released/fastbilateral.h
  released_file examples/smooth_pgm.c >released/smooth_pgm.c
  cc -std=c99 -Ireleased released/smooth_pgm.c -o released/smooth_pgm -lfastbilateral
  check_program released/smooth_pgm
}

# The elements of every pipeline in its manual must still change a clip.
check_released_pipelines() {
  local before after element count=0
  before=$(clip_through identity)
  while read -ra element <&3; do
    after=$(clip_through "${element[@]}") || die "${element[*]} fails"
    [[ $after != "$before" ]] || die "${element[*]} leaves the clip unchanged"
    count=$((count + 1))
  done 3< <({ released_file README.md && released_file docs/recipes.md; } |
    grep -oE 'fast(bilateral|cartoon)( @?[a-z-]+=[^ ]+)+ !' | tr -d '!' | sort -u)
  ((count > 0)) || die "the release's manual has no pipelines"
}

# Saved presets and the application's settings are covered by ./dev test.
check_release_still_works() {
  check_released_program
  check_released_pipelines
}
