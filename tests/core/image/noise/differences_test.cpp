#include "image/noise/differences.h"

#include <random>

#include "support/checks.h"
#include "support/samples.h"
#include "support/sheets.h"
#include "support/simd_targets.h"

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
Image with_gaps(const Picture& picture, ImageBuffer& buffer) {
  const Image image = buffer.like({.width = picture.width,
                                   .height = picture.height,
                                   .type = SampleType::kU16,
                                   .zero_is_gap = true,
                                   .step = 1.0F / 256});
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) {
      image.row<std::uint16_t>(y)[x] =
          std::isnan(picture.at(x, y)) ? 0 : static_cast<std::uint16_t>(picture.at(x, y) * 256);
    }
  }
  return image;
}

class DifferenceTargets : public OnEveryTarget {};

TEST_P(DifferenceTargets, BytesAgainstBytesAndAgainstAMeanWithGapsMatchThePlainSums) {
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
    Sheets sheets;
    ImageBuffer buffer;
    const NoisyImage image{.image = sheets.bytes(picture),
                           .noise = {.overall = 2},
                           .sigmas = sheets.sheet(flat(blocks.width, blocks.height, kSigma))};
    for (const auto& [other, given] :
         {std::pair{bytes, sheets.bytes(bytes)}, {mean, with_gaps(mean, buffer)}}) {
      const Image means = sheets.blank(blocks);
      const Image squares = sheets.blank(blocks);
      sum_differences(image, given, {}, means, squares, sheets.thread_pool);
      EXPECT_LE(compare(picture_of(means), block_means(picture, other, 1)).worst, 1e-3) << width;
      EXPECT_LE(compare(picture_of(squares), block_means(picture, other, 2)).worst, 1e-2) << width;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, DifferenceTargets, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
