// CompactReadOut for AVX-512, with pixels in the lanes. A node fits one or two registers, and so
// does each table. Every lane picks two neighbouring slices at a time from them by permutation, so
// nothing is loaded pixel by pixel, and nothing is summed across lanes.
#if defined(FBL_ENGINES_SAT_COMPACT_X86_PERMUTED_READ_OUT_AVX512_INL_H) == \
    defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_COMPACT_X86_PERMUTED_READ_OUT_AVX512_INL_H
#undef FBL_ENGINES_SAT_COMPACT_X86_PERMUTED_READ_OUT_AVX512_INL_H
#else
#define FBL_ENGINES_SAT_COMPACT_X86_PERMUTED_READ_OUT_AVX512_INL_H
#endif

#include <algorithm>
#include <array>
#include <numeric>

#include "engines/sat/compact/row-inl.h"

#if FBL_AVX512
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

class PermutedReadOut {
 public:
  static bool suits(const CompactSatPlan& plan) { return plan.node_size <= 2 * kShortLanes; }

  PermutedReadOut(const CompactSatPlan& plan, int /*max_cells*/, Arena& arena)
      : plan_(plan),
        positions_(arena.take<std::int32_t>(CompactRow::kCapacity)),
        windows_(arena.take<std::int32_t>(CompactRow::kCapacity)) {}

  void start(int /*width*/) {}

  void find_changes(const CompactRow& row, float* changes) {
    if (row.picture.type == SampleType::kU8) {
      locate<std::uint8_t>(row, changes);
    } else {
      locate<std::uint16_t>(row, changes);
    }
    with_cell(plan_, row.to_target != 0, [&](auto cell, auto target) HWY_ATTR {
      with_constant<1, 2>(divide_up(plan_.node_size, kShortLanes), [&](auto vectors) HWY_ATTR {
        weigh<decltype(cell)::value, vectors, decltype(target)::value>(row, changes);
      });
    });
  }

 private:
  static constexpr int kPairs = kSliceGroup / 2;

  // A pixel is filtered as if its level lay at the middle of its phase, so its change begins as the
  // way there. This is a loop of its own, since its latency would stall the next.
  template <typename T>
  HWY_NOINLINE void locate(const CompactRow& row, float* HWY_RESTRICT changes) {
    const float step = plan_.spacing / (1 << CompactSatPlan::kPhaseBits);
    const Floats per_step = all(1 / step);
    const Ints level_bits = hn::Set(kInt, -(1 << plan_.dropped_bits));
    // Each byte of a lane takes its position from bit 4: twice the first slice, and a stray bit.
    static_assert(CompactSatPlan::kPhaseBits == 5);
    const __m512i from_bit_4 = _mm512_set1_epi64(0x2424242404040404);
    const T* samples = row.picture.row<T>(row.y) + row.x;
    std::int32_t* HWY_RESTRICT positions = positions_;
    std::int32_t* HWY_RESTRICT windows = windows_;
    for (std::ptrdiff_t x = 0, width = row.width; x < width; x += kLanes) {
      Ints levels = hn::PromoteTo(kInt, hn::LoadU(hn::Rebind<T, IntTag>(), samples + x));
      if constexpr (sizeof(T) > 1) levels &= level_bits;
      const Floats exact = hn::ConvertTo(kFloat, levels) * per_step;
      const Ints position{_mm512_cvttps_epi32(exact.raw)};
      const Ints bytes{_mm512_multishift_epi64_epi8(from_bit_4, position.raw)};
      const Floats rest{_mm512_reduce_ps(exact.raw, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC)};
      hn::Store(position, kInt, positions + x);
      hn::Store(bytes & hn::Set(kInt, 0x7E7E7E7E), kInt, windows + x);
      hn::Store(hn::NegMulAdd(rest, all(step), all(step / 2)), kFloat, changes + x);
    }
  }

  // After so many pixels, vectors meet cells in the same way again.
  template <int kCell>
  static constexpr int kPeriod = std::lcm(kCell, kLanes);

  // Every pixel lies between an even node and an odd one. This is half the share of one of them,
  // for each of the pixel's two slices.
  template <int kCell, int kParity>
  alignas(kCacheLine) static constexpr auto kShares = [] {
    std::array<std::uint16_t, std::size_t{2} * kPeriod<kCell>> shares{};
    for (int i = 0; i < 2 * kPeriod<kCell>; ++i) {
      const int to_left = 2 * (i / 2 % kCell) + 1;  // In half pixels.
      const int share = i / 2 / kCell % 2 == kParity ? 2 * kCell - to_left : to_left;
      shares[i] = static_cast<std::uint16_t>(32768 * share / (2 * kCell));
    }
    return shares;
  }();

  // Only the ratios of a pixel's slices matter, so it takes the nearer row of nodes whole and a
  // share of the other. The sum is unsigned.
  struct NodeRows {
    explicit HWY_INLINE NodeRows(const CompactRow& row) : near(row.above), far(row.below) {
      const int to_near = std::min(row.down, CompactRow::kApart - row.down);
      if (to_near < row.down) std::swap(near, far);
      ratio = hn::Set(kSignedShort,
                      static_cast<std::int16_t>(32767 * to_near / (CompactRow::kApart - to_near)));
    }

    const std::int16_t* near;
    const std::int16_t* far;
    SignedShorts ratio;
  };

