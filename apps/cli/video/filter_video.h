#pragma once

#include "report.h"
#include "request.h"

namespace cli::video {

// Decodes a video with FFmpeg, filters it and encodes it, beside the file's other streams and its
// metadata. Throws on failure.
void filter_video(const Request& request, const Job& job, Report& report);

}  // namespace cli::video
