#include "stages/noise/differences.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/noise/differences.cpp"
#include <hwy/foreach_target.h>

#include "image/missing-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

struct NoisyImage {
  Image image;
  Image weights;
  float sigma;
};

// Down each column of a row of blocks: the count, the sum and the squares. other(i, x) gives row i.
template <typename T, typename Other>
HWY_INLINE void sum_columns(const NoisyImage& image, int j, const Other& other,
                            std::ptrdiff_t pitch, float* HWY_RESTRICT columns) {
  std::array<MaskedRow<T>, kNoiseBlock> pixels;
  for (int i = 0; i < kNoiseBlock; ++i)
    pixels[i] = {image.image, image.weights, kNoiseBlock * j + i, columns + (3 + i) * pitch};
  const Floats scale = all(1 / image.sigma);
  for (int x = 0, width = round_up(image.image.width, kNoiseBlock); x < width; x += kLanes) {
    FiniteSums sums;
    for_constants<kNoiseBlock>([&](auto i)
                                   HWY_ATTR { sums.add((pixels[i](x) - other(i, x)) * scale); });
    hn::Store(sums.count, kFloat, columns + x);
    hn::Store(sums.sum, kFloat, columns + pitch + x);
    hn::Store(sums.squares, kFloat, columns + 2 * pitch + x);
  }
}

// Such rows, where they lie.
template <typename T>
HWY_INLINE auto rows_of_blocks(const Image& image, bool gaps, int j) {
  std::array<const T*, kNoiseBlock> rows;
  for (int i = 0; i < kNoiseBlock; ++i) rows[i] = clamped_row<T>(image, kNoiseBlock * j + i);
  const std::ptrdiff_t ahead = kNoiseBlock * (j + 2) <= image.height
                                   ? kNoiseBlock * image.stride / std::ptrdiff_t{sizeof(T)}
                                   : 0;
  return [rows, ahead, gaps](int i, int x) HWY_ATTR {
    hwy::Prefetch(rows[i] + x + ahead);
    return sizeof(T) == 2 && gaps ? load_mean(rows[i] + x) : load_floats(rows[i] + x);
  };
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

constexpr int kPaired = kShortLanes / kLanes;

// As sum_columns, for kPaired columns together, in 16-bit lanes. The image has bytes and no
// weights. The other has bytes too, or eight bits more and gaps.
template <typename Other>
HWY_INLINE void sum_byte_columns(const NoisyImage& image, const Image& other, int j,
                                 std::ptrdiff_t pitch, float* HWY_RESTRICT columns) {
  constexpr int kBits =
      4;  // Of a difference, below a level: as many as a column's sum has room for.
  const int width = image.image.width;
  const int top = kNoiseBlock * j;
  const int bottom = std::min(top + kNoiseBlock, image.image.height);
  const Floats scale = all(1 / image.sigma / (1 << kBits));
  const SignedShorts one = hn::Set(kSignedShort, 1);
  const auto load = [](const auto* samples) HWY_ATTR {
    if constexpr (sizeof(*samples) == 1) {
      const hn::Rebind<std::uint8_t, ShortTag> bytes;
      return hn::ShiftLeft<kBits>(hn::PromoteTo(kSignedShort, hn::LoadU(bytes, samples)));
    } else {
      const Shorts half = hn::Set(kShort, 1 << (7 - kBits));
      return hn::BitCast(kSignedShort, hn::ShiftRight<8 - kBits>(
                                           hn::SaturatedAdd(hn::LoadU(kShort, samples), half)));
    }
  };
  const RowAhead<> ahead[]{
      {other, bottom}, {other, bottom + 1}, {other, bottom + 2}, {other, bottom + 3}};
  for (int x = 0; x < round_up(width, kNoiseBlock); x += kShortLanes) {
    const auto inside = hn::FirstN(kShort, std::clamp(width - x, 0, kShortLanes));
    SignedShorts count = hn::Zero(kSignedShort);
    SignedShorts sum = count;
    Ints squares = hn::Zero(kInt);
    for (int y = top; y < bottom; ++y) {
      ahead[y - top].fetch(x);
      const Other* others = other.row<Other>(y) + x;
      auto known = inside;
      if constexpr (sizeof(Other) > 1)
        known = hn::AndNot(hn::LoadU(kShort, others) == hn::Zero(kShort), inside);
      const SignedShorts mask = hn::BitCast(kSignedShort, hn::VecFromMask(kShort, known));
      const SignedShorts apart = (load(image.image.row<std::uint8_t>(y) + x) - load(others)) & mask;
      count -= mask;
      sum += apart;
      squares += paired_products(apart, apart);
    }
    float* first = columns + x / kPaired;
    hn::Store(hn::ConvertTo(kFloat, paired_products(count, one)), kFloat, first);
    hn::Store(hn::ConvertTo(kFloat, paired_products(sum, one)) * scale, kFloat, first + pitch);
    hn::Store(hn::ConvertTo(kFloat, squares) * scale * scale, kFloat, first + 2 * pitch);
  }
}

// The sums down the columns of one row of blocks at a time, in whichever way suits the two images.
class ColumnSums {
 public:
  ColumnSums(const NoisyImage& image, const Image& other, Zoom zoom, bool gaps, Arena& arena)
      : image_(image),
        other_(other),
        gaps_(gaps),
        zoomed_(zoom.x != 0),
        bytes_(!zoomed_ && image.image.type == SampleType::kU8 && image.weights.width == 0 &&
               other.type != SampleType::kF32),
        pitch_(masked_row_pitch(round_up(image.image.width, kNoiseBlock))),
        columns_(arena.take<float>((3 + kNoiseBlock) * pitch_)),
        resampled_{ResampledRows(other, zoom, arena), ResampledRows(other, zoom, arena),
                   ResampledRows(other, zoom, arena), ResampledRows(other, zoom, arena)} {}

  void sum(int j) {
    if (bytes_ && gaps_)
      return sum_byte_columns<std::uint16_t>(image_, other_, j, pitch_, columns_);
    if (bytes_) return sum_byte_columns<std::uint8_t>(image_, other_, j, pitch_, columns_);
    for_sample_type(image_.image.type, [&]<typename T>(T) HWY_ATTR { sum_floats<T>(j); });
  }

  // Of the blocks from x: the count, the sum or the squares.
  [[nodiscard]] HWY_INLINE Floats total(int which, std::ptrdiff_t x) const {
    const float* sums = columns_ + which * pitch_;
    return bytes_ && kPaired == 2 ? sums_of_two(sums + 2 * x)
                                  : sums_of_four(sums + kNoiseBlock * x);
  }

 private:
  template <typename T>
  HWY_INLINE void sum_floats(int j) {
    if (!zoomed_ && other_.type == image_.image.type)
      return sum_columns<T>(image_, j, rows_of_blocks<T>(other_, gaps_, j), pitch_, columns_);
    if (!zoomed_ && other_.type == SampleType::kF32)
      return sum_columns<T>(image_, j, rows_of_blocks<float>(other_, gaps_, j), pitch_, columns_);
    std::array<const float*, kNoiseBlock> rows;
    for (int i = 0; i < kNoiseBlock; ++i) rows[i] = resampled_[i].row(kNoiseBlock * j + i);
    sum_columns<T>(
        image_, j, [rows](int i, int x) HWY_ATTR { return at(rows[i], x); }, pitch_, columns_);
  }

  const NoisyImage& image_;
  const Image& other_;
  bool gaps_;
  bool zoomed_;
  bool bytes_;
  std::ptrdiff_t pitch_;
  float* columns_;
  std::array<ResampledRows<>, kNoiseBlock> resampled_;
};

}  // namespace

