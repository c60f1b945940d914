#include "image/noise/differences.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/noise/differences.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"
#include "image/visible_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void sum_block_differences(const NoisyImage& image, const Image& other, Zoom zoom,
                           const Image& means, const Image& squares, Team& team) {
  constexpr float kFewestPixels = 4;   // Fewer say too little to be taken for a whole block.
  constexpr float kMostSquare = 1e4F;  // That is beyond any doubt, and can still be blurred.
  const int width = round_up(image.image.width, kNoiseBlock);
  const std::ptrdiff_t pitch = visible_pitch(width);
  const bool as_it_is = zoom.x == 0 && other.type == SampleType::kF32;
  const auto make = [&](Arena& arena) HWY_ATTR {
    const auto rows = [&]() HWY_ATTR { return ResampledRows(other, zoom, arena); };
    return std::pair(arena.take<float>((3 + kNoiseBlock) * pitch),
                     std::array{rows(), rows(), rows(), rows()});
  };
  run_rows(team, means.height, make, [&](auto& worker, int j) HWY_ATTR {
    // Down each column: the count, the sum and the squares.
    float* HWY_RESTRICT columns = worker.first;
    const Floats unit = all(image.noise.overall);
    for_sample_type(image.image.type, [&]<typename T>(T) HWY_ATTR {
      std::array<VisibleRow<T>, kNoiseBlock> pixels;
      std::array<const float*, kNoiseBlock> others;
      for (int i = 0; i < kNoiseBlock; ++i) {
        const int y = kNoiseBlock * j + i;
        pixels[i] = {image.image, image.weights, y, columns + (3 + i) * pitch};
        others[i] = as_it_is ? clamped_row(other, y) : worker.second[i].row(y);
      }
      const Floats scale = all(1) / unit;
      const std::ptrdiff_t ahead = as_it_is && kNoiseBlock * (j + 2) <= other.height
                                       ? kNoiseBlock * other.stride / std::ptrdiff_t{sizeof(float)}
                                       : 0;
      for (int x = 0; x < width; x += kLanes) {
        FiniteSums sums;
        for_constants<kNoiseBlock>([&](auto i) HWY_ATTR {
          hwy::Prefetch(others[i] + x + ahead);
          sums.add((pixels[i](x) - at(others[i], x)) * scale);
        });
        hn::Store(sums.count, kFloat, columns + x);
        hn::Store(sums.sum, kFloat, columns + pitch + x);
        hn::Store(sums.squares, kFloat, columns + 2 * pitch + x);
      }
    });
    for (std::ptrdiff_t x = 0; x < means.width; x += kLanes) {
      const auto total = [&](int k) HWY_ATTR {
        return sums_of_four(columns + k * pitch + kNoiseBlock * x);
      };
      const Floats per_sigma = unit / at(image.sigmas.row<float>(j), x);
      const Floats share = per_sigma / hn::Max(total(0), all(kFewestPixels));
      const Floats square = total(2) * share * per_sigma;
      const auto small = square < all(kMostSquare);
      hn::Store(hn::IfThenElseZero(small, total(1) * share), kFloat, means.row<float>(j) + x);
      hn::Store(hn::IfThenElse(small, square, all(kMostSquare)), kFloat, squares.row<float>(j) + x);
    }
    pad_row(means.row<float>(j), means.width);
    pad_row(squares.row<float>(j), means.width);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(sum_block_differences);

void sum_differences(const NoisyImage& image, const Image& other, Zoom zoom, const Image& means,
                     const Image& squares, Team& team) {
  HWY_DYNAMIC_DISPATCH(sum_block_differences)(image, other, zoom, means, squares, team);
}

}  // namespace fbl
#endif
