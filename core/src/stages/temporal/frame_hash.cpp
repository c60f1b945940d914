#include "stages/temporal/frame_hash.h"

#include <xxhash.h>

#include <atomic>

namespace fbl {
namespace {

// Each row's place is the seed of a second hash, so the sum does not depend on the order of strips.
void hash_strip(Strip& /*strip*/, const ChannelStrips& channels, const ImageStrip& weights,
                std::atomic<std::uint64_t>& sum) {
  std::uint64_t plane_seed = 0;
  std::uint64_t hashes = 0;
  for (const ImageStrip& image : {channels[0], channels[1], channels[2], weights}) {
    const std::size_t size = std::size_t{1} * image.width * sample_size(image.type);
    for (int y = image.top; y < image.bottom; ++y) {
      const XXH64_hash_t samples = XXH3_64bits(image.row<std::byte>(y), size);
      hashes += XXH3_64bits_withSeed(&samples, sizeof samples, plane_seed + y);
    }
    plane_seed += kMaxDimension;
  }
  sum += hashes;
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