void sum_block_differences(Strip& strip, const Image& samples, const Image& weights,
                           const Noise& noise, const Image& sigmas, const Image& other,
                           const Reference& reference, const ImageStrip& means,
                           const Image& squares) {
  constexpr float kFewestPixels = 4;   // Fewer say too little to be taken for a whole block.
  constexpr float kMostSquare = 1e4F;  // That is beyond any doubt, and can still be blurred.
  const NoisyImage image{samples, weights, noise.overall};
  ColumnSums columns(image, other, reference.zoom, reference.has_gaps, strip.scratch);
  for (int j = means.top; j < means.bottom; ++j) {
    columns.sum(j);
    const Floats unit = all(image.sigma);
    for (std::ptrdiff_t x = 0; x < means.width; x += kLanes) {
      const Floats per_sigma = unit / at(sigmas.row<float>(j), x);
      const Floats share = per_sigma / hn::Max(columns.total(0, x), all(kFewestPixels));
      const Floats square = columns.total(2, x) * share * per_sigma;
      const auto small = square < all(kMostSquare);
      hn::Store(hn::IfThenElseZero(small, columns.total(1, x) * share), kFloat,
                means.row<float>(j) + x);
      hn::Store(hn::IfThenElse(small, square, all(kMostSquare)), kFloat, squares.row<float>(j) + x);
    }
    pad_row(means.row<float>(j), means.width);
    pad_row(squares.row<float>(j), means.width);
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(sum_block_differences);

BlockDifferences block_differences(Builder& builder, ImageRef image, const ChannelNoise& noise,
                                   const Reference& reference) {
  const BlockDifferences result{builder.image(noise.sigmas->like()),
                                builder.image(noise.sigmas->like())};
  builder.add_kernel("block differences", FBL_DISPATCH(sum_block_differences), reads(image),
                     reads(noise.weights), std::cref(noise.estimate->limited), reads(noise.sigmas),
                     reads(reference.image, reference.zoom), reference, writes(result.means),
                     writes(result.squares));
  return result;
}

}  // namespace fbl
#endif
