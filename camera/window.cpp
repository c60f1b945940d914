#include "window.h"

#include <algorithm>
#include <utility>

#include "controls.h"

namespace camera {
namespace {

void pack(GtkWidget* box, GtkWidget* child, bool grows = false) {
  gtk_box_pack_start(GTK_BOX(box), child, grows, TRUE, 0);
}

// The window stays until the program ends, since the sink fails if its widget goes first.
gboolean quit(GtkWidget* /*window*/) {
  gtk_main_quit();
  return TRUE;
}

}  // namespace

Window::Window(Studio& studio) : studio_(studio), cameras_([this] { list_cameras(); }) {
  GtkWidget* middle = new_box(GTK_ORIENTATION_HORIZONTAL);
  pack(middle, studio.player().widget(), true);
  pack(middle, side_bar());
  gtk_label_set_line_wrap(GTK_LABEL(message_), TRUE);
  gtk_label_set_selectable(GTK_LABEL(message_), TRUE);
  gtk_container_add(GTK_CONTAINER(gtk_info_bar_get_content_area(GTK_INFO_BAR(banner_))), message_);
  GtkWidget* column = new_box(GTK_ORIENTATION_VERTICAL);
  gtk_container_set_border_width(GTK_CONTAINER(column), 8);
  pack(column, top_bar());
  pack(column, middle, true);
  pack(column, bottom_bar());
  pack(column, banner_);

  gtk_window_set_title(GTK_WINDOW(window_), "Fastbilateral Camera");
  gtk_window_set_icon_name(GTK_WINDOW(window_), "camera-web");
  gtk_window_set_default_size(GTK_WINDOW(window_), 1240, 640);
  gtk_window_add_accel_group(GTK_WINDOW(window_), keys_);
  gtk_container_add(GTK_CONTAINER(window_), column);
  g_signal_connect(window_, "delete-event", G_CALLBACK(quit), nullptr);
  gtk_widget_show_all(window_);

  studio.on_message = [this](const std::string& text, bool trouble) {
    gtk_label_set_text(GTK_LABEL(message_), take(g_utf8_make_valid(text.c_str(), -1)).c_str());
    gtk_info_bar_set_message_type(GTK_INFO_BAR(banner_),
                                  trouble ? GTK_MESSAGE_WARNING : GTK_MESSAGE_OTHER);
    show_state();
  };
  timer_ = g_timeout_add(
      1000,
      [](gpointer self) -> gboolean {
        static_cast<Window*>(self)->show_frame_rate();
        return G_SOURCE_CONTINUE;
      },
      this);
}

void Window::start(const std::string& wanted) {
  listed_ = cameras_.list();
  const auto named = std::ranges::find_if(listed_, [&](const Source& camera) {
    return wanted.empty() || camera.name == wanted || camera.value == wanted;
  });
  if (named != listed_.end()) return studio_.open(*named);
  if (!wanted.empty()) return studio_.open(Source::at(wanted));
  studio_.tell("No camera was found. Plug one in, or open a file.", true);
}

void Window::add_button(GtkWidget* box, GtkWidget* button, guint key,
                        const std::function<void()>& action) {
  on_signal(button, "clicked", [=, this] {
    if (!showing_) action();
  });
  gtk_widget_add_accelerator(button, "clicked", keys_, key, GDK_CONTROL_MASK, GTK_ACCEL_VISIBLE);
  gtk_widget_set_tooltip_text(button,
                              take(gtk_accelerator_get_label(key, GDK_CONTROL_MASK)).c_str());
  pack(box, button);
}

GtkWidget* Window::top_bar() {
  GtkWidget* bar = new_box(GTK_ORIENTATION_HORIZONTAL);
  gtk_widget_set_size_request(chooser_, 220, -1);
  on_signal(chooser_, "changed", [this] {
    const int index = gtk_combo_box_get_active(GTK_COMBO_BOX(chooser_));
    if (!showing_ && index >= 0 && index < std::ssize(listed_))
      studio_.open(Source(listed_[index]));
  });
  pack(bar, chooser_);
  add_button(bar, gtk_button_new_with_label("Open file"), GDK_KEY_o, [this] { choose_file(); });
  pack(bar, rate_, true);
  add_button(bar, gtk_button_new_with_label("Snapshot"), GDK_KEY_s,
             [this] { studio_.take_snapshot(); });
  add_button(bar, record_, GDK_KEY_r, [this] { studio_.set_recording(!studio_.recording()); });
  add_button(bar, send_, GDK_KEY_k, [this] { studio_.set_sending(!studio_.sending()); });
  return bar;
}

GtkWidget* Window::side_bar() {
  GtkWidget* bar = new_box(GTK_ORIENTATION_VERTICAL);
  pack(bar, effect_pages(studio_.player(), keys_, [this] {
         gtk_entry_set_text(GTK_ENTRY(line_), studio_.launch_line().c_str());
       }));
  GtkWidget* grid = gtk_grid_new();
  GtkAdjustment* split = add_slider(grid, "Be_fore | after", 0, 1, 0.01);
  on_signal(split, "value-changed",
            [=, this] { studio_.player().set_split(gtk_adjustment_get_value(split)); });
  pack(bar, grid);
  gtk_widget_set_hexpand(bar, FALSE);
  return bar;
}

GtkWidget* Window::bottom_bar() {
  GtkWidget* bar = new_box(GTK_ORIENTATION_HORIZONTAL);
  gtk_editable_set_editable(GTK_EDITABLE(line_), FALSE);
  pack(bar, line_, true);
  add_button(bar, gtk_button_new_with_label("Copy line"), GDK_KEY_l, [this] {
    gtk_clipboard_set_text(gtk_clipboard_get(GDK_SELECTION_CLIPBOARD),
                           studio_.launch_line().c_str(), -1);
    studio_.tell("Copied " + studio_.launch_line());
  });
  return bar;
}

void Window::list_cameras() {
  const std::vector<Source> before = std::exchange(listed_, cameras_.list());
  show_state();
  for (const Source& camera : listed_) {
    if (!studio_.source() && std::ranges::find(before, camera) == before.end())
      studio_.open(camera);
  }
}

void Window::choose_file() {
  const Owned<GtkFileChooserNative> dialog(gtk_file_chooser_native_new(
      "Open a video", GTK_WINDOW(window_), GTK_FILE_CHOOSER_ACTION_OPEN, nullptr, nullptr));
  if (gtk_native_dialog_run(GTK_NATIVE_DIALOG(dialog.get())) != GTK_RESPONSE_ACCEPT) return;
  studio_.open(Source::at(take(gtk_file_chooser_get_filename(GTK_FILE_CHOOSER(dialog.get())))));
}

void Window::show_state() {
  showing_ = true;
  GtkComboBoxText* names = GTK_COMBO_BOX_TEXT(chooser_);
  gtk_combo_box_text_remove_all(names);
  for (const Source& camera : listed_) gtk_combo_box_text_append_text(names, camera.name.c_str());
  const auto& source = studio_.source();
  const auto playing = source ? std::ranges::find(listed_, *source) : listed_.end();
  if (playing == listed_.end())
    gtk_combo_box_text_append_text(names, source ? source->name.c_str() : "Choose a camera");
  gtk_combo_box_set_active(GTK_COMBO_BOX(chooser_), static_cast<int>(playing - listed_.begin()));
  gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(record_), studio_.recording());
  gtk_button_set_label(GTK_BUTTON(record_), studio_.recording() ? "Stop recording" : "Record");
  gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(send_), studio_.sending());
  gtk_entry_set_text(GTK_ENTRY(line_), studio_.launch_line().c_str());
  showing_ = false;
}

void Window::show_frame_rate() {
  const int frames = studio_.player().frames();
  gtk_label_set_text(
      GTK_LABEL(rate_),
      (std::to_string(std::max(frames - std::exchange(frames_, frames), 0)) + " frames a second")
          .c_str());
}

}  // namespace camera
