#include "window.h"

#include <algorithm>
#include <utility>

namespace camera {
namespace {

// The titles of the items, and the index of one, which is past them if it is not there.
template <typename Item, typename Title, typename Is>
void show_list(Chooser& chooser, const std::vector<Item>& items, Title title, const Is& is_active,
               const std::string& other) {
  std::vector<std::string> titles(items.size());
  std::ranges::transform(items, titles.begin(), title);
  chooser.show(titles, std::ranges::find_if(items, is_active) - items.begin(), other);
}

}  // namespace

Window::Window(Controller& controller, std::string notice, Action on_close)
    : controller_(controller),
      notice_(std::move(notice)),
      on_close_(std::move(on_close)),
      controls_(controller, keys_),
      cameras_(18, [this](std::size_t i) { controller_.open(controller_.cameras()[i]); }),
      modes_(18,
             [this](std::size_t i) {
               change([&](Preferences& preferences) {
                 const auto& source = controller_.source();
                 if (!source) return;
                 preferences.camera = source->name;
                 preferences.mode = source->modes[i].key();
               });
             }),
      microphones_(14,
                   [this](std::size_t i) {
                     change([&](Preferences& preferences) {
                       preferences.microphone = controller_.microphones()[i].name;
                     });
                   }),
      rate_timer_(1000, [this] { show_frame_rate(); }) {
  GtkWidget* picture = new_box(GTK_ORIENTATION_VERTICAL);
  pack(picture, preview_.widget(), true);
  pack(picture, switch_bar());
  GtkWidget* middle = new_box(GTK_ORIENTATION_HORIZONTAL);
  pack(middle, picture, true);
  pack(middle, controls_.widget());
  g_object_set(message_, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR, "selectable", TRUE,
               "xalign", 0.0, nullptr);
  gtk_container_add(GTK_CONTAINER(gtk_info_bar_get_content_area(GTK_INFO_BAR(banner_))), message_);
  GtkWidget* column = new_box(GTK_ORIENTATION_VERTICAL);
  gtk_container_set_border_width(GTK_CONTAINER(column), 8);
  pack(column, top_bar());
  pack(column, middle, true);
  pack(column, bottom_bar());
  pack(column, banner_);

  gtk_window_set_title(GTK_WINDOW(window_), kOwnTitle);
  gtk_window_set_icon_name(GTK_WINDOW(window_), FBL_APPLICATION_ID);
  gtk_window_set_default_size(GTK_WINDOW(window_), 1240, 690);  // It fits a screen of 1366 x 768.
  gtk_window_add_accel_group(GTK_WINDOW(window_), keys_);
  gtk_container_add(GTK_CONTAINER(window_), column);
  // The window stays until the program ends, since frames may still be on their way to it.
  g_signal_connect_swapped(window_, "delete-event", G_CALLBACK(+[](Window* self) -> gboolean {
                             self->on_close_();
                             return TRUE;
                           }),
                           this);
  gtk_widget_show_all(window_);

  controller.on_message = std::bind_front(&Window::show_message, this);
  controller.on_change = [this] { show_state(); };
  controller.on_frame = std::bind_front(&Preview::push, &preview_);
  show_state();
  rate_timer_.start();
}

void Window::on_click(GtkWidget* button, const Action& action) {
  on_signal(button, "clicked", [=, this] {
    if (!showing_) action();
  });
}

void Window::add_button(GtkWidget* box, GtkWidget* button, guint key, const Action& action) {
  on_click(button, action);
  add_key(button, keys_, key);
  pack(box, button);
}

void Window::change(const std::function<void(Preferences&)>& edit) {
  Preferences preferences = controller_.preferences();
  edit(preferences);
  controller_.set_preferences(preferences);
}

GtkWidget* Window::top_bar() {
  GtkWidget* bar = new_box(GTK_ORIENTATION_HORIZONTAL);
  pack(bar, label_for(cameras_.widget(), "_Camera"));
  pack(bar, cameras_.widget());
  pack(bar, label_for(modes_.widget(), "Si_ze"));
  pack(bar, modes_.widget());
  add_button(bar, gtk_button_new_with_label("Open file"), GDK_KEY_o, [this] { choose_file(); });
  pack(bar, rate_, true);
  add_button(bar, gtk_button_new_with_label("Snapshot"), GDK_KEY_s,
             [this] { controller_.take_snapshot(); });
  add_button(bar, record_, GDK_KEY_r,
             [this] { controller_.set_recording(!controller_.recording()); });
  add_button(bar, send_, GDK_KEY_k, [this] { controller_.set_sending(!controller_.sending()); });
  return bar;
}

GtkWidget* Window::switch_bar() {
  GtkWidget* bar = new_box(GTK_ORIENTATION_HORIZONTAL);
  add_button(bar, mirror_, GDK_KEY_m, [this] {
    const bool file = controller_.source() && !controller_.source()->live;
    change([&](Preferences& preferences) { (file ? mirrors_files_ : preferences.mirror) ^= true; });
    controller_.redraw();
  });
  GtkWidget* grid = gtk_grid_new();
  GtkWidget* split = new_slider(0, 1, 0.01);
  add_row(grid, "Be_fore | after", split);
  on_signal(split, "value-changed", [=, this] {
    preview_.set_split(gtk_range_get_value(GTK_RANGE(split)));
    controller_.redraw();
  });
  gtk_widget_set_margin_start(grid, 12);
  gtk_widget_set_margin_end(grid, 12);
  pack(bar, grid, true);
  on_click(sound_, [this] { change([](Preferences& preferences) { preferences.sound ^= true; }); });
  gtk_widget_set_tooltip_text(sound_, "Recordings have sound, from the microphone or the file");
  pack(bar, sound_);
  pack(bar, microphones_.widget());
  on_click(loopback_,
           [this] { change([](Preferences& preferences) { preferences.loopback ^= true; }); });
  gtk_widget_set_tooltip_text(
      loopback_,
      "The virtual camera feeds a v4l2loopback device too, for programs that do not use PipeWire");
  pack(bar, loopback_);
  return bar;
}

GtkWidget* Window::bottom_bar() {
  GtkWidget* bar = new_box(GTK_ORIENTATION_HORIZONTAL);
  gtk_editable_set_editable(GTK_EDITABLE(line_), FALSE);
  pack(bar, line_, true);
  add_button(bar, gtk_button_new_with_label("Copy line"), GDK_KEY_l, [this] {
    gtk_clipboard_set_text(gtk_clipboard_get(GDK_SELECTION_CLIPBOARD),
                           controller_.launch_line().c_str(), -1);
    controller_.report("Copied " + controller_.launch_line());
  });
  return bar;
}

// With a main loop of its own, the dialog would keep the program from ending.
void Window::choose_file() {
  files_.reset(gtk_file_chooser_native_new("Open a video", GTK_WINDOW(window_),
                                           GTK_FILE_CHOOSER_ACTION_OPEN, nullptr, nullptr));
  const auto respond = +[](GtkFileChooser* dialog, gint response, Window* self) {
    const std::string path =
        response == GTK_RESPONSE_ACCEPT ? take_string(gtk_file_chooser_get_filename(dialog)) : "";
    self->files_.reset();
    if (!path.empty()) self->controller_.open(Source::at(path));
  };
  g_signal_connect(files_.get(), "response", G_CALLBACK(respond), this);
  gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(files_.get()), TRUE);
  gtk_native_dialog_show(GTK_NATIVE_DIALOG(files_.get()));
}

