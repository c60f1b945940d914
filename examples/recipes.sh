#!/usr/bin/env bash
# gst-launch pipelines to run or to copy. docs/recipes.md says why each part is there.
set -euo pipefail

# Each of these may be replaced by other elements, such as CAMERA="v4l2src device=/dev/video2".
read -ra camera <<<"${CAMERA:-v4l2src}"
read -ra screen <<<"${SCREEN:-autovideosink}"
read -ra loopback <<<"${LOOPBACK:-v4l2sink device=/dev/video10}"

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

case "${1:-} $#" in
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
    echo "usage: recipes.sh webcam | virtual-camera | faces" >&2
    exit 2
    ;;
esac
