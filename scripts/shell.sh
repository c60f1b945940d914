# shellcheck shell=bash
# ./dev shell

# prepended FOLDER VARIABLE: prints that search path, with the folder in front.
prepended() { echo "$1${!2:+:${!2}}"; }

# Builds everything for this machine, and starts a shell that finds it as if it were installed.
command_shell() {
  need "${CAMERA_PACKAGES[@]}" "${COMMAND_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}" python3-pil \
    gstreamer1.0-x
  build_native_plugin -Dgtk=enabled -Dpython=true "${COMMAND_OPTIONS[@]}" >&2
  build_targets native >&2
  local native=$BUILD/native
  # The module is built for this Python, which need not be the first on the path.
  mkdir -p "$native/bin"
  ln -sf "$(command -v "$PYTHON")" "$native/bin/python3"
  echo "This shell finds the programs, the plugin, the module and the library. Leave it with exit." >&2
  exec env -u MPLBACKEND \
    PATH="$native/bin:$native/apps/cli:$native/apps/camera:$PATH" \
    PYTHONPATH="$(prepended "$native/python" PYTHONPATH)" \
    CPATH="$(prepended "$ROOT/core/include" CPATH)" \
    LIBRARY_PATH="$(prepended "$native/core" LIBRARY_PATH)" \
    LD_LIBRARY_PATH="$(prepended "$native/core" LD_LIBRARY_PATH)" \
    "${SHELL:-bash}" "$@"
}
