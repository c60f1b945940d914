// Draws or smooths a camera or a clip live, and saves it or sends it on. See docs/camera.md.

#include <glib-unix.h>

#include <clocale>
#include <csignal>
#include <iostream>

#include "window.h"

namespace camera {
namespace {

constexpr const char* kUsage = R"(usage: fastbilateral-camera [OPTION...] [CAMERA | FILE]

Denoises, brightens, smooths or draws a live camera.
CAMERA is its name or its /dev/video path.

  --preset NAMES     start with only these effects, such as comic, denoise,low-light,skin,
                     original, or a preset that you saved
  --look NAMES       the same
  --virtual-camera   start the virtual camera at once
  --no-window        only feed the virtual camera, until Ctrl+C
  --version          print the version
  -h, --help         print this
)";

struct Arguments {
  std::string source;
  std::string preset;
  gboolean virtual_camera = FALSE;
  gboolean no_window = FALSE;
  gboolean version = FALSE;
  gboolean help = FALSE;
};

std::optional<Arguments> parse(int argc, char** argv) {
  Arguments arguments;
  gchar* preset = nullptr;
  const auto option = [](const char* name, char letter, GOptionArg kind, gpointer target) {
    return GOptionEntry{name, letter, 0, kind, target, nullptr, nullptr};
  };
  const std::array entries{
      option("preset", 0, G_OPTION_ARG_FILENAME, static_cast<gpointer>(&preset)),
      option("look", 0, G_OPTION_ARG_FILENAME, static_cast<gpointer>(&preset)),
      option("virtual-camera", 0, G_OPTION_ARG_NONE, &arguments.virtual_camera),
      option("no-window", 0, G_OPTION_ARG_NONE, &arguments.no_window),
      option("version", 0, G_OPTION_ARG_NONE, &arguments.version),
      option("help", 'h', G_OPTION_ARG_NONE, &arguments.help),
      GOptionEntry{}};
  g_autoptr(GOptionContext) context = g_option_context_new(nullptr);
  g_option_context_set_help_enabled(context, FALSE);
  g_option_context_add_main_entries(context, entries.data(), nullptr);
  g_autoptr(GError) error = nullptr;
  if (!g_option_context_parse(context, &argc, &argv, &error) || argc > 2) {
    std::cerr << "fastbilateral-camera: " << (error != nullptr ? error->message : "name one source")
              << "\n"
              << kUsage;
    return {};
  }
  arguments.preset = take_string(preset);
  if (argc > 1) arguments.source = argv[1];
  return arguments;
}

int run(const Arguments& arguments) {
  if (!arguments.no_window && !gtk_init_check(nullptr, nullptr))
    throw std::runtime_error("there is no display to show it on. Try --no-window");
  g_autoptr(GMainLoop) loop = g_main_loop_new(nullptr, FALSE);
  // A recording must be finished, and a write past a limit on file sizes reported.
  const GSourceFunc quit = [](gpointer running) -> gboolean {
    g_main_loop_quit(static_cast<GMainLoop*>(running));
    return G_SOURCE_CONTINUE;
  };
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) g_unix_signal_add(signal, quit, loop);
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));

  Controller controller;
  const std::string notice = controller.restore();
  if (!arguments.preset.empty()) controller.effects().choose_only(arguments.preset);
  if (arguments.virtual_camera || arguments.no_window) controller.send_when_playing();
  std::optional<Window> window;
  bool failed = false;
  if (arguments.no_window) {
    // Without a window nobody can fix a problem, but a camera that was unplugged may come back.
    controller.on_message = [&](const std::string&, bool is_error) {
      failed = failed || (is_error && (!controller.sending() ||
                                       (!controller.source() && !controller.expects_camera())));
      if (failed) g_main_loop_quit(loop);
    };
  } else {
    controller.start_saving_settings();
    window.emplace(controller, notice, [&] { g_main_loop_quit(loop); });
  }
  controller.start(arguments.source);
  if (!failed) g_main_loop_run(loop);
  return failed ? 1 : 0;
}

}  // namespace
}  // namespace camera

int main(int argc, char** argv) try {
  static_cast<void>(std::setlocale(LC_ALL, ""));
  g_set_prgname(FBL_APPLICATION_ID);  // By this, the desktop finds the window's name and icon.
  gst_init(&argc, &argv);
  const auto arguments = camera::parse(argc, argv);
  if (!arguments) return 2;
  if (!arguments->help && !arguments->version) return camera::run(*arguments);
  std::cout << (arguments->help ? camera::kUsage : "fastbilateral-camera " FBL_VERSION "\n");
  return 0;
} catch (const std::exception& error) {
  std::cerr << "fastbilateral-camera: " << error.what() << '\n';
  return 1;
}
