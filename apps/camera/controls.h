#pragma once

#include "controller.h"
#include "widgets.h"

namespace camera {

// The presets, over a page of sliders for each effect. Ctrl and a digit picks a preset.
class Controls {
 public:
  Controls(Controller& controller, GtkAccelGroup* keys);

  [[nodiscard]] GtkWidget* widget() const { return widget_; }

  // Shows which preset and effect are in use.
  void show_state();

 private:
  void list_presets();
  void add_page(Effect effect);
  void save_preset();

  Controller& controller_;
  GtkAccelGroup* keys_;
  GtkWidget* widget_ = gtk_scrolled_window_new(nullptr, nullptr);
  GtkWidget* presets_ = gtk_grid_new();
  GtkWidget* pages_ = gtk_notebook_new();
  std::vector<std::pair<std::string, GtkWidget*>> buttons_;
  bool showing_ = false;  // The widgets are being set to the state, and not by the user.
};

}  // namespace camera
