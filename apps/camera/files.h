#pragma once

#include <gst/gst.h>

#include <string>

namespace camera {

// These throw with a message for the user.

// Creates an empty file that was not there before, named by the time, in one of the user's folders.
std::string create_file(GUserDirectory folder, const std::string& extension);

// Returns the path of the new PNG file.
std::string save_snapshot(GstSample* frame);

}  // namespace camera
