// Small helpers for GTK.
#pragma once

#include <gtk/gtk.h>

#include <vector>

#include "handles.h"

namespace camera {

GtkWidget* new_box(GtkOrientation orientation);
void pack(GtkWidget* box, GtkWidget* child, bool grows = false);

// In these, an underscore in the title marks its key.
GtkWidget* label_for(GtkWidget* control, const char* title);
void add_row(GtkWidget* grid, const char* title, GtkWidget* control);

GtkWidget* new_slider(double low, double high, double step);

// Ctrl and that key runs the action. GTK learns of a new key only when it is idle, which on a busy
// machine may take long. So add every key before the window is shown.
void on_key(GtkAccelGroup* keys, guint key, Action action);

// Gives the widget a tip that ends with Ctrl and that key.
void set_tip_with_key(GtkWidget* widget, const std::string& tip, guint key);

// Ctrl and that key clicks the button, or flips the switch. Its tip says so.
void add_key(GtkWidget* button, GtkAccelGroup* keys, guint key, const std::string& tip = "");

void set_style(GtkWidget* widget, const char* style, bool on);

// A list to choose from, which is only rebuilt when its items change.
class Chooser {
 public:
  // `on_choice` gets the index of what the user picks.
  Chooser(int letters, std::function<void(std::size_t)> on_choice);

  [[nodiscard]] GtkWidget* widget() const { return widget_; }

  // If `active` is past the items, `other` is shown in their place.
  void show(std::vector<std::string> items, std::size_t active, const std::string& other);

 private:
  GtkWidget* widget_ = gtk_combo_box_text_new();
  std::vector<std::string> items_;
  std::size_t choices_ = 0;
  bool showing_ = false;
};

}  // namespace camera
