// Stylises a camera or a clip live, with sliders, a before/after split and the frame rate.
//
//   webcam [CAMERA_DEVICE | FILE]

#include <glib-unix.h>

#include <csignal>
#include <filesystem>
#include <iostream>
#include <stdexcept>

#include "player.h"
#include "window.h"

int main(int argc, char** argv) try {
  gst_init(&argc, &argv);
  const std::string path = argc > 1 ? argv[1] : "/dev/video0";
  if (argc > 2 || !std::filesystem::exists(path)) {
    throw std::runtime_error("there is no camera or file at " + path +
                             "\nusage: webcam [CAMERA_DEVICE | FILE]");
  }
  if (!gtk_init_check(nullptr, nullptr))
    throw std::runtime_error("there is no display to show it on");

  std::string failure;
  Player player(path, [&](const char* message) {
    if (failure.empty()) failure = path + ": " + message;
    gtk_main_quit();
  });
  const GSourceFunc quit = [](gpointer) -> gboolean {
    gtk_main_quit();
    return G_SOURCE_CONTINUE;
  };
  for (const int signal : {SIGINT, SIGTERM}) g_unix_signal_add(signal, quit, nullptr);
  show_window(player);
  gtk_main();
  if (!failure.empty()) throw std::runtime_error(failure);
  std::cout << "showed " << player.frames() << " frames\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << "webcam: " << error.what() << '\n';
  return 1;
}
