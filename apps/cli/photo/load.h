#pragma once

#include <filesystem>
#include <string>
#include <vips/vips8>

#include "file_types.h"
#include "report.h"

namespace cli::photo {

// Decodes a photograph into memory, as grey or RGB of 8 or 16 bits, with its alpha and its
// metadata. It has all of the file's pages if the output's format can hold them.
vips::VImage load_photo(const std::filesystem::path& path, PhotoFormat output, Report& report);

inline bool has_field(const vips::VImage& image, const char* name) {
  return image.get_typeof(name) != 0;
}

inline bool is_animation(const vips::VImage& image) { return has_field(image, "delay"); }

// The first line of libvips's errors, which are then cleared.
std::string take_vips_error();

}  // namespace cli::photo
