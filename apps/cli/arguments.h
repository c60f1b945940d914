#pragma once

#include <variant>

#include "request.h"

namespace cli {

enum class ExitStatus { kSuccess = 0, kFileFailed = 1, kBadUsage = 2 };

// Returns a status instead if there is nothing more to do, after printing the help or an error.
std::variant<Request, ExitStatus> parse_arguments(int argc, const char* const* argv);

}  // namespace cli
