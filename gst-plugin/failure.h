#pragma once

#include <gst/gst.h>

#include <exception>
#include <new>

#include "base/error.h"

namespace fbl::gst {

// Posts an error that names the cause, and returns GST_FLOW_ERROR.
inline GstFlowReturn post_failure(GstElement* element, const std::exception& error) {
  const bool is_bad_input = dynamic_cast<const Error*>(&error) != nullptr;
  const bool is_out_of_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
  const int resource_code =
      is_out_of_memory ? GST_RESOURCE_ERROR_NO_SPACE_LEFT : GST_RESOURCE_ERROR_FAILED;
  gst_element_message_full(element, GST_MESSAGE_ERROR,
                           is_bad_input ? GST_STREAM_ERROR : GST_RESOURCE_ERROR,
                           is_bad_input ? GST_STREAM_ERROR_FAILED : resource_code,
                           g_strdup_printf("Cannot filter the frame: %s",
                                           is_out_of_memory ? "out of memory" : error.what()),
                           nullptr, __FILE__, GST_FUNCTION, __LINE__);
  return GST_FLOW_ERROR;
}

}  // namespace fbl::gst
