#include "stages/noise/differences.h"

#include <algorithm>
#include <array>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/noise/differences.cpp"
#include <hwy/foreach_target.h>

#include "image/fixed_point-inl.h"
#include "image/missing-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// For a row of blocks, the sums down each column, or each pair of columns: of the pixels that are
// not missing, of their differences, and of the squares of those.
struct ColumnSums {
  float* counts;
  float* sums;
  float* squares;
};

// `scratch` has a masked row for each of a block's. The differences are multiplied by `scale`.
template <typename T, typename Reference>
HWY_INLINE void sum_float_columns(const Image& image, const Image& weights, const Image& reference,
                                  int top, float scale, float* scratch, const ColumnSums columns) {
  std::array<MaskedRow<T>, kNoiseBlock> pixels;
  std::array<const Reference*, kNoiseBlock> others;
  for (int i = 0; i < kNoiseBlock; ++i) {
    float* row = scratch + i * masked_row_pitch(image.width);
    pixels[i] = {image, weights, top + i, row};
    others[i] = clamped_row<Reference>(reference, top + i);
  }
  for (int x = 0, width = round_up(image.width, kNoiseBlock); x < width; x += kLanes) {
    FiniteSums sums;
    for_constants<kNoiseBlock>([&](auto i) HWY_ATTR {
      sums.add((pixels[i](x) - load_floats(others[i] + x)) * all(scale));
    });
    hn::Store(sums.count, kFloat, columns.counts + x);
    hn::Store(sums.sum, kFloat, columns.sums + x);
    hn::Store(sums.squares, kFloat, columns.squares + x);
  }
}

// Each product is added into a lane: that of its pair of neighbours, but on the scalar target.
HWY_INLINE Ints paired_products(SignedShorts a, SignedShorts b) {
#if HWY_TARGET == HWY_SCALAR
  return hn::PromoteTo(kInt, a) * hn::PromoteTo(kInt, b);
#else
  Ints others = hn::Zero(kInt);
  const Ints some = hn::ReorderWidenMulAccumulate(kInt, a, b, hn::Zero(kInt), others);
  return hn::RearrangeToOddPlusEven(some, others);
#endif
}

constexpr int kPairedColumns = kShortLanes / kLanes;

// The same in 16-bit lanes, for an image without weights. A reference of 16 bits is a mean.
template <typename T, typename Reference>
HWY_INLINE void sum_fixed_columns(const Image& image, const Image& reference, int top, float scale,
                                  const ColumnSums columns) {
  constexpr int kDroppedBits = 4;  // So that the sum of a column fits.
  const Floats unit = all(scale * (1 << kDroppedBits) / (sizeof(T) == 1 ? 256 : 1));
  const auto coarse = [](Shorts values) HWY_ATTR {
    const Shorts rounded = hn::SaturatedAdd(values, all_shorts(1 << (kDroppedBits - 1)));
    return hn::BitCast(kSignedShort, hn::ShiftRight<kDroppedBits>(rounded));
  };
  const SignedShorts one = hn::Set(kSignedShort, 1);
  const int width = image.width;
  const int rows = std::min(kNoiseBlock, image.height - top);
  const T* samples = image.row<T>(top);
  const Reference* others = reference.row<Reference>(top);
  const std::ptrdiff_t pitch = image.stride / std::ptrdiff_t{sizeof(T)};
  const std::ptrdiff_t other_pitch = reference.stride / std::ptrdiff_t{sizeof(Reference)};
  const int rows_ahead = top + 2 * kNoiseBlock <= image.height ? kNoiseBlock : 0;
  for (int x = 0; x < round_up(width, kNoiseBlock); x += kShortLanes) {
    const auto inside = hn::FirstN(kShort, std::clamp(width - x, 0, kShortLanes));
    SignedShorts count = hn::Zero(kSignedShort);
    SignedShorts sum = count;
    Ints squares = hn::Zero(kInt);
    for (int i = 0; i < rows; ++i) {
      hwy::Prefetch(samples + (i + rows_ahead) * pitch + x);
      hwy::Prefetch(others + (i + rows_ahead) * other_pitch + x);
      const Shorts other = load_fixed(others + i * other_pitch + x);
      const auto known =
          sizeof(Reference) == 1 ? inside : hn::AndNot(other == all_shorts(0), inside);
      const SignedShorts mask = hn::BitCast(kSignedShort, hn::VecFromMask(kShort, known));
      const SignedShorts difference =
          (coarse(load_fixed(samples + i * pitch + x)) - coarse(other)) & mask;
      count -= mask;
      sum += difference;
      squares += paired_products(difference, difference);
    }
    const int pair = x / kPairedColumns;
    hn::Store(hn::ConvertTo(kFloat, paired_products(count, one)), kFloat, columns.counts + pair);
    hn::Store(hn::ConvertTo(kFloat, paired_products(sum, one)) * unit, kFloat, columns.sums + pair);
    hn::Store(hn::ConvertTo(kFloat, squares) * unit * unit, kFloat, columns.squares + pair);
  }
}

}  // namespace

