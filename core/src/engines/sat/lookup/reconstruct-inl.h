// Step 4 of LookupPlan: each pixel interpolates the tables at the corners of its cell.
#if defined(FBL_ENGINES_SAT_LOOKUP_RECONSTRUCT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_LOOKUP_RECONSTRUCT_INL_H
#undef FBL_ENGINES_SAT_LOOKUP_RECONSTRUCT_INL_H
#else
#define FBL_ENGINES_SAT_LOOKUP_RECONSTRUCT_INL_H
#endif

#include <algorithm>
#include <array>

#include "engines/pass/write_row-inl.h"
#include "engines/sat/lookup/node_tables-inl.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Trilinear interpolation in the tables, for one row of blocks. A vector holds adjacent blocks,
// each as the four pixels of its upper row and then those of its lower. kPages is 0 for any number.
template <int kPages, bool kFine>
class Interpolator {
 public:
  HWY_INLINE Interpolator(const LookupPlan& plan, const NodeTables& tables, int y)
      : tables_(tables),
        above_(tables.row(y / plan.cell.height)),
        below_(tables.row(y / plan.cell.height + 1)),
        fractions_x_(plan.fractions_x.data()),
        position_scale_(hn::Set(kShort, plan.range.position_scale)) {
    constexpr int kBlockSize = LookupPlan::kBlockWidth * LookupPlan::kBlockHeight;
    alignas(16) std::int16_t fractions_y[kBlockSize];
    alignas(16) std::uint16_t first_entries[kBlockSize];
    for (int row = 0; row < LookupPlan::kBlockHeight; ++row) {
      std::fill_n(fractions_y + row * LookupPlan::kBlockWidth, LookupPlan::kBlockWidth,
                  LookupPlan::fraction_of_cell(y + row, plan.cell.height));
    }
    for (int i = 0; i < kBlockSize; ++i)
      first_entries[i] = 0x0100 + 0x0101 * tables.first_entry(i % LookupPlan::kBlockWidth);
    fraction_y_ = hn::LoadDup128(kWide, fractions_y);
    first_entries_ = hn::BitCast(kUnsigned, hn::LoadDup128(kShort, first_entries));
  }

  // The entries, with kEntryFractionBits, for the blocks from `x` on. Samples are at full scale.
  HWY_INLINE Wide operator()(Shorts samples, std::ptrdiff_t x) const {
    alignas(16) static constexpr std::uint8_t kHighBytes[] = {1, 1, 3,  3,  5,  5,  7,  7,
                                                              9, 9, 11, 11, 13, 13, 15, 15};
    alignas(16) static constexpr std::uint8_t kLowBytes[] = {0, 0, 2,  2,  4,  4,  6,  6,
                                                             8, 8, 10, 10, 12, 12, 14, 14};
    // Each pixel gets two bytes: the numbers of the entries around its level, or their weights.
    const Unsigned position = hn::BitCast(kUnsigned, hn::MulHigh(samples, position_scale_));
    const Unsigned entries =
        hn::TableLookupBytes(position, hn::LoadDup128(kUnsigned, kHighBytes)) + first_entries_;
    const Unsigned fraction = hn::TableLookupBytes(position, hn::LoadDup128(kUnsigned, kLowBytes));
    // (255 - fraction) / 2 and fraction / 2, both rounded up, always make 128.
    const Unsigned weights = hn::AverageRound(
        fraction ^ hn::BitCast(kUnsigned, hn::Set(kShort, 0x00FF)), hn::Zero(kUnsigned));

    const std::ptrdiff_t block = x * (kGroupSize / LookupPlan::kBlockWidth);
    const Wide fraction_x = hn::Load(kWide, fractions_x_ + x * LookupPlan::kBlockHeight);
    const auto across = [&](const std::int8_t* row) HWY_ATTR {
      Corners corners = read(row + block, entries, weights);
      if constexpr (kFine) {
        const Corners low = read(row + block + tables_.low_bytes(), entries, weights);
        const Wide to_fraction = hn::Set(kWide, 1 << (15 - kEntryFractionBits));
        corners.left += hn::MulFixedPoint15(low.left, to_fraction);
        corners.right += hn::MulFixedPoint15(low.right, to_fraction);
      }
      return lerp(corners.left, corners.right, fraction_x);
    };
    return lerp(across(above_), across(below_), fraction_y_);
  }

 private:
  struct Corners {
    Wide left;
    Wide right;
  };

  static HWY_INLINE Wide lerp(Wide from, Wide to, Wide fraction) {
    return from + hn::MulFixedPoint15(to - from, fraction);
  }

