// Draws or smooths a camera or a clip live, and saves it or sends it on. See docs/camera.md.

#include <glib-unix.h>

#include <csignal>
#include <iostream>

#include "window.h"

int main(int argc, char** argv) try {
  gst_init(&argc, &argv);
  const std::string wanted = argc > 1 ? argv[1] : "";
  if (argc > 2 || wanted.starts_with("-")) {
    std::cout << "usage: fastbilateral-camera [CAMERA | FILE]\n";
    return wanted == "--help" || wanted == "-h" ? 0 : 2;
  }
  if (!gtk_init_check(nullptr, nullptr))
    throw std::runtime_error("there is no display to show it on");

  // A recording must be finished, and a write past a limit on file sizes reported.
  const GSourceFunc quit = [](gpointer) -> gboolean {
    gtk_main_quit();
    return G_SOURCE_CONTINUE;
  };
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) g_unix_signal_add(signal, quit, nullptr);
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));

  camera::Studio studio;
  camera::Window window(studio);
  window.start(wanted);
  gtk_main();
  return 0;
} catch (const std::exception& error) {
  std::cerr << "fastbilateral-camera: " << error.what() << '\n';
  return 1;
}
