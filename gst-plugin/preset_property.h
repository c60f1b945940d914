#pragma once

#include <gst/gst.h>

#include <atomic>

namespace fbl::gst {

// An element's `preset` property, which loads a GstPreset as soon as it is set. gst-launch applies
// its own @preset after all properties, so that none of them could override it.
class PresetProperty {
 public:
  static constexpr const char* kName = "preset";

  static void install(GObjectClass* object_class);

  // From any thread.
  void set(GstElement* element, const GValue* value);
  void get(GValue* value) const;

  // Setting a property cannot fail, so an unknown name is reported from here: it posts an error
  // that lists the known ones, and returns false.
  bool check(GstElement* element) const;

 private:
  std::atomic<GQuark> name_ = 0;
  std::atomic<GQuark> unknown_name_ = 0;
};

}  // namespace fbl::gst
