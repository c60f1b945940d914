#pragma once

#include <gst/gst.h>

namespace fbl::gst {

GType bilateral_element_type();
GType cartoon_element_type();
GType joint_element_type();

}  // namespace fbl::gst
