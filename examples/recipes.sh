#!/usr/bin/env bash
# gst-launch pipelines to run or to copy.
set -euo pipefail

# Each of these may be replaced by other elements, such as CAMERA="v4l2src device=/dev/video2".
read -ra camera <<<"${CAMERA:-v4l2src}"
read -ra screen <<<"${SCREEN:-autovideosink}"
read -ra loopback <<<"${LOOPBACK:-v4l2sink device=/dev/video10}"

case "${1:-} $#" in
  "file 3")
    # Smooths the video of a clip that has sound, and keeps the sound.
    gst-launch-1.0 -e filesrc location="$2" ! decodebin name=in \
      in. ! queue ! videoconvert ! fastbilateral sigma-s=6 sigma-r=25 ! videoconvert ! \
      x264enc pass=qual speed-preset=veryfast ! queue ! out. \
      in. ! queue max-size-time=0 max-size-buffers=0 ! audioconvert ! avenc_aac ! queue ! out. \
      mp4mux name=out ! filesink location="$3"
    ;;
  "webcam 1")
    # decodebin passes raw frames on, and decodes MJPEG.
    gst-launch-1.0 "${camera[@]}" ! decodebin ! queue leaky=downstream max-size-buffers=2 ! \
      fastcartoon ! videoconvert ! "${screen[@]}"
    ;;
  "virtual-camera 1")
    # For calls. First: sudo modprobe v4l2loopback video_nr=10 exclusive_caps=1
    gst-launch-1.0 "${camera[@]}" ! decodebin ! fastbilateral sigma-s=5 sigma-r=14 amount=0.8 ! \
      videoconvert ! video/x-raw,format=YUY2 ! identity drop-allocation=true ! "${loopback[@]}"
    ;;
  "denoise 3")
    # Noise costs an encoder bits. A small range sigma takes it, and leaves texture.
    gst-launch-1.0 -e filesrc location="$2" ! decodebin ! videoconvert ! \
      fastbilateral sigma-s=2 sigma-r=8 chroma=true ! videoconvert ! \
      x264enc pass=qual speed-preset=veryfast ! mp4mux ! filesink location="$3"
    ;;
  "faces 1")
    # facedetect, from gstreamer1.0-opencv and opencv-data, attaches a region to each face.
    gst-launch-1.0 "${camera[@]}" ! decodebin ! videoconvert ! facedetect display=false ! \
      fastbilateral roi-type=face roi-feather=24 sigma-s=5 sigma-r=16 ! videoconvert ! "${screen[@]}"
    ;;
  *)
    echo "usage: recipes.sh file IN OUT.mp4 | webcam | virtual-camera | denoise IN OUT.mp4 | faces" >&2
    exit 2
    ;;
esac
