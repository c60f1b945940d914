#!/usr/bin/env bash
# gst-launch pipelines to run or to copy. docs/recipes.md says why each part is there.
set -euo pipefail

# Each of these may be replaced by other elements, such as CAMERA="v4l2src device=/dev/video2".
read -ra camera <<<"${CAMERA:-v4l2src}"
read -ra screen <<<"${SCREEN:-autovideosink}"
read -ra loopback <<<"${LOOPBACK:-v4l2sink device=/dev/video10}"
# We ship no model. Yours takes the camera's frames, and gives a GRAY8 mask of the person at any size.
read -ra model <<<"${MODEL:-}"
# A depth camera's GRAY16_LE frames, which must show the same view as CAMERA.
read -ra depth <<<"${DEPTH:-}"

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
  "background 1")
    # The leaky queue lets a slow model skip frames. alphacombine, from gstreamer1.0-plugins-bad,
    # refuses a matte that is labelled with another range than the picture.
    : "${MODEL:?must be the elements that make a mask of a frame}"
    choose_mode
    gst-launch-1.0 "${camera[@]}" ! videoconvert ! video/x-raw,format=I420,colorimetry=bt709 ! \
      tee name=camera \
      fastjointbilateral name=matte sigma-s=8 sigma-t=4 ! \
      capssetter caps=video/x-raw,colorimetry=bt709 ! queue ! person.alpha \
      camera. ! queue leaky=downstream max-size-buffers=1 ! "${model[@]}" ! matte.sink \
      camera. ! queue ! matte.guide \
      camera. ! queue ! alphacombine name=person ! queue ! mix.sink_1 \
      camera. ! queue ! fastbilateral sigma-s=16 sigma-r=255 chroma=true ! mix.sink_0 \
      compositor name=mix start-time-selection=first sink_0::zorder=0 sink_1::zorder=1 ! \
      videoconvert ! "${screen[@]}"
    ;;
  "depth 1")
    : "${DEPTH:?must be the elements that give depth}"
    choose_mode
    gst-launch-1.0 fastjointbilateral name=clean zero-is-missing=true sigma-t=4 ! \
      videoconvert ! "${screen[@]}" \
      "${depth[@]}" ! queue ! clean.sink \
      "${camera[@]}" ! videoconvert ! queue ! clean.guide
    ;;
  *)
    echo "usage: recipes.sh webcam | virtual-camera | faces | background | depth" >&2
    exit 2
    ;;
esac
