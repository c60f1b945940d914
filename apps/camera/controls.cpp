#include "controls.h"

#include <array>
#include <string>
#include <utility>

namespace camera {
namespace {

struct Switch {
  Effect effect;
  const char* title;
  const char* tip;
  guint key;
  double low;  // Of its strength.
  double high;
  double step;
};

// A `denoise` of 0 would mean plain smoothing, so that strength stops short of it.
constexpr std::array kEffectSwitches{
    Switch{Effect::kDenoise, "De_noise", "Removes camera noise", GDK_KEY_6, 0.05, 4, 0.05},
    Switch{Effect::kLowLight, "Low li_ght", "Brightens a dim picture", GDK_KEY_b, 0, 1, 0.01},
    Switch{Effect::kSkin, "S_kin", "Evens out skin, and keeps hair and eyes", GDK_KEY_5, 0, 1,
           0.01},
    Switch{Effect::kDrawing, "D_rawing", "Makes the picture look drawn", GDK_KEY_t, 0, 1, 0.01}};

// Ctrl and 5 or 6 belong to the switches that stand for those presets.
constexpr std::array kPresetKeys{GDK_KEY_0, GDK_KEY_d, GDK_KEY_1, GDK_KEY_2, GDK_KEY_3,
                                 GDK_KEY_4, GDK_KEY_7, GDK_KEY_8, GDK_KEY_9};
constexpr guint kSavePresetKey = GDK_KEY_e;

}  // namespace

Controls::Controls(Controller& controller, GtkAccelGroup* keys)
    : controller_(controller), keys_(keys), sliders_(controller.effects()) {
  gtk_grid_set_column_homogeneous(GTK_GRID(presets_), TRUE);
  g_object_set(presets_, "row-spacing", 4, "column-spacing", 4, nullptr);
  add_preset_keys();
  show_presets();
  GtkWidget* column = new_box(GTK_ORIENTATION_VERTICAL);
  pack(column, switches());
  pack(column, presets_);
  pack(column, sliders_.widget());
  gtk_container_add(GTK_CONTAINER(widget_), column);
  gtk_scrolled_window_set_policy(GTK_SCROLLED_WINDOW(widget_), GTK_POLICY_NEVER,
                                 GTK_POLICY_AUTOMATIC);
  gtk_widget_set_hexpand(widget_, FALSE);
}

GtkWidget* Controls::switches() {
  GtkWidget* grid = gtk_grid_new();
  for (const Switch& entry : kEffectSwitches) {
    const EffectRow row = rows_.emplace_back(
        EffectRow{entry.effect, gtk_switch_new(), new_slider(entry.low, entry.high, entry.step)});
    gtk_widget_set_valign(row.toggle, GTK_ALIGN_CENTER);
    add_key(row.toggle, keys_, entry.key, entry.tip);
    gtk_widget_set_tooltip_text(row.strength, "Strength");
    GtkWidget* label = label_for(row.strength, entry.title);
    g_object_set(label, "margin-start", 8, "margin-end", 8, nullptr);
    gtk_widget_set_hexpand(row.strength, TRUE);
    int column = 0;
    for (GtkWidget* widget : {row.toggle, label, row.strength})
      gtk_grid_attach(GTK_GRID(grid), widget, column++, static_cast<int>(rows_.size()), 1, 1);

    on_signal(row.toggle, "notify::active", [this, row] {
      if (showing_) return;
      const bool on = gtk_switch_get_active(GTK_SWITCH(row.toggle));
      controller_.effects().set_on(row.effect, on);
      if (on) sliders_.show_page(row.effect);
    });
    on_signal(row.strength, "value-changed", [this, row] {
      if (!showing_)
        controller_.effects().set_strength(row.effect,
                                           gtk_range_get_value(GTK_RANGE(row.strength)));
    });
  }
  return grid;
}

// The keys outlive the buttons, which are made again when a preset is saved.
void Controls::add_preset_keys() {
  for (std::size_t i = 0; i < kPresetKeys.size(); ++i) {
    on_key(keys_, kPresetKeys.at(i), [this, i] {
      if (i < buttons_.size()) gtk_button_clicked(GTK_BUTTON(buttons_[i].second));
    });
  }
  on_key(keys_, kSavePresetKey, [this] { ask_for_preset_name(); });
}

void Controls::show_presets() {
  constexpr int kColumns = 3;
  buttons_.clear();
  gtk_container_foreach(
      GTK_CONTAINER(presets_), [](GtkWidget* child, gpointer) { gtk_widget_destroy(child); },
      nullptr);
  for (const Preset& preset : list_presets()) {
    if (preset.kind == Preset::Kind::kEffect) continue;
    std::string title = preset.name;
    title[0] = g_ascii_toupper(title[0]);
    GtkWidget* button = gtk_toggle_button_new_with_label(title.c_str());
    gtk_widget_set_tooltip_text(button, preset.comment.c_str());
    if (buttons_.size() < kPresetKeys.size())
      set_tip_with_key(button, preset.comment, kPresetKeys.at(buttons_.size()));
    on_signal(button, "clicked", [this, preset] {
      if (showing_) return;
      controller_.attempt([&] { controller_.effects().choose(preset); });
      if (preset.kind == Preset::Kind::kDrawing) sliders_.show_page(Effect::kDrawing);
    });
    const int place = static_cast<int>(buttons_.size());
    g_object_set(gtk_bin_get_child(GTK_BIN(button)), "ellipsize", PANGO_ELLIPSIZE_END,
                 "width-chars", 10, nullptr);
    gtk_grid_attach(GTK_GRID(presets_), button, place % kColumns, place / kColumns, 1, 1);
    buttons_.emplace_back(preset.name, button);
  }
  GtkWidget* save = gtk_button_new_with_label("Save preset…");
  gtk_button_set_relief(GTK_BUTTON(save), GTK_RELIEF_NONE);
  set_tip_with_key(save, "Keeps the effects that are on under a name", kSavePresetKey);
  on_signal(save, "clicked", [this] { ask_for_preset_name(); });
  const int rows = (static_cast<int>(buttons_.size()) + kColumns - 1) / kColumns;
  gtk_grid_attach(GTK_GRID(presets_), save, 0, rows, kColumns, 1);
  gtk_widget_show_all(presets_);
}

void Controls::ask_for_preset_name() {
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
          const std::string line = self->controller_.effects().save_as(name);
          self->show_presets();
          self->controller_.report("Saved the preset. Pipelines load it as " + line);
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
  const EffectStack& stack = effects.stack();
  for (const auto& [effect, toggle, strength] : rows_) {
    gtk_switch_set_active(GTK_SWITCH(toggle), stack.is_on(effect));
    gtk_range_set_value(GTK_RANGE(strength), stack.strength(effect));
    gtk_widget_set_opacity(strength, stack.is_on(effect) ? 1 : 0.5);
    for (GtkWidget* widget : {toggle, strength})
      gtk_widget_set_sensitive(widget, effect != Effect::kLowLight || stack.shows_exposure());
  }
  sliders_.show_state();
  showing_ = false;
}

}  // namespace camera
