// A muxer drops what it cannot store without a word, and what that is differs between FFmpeg's
// versions. So the finished file is read back, and compared with what the muxer was given.
#pragma once

#include <filesystem>
#include <set>

#include "report.h"
#include "video/container.h"
#include "video/encoder.h"

namespace cli::video {

// The names of what a file holds beside its streams, such as "the chapters".
using Inventory = std::set<std::string>;

// For an output, call this before its header is written, since that renames its tags.
Inventory inventory_of(const AVFormatContext& file);

// Warns of what is missing, and throws if the video itself cannot be read.
void verify_output(const std::filesystem::path& path, const Inventory& given,
                   const Container& container, const Encoder& encoder, Report& report);

}  // namespace cli::video
