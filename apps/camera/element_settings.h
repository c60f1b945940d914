// Creates the plugin's elements, and copies, prints and stores their properties.
#pragma once

#include "handles.h"

namespace camera {

inline constexpr const char* kBilateral = "fastbilateral";
inline constexpr const char* kCartoon = "fastcartoon";

// `properties` is written as for gst-launch, but without quotes. Throws if the plugin is not
// installed.
Owned<GstElement> new_element(const char* factory, const char* properties = "");
Owned<GstElement> copy_of(GstElement* element);

const char* factory_name(GstElement* element);
void set_properties(GstElement* element, const char* properties);
void copy_settings(GstElement* from, GstElement* to);

// The value of a numeric property.
double number_of(GstElement* element, const char* property);

// As for gst-launch, with the properties that differ from their defaults.
std::string launch_text(GstElement* element);

void store_settings(GstElement* element, GKeyFile* file, const char* group);

// Sets the properties that the group has. Returns false if a value is not valid.
bool restore_settings(GstElement* element, GKeyFile* file, const char* group);

}  // namespace camera
