#pragma once

#include "report.h"
#include "request.h"

namespace cli::photo {

// Reads a photograph with libvips, filters it and writes it. Throws on failure.
void filter_photo(const Request& request, const Job& job, Report& report);

}  // namespace cli::photo
