// Step 1 of LookupPlan: each pixel adds its range profile to the slices of its cell.
#if defined(FBL_ENGINES_SAT_LOOKUP_SPLAT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_LOOKUP_SPLAT_INL_H
#undef FBL_ENGINES_SAT_LOOKUP_SPLAT_INL_H
#else
#define FBL_ENGINES_SAT_LOOKUP_SPLAT_INL_H
#endif

#include <algorithm>
#include <array>
#include <cassert>
#include <span>

#include "engines/sat/lookup/plan.h"
#include "image/samples-inl.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Sums a row of cells, in 16-bit integers or in floats. Set 0 of the slices holds the weights, and
// each further set holds the weights times a target's share of white.
template <typename Cell>
class Splatter {
 public:
  Splatter(const LookupPlan& plan, const Image& guide, std::span<const BoundedImage> targets,
           Arena& arena)
      : plan_(plan),
        guide_(guide),
        targets_(targets),
        offsets_(arena.take<std::uint16_t>(kStripHeight * kPitch)),
        factors_(arena.take<Factor>(targets.size() * kStripHeight * kPitch)) {}

  // Writes columns [first, end) of a row of the grid. Their sets lie `set_size` apart.
  void splat(int row, int first, int end, Cell* cells, std::ptrdiff_t set_size) const {
    if constexpr (kInFloats) {
      if (plan_.histograms != nullptr) return splat_histograms(row, first, end, cells);
    }
    const int left = first * plan_.cell.width;
    const int width = (end - first) * plan_.cell.width;
    assert(width <= LookupPlan::kMaxSplatWidth);
    const int top = row * plan_.cell.height;
    const int bottom = std::min(top + plan_.cell.height, guide_.height);
    for (int y = top; y < bottom;) {
      const bool tall = plan_.cell.width > 2 && y + kStripHeight <= bottom;
      const int rows = tall ? kStripHeight : 2;
      for (int i = 0; i < rows; ++i) load_row(left, y + i, width, i);
      const Strip strip{cells, set_size, end - first, y > top};
      if (plan_.cell.width == 2) {
        sum_strip<2, 2, false>(strip);
      } else {
        with_constant<0, 1>(plan_.block_scale < 1 ? 1 : 0, [&](auto scaled) HWY_ATTR {
          constexpr bool kScaled = !kInFloats && scaled == 1;
          tall ? sum_strip<4, kStripHeight, kScaled>(strip) : sum_strip<4, 2, kScaled>(strip);
        });
      }
      y += rows;
    }
  }

 private:
  static constexpr bool kInFloats = std::is_same_v<Cell, float>;
  using Tag = hn::CappedTag<Cell, kGroupSize>;
  using Vector = hn::Vec<Tag>;
  static constexpr Tag kTag{};
  static constexpr int kVectorSize = static_cast<int>(hn::MaxLanes(kTag));
  static constexpr int kGroupVectors = kGroupSize / kVectorSize;

  // A target's share of white. As an integer it has 15 bits, and fills both halves of the word,
  // because x86 broadcasts a 32-bit word as it loads it.
  using Factor = std::conditional_t<kInFloats, float, std::int32_t>;

  // A cell is summed in strips of rows. The constant pitch lets one register address a whole strip.
  static constexpr int kStripHeight = 4;
  static constexpr std::ptrdiff_t kPitch = LookupPlan::kMaxSplatWidth + kCacheLine;

  // Offsets of profiles count 8 bytes, which is the largest scale of an x86 address.
  static constexpr int kOffsetUnit = 8 / sizeof(Cell);

  struct Strip {
    Cell* cells;
    std::ptrdiff_t set_size;
    int columns;
    bool accumulates;  // The cells hold the strips above.
  };

  void splat_histograms(int row, int first, int end, Cell* cells) const {
    const std::ptrdiff_t slices = plan_.range.slices;
    const int dropped_bits = 16 - plan_.range.profile_bits;
    for (int column = first; column < end; ++column, cells += slices) {
      for (std::ptrdiff_t slice = 0; slice < slices; slice += kGroupSize) {
        Vector sums[kGroupVectors];
        for_constants<kGroupVectors>([&](auto v) FBL_UNROLLED { sums[v] = hn::Zero(kTag); });
        for (const CellHistograms::Bin bin : plan_.histograms->at(column, row)) {
          const Cell* profile = profile_table() + (bin.level >> dropped_bits) * slices + slice;
          for_constants<kGroupVectors>([&](auto v) FBL_UNROLLED {
            sums[v] = add_product(hn::Load(kTag, profile + v * kVectorSize), bin.count, sums[v]);
          });
        }
        for_constants<kGroupVectors>([&](auto v) FBL_UNROLLED {
          hn::StoreU(sums[v], kTag, cells + slice + v * kVectorSize);
        });
      }
    }
  }

