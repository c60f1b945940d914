#include "widgets.h"

#include <algorithm>

namespace camera {

constexpr int kSpacing = 8;

GtkWidget* new_box(GtkOrientation orientation) { return gtk_box_new(orientation, kSpacing); }

void pack(GtkWidget* box, GtkWidget* child, bool grows) {
  gtk_box_pack_start(GTK_BOX(box), child, grows, TRUE, 0);
}

GtkWidget* label_for(GtkWidget* control, const char* title) {
  GtkWidget* label = gtk_label_new_with_mnemonic(title);
  gtk_label_set_mnemonic_widget(GTK_LABEL(label), control);
  gtk_label_set_xalign(GTK_LABEL(label), 0);
  return label;
}

void add_row(GtkWidget* grid, const char* title, GtkWidget* control) {
  GtkWidget* label = label_for(control, title);
  gtk_widget_set_margin_end(label, kSpacing);
  gtk_widget_set_hexpand(control, TRUE);
  gtk_grid_attach_next_to(GTK_GRID(grid), label, nullptr, GTK_POS_BOTTOM, 1, 1);
  gtk_grid_attach_next_to(GTK_GRID(grid), control, label, GTK_POS_RIGHT, 1, 1);
}

GtkWidget* new_slider(double low, double high, double step) {
  GtkWidget* slider = gtk_scale_new_with_range(GTK_ORIENTATION_HORIZONTAL, low, high, step);
  gtk_scale_set_value_pos(GTK_SCALE(slider), GTK_POS_RIGHT);
  gtk_widget_set_size_request(slider, 150, -1);
  return slider;
}

void on_key(GtkAccelGroup* keys, guint key, Action action) {
  const auto run = +[](Action* stored) -> gboolean {
    (*stored)();
    return TRUE;
  };
  const auto release = +[](gpointer stored, GClosure*) { delete static_cast<Action*>(stored); };
  gtk_accel_group_connect(
      keys, key, GDK_CONTROL_MASK, GTK_ACCEL_VISIBLE,
      g_cclosure_new_swap(G_CALLBACK(run), new Action(std::move(action)), release));
}

void set_tip_with_key(GtkWidget* widget, const std::string& tip, guint key) {
  const std::string label = take_string(gtk_accelerator_get_label(key, GDK_CONTROL_MASK));
  gtk_widget_set_tooltip_text(widget, (tip.empty() ? label : tip + " (" + label + ")").c_str());
}

void add_key(GtkWidget* button, GtkAccelGroup* keys, guint key, const std::string& tip) {
  if (GTK_IS_SWITCH(button)) {
    // Its own "activate" signal flips it only after an animation, and loses a second key meanwhile.
    on_key(keys, key, [button] {
      if (gtk_widget_is_sensitive(button))
        gtk_switch_set_active(GTK_SWITCH(button), !gtk_switch_get_active(GTK_SWITCH(button)));
    });
  } else {
    gtk_widget_add_accelerator(button, "clicked", keys, key, GDK_CONTROL_MASK, GTK_ACCEL_VISIBLE);
  }
  set_tip_with_key(button, tip, key);
}

void set_style(GtkWidget* widget, const char* style, bool on) {
  (on ? gtk_style_context_add_class : gtk_style_context_remove_class)(
      gtk_widget_get_style_context(widget), style);
}

Chooser::Chooser(int letters, std::function<void(std::size_t)> on_choice) {
  g_autoptr(GList) cells = gtk_cell_layout_get_cells(GTK_CELL_LAYOUT(widget_));
  g_object_set(cells->data, "ellipsize", PANGO_ELLIPSIZE_END, "width-chars", letters,
               "max-width-chars", letters, nullptr);
  gtk_combo_box_set_popup_fixed_width(GTK_COMBO_BOX(widget_), FALSE);
  on_signal(widget_, "changed", [this, on_choice = std::move(on_choice)] {
    const auto index = static_cast<std::size_t>(gtk_combo_box_get_active(GTK_COMBO_BOX(widget_)));
    if (!showing_ && index < choices_) on_choice(index);
  });
}

void Chooser::show(std::vector<std::string> items, std::size_t active, const std::string& other) {
  showing_ = true;
  choices_ = items.size();
  if (active >= choices_) items.push_back(other);
  if (items != items_) {
    gtk_combo_box_text_remove_all(GTK_COMBO_BOX_TEXT(widget_));
    for (const std::string& item : items)
      gtk_combo_box_text_append_text(GTK_COMBO_BOX_TEXT(widget_), item.c_str());
    items_ = std::move(items);
  }
  gtk_combo_box_set_active(GTK_COMBO_BOX(widget_), static_cast<int>(std::min(active, choices_)));
  gtk_widget_set_sensitive(widget_, choices_ > 0);
  showing_ = false;
}

}  // namespace camera
