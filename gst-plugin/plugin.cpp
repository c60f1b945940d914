#include <gst/gst.h>

#include "elements.h"
#include "plugin_config.h"

namespace {

gboolean register_elements(GstPlugin* plugin) {
  return gst_element_register(plugin, "fastbilateral", GST_RANK_NONE,
                              fbl::gst::bilateral_element_type()) &&
         gst_element_register(plugin, "fastcartoon", GST_RANK_NONE,
                              fbl::gst::cartoon_element_type()) &&
         gst_element_register(plugin, "fastjointbilateral", GST_RANK_NONE,
                              fbl::gst::joint_element_type());
}

}  // namespace

#define PACKAGE "fastbilateral"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, fastbilateral,
                  "Edge-preserving smoothing and stylisation in real time", register_elements,
                  FBL_VERSION, "MIT/X11", "fastbilateral", FBL_PACKAGE_ORIGIN)
