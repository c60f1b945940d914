#pragma once

#include <gst/gst.h>

#include <span>

namespace fbl::gst {

struct BuiltInPreset {
  const char* name;
  const char* comment;
  const char* settings;  // As on a gst-launch line.
};

// Gives an element the GstPreset interface, with these presets behind any that are saved in files.
// They are built in since GStreamer looks for files only under its own prefix. They must last for
// ever.
void add_presets(GType element, const std::span<const BuiltInPreset>& presets);

}  // namespace fbl::gst
