#!/usr/bin/env bash
# Filters a clip, and writes a before/after video and a still: demo.sh CLIP OUTPUT_FOLDER
set -euo pipefail

clip=$1
out=$2
still=$out/before-after.png
smooth=(fastbilateral sigma-s=6 sigma-r=25 sigma-c=10)
# docs/recipes.md says why each part is there.
upright=(fakesrc is-live=true num-buffers=0 ! fakesink
  filesrc location="$clip" ! decodebin ! identity drop-allocation=true !
  videoconvert ! videoflip video-direction=auto ! videoconvert)

# The size of a panel: the clip's own shape in square pixels, and 960 on its longer side.
panel_size() {
  gst-launch-1.0 -q "${upright[@]}" ! videoscale ! video/x-raw,pixel-aspect-ratio=1/1 ! \
    pngenc snapshot=true compression-level=0 ! filesink location="$still" >&2
  od --skip-bytes=16 --read-bytes=8 --endian=big --format=u4 --address-radix=n "$still" |
    awk '{ half = 480 / ($1 > $2 ? $1 : $2); print 2 * int($1 * half + 0.99), 2 * int($2 * half + 0.99) }'
}

# frame_rate ELEMENT [PROPERTY...]: the element's own share of the time, from its log. GStreamer's
# latency tracer can deadlock in 1.26.
frame_rate() {
  GST_DEBUG=fastbilateral:5 GST_DEBUG_NO_COLOR=1 GST_DEBUG_FILE=- \
    gst-launch-1.0 -q "${upright[@]}" ! video/x-raw,format=I420 ! "$@" ! fakesink |
    awk -v what="$*" '/ frame took / { frames++; us += $(NF - 1) } END {
      printf "%s: %d frames, %.1f ms each, %.0f frames a second\n", what, frames, us / frames / 1e3, frames * 1e6 / us }'
}

# compare ENCODER...: sends four panels to the encoder.
compare() {
  gst-launch-1.0 -q "${upright[@]}" ! videoscale method=lanczos add-borders=false ! \
    "video/x-raw,format=I420,width=$width,height=$height,pixel-aspect-ratio=1/1" ! tee name=clip \
    clip. ! queue ! grid.sink_0 \
    clip. ! queue ! "${smooth[@]}" ! grid.sink_1 \
    clip. ! queue ! fastcartoon ! grid.sink_2 \
    clip. ! queue ! fastcartoon preset=pencil ! grid.sink_3 \
    compositor name=grid start-time-selection=first sink_1::xpos="$width" sink_2::ypos="$height" \
    sink_3::xpos="$width" sink_3::ypos="$height" ! videoconvert ! "$@"
}

mkdir -p "$out"
if ! read -r width height < <(panel_size); then
  echo "demo: GStreamer cannot play $clip as video" >&2
  exit 1
fi
compare video/x-raw,format=I420 ! \
  x264enc pass=qual quantizer=18 vbv-buf-capacity=0 speed-preset=veryfast ! \
  mp4mux ! filesink location="$out/before-after.mp4"
compare pngenc snapshot=true ! filesink location="$still"

echo
frame_rate "${smooth[@]}"
frame_rate fastcartoon
echo "Top: before and after. Bottom: cartoon and pencil."
echo "Video: $out/before-after.mp4"
echo "Still: $still"
