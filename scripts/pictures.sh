# shellcheck shell=bash
# ./dev pictures

command_pictures() {
  need python3-matplotlib python3-png
  build_native_plugin -Dexamples=true
  build_targets native tone_map
  local portrait cat street room
  portrait=$(media python3-skimage astronaut.png)
  cat=$(media python3-skimage chelsea.png)
  street=$(media opencv-doc leuvenA.jpg)
  room=$(media libjxl-testdata hdr_room.png)
  "$PYTHON" "$ROOT/scripts/pictures.py" "$portrait" "$cat" "$street" "$room" \
    "$BUILD/native/examples/tone_map"
}
