#include "preset_property.h"

#include "properties.h"

namespace fbl::gst {

void PresetProperty::install(GObjectClass* object_class) {
  g_object_class_install_property(
      object_class, kPresetId,
      g_param_spec_string(kName, "Preset",
                          "Loads a built-in or saved preset. Properties that are set after it "
                          "override it",
                          nullptr, kLiveProperty));
}

void PresetProperty::set(GstElement* element, const GValue* value) {
  const GQuark name = string_as_quark(value);
  const bool known =
      name == 0 || gst_preset_load_preset(GST_PRESET(element), g_quark_to_string(name));
  name_ = name;
  unknown_name_ = known ? 0 : name;
}

void PresetProperty::get(GValue* value) const { set_string_from_quark(value, name_); }

bool PresetProperty::check(GstElement* element) const {
  const GQuark unknown = unknown_name_;
  if (unknown == 0) return true;
  g_auto(GStrv) names = gst_preset_get_preset_names(GST_PRESET(element));
  g_autofree gchar* known = g_strjoinv(", ", names);
  gchar* message = g_strdup_printf("There is no preset called \"%s\". The presets are: %s",
                                   g_quark_to_string(unknown), known);
  gst_element_message_full(element, GST_MESSAGE_ERROR, GST_LIBRARY_ERROR,
                           GST_LIBRARY_ERROR_SETTINGS, message, nullptr, __FILE__, GST_FUNCTION,
                           __LINE__);
  return false;
}

}  // namespace fbl::gst
