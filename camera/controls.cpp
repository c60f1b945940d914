#include "controls.h"

#include <array>
#include <span>
#include <string>
#include <utility>

namespace camera {
namespace {

struct Slider {
  const char* property;
  const char* title;
  double low;
  double high;
  double step;
};

constexpr std::array kCartoonSliders{Slider{"smoothing", "S_moothing", 0, 1, 0.01},
                                     Slider{"detail", "_Detail", 0, 1, 0.01},
                                     Slider{"line-width", "Line _width", 0.25, 4, 0.05},
                                     Slider{"line-strength", "_Line strength", 0, 1, 0.01},
                                     Slider{"bands", "_Bands", 0, 24, 1},
                                     Slider{"band-sharpness", "Band s_harpness", 0, 1, 0.01},
                                     Slider{"saturation", "S_aturation", 0, 4, 0.05},
                                     Slider{"sigma-t", "S_teadiness", 0, 16, 0.1}};

constexpr std::array kSmootherSliders{Slider{"sigma-s", "Reach in _pixels", 0, 32, 0.1},
                                      Slider{"sigma-r", "Range of _light", 0, 100, 1},
                                      Slider{"sigma-c", "Range of colo_ur", 0, 50, 1},
                                      Slider{"sigma-t", "S_teadiness", 0, 16, 0.1},
                                      Slider{"iterations", "_Iterations", 1, 5, 1},
                                      Slider{"amount", "_Amount", -4, 1, 0.05}};

void add_row(GtkWidget* grid, const char* title, GtkWidget* control) {
  GtkWidget* label = gtk_label_new_with_mnemonic(title);
  gtk_label_set_mnemonic_widget(GTK_LABEL(label), control);
  gtk_label_set_xalign(GTK_LABEL(label), 0);
  gtk_widget_set_margin_end(label, 8);
  gtk_widget_set_hexpand(control, TRUE);
  gtk_grid_attach_next_to(GTK_GRID(grid), label, nullptr, GTK_POS_BOTTOM, 1, 1);
  gtk_grid_attach_next_to(GTK_GRID(grid), control, label, GTK_POS_RIGHT, 1, 1);
}

GtkWidget* style_chooser(GstElement* element) {
  GtkWidget* styles = gtk_combo_box_text_new();
  for (const char* style : {"Cartoon", "Painting", "Sketch"})
    gtk_combo_box_text_append_text(GTK_COMBO_BOX_TEXT(styles), style);
  const auto follow = [=] {
    gint style = 0;
    g_object_get(element, "style", &style, nullptr);
    gtk_combo_box_set_active(GTK_COMBO_BOX(styles), style);
  };
  follow();
  on_signal(element, "notify::style", follow);
  on_signal(styles, "changed", [=] {
    g_object_set(element, "style", gtk_combo_box_get_active(GTK_COMBO_BOX(styles)), nullptr);
  });
  return styles;
}

// The element's properties may change at any time, so a slider is simply bound to one.
void add_sliders(GtkWidget* grid, GstElement* element, std::span<const Slider> sliders) {
  for (const auto& [property, title, low, high, step] : sliders) {
    g_object_bind_property(
        element, property, add_slider(grid, title, low, high, step), "value",
        static_cast<GBindingFlags>(G_BINDING_BIDIRECTIONAL | G_BINDING_SYNC_CREATE));
  }
}

// The element's presets, with any that the user has saved.
void add_looks(GtkWidget* looks, GstElement* element, const std::function<void()>& show,
               GtkAccelGroup* keys, guint& key) {
  g_auto(GStrv) names = gst_preset_get_preset_names(GST_PRESET(element));
  for (gchar** name = names; *name != nullptr; ++name) {
    std::string title = *name;
    title[0] = g_ascii_toupper(title[0]);
    GtkWidget* button = gtk_button_new_with_label(title.c_str());
    gchar* comment = nullptr;
    gst_preset_get_meta(GST_PRESET(element), *name, "comment", &comment);
    gtk_widget_set_tooltip_text(button, take(comment).c_str());
    on_signal(button, "clicked", [=, look = std::string(*name)] {
      gst_preset_load_preset(GST_PRESET(element), look.c_str());
      show();
    });
    if (key <= GDK_KEY_9)
      gtk_widget_add_accelerator(button, "clicked", keys, key++, GDK_CONTROL_MASK,
                                 GTK_ACCEL_VISIBLE);
    gtk_container_add(GTK_CONTAINER(looks), button);
  }
}

}  // namespace

void on_signal(gpointer object, const char* signal, std::function<void()> action) {
  using Action = std::function<void()>;
  g_signal_connect_data(
      object, signal, G_CALLBACK(+[](Action* held) { (*held)(); }), new Action(std::move(action)),
      [](gpointer held, GClosure*) { delete static_cast<Action*>(held); }, G_CONNECT_SWAPPED);
}

GtkWidget* new_box(GtkOrientation orientation) { return gtk_box_new(orientation, 8); }

GtkAdjustment* add_slider(GtkWidget* grid, const char* title, double low, double high,
                          double step) {
  GtkWidget* slider = gtk_scale_new_with_range(GTK_ORIENTATION_HORIZONTAL, low, high, step);
  gtk_scale_set_value_pos(GTK_SCALE(slider), GTK_POS_RIGHT);
  gtk_widget_set_size_request(slider, 200, -1);
  add_row(grid, title, slider);
  return gtk_range_get_adjustment(GTK_RANGE(slider));
}

GtkWidget* effect_pages(Player& player, GtkAccelGroup* keys,
                        const std::function<void()>& on_change) {
  GtkWidget* looks = gtk_flow_box_new();
  gtk_flow_box_set_selection_mode(GTK_FLOW_BOX(looks), GTK_SELECTION_NONE);
  gtk_flow_box_set_min_children_per_line(GTK_FLOW_BOX(looks), 3);
  gtk_flow_box_set_max_children_per_line(GTK_FLOW_BOX(looks), 3);
  gtk_flow_box_set_homogeneous(GTK_FLOW_BOX(looks), TRUE);
  GtkNotebook* pages = GTK_NOTEBOOK(gtk_notebook_new());
  guint key = GDK_KEY_1;
  for (GstElement* element : {player.cartoon(), player.smoother()}) {
    const bool draws = element == player.cartoon();
    GtkWidget* grid = gtk_grid_new();
    gtk_container_set_border_width(GTK_CONTAINER(grid), 8);
    if (draws) add_row(grid, "St_yle", style_chooser(element));
    add_sliders(grid, element, draws ? std::span<const Slider>(kCartoonSliders) : kSmootherSliders);
    const int page =
        gtk_notebook_append_page(pages, grid, gtk_label_new(draws ? "Draw" : "Smooth"));
    add_looks(
        looks, element, [=] { gtk_notebook_set_current_page(pages, page); }, keys, key);
    on_signal(element, "notify", on_change);
  }
  on_signal(pages, "notify::page", [=, &player] {
    player.choose(gtk_notebook_get_current_page(pages) == 1 ? player.smoother() : player.cartoon());
    on_change();
  });
  GtkWidget* column = new_box(GTK_ORIENTATION_VERTICAL);
  gtk_container_add(GTK_CONTAINER(column), looks);
  gtk_container_add(GTK_CONTAINER(column), GTK_WIDGET(pages));
  return column;
}

}  // namespace camera