  void load_row(int x, int y, int width, int strip_row) const {
    const int inside = y < guide_.height ? std::min(width, guide_.width - x) : 0;
    const int row_size = plan_.range.slices / kOffsetUnit;
    std::uint16_t* offsets = offsets_ + strip_row * kPitch;
    if (inside > 0) {
      find_profiles(x, y, inside, row_size, offsets);
      for (std::size_t t = 0; t < targets_.size(); ++t)
        load_factors(targets_[t], x, y, inside, factors_ + (t * kStripHeight + strip_row) * kPitch);
    }
    std::fill(offsets + inside, offsets + width, plan_.range.profile_count() * row_size);
    // Scratch memory may hold NaN, which a profile of zeros would not cancel.
    for (std::size_t t = 0; t < targets_.size(); ++t)
      std::fill_n(factors_ + (t * kStripHeight + strip_row) * kPitch + inside, width - inside, 0);
  }

  void find_profiles(int x, int y, int count, int row_size, std::uint16_t* offsets) const {
    const Shorts size = hn::Set(kShort, static_cast<std::uint16_t>(row_size));
    const RowAhead ahead(guide_, y + kStripHeight);
    if (guide_.type == SampleType::kU8) {
      const hn::Rebind<std::uint8_t, ShortTag> bytes;
      const std::uint8_t* samples = guide_.row<std::uint8_t>(y) + x;
      for (std::ptrdiff_t i = 0; i < count; i += 2 * kShortLanes) {
        ahead.fetch(x + i);
        for (const std::ptrdiff_t at : {i, i + kShortLanes})
          hn::Store(hn::PromoteTo(kShort, hn::LoadU(bytes, samples + at)) * size, kShort,
                    offsets + at);
      }
    } else {
      const int dropped_bits = 16 - plan_.range.sample_shift - plan_.range.profile_bits;
      const std::uint16_t* samples = guide_.row<std::uint16_t>(y) + x;
      for (std::ptrdiff_t i = 0; i < count; i += kShortLanes) {
        ahead.fetch(x + i);
        hn::Store(hn::ShiftRightSame(hn::LoadU(kShort, samples + i), dropped_bits) * size, kShort,
                  offsets + i);
      }
    }
  }

  void load_factors(const BoundedImage& target, int x, int y, int count, Factor* factors) const {
    prefetch_row(target, x, y + kStripHeight, count);
    const Floats scale = all((kInFloats ? 1.0F : 32767.0F) * plan_.target_scale(target.max_value));
    const Floats origin = all(static_cast<float>(plan_.target_origin(target.max_value)));
    for_sample_type(target.type, [&]<typename T>(T) HWY_ATTR {
      const T* samples = target.row<T>(y) + x;
      for (int i = 0; i < count; i += kLanes) {
        const Floats share = (load_floats(samples + i) - origin) * scale;
        if constexpr (kInFloats) {
          hn::Store(share, kFloat, factors + i);
        } else {
          const Ints word = round_to_ints(share);
          hn::Store((word & hn::Set(kInt, 0xFFFF)) | hn::ShiftLeft<16>(word), kInt, factors + i);
        }
      }
    });
  }

  static HWY_INLINE Vector add_product(Vector profile, Factor factor, Vector sum) {
    if constexpr (kInFloats) {
      return hn::MulAdd(profile, hn::Set(kTag, factor), sum);
    } else {
      const hn::RebindToSigned<Tag> words;
      const auto factors = hn::BitCast(words, hn::Set(hn::Repartition<Factor, Tag>(), factor));
      return sum + hn::BitCast(kTag, hn::MulFixedPoint15(hn::BitCast(words, profile), factors));
    }
  }

  // Sweeps the strip once for each run of slices that the registers hold.
  template <int kStep, int kRows, bool kScalesBlocks>
  void sum_strip(const Strip& strip) const {
    constexpr int kPlainRun = std::min(2 * kGroupVectors, 4);
    constexpr int kGuidedRun = std::min(kGroupVectors, 2);
    const int slices = plan_.range.slices;
    if (targets_.empty()) {
      int slice = 0;
      for (; slice + kPlainRun * kVectorSize <= slices; slice += kPlainRun * kVectorSize)
        sweep<kStep, kRows, kScalesBlocks, kPlainRun, 0>(strip, slice);
      if (slice < slices) sweep<kStep, kRows, kScalesBlocks, kGroupVectors, 0>(strip, slice);
      return;
    }
    with_constant<1, LookupPlan::kTargetsAtOnce>(
        static_cast<int>(targets_.size()), [&](auto targets) HWY_ATTR {
          for (int slice = 0; slice < slices; slice += kGuidedRun * kVectorSize)
            sweep<kStep, kRows, kScalesBlocks, kGuidedRun, targets>(strip, slice);
        });
  }

  // What the pixels of a strip add. The sums are kVectors of the weights, then as many of each
  // target.
  template <int kStep, int kVectors, int kTargets>
  struct Pixels {
    static constexpr int kSums = (1 + kTargets) * kVectors;

