#include "window.h"

#include <string>

namespace {

GtkWidget* new_column() {
  GtkWidget* column = gtk_box_new(GTK_ORIENTATION_VERTICAL, 4);
  gtk_container_set_border_width(GTK_CONTAINER(column), 8);
  return column;
}

GtkAdjustment* add_slider(GtkWidget* column, const char* title, double low, double high,
                          double step) {
  GtkWidget* slider = gtk_scale_new_with_range(GTK_ORIENTATION_HORIZONTAL, low, high, step);
  gtk_scale_set_value_pos(GTK_SCALE(slider), GTK_POS_RIGHT);
  gtk_widget_set_size_request(slider, 240, -1);
  GtkWidget* label = gtk_label_new(title);
  gtk_widget_set_halign(label, GTK_ALIGN_START);
  gtk_container_add(GTK_CONTAINER(column), label);
  gtk_container_add(GTK_CONTAINER(column), slider);
  return gtk_range_get_adjustment(GTK_RANGE(slider));
}

constexpr auto kBothWays =
    static_cast<GBindingFlags>(G_BINDING_BIDIRECTIONAL | G_BINDING_SYNC_CREATE);

// The element's properties may change at any time, so a slider is simply bound to one.
void add_property(GtkWidget* column, GstElement* element, const char* name, double low, double high,
                  double step) {
  GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name);
  g_object_bind_property(element, name,
                         add_slider(column, g_param_spec_get_nick(spec), low, high, step), "value",
                         kBothWays);
}

GtkWidget* smoothing_page(GstElement* element) {
  GtkWidget* page = new_column();
  add_property(page, element, "sigma-s", 0, 32, 0.1);
  add_property(page, element, "sigma-r", 0, 100, 1);
  add_property(page, element, "iterations", 1, 5, 1);
  add_property(page, element, "amount", -4, 1, 0.05);
  GtkWidget* chroma = gtk_check_button_new_with_label("Smooth colour too");
  g_object_bind_property(element, "chroma", chroma, "active", kBothWays);
  gtk_container_add(GTK_CONTAINER(page), chroma);
  return page;
}

void choose_style(GtkComboBox* styles, GstElement* element) {
  gst_util_set_object_arg(G_OBJECT(element), "style", gtk_combo_box_get_active_id(styles));
}

GtkWidget* cartoon_page(GstElement* element) {
  GtkWidget* page = new_column();
  GtkWidget* styles = gtk_combo_box_text_new();
  for (const char* style : {"cartoon", "painting", "sketch"}) {
    gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(styles), style, style);
  }
  gtk_combo_box_set_active(GTK_COMBO_BOX(styles), 0);
  g_signal_connect(styles, "changed", G_CALLBACK(choose_style), element);
  gtk_container_add(GTK_CONTAINER(page), styles);
  add_property(page, element, "smoothing", 0, 1, 0.01);
  add_property(page, element, "bands", 0, 24, 1);
  add_property(page, element, "band-sharpness", 0, 1, 0.01);
  add_property(page, element, "line-width", 0.25, 4, 0.05);
  add_property(page, element, "line-strength", 0, 1, 0.01);
  add_property(page, element, "saturation", 0, 4, 0.05);
  return page;
}

void choose_effect(GtkNotebook* /*pages*/, GtkWidget* /*page*/, guint index, Player* player) {
  player->play(index == 0 ? player->cartoon() : player->smoother());
}

void move_split(GtkAdjustment* split, Player* player) {
  player->set_split(gtk_adjustment_get_value(split));
}

// The window stays until the program ends, since the sink fails if its widget goes first.
gboolean quit(GtkWidget* /*window*/) {
  gtk_main_quit();
  return TRUE;
}

GtkWidget* frame_rate_label(const Player& player) {
  struct Meter {
    const Player& player;
    GtkWidget* label;
    int frames;
  };
  auto* meter = new Meter{player, gtk_label_new("Starting"), 0};
  const GSourceFunc update = [](gpointer data) -> gboolean {
    auto& [source, label, counted] = *static_cast<Meter*>(data);
    const int frames = source.frames();
    gtk_label_set_text(GTK_LABEL(label),
                       (std::to_string(frames - counted) + " frames a second").c_str());
    counted = frames;
    return G_SOURCE_CONTINUE;
  };
  g_timeout_add_full(G_PRIORITY_DEFAULT, 1000, update, meter,
                     [](gpointer data) { delete static_cast<Meter*>(data); });
  return meter->label;
}

}  // namespace

void show_window(Player& player) {
  GtkWidget* pages = gtk_notebook_new();
  gtk_notebook_append_page(GTK_NOTEBOOK(pages), cartoon_page(player.cartoon()),
                           gtk_label_new("Cartoon"));
  gtk_notebook_append_page(GTK_NOTEBOOK(pages), smoothing_page(player.smoother()),
                           gtk_label_new("Smooth"));

  GtkWidget* controls = new_column();
  gtk_container_add(GTK_CONTAINER(controls), pages);
  GtkAdjustment* split = add_slider(controls, "Before | after", 0, 1, 0.01);
  g_signal_connect(split, "value-changed", G_CALLBACK(move_split), &player);
  gtk_adjustment_set_value(split, 0.5);
  gtk_container_add(GTK_CONTAINER(controls), frame_rate_label(player));

  GtkWidget* row = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 0);
  gtk_box_pack_start(GTK_BOX(row), player.widget(), TRUE, TRUE, 0);
  gtk_box_pack_start(GTK_BOX(row), controls, FALSE, FALSE, 0);
  GtkWidget* window = gtk_window_new(GTK_WINDOW_TOPLEVEL);
  gtk_window_set_title(GTK_WINDOW(window), "fastbilateral");
  gtk_window_set_default_size(GTK_WINDOW(window), 1240, 540);
  gtk_container_add(GTK_CONTAINER(window), row);
  g_signal_connect(window, "delete-event", G_CALLBACK(quit), nullptr);
  gtk_widget_show_all(window);

  g_signal_connect(pages, "switch-page", G_CALLBACK(choose_effect), &player);
  player.play(player.cartoon());
}
