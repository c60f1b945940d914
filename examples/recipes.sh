#!/usr/bin/env bash
# gst-launch pipelines to run or to copy. docs/recipes.md says why each part is there.
set -euo pipefail

# Each of these may be replaced by other elements, such as CAMERA="v4l2src device=/dev/video2".
read -ra camera <<<"${CAMERA:-v4l2src}"
read -ra screen <<<"${SCREEN:-autovideosink}"
read -ra loopback <<<"${LOOPBACK:-v4l2sink device=/dev/video10}"

die() {
  echo "recipes.sh: $*" >&2
  exit 1
}

# MJPEG or raw frames in system memory, up to 1080p at about 30 fps if the camera has such a mode.
# A CAMERA of several elements has chosen its own.
choose_mode() {
  local limits='height=[1,1080],framerate=[24/1,31/1]'
  local mode="image/jpeg,$limits;video/x-raw,$limits"
  if [[ ${camera[*]} == *!* ]] ||
    ! gst-launch-1.0 "${camera[@]}" ! "$mode" ! fakesink num-buffers=1 &>/dev/null; then
    mode='image/jpeg;video/x-raw'
  fi
  camera+=(! "$mode" ! decodebin)
}

# transcode IN OUT.mp4 FILTER...
transcode() {
  local in=$1 out=$2 streams track sound=()
  shift 2
  [[ -f $in ]] || die "there is no file called $in"
  [[ ! $in -ef $out ]] || die "$out is the input, and would be lost"
  command -v gst-discoverer-1.0 >/dev/null || die "install gstreamer1.0-plugins-base-apps"
  streams=$(LC_ALL=C gst-discoverer-1.0 --timeout=60 "$(realpath "$in")" 2>&1) || true
  if grep -q '^Missing plugins' <<<"$streams" || ! grep -q '^ *video\b.*: ' <<<"$streams"; then
    die "GStreamer cannot play $in as video:"$'\n'"$streams"
  fi
  # A branch for which the file has no stream would be waited for without end.
  for ((track = $(grep -c '^ *audio\b.*: ' <<<"$streams"); track > 0; track--)); do
    sound+=(in. ! audio/x-raw ! queue max-size-time=0 max-size-buffers=0 max-size-bytes=0 !
      audioconvert ! audioresample ! 'audio/x-raw,rate=[8000,48000]' ! avenc_aac ! queue ! out.)
  done
  gst-launch-1.0 -e filesrc location="$in" ! decodebin name=in \
    in. ! video/x-raw ! queue ! videoconvert ! videoflip video-direction=auto ! videoconvert ! \
    videoscale ! 'video/x-raw,format=I420,width=[2,16384,2],height=[2,16384,2]' ! "$@" ! \
    x264enc pass=qual vbv-buf-capacity=0 speed-preset=veryfast ! queue ! out. \
    "${sound[@]}" mp4mux name=out ! filesink location="$out" \
    fakesrc is-live=true num-buffers=0 ! fakesink
}

case "${1:-} $#" in
  "file 3")
    transcode "$2" "$3" fastbilateral sigma-s=6 sigma-r=25 sigma-c=10
    ;;
  "denoise 3")
    # Noise costs an encoder bits. The preset measures it, and leaves a clean picture alone.
    transcode "$2" "$3" fastbilateral preset=denoise
    ;;
  "webcam 1")
    choose_mode
    gst-launch-1.0 "${camera[@]}" ! queue leaky=downstream max-size-buffers=2 ! \
      fastcartoon sigma-t=4 ! videoconvert ! "${screen[@]}"
    ;;
  "virtual-camera 1")
    # For calls. First: sudo modprobe v4l2loopback video_nr=10 exclusive_caps=1
    choose_mode
    gst-launch-1.0 "${camera[@]}" ! fastbilateral preset=skin sigma-t=4 ! \
      videoconvert ! video/x-raw,format=AYUV,colorimetry=bt709 ! \
      videoconvert ! video/x-raw,format=YUY2,colorimetry=bt601 ! \
      identity drop-allocation=true ! "${loopback[@]}"
    ;;
  "faces 1")
    # facedetect, from gstreamer1.0-opencv and opencv-data, attaches a region to each face.
    choose_mode
    gst-launch-1.0 "${camera[@]}" ! videoconvert ! facedetect display=false ! \
      fastbilateral roi-type=face roi-feather=24 roi-hold=500 \
      sigma-s=5 sigma-r=16 sigma-c=6 sigma-t=4 ! videoconvert ! "${screen[@]}"
    ;;
  *)
    echo "usage: recipes.sh file IN OUT.mp4 | webcam | virtual-camera | denoise IN OUT.mp4 | faces" >&2
    exit 2
    ;;
esac
