#include "looks.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

#include "preset_property.h"

namespace fbl::gst {
namespace {

GQuark looks_key() { return g_quark_from_static_string("fastbilateral-looks"); }

std::span<const Look> looks_of(GstPreset* element) {
  return *static_cast<const std::span<const Look>*>(
      g_type_get_qdata(G_OBJECT_TYPE(element), looks_key()));
}

const Look* find_look(GstPreset* element, const char* name) {
  const auto looks = looks_of(element);
  const auto found = std::ranges::find_if(
      looks, [=](const Look& look) { return std::strcmp(look.name, name) == 0; });
  return found == looks.end() ? nullptr : &*found;
}

const GstPresetInterface& in_files() {
  return *static_cast<GstPresetInterface*>(g_type_default_interface_peek(GST_TYPE_PRESET));
}

gchar** preset_names(GstPreset* element) {
  g_auto(GStrv) saved = in_files().get_preset_names(element);
  GPtrArray* names = g_ptr_array_new();
  for (const Look& look : looks_of(element)) g_ptr_array_add(names, g_strdup(look.name));
  for (gchar** name = saved; name != nullptr && *name != nullptr; ++name) {
    if (find_look(element, *name) == nullptr) g_ptr_array_add(names, g_strdup(*name));
  }
  g_ptr_array_add(names, nullptr);
  return reinterpret_cast<gchar**>(g_ptr_array_free(names, FALSE));
}

// An element's name and parent are its place in a pipeline, and `preset` is where its settings came
// from. Files that hold them load too, since only the properties listed here are read.
gchar** property_names(GstPreset* element) {
  constexpr std::array<std::string_view, 3> kNotSettings{"name", "parent", PresetProperty::kName};
  gchar** names = in_files().get_property_names(element);
  gchar** kept = names;
  for (gchar** name = names; *name != nullptr; ++name) {
    if (std::ranges::find(kNotSettings, *name) != kNotSettings.end()) {
      g_free(*name);
    } else {
      *kept++ = *name;
    }
  }
  *kept = nullptr;
  return names;
}

// set_meta gives a look an entry in the user's file that holds no settings. GStreamer cannot list
// an entry's keys, so a spare element shows whether loading it sets anything.
bool has_saved_settings(GstPreset* element, const char* name) {
  g_autoptr(GstObject) spare =
      GST_OBJECT(gst_object_ref_sink(g_object_new(G_OBJECT_TYPE(element), nullptr)));
  bool set = false;
  g_signal_connect_swapped(spare, "notify", G_CALLBACK(+[](bool* flag) { *flag = true; }), &set);
  in_files().load_preset(GST_PRESET(spare), name);
  return set;
}

// The built-in look of that name, unless a saved preset wins over it.
const Look* look_in_force(GstPreset* element, const char* name) {
  const Look* look = find_look(element, name);
  return look == nullptr || has_saved_settings(element, name) ? nullptr : look;
}

// Renaming a built-in look would move its metadata alone, to a preset that sets nothing.
gboolean rename_preset(GstPreset* element, const gchar* name, const gchar* new_name) {
  return look_in_force(element, name) == nullptr &&
         in_files().rename_preset(element, name, new_name);
}

// Presets from before a property existed were saved with its default in force.
void reset_later_properties(GstPreset* element) {
  for (const char* name : {"denoise", "keep-texture", "brighten"}) {
    if (GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name))
      g_object_set_property(G_OBJECT(element), name, g_param_spec_get_default_value(spec));
  }
}

gboolean load_preset(GstPreset* element, const gchar* name) {
  const Look* look = look_in_force(element, name);
  if (look == nullptr && has_saved_settings(element, name)) reset_later_properties(element);
  if (look == nullptr) return in_files().load_preset(element, name);
  g_auto(GStrv) words = g_strsplit_set(look->settings, " =", -1);
  for (gchar** word = words; *word != nullptr; word += 2)
    gst_util_set_object_arg(G_OBJECT(element), word[0], word[1]);
  return TRUE;
}

gboolean preset_meta(GstPreset* element, const gchar* name, const gchar* tag, gchar** value) {
  const gboolean found = in_files().get_meta(element, name, tag, value);
  const Look* look = find_look(element, name);
  if (*value != nullptr || look == nullptr || std::strcmp(tag, "comment") != 0) return found;
  *value = g_strdup(look->comment);
  return TRUE;
}

void init_presets(gpointer interface, gpointer /*data*/) {
  auto* presets = static_cast<GstPresetInterface*>(interface);
  presets->get_preset_names = preset_names;
  presets->get_property_names = property_names;
  presets->load_preset = load_preset;
  presets->rename_preset = rename_preset;
  presets->get_meta = preset_meta;
}

}  // namespace

void add_presets(GType element, const std::span<const Look>& looks) {
  g_type_set_qdata(element, looks_key(), const_cast<std::span<const Look>*>(&looks));
  const GInterfaceInfo info{init_presets, nullptr, nullptr};
  g_type_add_interface_static(element, GST_TYPE_PRESET, &info);
}

}  // namespace fbl::gst
