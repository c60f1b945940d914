#include "stages/temporal/frame_hash.h"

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

void hash_strip(Strip& strip, const ChannelStrips& channels, const ImageStrip& weights,
                std::atomic<std::uint64_t>& sum) {
  if (strip.index == Strip::kMeasuring) return;
  std::uint64_t hash = strip.index;
  for (const ImageStrip& image : {channels[0], channels[1], channels[2], weights})
    hash = hash_rows(image, image.top, image.bottom, hash);
  sum += hash;
}

}  // namespace

void detect_repeats(Builder& builder, const PictureRef& picture, HistoryState& history) {
  auto& sum = builder.value<std::atomic<std::uint64_t>>();
  Stage& stage = builder.add_kernel("frame hash", hash_strip, reads(picture),
                                    reads(picture.weights), std::ref(sum));
  stage.process_frame = [&sum, &history](FrameContext& context) {
    const std::uint64_t hash = sum.exchange(0);
    history.continuity = std::exchange(history.frame_hash, hash) == hash ? Continuity::kRepeat
                                                                         : Continuity::kContinue;
    if (!std::exchange(history.has_frame, true) || !context.follows_last_frame) history.restart();
  };
}

}  // namespace fbl
