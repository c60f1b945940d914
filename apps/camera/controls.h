#pragma once

#include "controller.h"
#include "sliders.h"

namespace camera {

// The side panel: a switch and a strength for each effect, the presets, and the other sliders.
class Controls {
 public:
  Controls(Controller& controller, GtkAccelGroup* keys);

  [[nodiscard]] GtkWidget* widget() const { return widget_; }

  // Shows which effects are on, and which preset is chosen.
  void show_state();

 private:
  struct EffectRow {
    Effect effect;
    GtkWidget* toggle;
    GtkWidget* strength;
  };

  GtkWidget* switches();
  void add_preset_keys();
  void show_presets();
  void ask_for_preset_name();

  Controller& controller_;
  GtkAccelGroup* keys_;
  GtkWidget* widget_ = gtk_scrolled_window_new(nullptr, nullptr);
  GtkWidget* presets_ = gtk_grid_new();
  Sliders sliders_;
  std::vector<EffectRow> rows_;
  std::vector<std::pair<std::string, GtkWidget*>> buttons_;
  bool showing_ = false;  // The widgets are being set to the state, and not by the user.
};

}  // namespace camera
