// libvips neither reads nor writes the EXIF of a TIFF file. An EXIF block is itself a small TIFF
// structure (CIPA DC-008, section 4.6), so these functions copy directories between the two.
// Both throw std::runtime_error if the structure is damaged.
#pragma once

#include <string>
#include <string_view>

namespace cli::photo {

// False for BigTIFF too.
bool is_tiff(std::string_view file);

// An EXIF block as JPEG holds it. It is empty if the file is not a TIFF, or has no such tags.
std::string exif_of_tiff(std::string_view file);

// `file` is a little-endian TIFF. The tags that it has already stay as they are.
void add_exif_to_tiff(std::string_view exif, std::string& file);

}  // namespace cli::photo
