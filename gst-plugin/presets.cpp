#include "presets.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

#include "preset_property.h"
#include "properties.h"

namespace fbl::gst {
namespace {

GQuark presets_key() { return g_quark_from_static_string("fastbilateral-presets"); }

const BuiltInPresets& presets_of(GstPreset* element) {
  return *static_cast<const BuiltInPresets*>(
      g_type_get_qdata(G_OBJECT_TYPE(element), presets_key()));
}

const Preset* find_built_in(GstPreset* element, const char* name) {
  return find_preset(presets_of(element).list, name);
}

const GstPresetInterface& file_presets() {
  return *static_cast<GstPresetInterface*>(g_type_default_interface_peek(GST_TYPE_PRESET));
}

gchar** preset_names(GstPreset* element) {
  g_auto(GStrv) saved = file_presets().get_preset_names(element);
  GPtrArray* names = g_ptr_array_new();
  for (const Preset& preset : presets_of(element).list)
    g_ptr_array_add(names, g_strdup(preset.name));
  for (gchar** name = saved; name != nullptr && *name != nullptr; ++name) {
    if (find_built_in(element, *name) == nullptr) g_ptr_array_add(names, g_strdup(*name));
  }
  g_ptr_array_add(names, nullptr);
  return reinterpret_cast<gchar**>(g_ptr_array_free(names, FALSE));
}

// An element's name, parent and sharing belong to its place in a pipeline, and `preset` is where
// its settings came from. Files that hold them load too, since only the properties listed here are
// read.
gchar** property_names(GstPreset* element) {
  constexpr std::array<std::string_view, 4> kNotSettings{"name", "parent", kShareMeasurements,
                                                         PresetProperty::kName};
  gchar** names = file_presets().get_property_names(element);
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

// set_meta gives a preset an entry in the user's file that holds no settings. GStreamer cannot list
// an entry's keys, so a spare element shows whether loading it sets anything.
bool has_saved_settings(GstPreset* element, const char* name) {
  g_autoptr(GstObject) spare =
      GST_OBJECT(gst_object_ref_sink(g_object_new(G_OBJECT_TYPE(element), nullptr)));
  bool set = false;
  g_signal_connect_swapped(spare, "notify", G_CALLBACK(+[](bool* flag) { *flag = true; }), &set);
  file_presets().load_preset(GST_PRESET(spare), name);
  return set;
}

// The built-in preset of that name, unless a saved preset wins over it.
const Preset* preset_in_force(GstPreset* element, const char* name) {
  const Preset* preset = find_built_in(element, name);
  return preset == nullptr || has_saved_settings(element, name) ? nullptr : preset;
}

// Renaming a built-in preset would move its metadata alone, to a preset that sets nothing.
gboolean rename_preset(GstPreset* element, const gchar* name, const gchar* new_name) {
  return preset_in_force(element, name) == nullptr &&
         file_presets().rename_preset(element, name, new_name);
}

// Presets from before a property existed were saved with its default in force.
void reset_later_properties(GstPreset* element) {
  for (const char* name : {"denoise", "keep-texture", "brighten", "shading"}) {
    if (GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name))
      g_object_set_property(G_OBJECT(element), name, g_param_spec_get_default_value(spec));
  }
}

gboolean load_preset(GstPreset* element, const gchar* name) {
  const Preset* preset = preset_in_force(element, name);
  if (preset == nullptr && has_saved_settings(element, name)) reset_later_properties(element);
  if (preset == nullptr) return file_presets().load_preset(element, name);
  presets_of(element).load(G_OBJECT(element), *preset);
  return TRUE;
}

gboolean preset_meta(GstPreset* element, const gchar* name, const gchar* tag, gchar** value) {
  const gboolean found = file_presets().get_meta(element, name, tag, value);
  const Preset* preset = find_built_in(element, name);
  if (*value != nullptr || preset == nullptr || std::strcmp(tag, "comment") != 0) return found;
  *value = g_strdup(preset->description);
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

void add_presets(GType element, const BuiltInPresets& presets) {
  // A static type lasts as long as the process, and so does this copy.
  g_type_set_qdata(element, presets_key(), g_memdup2(&presets, sizeof presets));
  const GInterfaceInfo info{init_presets, nullptr, nullptr};
  g_type_add_interface_static(element, GST_TYPE_PRESET, &info);
}

}  // namespace fbl::gst
