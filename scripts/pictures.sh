# shellcheck shell=bash
# ./dev pictures

command_pictures() {
  need "${EXAMPLE_PACKAGES[@]}" python3-matplotlib python3-png
  build_native_plugin -Dexamples=true -Dgtk=enabled
  build_targets native tone_map fastbilateral-camera
  local portrait cat street room
  portrait=$(media python3-skimage astronaut.png)
  cat=$(media python3-skimage chelsea.png)
  street=$(media opencv-doc leuvenA.jpg)
  room=$(media libjxl-testdata hdr_room.png)
  "$PYTHON" "$ROOT/scripts/pictures.py" "$portrait" "$cat" "$street" "$room" \
    "$BUILD/native/examples/tone_map"
  "$PYTHON" "$ROOT/scripts/diagram.py"
  CAMERA_APP=$BUILD/native/apps/camera/fastbilateral-camera \
    "$PYTHON" "$ROOT/tests/programs/screenshot.py" "$portrait" "$ROOT/docs/images/camera.jpg"
}
