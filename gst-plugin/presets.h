#pragma once

#include <gst/gst.h>

#include <span>

#include "effects/presets.h"

namespace fbl::gst {

struct BuiltInPresets {
  std::span<const Preset> list;
  void (*load)(GObject* element, const Preset& preset);
};

// Gives an element the GstPreset interface, with these presets behind any that are saved in files.
// They are built in since GStreamer looks for files only under its own prefix.
void add_presets(GType element, const BuiltInPresets& presets);

}  // namespace fbl::gst
