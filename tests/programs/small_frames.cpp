// Makes every kind of call on small frames, for Valgrind to watch. It prints a checksum of the
// results, so that Valgrind reports any sample that it takes to be uninitialised.

#include <array>
#include <cstdio>
#include <functional>
#include <string_view>

#include "fastbilateral.hpp"
#include "support/api_calls.h"

namespace {

template <typename T>
std::size_t checksum(const std::vector<T>& samples) {
  const std::string_view bytes(reinterpret_cast<const char*>(samples.data()),
                               samples.size() * sizeof(T));
  return std::hash<std::string_view>()(bytes);
}

}  // namespace

int main() try {
  constexpr int kFrames = 2;  // The second has a history.
  for (const fbl::test::ApiCall& call : fbl::test::api_calls()) {
    for (const auto& [width, height] : {std::array{1, 1}, {2, 7}, {17, 3}, {37, 21}, {70, 35}}) {
      const fastbilateral::Filter filter;
      for (int frame = 0; frame < kFrames; ++frame) {
        fbl::test::CallPictures pictures(width, height, frame);
        if (call.run(filter.get(), 1 + width % 2, pictures) != FBL_OK)
          throw std::runtime_error(call.name + ": " + fbl_filter_error(filter.get()));
        std::printf(
            "%s %dx%d %zx\n", call.name.c_str(), width, height,
            checksum(pictures.bytes) ^ checksum(pictures.words) ^ checksum(pictures.floats));
      }
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