void sum_block_differences(Strip& strip, const BoundedImage& image, const Image& reference,
                           const Image& weights, const NoiseModel& noise, const Image& sigmas,
                           const std::array<ImageStrip, 2>& means_and_squares) {
  constexpr float kFewestPixels = 4;   // Fewer say too little to be taken for a whole block.
  constexpr float kMostSquare = 1e4F;  // That is beyond any doubt, and can still be blurred.
  const bool fixed_point = image.suits_fixed_point() && weights.width == 0;
  const auto take_rows = [&](int count) {
    return strip.scratch.take<float>(count * masked_row_pitch(image.width));
  };
  const ColumnSums columns{take_rows(1), take_rows(1), take_rows(1)};
  float* scratch = take_rows(kNoiseBlock);
  const float scale = 1 / noise.overall;

  const auto sum_columns = [&]<typename T>(T, int top) HWY_ATTR {
    const bool same_type = reference.type == image.type;
    if constexpr (std::is_integral_v<T>) {
      if (fixed_point && same_type)
        return sum_fixed_columns<T, T>(image, reference, top, scale, columns);
      if (fixed_point)
        return sum_fixed_columns<T, std::uint16_t>(image, reference, top, scale, columns);
    }
    if (same_type)
      return sum_float_columns<T, T>(image, weights, reference, top, scale, scratch, columns);
    sum_float_columns<T, float>(image, weights, reference, top, scale, scratch, columns);
  };
  fill_rows(means_and_squares, [&](int y) HWY_ATTR {
    for_sample_type(image.type,
                    [&](auto sample) HWY_ATTR { sum_columns(sample, kNoiseBlock * y); });
    return [=, overall = noise.overall, local = sigmas.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const auto block_sums = [&](const float* sums) HWY_ATTR {
        return fixed_point && kPairedColumns == 2 ? sums_of_two(sums + 2 * x)
                                                  : sums_of_four(sums + kNoiseBlock * x);
      };
      const Floats to_local = all(overall) / at(local, x);
      const Floats share = to_local / hn::Max(block_sums(columns.counts), all(kFewestPixels));
      const Floats square = block_sums(columns.squares) * share * to_local;
      const auto small = square < all(kMostSquare);
      out[0] = hn::IfThenElseZero(small, block_sums(columns.sums) * share);
      out[1] = hn::IfThenElse(small, square, all(kMostSquare));
    };
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(sum_block_differences);

BlockDifferences block_differences(Builder& builder, ImageRef image, ImageRef reference,
                                   const ChannelNoise& noise) {
  const BlockDifferences result{builder.image(noise.sigmas->like()),
                                builder.image(noise.sigmas->like())};
  builder.add_kernel("block differences", FBL_DISPATCH(sum_block_differences), reads(image),
                     reads(reference), reads(noise.weights), std::cref(noise.estimate->limited),
                     reads(noise.sigmas), std::array{writes(result.means), writes(result.squares)});
  return result;
}

}  // namespace fbl
#endif
