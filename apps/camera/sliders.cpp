#include "sliders.h"

#include <algorithm>
#include <span>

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
                                     Slider{"sigma-t", "S_teadiness", 0, 16, 0.1}};

constexpr std::array kBilateralSliders{Slider{"sigma-s", "Radius in _pixels", 0, 32, 0.1},
                                       Slider{"sigma-r", "_Luma threshold", 0, 100, 1},
                                       Slider{"sigma-c", "Colo_ur threshold", 0, 100, 1},
                                       Slider{"sigma-t", "S_teadiness", 0, 16, 0.1},
                                       Slider{"keep-texture", "Keep te_xture", 0, 1, 0.01},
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

}  // namespace

Sliders::Sliders(const Effects& effects) : effects_(effects) {
  add_page(Effect::kDenoise, "Denoise");
  add_page(Effect::kSkin, "Skin");
  add_page(Effect::kDrawing, "Drawing");
  gtk_widget_set_margin_top(pages_, 4);
  gtk_container_add(GTK_CONTAINER(widget_), pages_);
  gtk_widget_show_all(pages_);
  for (const Effect effect : kEffects) {
    if (effects.stack().is_on(effect)) show_page(effect);
  }
}

// The element's properties may change at any time, so a slider is simply bound to one.
void Sliders::add_page(Effect effect, const char* title) {
  GstElement* element = effects_.stack().element(effect);
  const bool draws = effect == Effect::kDrawing;
  GtkWidget* grid = gtk_grid_new();
  gtk_container_set_border_width(GTK_CONTAINER(grid), 8);
  if (draws) add_row(grid, "St_yle", style_chooser(element));
  for (const auto& [property, label, low, high, step] :
       draws ? std::span<const Slider>(kCartoonSliders) : kBilateralSliders) {
    GtkWidget* slider = new_slider(low, high, step);
    add_row(grid, label, slider);
    g_object_bind_property(
        element, property, gtk_range_get_adjustment(GTK_RANGE(slider)), "value",
        static_cast<GBindingFlags>(G_BINDING_BIDIRECTIONAL | G_BINDING_SYNC_CREATE));
    rows_.push_back({effect, property, slider});
  }
  gtk_notebook_append_page(GTK_NOTEBOOK(pages_), grid, gtk_label_new(title));
  page_effects_.push_back(effect);
}

void Sliders::show_state() {
  for (const auto& [effect, property, slider] : rows_)
    gtk_widget_set_sensitive(slider, effects_.stack().uses(effect, property));
}

void Sliders::show_page(Effect effect) {
  const auto page = std::ranges::find(page_effects_, effect);
  if (page != page_effects_.end())
    gtk_notebook_set_current_page(GTK_NOTEBOOK(pages_),
                                  static_cast<int>(page - page_effects_.begin()));
}

}  // namespace camera
