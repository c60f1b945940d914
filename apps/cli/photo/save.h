#pragma once

#include <optional>
#include <string>
#include <vips/vips8>

#include "file_types.h"
#include "report.h"

namespace cli::photo {

// Returns the bytes of a file with the image and its metadata, and warns of what does not fit.
std::string encode_photo(const vips::VImage& image, PhotoFormat format, std::optional<int> quality,
                         Report& report);

}  // namespace cli::photo
