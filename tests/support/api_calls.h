// Every kind of call that the C API offers, on small pictures, for tests that sweep over them all.
#pragma once

#include <cstdint>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "fastbilateral.h"

namespace fbl::test {

// The pictures that a call reads and writes: one block of noisy stripes for each sample type.
struct CallPictures {
  CallPictures(int width, int height, unsigned seed);

  // Each block has four planes. The bytes' are interleaved, and the others' follow one another.
  fbl_plane plane(fbl_sample_type type, int index);

  bool operator==(const CallPictures&) const = default;

  int width;
  int height;
  std::vector<std::uint8_t> bytes;
  std::vector<std::uint16_t> words;
  std::vector<float> floats;
};

struct ApiCall {
  std::string name;
  // Sets its options, and filters some of the pictures in place. It allocates nothing itself.
  std::function<fbl_status(fbl_filter* filter, int threads, CallPictures& pictures)> run;
};

std::vector<ApiCall> api_calls();

inline std::ostream& operator<<(std::ostream& out, const ApiCall& call) { return out << call.name; }

}  // namespace fbl::test