  // The nodes that the vector of pixels from kX lies between.
  template <int kCell, int kVectors, int kX>
  class Nodes {
   public:
    HWY_INLINE Nodes(const NodeRows& rows, std::ptrdiff_t node_size, std::ptrdiff_t offset) {
      for_constants<kCount * kVectors>([&](auto i) HWY_ATTR {
        const std::ptrdiff_t first =
            offset + (kFirst + i / kVectors) * node_size + i % kVectors * kShortLanes;
        const SignedShorts far = hn::LoadU(kSignedShort, rows.far + first);
        slices_[i / kVectors][i % kVectors] =
            (hn::LoadU(kSignedShort, rows.near + first) + hn::MulFixedPoint15(far, rows.ratio)).raw;
      });
    }

    // Each pixel's two slices of H, which lie at `bytes` in a node.
    [[nodiscard]] HWY_INLINE Shorts pair(Ints bytes) const {
      return share<0>(bytes.raw) + share<1>(bytes.raw);
    }

   private:
    static constexpr int kFirst = kX / kCell;
    static constexpr int kCount = (kX + kLanes - 1) / kCell + 2 - kFirst;

    // The bytes of the pixels in the two cells beside a node.
    static constexpr __mmask64 beside(int node) {
      const int x = (kFirst + node) * kCell - kX;
      __mmask64 mask = 0;
      for (int lane = std::max(0, x - kCell); lane < std::min(kLanes, x + kCell); ++lane)
        mask |= __mmask64{0xF} << (4 * lane);
      return mask;
    }

    // What every other node gives, from the first or the second.
    template <int kFrom>
    [[nodiscard]] HWY_INLINE Shorts share(__m512i bytes) const {
      __m512i picked = bytes;
      for_constants<(kCount - kFrom + 1) / 2>([&](auto i) HWY_ATTR {
        constexpr __mmask64 kMask = beside(kFrom + 2 * i);
        const auto& node = slices_[kFrom + 2 * i];
        if constexpr (kVectors == 2) {
          picked = _mm512_mask2_permutex2var_epi8(node[0], picked, kMask, node[1]);
        } else if constexpr (i == 0) {
          picked = _mm512_permutexvar_epi8(bytes, node[0]);
        } else {
          picked = _mm512_mask_permutexvar_epi8(picked, kMask, bytes, node[0]);
        }
      });
      return hn::MulHigh(Shorts{picked},
                         hn::Load(kShort, &kShares<kCell, (kFirst + kFrom) % 2>[2 * kX]));
    }

    __m512i slices_[kCount][kVectors];
  };

  // Adds each lane's two slices, times its two weights. Highway 1.0 does not enable the intrinsic.
  static HWY_INLINE void add_weighed(Ints& sum, Shorts slices,
                                     const CompactSatPlan::PairByPhase& table, Ints phases) {
    const __m512i weights = _mm512_permutex2var_epi32(_mm512_load_si512(table.data()), phases.raw,
                                                      _mm512_load_si512(&table[kLanes]));
    asm("vpdpwssd %2, %1, %0" : "+v"(sum.raw) : "v"(slices.raw), "v"(weights));
  }

  template <int kCell, int kVectors, bool kTarget>
  HWY_NOINLINE HWY_FLATTEN void weigh(const CompactRow& row, float* HWY_RESTRICT changes) const {
    NodeRows rows(row);
    const std::ptrdiff_t node_size = plan_.node_size;
    const CompactSatPlan::SlicePair* tables = plan_.slice_pairs.data();
    const Floats spacing = all(plan_.spacing);
    // Cutting two shares short loses about a unit of each slice, and U sums to about 2. A target
    // loses its own.
    const Ints lost = hn::Set(kInt, kTarget ? 1 : 2 * CompactSatPlan::kWeightUnit);
    const std::ptrdiff_t to_target = row.to_target;
    const std::int32_t* positions = positions_;
    const std::int32_t* windows = windows_;
    for (std::ptrdiff_t left = 0, width = row.width; left < width; left += kPeriod<kCell>) {
      for_constants<kPeriod<kCell> / kLanes>([&](auto vector) HWY_ATTR {
        const Nodes<kCell, kVectors, vector * kLanes> nodes(rows, node_size, 0);
        const std::ptrdiff_t x = left + vector * kLanes;
        const Ints phases = hn::Load(kInt, positions + x);
        const Ints window = hn::Load(kInt, windows + x);
        Ints divisor = lost;
        Ints dividend = hn::Zero(kInt);
        const auto bytes = [window](int k) HWY_ATTR {
          return window + hn::Set(kInt, 0x03020100 + k * 0x04040404);
        };
        for_constants<kPairs>([&](auto k) HWY_ATTR {
          const Shorts slices = nodes.pair(bytes(k));
          add_weighed(divisor, slices, tables[k].u, phases);
          if constexpr (!kTarget) add_weighed(dividend, slices, tables[k].w, phases);
        });
        if constexpr (kTarget) {
          const Nodes<kCell, kVectors, vector * kLanes> sums(rows, node_size, to_target);
          for_constants<kPairs>([&](auto k) HWY_ATTR {
            add_weighed(dividend, sums.pair(bytes(k)), tables[k].u, phases);
          });
        }
        const Floats pull = hn::ConvertTo(kFloat, dividend) / hn::ConvertTo(kFloat, divisor);
        hn::Store(
            kTarget ? pull * all(255) : hn::MulAdd(pull, spacing, hn::Load(kFloat, changes + x)),
            kFloat, changes + x);
      });
      rows.near += kPeriod<kCell> / kCell * node_size;
      rows.far += kPeriod<kCell> / kCell * node_size;
    }
  }

  const CompactSatPlan& plan_;
  std::int32_t* positions_;  // For each pixel: its first slice, then kPhaseBits of phase,
  std::int32_t* windows_;    // and in every byte, where that slice lies in a node.
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
