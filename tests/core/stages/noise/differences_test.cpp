#include "stages/noise/differences.h"

#include <random>

#include "support/checks.h"
#include "support/samples.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

constexpr double kSigma = 3;

// The mean over each block of a power of the differences in sigmas, but for those that are NaN.
Picture block_means(const Picture& picture, const Picture& other, int power) {
  const auto mean = [&](int i, int j) {
    double sum = 0;
    double count = 0;
    for (int y = 4 * j; y < std::min(4 * j + 4, picture.height); ++y) {
      for (int x = 4 * i; x < std::min(4 * i + 4, picture.width); ++x) {
        if (std::isnan(other.at(x, y))) continue;
        sum += std::pow((picture.at(x, y) - other.at(x, y)) / kSigma, power);
        ++count;
      }
    }
    return sum / std::max(count, 4.0);
  };
  return Picture::make(divide_up(picture.width, 4), divide_up(picture.height, 4), mean, 0);
}

// In 16 bits, with eight below a level.
Picture in_fixed_point(const Picture& picture) {
  return mapped(picture, [&](int x, int y) {
    return std::isnan(picture.at(x, y)) ? 0 : picture.at(x, y) * 256;
  });
}

class DifferenceTargets : public OnEveryTarget {};

TEST_P(DifferenceTargets, BytesAgainstBytesAndAgainstAMeanWithMissingPixelsMatchThePlainSums) {
  std::minstd_rand random(1);
  for (const auto& [width, height] : {std::pair{1, 1}, {6, 7}, {32, 8}, {67, 10}}) {
    const Picture picture = noise(width, height, 1);
    const Picture bytes = noise(width, height, 2);
    const Picture mean = Picture::make(
        width, height,
        [&](int, int) {
          return random() % 5 == 0 ? NAN : static_cast<double>(1 + random() % 4095) / 16;
        },
        0);
    const Picture blocks = block_means(picture, bytes, 0);
    const NoiseEstimate estimate{.measured = {}, .limited = {.overall = 2}};
    for (const bool is_mean : {false, true}) {
      Stages stages(picture);
      const ChannelNoise noise{
          .estimate = &estimate,
          .sigmas = stages.floats(flat(blocks.width, blocks.height, kSigma), 0.25)};
      ImageRef reference =
          is_mean ? stages.input(in_fixed_point(mean), SampleType::kU16) : stages.bytes(bytes);
      const BlockDifferences differences =
          block_differences(stages.builder(), stages.bytes(picture), reference, noise);
      const std::vector<Picture> results = stages.results({differences.means, differences.squares});
      const Picture& other = is_mean ? mean : bytes;
      EXPECT_LE(compare(results[0], block_means(picture, other, 1)).worst, 1e-3) << width;
      EXPECT_LE(compare(results[1], block_means(picture, other, 2)).worst, 1e-2) << width;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, DifferenceTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
