#pragma once

#include "controls.h"
#include "preview.h"

namespace camera {

// The main window: the preview beside the controls.
class Window {
 public:
  // A notice is shown beside the first messages, until the source plays.
  Window(Controller& controller, std::string notice, Action on_close);
  ~Window() { controller_.close(); }
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

 private:
  GtkWidget* top_bar();
  GtkWidget* switch_bar();
  GtkWidget* bottom_bar();
  void on_click(GtkWidget* button, const Action& action);
  void add_button(GtkWidget* box, GtkWidget* button, guint key, const Action& action);
  void change(const std::function<void(Preferences&)>& edit);
  void choose_file();
  void show_message(const std::string& text, bool is_error);
  void show_state();
  void show_devices();
  void show_frame_rate();

  Controller& controller_;
  std::string notice_;
  Action on_close_;
  Preview preview_;
  GtkWidget* window_ = gtk_window_new(GTK_WINDOW_TOPLEVEL);
  GtkAccelGroup* keys_ = gtk_accel_group_new();
  Controls controls_;
  Chooser cameras_;
  Chooser modes_;
  Chooser microphones_;
  GtkWidget* record_ = gtk_toggle_button_new_with_label("Record");
  GtkWidget* send_ = gtk_toggle_button_new_with_label("Virtual camera");
  GtkWidget* mirror_ = gtk_check_button_new_with_label("Mirror");
  GtkWidget* sound_ = gtk_check_button_new_with_mnemonic("_Sound");
  GtkWidget* loopback_ = gtk_check_button_new_with_mnemonic("L_oopback device");
  GtkWidget* banner_ = gtk_info_bar_new();
  GtkWidget* message_ = gtk_label_new("");
  GtkWidget* line_ = gtk_entry_new();
  GtkWidget* rate_ = gtk_label_new("");
  Owned<GtkFileChooserNative> files_;
  bool showing_ = false;  // The widgets are being set to the state, and not by the user.
  bool mirrors_files_ = false;
  int frames_ = 0;
  Timer rate_timer_;
};

}  // namespace camera
