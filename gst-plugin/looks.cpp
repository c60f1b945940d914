#include "looks.h"

#include <algorithm>
#include <cstring>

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

gboolean load_preset(GstPreset* element, const gchar* name) {
  if (in_files().load_preset(element, name)) return TRUE;
  const Look* look = find_look(element, name);
  if (look == nullptr) return FALSE;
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
  presets->load_preset = load_preset;
  presets->get_meta = preset_meta;
}

}  // namespace

void add_presets(GType element, const std::span<const Look>& looks) {
  g_type_set_qdata(element, looks_key(), const_cast<std::span<const Look>*>(&looks));
  const GInterfaceInfo info{init_presets, nullptr, nullptr};
  g_type_add_interface_static(element, GST_TYPE_PRESET, &info);
}

}  // namespace fbl::gst