    std::array<const Cell*, 2> profiles;  // For even rows and for odd.
    const std::uint16_t* offsets;
    const Factor* factors;
    bool signed_targets;

    HWY_INLINE void add_pixel(const Cell* table, std::ptrdiff_t pixel, Vector* sums) const {
      const Cell* profile = table + std::ptrdiff_t{offsets[pixel]} * kOffsetUnit;
      for_constants<kSums>([&](auto i) FBL_UNROLLED {
        const Vector weights = hn::Load(kTag, profile + i % kVectors * kVectorSize);
        constexpr int kTarget = i / kVectors - 1;
        if constexpr (kTarget >= 0) {
          sums[i] = add_product(weights, factors[kTarget * kPitch * kStripHeight + pixel], sums[i]);
        } else {
          sums[i] += weights;
        }
        if constexpr (!kInFloats) settle(sums[i]);
      });
    }

    HWY_INLINE void add_row(const Cell* table, std::ptrdiff_t first, Vector* sums) const {
      if constexpr (kInFloats && kTargets == 0) {
        // The row is summed apart, or every addition would wait for the one before.
        Vector row[kSums];
        const Cell* profile = table + std::ptrdiff_t{offsets[first]} * kOffsetUnit;
        for_constants<kSums>(
            [&](auto i) FBL_UNROLLED { row[i] = hn::Load(kTag, profile + i * kVectorSize); });
        for_constants<kStep - 1>([&](auto x)
                                     FBL_UNROLLED { add_pixel(table, first + 1 + x, row); });
        for_constants<kSums>([&](auto i) FBL_UNROLLED { sums[i] += row[i]; });
      } else {
        for_constants<kStep>([&](auto x) FBL_UNROLLED { add_pixel(table, first + x, sums); });
      }
    }

    // Adds kStep x 2 pixels. See LookupPlan::block_scale.
    template <bool kScaled>
    HWY_INLINE void add_block(std::ptrdiff_t first, std::int16_t scale, Vector* sums) const {
      if constexpr (kScaled) {
        Vector block[kSums];
        for_constants<kSums>([&](auto i) FBL_UNROLLED { block[i] = hn::Zero(kTag); });
        add_block<false>(first, scale, block);
        for_constants<kSums>([&](auto i) FBL_UNROLLED {
          sums[i] += scale_words(block[i], i >= kVectors && signed_targets, scale);
        });
      } else {
        add_row(profiles[0], first, sums);
        add_row(profiles[1], first + kPitch, sums);
      }
    }
  };

  template <int kStep, int kRows, bool kScalesBlocks, int kVectors, int kTargets>
  HWY_NOINLINE void sweep(const Strip strip, int first_slice) const {
    const Cell* table = profile_table() + first_slice;
    const Pixels<kStep, kVectors, kTargets> pixels{
        {table, table + plan_.odd_row_profiles}, offsets_, factors_, plan_.signed_targets};
    constexpr int kSums = decltype(pixels)::kSums;
    const std::ptrdiff_t cell_width = plan_.cell.width;
    const std::ptrdiff_t slices = plan_.range.slices;
    const std::ptrdiff_t set_size = strip.set_size;
    const std::ptrdiff_t width = strip.columns * cell_width;
    const bool accumulates = strip.accumulates;
    const std::int16_t scale = kScalesBlocks ? to_fixed_point(plan_.block_scale) : 0;

    Cell* cell = strip.cells + first_slice;
    for (std::ptrdiff_t x = 0; x < width; cell += slices) {
      const auto place = [=](std::ptrdiff_t sum) {
        return cell + sum / kVectors * set_size + sum % kVectors * kVectorSize;
      };
      Vector sums[kSums];
      for_constants<kSums>([&](auto i) FBL_UNROLLED {
        sums[i] = accumulates ? hn::LoadU(kTag, place(i)) : hn::Zero(kTag);
      });
      // A 16-bit cell whose blocks are not scaled is one step wide.
      const std::ptrdiff_t end = x + cell_width;
      do {
        for_constants<kRows / 2>([&](auto pair) FBL_UNROLLED {
          pixels.template add_block<kScalesBlocks>(x + 2 * pair * kPitch, scale, sums);
        });
        x += kStep;
      } while ((kInFloats || kScalesBlocks) && x < end);
      for_constants<kSums>([&](auto i) FBL_UNROLLED { hn::StoreU(sums[i], kTag, place(i)); });
    }
  }

  [[nodiscard]] const Cell* profile_table() const {
    if constexpr (kInFloats) {
      return plan_.float_profiles.data();
    } else {
      return plan_.integer_profiles.data();
    }
  }

  const LookupPlan& plan_;
  const Image& guide_;
  std::span<const BoundedImage> targets_;
  std::uint16_t* offsets_;  // Of each pixel's profile.
  Factor* factors_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
