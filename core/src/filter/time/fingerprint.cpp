#include "filter/time/fingerprint.h"

#include <atomic>
#include <bit>
#include <cstring>
#include <numeric>

namespace fbl {
namespace {

std::uint64_t mixed(std::uint64_t hash, std::uint64_t word) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  return std::rotl((hash ^ word) * kGoldenRatio, 29);
}

// Several words at a time, since each multiplication waits for the last.
std::uint64_t hash_rows(const Image& image, int top, int bottom, std::uint64_t seed) {
  using Words = std::array<std::uint64_t, 4>;
  Words hashes{};
  const auto add = [&](const std::byte* bytes, std::size_t count) {
    Words words{};
    std::memcpy(words.data(), bytes, count);
    for (std::size_t i = 0; i < words.size(); ++i) hashes[i] = mixed(hashes[i], words[i]);
  };
  const std::size_t size = std::size_t{1} * image.width * sample_size(image.type);
  for (int y = top; y < bottom; ++y) {
    std::size_t i = 0;
    for (; i + sizeof(Words) <= size; i += sizeof(Words))
      add(image.row<std::byte>(y) + i, sizeof(Words));
    if (i < size) add(image.row<std::byte>(y) + i, size - i);
  }
  return std::accumulate(hashes.begin(), hashes.end(), seed, mixed);
}

}  // namespace

std::uint64_t fingerprint(const ChannelList& channels, ThreadPool& thread_pool) {
  std::atomic<std::uint64_t> sum = 0;
  thread_pool.run_strips(channels[0].image.height, [&](int top, int bottom) {
    std::uint64_t hash = top;
    const auto add = [&](const Image& image) {
      hash = hash_rows(image, top, std::min(bottom, image.height), hash);
    };
    for (const Channel& channel : channels) add(channel.image);
    if (channels.weighted()) add(channels.weights);
    sum += hash;
  });
  return sum;
}

}  // namespace fbl
