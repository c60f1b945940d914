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
                                     Slider{"shading", "Shad_ing", 0, 1, 0.01},
                                     Slider{"brighten", "Bri_ghten", 0, 1, 0.01},
                                     Slider{"sigma-t", "S_teadiness", 0, 16, 0.1}};

constexpr std::array kSmootherSliders{Slider{"sigma-s", "Reach in _pixels", 0, 32, 0.1},
                                      Slider{"sigma-r", "Range of _light", 0, 100, 1},
                                      Slider{"sigma-c", "Range of colo_ur", 0, 100, 1},
                                      Slider{"sigma-t", "S_teadiness", 0, 16, 0.1},
                                      Slider{"denoise", "De_noise", 0, 4, 0.05},
                                      Slider{"keep-texture", "_Keep texture", 0, 1, 0.01},
                                      Slider{"iterations", "_Iterations", 1, 5, 1},
                                      Slider{"amount", "_Amount", -4, 1, 0.05}};

GtkWidget* style_chooser(GstElement* element) {
  GtkWidget* styles = gtk_combo_box_text_new();
  for (const char* style : {"Cartoon", "Painting", "Sketch", "Ink", "Watercolour"})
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

}  // namespace

Controls::Controls(Controller& controller, GtkAccelGroup* keys)
    : controller_(controller), keys_(keys) {
  gtk_grid_set_column_homogeneous(GTK_GRID(presets_), TRUE);
  g_object_set(presets_, "row-spacing", 4, "column-spacing", 4, nullptr);
  list_presets();
  for (const Effect effect : {Effect::kCartoon, Effect::kSmoother}) add_page(effect);
  on_signal(pages_, "notify::page", [this] {
    const int page = gtk_notebook_get_current_page(GTK_NOTEBOOK(pages_));
    if (!showing_ && gtk_widget_get_mapped(pages_))
      controller_.effects().choose(static_cast<Effect>(page));
  });
  GtkWidget* column = new_box(GTK_ORIENTATION_VERTICAL);
  pack(column, presets_);
  pack(column, pages_);
  gtk_container_add(GTK_CONTAINER(widget_), column);
  gtk_scrolled_window_set_policy(GTK_SCROLLED_WINDOW(widget_), GTK_POLICY_NEVER,
                                 GTK_POLICY_AUTOMATIC);
  gtk_widget_set_hexpand(widget_, FALSE);
}

void Controls::add_page(Effect effect) {
  GstElement* element = controller_.effects().model(effect);
  const bool draws = effect == Effect::kCartoon;
  GtkWidget* grid = gtk_grid_new();
  gtk_container_set_border_width(GTK_CONTAINER(grid), 8);
  if (draws) add_row(grid, "St_yle", style_chooser(element));
  add_sliders(grid, element, draws ? std::span<const Slider>(kCartoonSliders) : kSmootherSliders);
  gtk_notebook_append_page(GTK_NOTEBOOK(pages_), grid, gtk_label_new(draws ? "Draw" : "Smooth"));
}

void Controls::list_presets() {
  constexpr int kColumns = 3;
  buttons_.clear();
  gtk_container_foreach(
      GTK_CONTAINER(presets_), [](GtkWidget* child, gpointer) { gtk_widget_destroy(child); },
      nullptr);
  const auto add = [this](GtkWidget* button) {
    const int place = static_cast<int>(buttons_.size());
    g_object_set(gtk_bin_get_child(GTK_BIN(button)), "ellipsize", PANGO_ELLIPSIZE_END,
                 "width-chars", 10, nullptr);
    gtk_grid_attach(GTK_GRID(presets_), button, place % kColumns, place / kColumns, 1, 1);
  };
  guint key = GDK_KEY_0;
  for (const Preset& preset : controller_.effects().presets()) {
    std::string title = preset.name;
    title[0] = g_ascii_toupper(title[0]);
    GtkWidget* button = gtk_toggle_button_new_with_label(title.c_str());
    gtk_widget_set_tooltip_text(button, preset.comment.c_str());
    if (preset.name == "cartoon") {
      add_key(button, keys_, GDK_KEY_d, preset.comment);
    } else if (key <= GDK_KEY_9) {
      add_key(button, keys_, key++, preset.comment);
    }
    on_signal(button, "clicked", [this, name = preset.name] {
      if (!showing_) controller_.attempt([&] { controller_.effects().choose(name); });
    });
    add(button);
    buttons_.emplace_back(preset.name, button);
  }
  GtkWidget* save = gtk_button_new_with_label("Save preset…");
  gtk_button_set_relief(GTK_BUTTON(save), GTK_RELIEF_NONE);
  add_key(save, keys_, GDK_KEY_e, "Keeps the sliders under a name");
  on_signal(save, "clicked", [this] { save_preset(); });
  add(save);
  gtk_widget_show_all(presets_);
}

void Controls::save_preset() {
  GtkWidget* dialog = gtk_dialog_new_with_buttons(
      "Save this preset", GTK_WINDOW(gtk_widget_get_toplevel(widget_)), GTK_DIALOG_MODAL, "Cancel",
      GTK_RESPONSE_CANCEL, "Save", GTK_RESPONSE_ACCEPT, nullptr);
  gtk_dialog_set_default_response(GTK_DIALOG(dialog), GTK_RESPONSE_ACCEPT);
  GtkWidget* entry = gtk_entry_new();
  gtk_entry_set_activates_default(GTK_ENTRY(entry), TRUE);
  GtkWidget* grid = gtk_grid_new();
  gtk_container_set_border_width(GTK_CONTAINER(grid), 12);
  add_row(grid, "_Name", entry);
  pack(gtk_dialog_get_content_area(GTK_DIALOG(dialog)), grid);
  g_signal_connect_swapped(
      dialog, "response", G_CALLBACK(+[](Controls* self, int response, GtkWidget* own) {
        const std::string name =
            gtk_entry_get_text(GTK_ENTRY(g_object_get_data(G_OBJECT(own), "name")));
        gtk_widget_destroy(own);
        if (response != GTK_RESPONSE_ACCEPT) return;
        self->controller_.attempt([&] {
          self->controller_.effects().save_preset(name);
          self->list_presets();
          self->controller_.report("Saved the preset. Pipelines load it as preset=" +
                                   take_string(g_shell_quote(name.c_str())));
        });
      }),
      this);
  g_object_set_data(G_OBJECT(dialog), "name", entry);
  gtk_widget_show_all(dialog);
}

void Controls::show_state() {
  showing_ = true;
  const Effects& effects = controller_.effects();
  for (const auto& [name, button] : buttons_) {
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(button), name == effects.preset());
    set_style(button, GTK_STYLE_CLASS_SUGGESTED_ACTION, name == effects.preset());
  }
  if (effects.effect() != Effect::kNone)
    gtk_notebook_set_current_page(GTK_NOTEBOOK(pages_), static_cast<int>(effects.effect()));
  gtk_widget_set_opacity(pages_, effects.effect() == Effect::kNone ? 0.5 : 1);
  showing_ = false;
}

}  // namespace camera
