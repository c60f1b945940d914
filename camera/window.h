#pragma once

#include <gtk/gtk.h>

#include <string>
#include <vector>

#include "studio.h"

namespace camera {

// The studio's picture beside its controls. Closing it ends gtk_main.
class Window {
 public:
  explicit Window(Studio& studio);
  ~Window() { g_source_remove(timer_); }
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  // Opens a camera by its name or path, a file, or without either the first camera.
  void start(const std::string& wanted);

 private:
  GtkWidget* top_bar();
  GtkWidget* side_bar();
  GtkWidget* bottom_bar();
  void add_button(GtkWidget* box, GtkWidget* button, guint key,
                  const std::function<void()>& action);
  void list_cameras();
  void choose_file();
  void show_state();
  void show_frame_rate();

  Studio& studio_;
  Cameras cameras_;
  std::vector<Source> listed_;
  GtkWidget* window_ = gtk_window_new(GTK_WINDOW_TOPLEVEL);
  GtkAccelGroup* keys_ = gtk_accel_group_new();
  GtkWidget* chooser_ = gtk_combo_box_text_new();
  GtkWidget* record_ = gtk_toggle_button_new_with_label("Record");
  GtkWidget* send_ = gtk_toggle_button_new_with_label("Virtual camera");
  GtkWidget* banner_ = gtk_info_bar_new();
  GtkWidget* message_ = gtk_label_new("");
  GtkWidget* line_ = gtk_entry_new();
  GtkWidget* rate_ = gtk_label_new("");
  bool showing_ = false;  // The widgets are being set to the state, and not by the user.
  int frames_ = 0;
  guint timer_ = 0;
};

}  // namespace camera
