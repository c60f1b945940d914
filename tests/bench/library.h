#pragma once

#include <optional>
#include <string>

#include "bench/subjects.h"
#include "fastbilateral.h"

namespace fbl::test {

// A call of the C API, which any build of the library can be timed on.
struct LibraryCall {
  LibraryCall(Video input, double sigma_s, double sigma_r);

  Video picture;  // Grey, RGB or YUV. YUV is filtered as a frame.
  fbl_options options{};
  std::optional<Picture> source{};  // If there is one, it is filtered, and the picture guides it.
  std::optional<Picture> weights{};
};

// Loads the library at `path`, beside any other. Counts its memory too.
Subject library(const std::string& path, const LibraryCall& call);

// The path of this build's library, and that of the release's, which is empty if there is none.
std::string this_library();
std::string released_library();

}  // namespace fbl::test
