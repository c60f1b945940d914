# shellcheck shell=bash
# ./dev demo

# frame_rate CLIP ELEMENT [PROPERTY...]: the element's own share of the time, from GStreamer's tracer.
frame_rate() {
  local clip=$1
  shift
  GST_TRACERS='latency(flags=element)' GST_DEBUG=GST_TRACER:7 GST_DEBUG_NO_COLOR=1 \
    gst-launch-1.0 -q filesrc location="$clip" ! decodebin ! videoconvert ! video/x-raw,format=I420 ! \
    "$@" name=measured ! fakesink 2>&1 |
    sed -n 's/.*element=(string)measured,.* time=(guint64)\([0-9]*\).*/\1/p' |
    awk -v what="$*" '{ sum += $1 } END {
      printf "%s: %d frames, %.1f ms each, %.0f frames a second\n", what, NR, sum / NR / 1e6, NR * 1e9 / sum }'
}

command_demo() {
  local clip=${1:-}
  [[ -z $clip || -f $clip ]] || die "there is no file called $clip"
  build_plugin
  [[ -n $clip ]] || clip=$(media python3-imageio cockatoo.mp4)

  local out=$BUILD/demo smooth=(fastbilateral sigma-s=6 sigma-r=25)
  local panel=(! videoscale ! 'video/x-raw,width=960,height=540,pixel-aspect-ratio=1/1' ! grid.)
  mkdir -p "$out"
  gst-launch-1.0 -q \
    compositor name=grid sink_1::xpos=960 sink_2::ypos=540 sink_3::xpos=960 sink_3::ypos=540 ! \
    videoconvert ! video/x-raw,format=I420 ! x264enc speed-preset=ultrafast pass=qual quantizer=20 ! \
    mp4mux ! filesink location="$out/before-after.mp4" \
    filesrc location="$clip" ! decodebin ! videoconvert ! video/x-raw,format=I420 ! tee name=clip \
    clip. ! queue "${panel[@]}" \
    clip. ! queue ! "${smooth[@]}" "${panel[@]}" \
    clip. ! queue ! fastcartoon "${panel[@]}" \
    clip. ! queue ! fastcartoon style=sketch "${panel[@]}" || die "GStreamer cannot play $clip as video"
  gst-launch-1.0 -q filesrc location="$out/before-after.mp4" ! decodebin ! videoconvert ! \
    pngenc snapshot=true ! filesink location="$out/before-after.png"

  echo
  frame_rate "$clip" "${smooth[@]}"
  frame_rate "$clip" fastcartoon
  echo "Top: before and after. Bottom: cartoon and sketch."
  echo "Video: $out/before-after.mp4"
  echo "Still: $out/before-after.png"
}