  // Interpolates along the range axis, at the two nodes of one row.
  HWY_INLINE Corners read(const std::int8_t* tables, Unsigned entries, Unsigned weights) const {
    Unsigned left = hn::Zero(kUnsigned);
    Unsigned right = left;
    for (int page = 0; page < (kPages > 0 ? kPages : tables_.pages()); ++page) {
      const auto find = [&](std::ptrdiff_t offset) HWY_ATTR {
        const Unsigned table = hn::BitCast(kUnsigned, hn::LoadU(kSigned, tables + offset));
        return kPages == 1 ? hn::TableLookupBytes(table, entries) : look_up(table, entries);
      };
      left |= find(page * tables_.page_size());
      right |= find(page * tables_.page_size() + tables_.to_right(page));
      entries -= hn::Set(kUnsigned, kGroupSize);
    }
    return {multiply_pairs(weights, hn::BitCast(kSigned, left)),
            multiply_pairs(weights, hn::BitCast(kSigned, right))};
  }

  NodeTables tables_;
  const std::int8_t* above_;
  const std::int8_t* below_;
  const std::int16_t* fractions_x_;
  Shorts position_scale_;
  Wide fraction_y_;
  Unsigned first_entries_;
};

// Two rows of a tile. The second is the first again at the foot of a frame of odd height.
struct RowPair {
  int x;
  int width;
  std::array<int, 2> y;
};

// From a guide of bytes straight to an output of bytes.
template <int kPages, bool kFine>
HWY_NOINLINE void reconstruct_bytes(const LookupPlan& plan, const NodeTables& tables,
                                    const Image& guide, const Output& output, const RowPair& rows) {
  const Interpolator<kPages, kFine> interpolate(plan, tables, rows.y[0]);
  const TableFormat& format = plan.tables_for_bytes;
  const Wide to_levels = hn::Set(kWide, static_cast<std::int16_t>(format.unit * 256));
  const Unsigned sign = hn::Set(kUnsigned, 0x80);
  const Unsigned base_mask = hn::Set(kUnsigned, format.holds_changes ? 0xFF : 0);
  const Unsigned low = hn::Set(kUnsigned, static_cast<std::uint8_t>(output.source.low));
  const Unsigned high = hn::Set(kUnsigned, static_cast<std::uint8_t>(output.source.high));
  const std::array sources{guide.row<std::uint8_t>(rows.y[0]) + rows.x,
                           guide.row<std::uint8_t>(rows.y[1]) + rows.x};
  const std::array results{output.image.row<std::uint8_t>(rows.y[0]) + rows.x,
                           output.image.row<std::uint8_t>(rows.y[1]) + rows.x};

  const std::ptrdiff_t width = rows.width;
  const int ahead = rows.y[1] + 2 < guide.height ? 2 : 0;
  const std::ptrdiff_t to_next_source = ahead * guide.stride;
  const std::ptrdiff_t to_next_result = ahead * output.image.stride;
  for (std::ptrdiff_t x = 0; x < width; x += kPixels) {
    for_constants<2>([&](auto row) FBL_UNROLLED {
      hwy::Prefetch(sources[row] + to_next_source + x);
      prefetch_to_write(reinterpret_cast<const std::byte*>(results[row] + to_next_result + x));
    });
    const auto dealt = [&](int row) HWY_ATTR {
      return deal_blocks<4, 4>(hn::LoadU(kUnsigned, sources[row] + x));
    };
    const auto halves = interleave<std::uint32_t>(dealt(0), dealt(1));
    Signed packed[2];
    for_constants<2>([&](auto half) FBL_UNROLLED {
      const auto samples = interleave<std::uint8_t>(hn::Zero(kUnsigned), halves[half]);
      const auto levels = [&](int i) HWY_ATTR {
        const Wide entries =
            interpolate(hn::BitCast(kShort, samples[i]), x + (2 * half + i) * kPixels / 4);
        return hn::MulFixedPoint15(entries, to_levels);
      };
      packed[half] = pack_blocks(levels(0), levels(1));
    });
    const auto mixed = interleave<std::uint32_t>(packed[0], packed[1]);
    const auto levels = interleave<std::uint32_t>(mixed[0], mixed[1]);

    // The lower row goes first, so that it is overwritten if it is the upper again.
    for_constants<2>([&](auto i) FBL_UNROLLED {
      constexpr int kRow = 1 - i;
      const Unsigned base = (hn::LoadU(kUnsigned, sources[kRow] + x) ^ sign) & base_mask;
      const Signed sum = hn::SaturatedAdd(hn::BitCast(kSigned, base),
                                          deal_blocks<4, kBlocksPerVector>(levels[kRow]));
      const Unsigned result = hn::Clamp(hn::BitCast(kUnsigned, sum) ^ sign, low, high);
      store_first(result, width - x, results[kRow] + x);
    });
  }
}