void Window::show_message(const std::string& text, bool is_error) {
  const std::string shown = notice_.empty() ? text : notice_ + "\n" + text;
  const bool warns = is_error || !notice_.empty();
  if (is_error || controller_.frames() > 0) notice_.clear();
  gtk_label_set_text(GTK_LABEL(message_),
                     take_string(g_utf8_make_valid(shown.c_str(), -1)).c_str());
  gtk_info_bar_set_message_type(GTK_INFO_BAR(banner_),
                                warns ? GTK_MESSAGE_WARNING : GTK_MESSAGE_OTHER);
}

void Window::show_devices() {
  const auto& source = controller_.source();
  const auto& mode = controller_.mode();
  show_list(
      cameras_, controller_.cameras(), &Source::name,
      [&](const Source& camera) { return camera == source; }, source ? source->name : "None");
  show_list(
      modes_, source ? source->modes : std::vector<Mode>{}, &Mode::title,
      [&](const Mode& other) { return mode && other.key() == mode->key(); },
      source ? "As it comes" : "");
  const bool file = source && !source->live;
  show_list(
      microphones_, file ? std::vector<Source>{} : controller_.microphones(), &Source::name,
      [&](const Source& microphone) { return microphone == *controller_.microphone(); },
      file ? "From the file" : "None found");
}

void Window::show_state() {
  showing_ = true;
  show_devices();
  controls_.show_state();
  const Preferences& preferences = controller_.preferences();
  const auto& source = controller_.source();
  const bool mirrored = source && !source->live ? mirrors_files_ : preferences.mirror;
  preview_.set_mirrored(mirrored);
  for (const auto& [button, on] : {std::pair(mirror_, mirrored),
                                   {sound_, preferences.sound},
                                   {loopback_, preferences.loopback && has_loopback()},
                                   {record_, controller_.recording()},
                                   {send_, controller_.sending()}})
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(button), on);
  gtk_widget_set_sensitive(loopback_, has_loopback());
  gtk_button_set_label(GTK_BUTTON(record_), controller_.recording() ? "Stop recording" : "Record");
  set_style(record_, GTK_STYLE_CLASS_DESTRUCTIVE_ACTION, controller_.recording());
  set_style(send_, GTK_STYLE_CLASS_SUGGESTED_ACTION, controller_.sending());
  gtk_entry_set_text(GTK_ENTRY(line_),
                     take_string(g_utf8_make_valid(controller_.launch_line().c_str(), -1)).c_str());
  showing_ = false;
}

void Window::show_frame_rate() {
  const int frames = controller_.frames() - std::exchange(frames_, controller_.frames());
  gtk_label_set_text(GTK_LABEL(rate_),
                     frames > 0 ? (std::to_string(frames) + " frames a second").c_str() : "");
  rate_timer_.start();
}

}  // namespace camera
