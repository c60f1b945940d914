#pragma once

#include "studio.h"
#include "widgets.h"

namespace camera {

// The looks, over a page of sliders for each effect. Ctrl and a digit picks a look.
class Controls {
 public:
  Controls(Studio& studio, GtkAccelGroup* keys);

  [[nodiscard]] GtkWidget* widget() const { return widget_; }

  // Shows which look and effect are in use.
  void show_state();

 private:
  void list_looks();
  void add_page(Effect effect);
  void save_look();

  Studio& studio_;
  GtkAccelGroup* keys_;
  GtkWidget* widget_ = gtk_scrolled_window_new(nullptr, nullptr);
  GtkWidget* looks_ = gtk_grid_new();
  GtkWidget* pages_ = gtk_notebook_new();
  std::vector<std::pair<std::string, GtkWidget*>> buttons_;
  bool showing_ = false;  // The widgets are being set to the state, and not by the user.
};

}  // namespace camera
