#include "element_settings.h"

#include <array>
#include <span>
#include <sstream>
#include <stdexcept>

namespace camera {
namespace {

// Calls `visit` with each of the element's own settings, and its value.
void for_settings(GstElement* element, const std::function<void(GParamSpec*, GValue*)>& visit) {
  guint count = 0;
  g_autofree GParamSpec** specs =
      g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  for (GParamSpec* spec : std::span(specs, count)) {
    if (spec->owner_type != G_OBJECT_TYPE(element) || (spec->flags & G_PARAM_WRITABLE) == 0 ||
        g_str_equal(spec->name, "preset"))
      continue;
    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(element), spec->name, &value);
    visit(spec, &value);
  }
}

std::string text_of(const GValue* value) {
  if (!G_VALUE_HOLDS_DOUBLE(value)) return take_string(gst_value_serialize(value));
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> digits{};
  return g_ascii_formatd(digits.data(), digits.size(), "%g", g_value_get_double(value));
}

}  // namespace

Owned<GstElement> new_element(const char* factory, const char* properties) {
  GstElement* made = gst_element_factory_make(factory, nullptr);
  if (made == nullptr)
    throw std::runtime_error(std::string("the GStreamer element ") + factory + " is not installed");
  set_properties(made, properties);
  return Owned<GstElement>(GST_ELEMENT(gst_object_ref_sink(made)));
}

Owned<GstElement> copy_of(GstElement* element) {
  Owned<GstElement> copy = new_element(factory_name(element));
  copy_settings(element, copy.get());
  return copy;
}

const char* factory_name(GstElement* element) {
  return GST_OBJECT_NAME(gst_element_get_factory(element));
}

void set_properties(GstElement* element, const char* properties) {
  std::istringstream words(properties);
  for (std::string name, value; std::getline(words >> std::ws, name, '=') && words >> value;)
    gst_util_set_object_arg(G_OBJECT(element), name.c_str(), value.c_str());
}

void copy_settings(GstElement* from, GstElement* to) {
  for_settings(from, [=](GParamSpec* spec, GValue* value) {
    g_object_set_property(G_OBJECT(to), spec->name, value);
  });
}

double number_of(GstElement* element, const char* property) {
  g_auto(GValue) value = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(element), property, g_value_init(&value, G_TYPE_DOUBLE));
  return g_value_get_double(&value);
}

std::string launch_text(GstElement* element) {
  std::string text = factory_name(element);
  for_settings(element, [&](GParamSpec* spec, GValue* value) {
    if (!g_param_value_defaults(spec, value))
      text += std::string(" ") + spec->name + "=" + text_of(value);
  });
  return text;
}

void store_settings(GstElement* element, GKeyFile* file, const char* group) {
  for_settings(element, [=](GParamSpec* spec, GValue* value) {
    if (!G_VALUE_HOLDS_STRING(value) || g_value_get_string(value) != nullptr)
      g_key_file_set_string(file, group, spec->name, text_of(value).c_str());
  });
}

bool restore_settings(GstElement* element, GKeyFile* file, const char* group) {
  bool valid = true;
  for_settings(element, [&](GParamSpec* spec, GValue* value) {
    if (!g_key_file_has_key(file, group, spec->name, nullptr)) return;
    const std::string text = take_string(g_key_file_get_string(file, group, spec->name, nullptr));
    valid =
        valid && gst_value_deserialize(value, text.c_str()) && !g_param_value_validate(spec, value);
    if (valid) g_object_set_property(G_OBJECT(element), spec->name, value);
  });
  return valid;
}

}  // namespace camera