// Samples of either depth, at full scale.
HWY_INLINE Shorts load_full_scale(const Image& image, int x, int y, int shift) {
  const Shorts samples = image.type == SampleType::kU8
                             ? hn::PromoteTo(kShort, hn::LoadU(hn::Rebind<std::uint8_t, ShortTag>(),
                                                               image.row<std::uint8_t>(y) + x))
                             : hn::LoadU(kShort, image.row<std::uint16_t>(y) + x);
  return hn::ShiftLeftSame(samples, shift);
}

// From a guide of any depth to two rows of results at full scale.
template <int kPages>
HWY_NOINLINE void reconstruct_fine(const LookupPlan& plan, const NodeTables& tables,
                                   const Image guide, const RowPair rows,
                                   const std::array<std::uint16_t*, 2> results) {
  const Interpolator<kPages, true> interpolate(plan, tables, rows.y[0]);
  const int shift = plan.range.sample_shift;
  for (int x = 0; x < rows.width; x += kShortLanes) {
    const auto dealt = [&](int row) HWY_ATTR {
      return deal_blocks<8, 2>(load_full_scale(guide, rows.x + x, rows.y[row], shift));
    };
    const auto samples = interleave<std::uint64_t>(dealt(0), dealt(1));
    const auto full_scale = [&](int i) HWY_ATTR {
      const Wide entries = interpolate(samples[i], x + i * kShortLanes / 2);
      return hn::BitCast(kShort, hn::SaturatedAdd(entries, entries)) ^ hn::Set(kShort, 0x8000);
    };
    const auto both = interleave<std::uint64_t>(full_scale(0), full_scale(1));
    for_constants<2>([&](auto row) FBL_UNROLLED {
      hn::Store(deal_blocks<8, kBlocksPerVector>(both[row]), kShort, results[row] + x);
    });
  }
}

// Writes a row of results at full scale. `channel` is what they were made from, which for floats is
// not the output's source but its 16-bit copy. `changes` is scratch memory.
inline void write_fine_results(const LookupPlan& plan, const BoundedImage channel,
                               const Output& output, int left, int y, int width,
                               const std::uint16_t* results, float* changes) {
  const int shift = full_scale_shift(channel.max_value);
  const Shorts dead_zone = hn::Set(kShort, static_cast<std::uint16_t>(plan.dead_zone));
  const auto result_at = [&](int x, Shorts sample) HWY_ATTR {
    const Shorts result = hn::Load(kShort, results + x);
    const Shorts distance = hn::SaturatedSub(result, sample) | hn::SaturatedSub(sample, result);
    return hn::IfThenElse(hn::Min(distance, dead_zone) == distance, sample, result);
  };

  if (output.amount == 1 && output.source.type == SampleType::kU16) {
    const Shorts half = hn::Set(kShort, static_cast<std::uint16_t>((1 << shift) / 2));
    const Shorts low = hn::Set(kShort, static_cast<std::uint16_t>(output.source.low));
    const Shorts high = hn::Set(kShort, static_cast<std::uint16_t>(output.source.high));
    std::uint16_t* written = output.image.row<std::uint16_t>(y) + left;
    for (int x = 0; x < width; x += kShortLanes) {
      const Shorts result = result_at(x, load_full_scale(channel, left + x, y, shift));
      const Shorts rounded = hn::ShiftRightSame(hn::SaturatedAdd(result, half), shift);
      store_first(hn::Clamp(rounded, low, high), width - x, written + x);
    }
    return;
  }

  const Floats unit = all(1.0F / static_cast<float>(1 << shift));
  const hn::Half<ShortTag> half_tag;
  for (int x = 0; x < width; x += kShortLanes) {
    const Shorts sample = load_full_scale(channel, left + x, y, shift);
    const Shorts result = result_at(x, sample);
    const auto store = [&](auto to, auto from, int first) HWY_ATTR {
      const Ints change = hn::PromoteTo(kInt, to) - hn::PromoteTo(kInt, from);
      hn::Store(hn::ConvertTo(kFloat, change) * unit, kFloat, changes + x + first);
    };
    store(hn::LowerHalf(half_tag, result), hn::LowerHalf(half_tag, sample), 0);
    store(hn::UpperHalf(half_tag, result), hn::UpperHalf(half_tag, sample), kLanes);
  }
  write_row(output, left, y, width, changes);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
