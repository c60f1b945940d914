// CompactReadOut for AVX-512, where a node fits one or two registers: a permutation picks the
// windows of four pixels from it at once, and the row of nodes is never stored.
#if defined(FBL_ENGINES_PERMUTED_READ_OUT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_PERMUTED_READ_OUT_INL_H
#undef FBL_ENGINES_PERMUTED_READ_OUT_INL_H
#else
#define FBL_ENGINES_PERMUTED_READ_OUT_INL_H
#endif

#include <algorithm>
#include <array>
#include <numeric>

#include "engines/compact_row-inl.h"
#include "engines/slice_groups-inl.h"

#if HWY_TARGET == HWY_AVX3
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

class PermutedReadOut {
 public:
  static bool suits(const CompactSatPlan& plan) { return plan.node_size <= 2 * kShortLanes; }

  static void find_changes(const CompactSatPlan& plan, const CompactRow& row, float* changes) {
    row.locate(plan, [](std::ptrdiff_t /*x*/) HWY_ATTR { return hn::Zero(kShort); });
    with_constant<2, 3, 4, 6, 8, 12>(plan.cell, [&](auto cell) HWY_ATTR {
      with_constant<1, 2>(divide_up(plan.node_size, kShortLanes), [&](auto vectors) HWY_ATTR {
        weigh<decltype(cell)::value, vectors>(plan, row, changes);
      });
    });
  }

 private:
  static constexpr int kQuad = 4;  // Pixels whose windows fill a vector.
  static constexpr int kRun = CompactRow::kLongestRun;

  // After so many pixels, quads meet cells in the same way again.
  template <int kCell>
  static constexpr int kPeriod = std::lcm(kCell, kQuad);

  // For each of a quad's three nodes, and each lane of each pixel's window: the node's share.
  template <int kCell>
  static constexpr auto kShares = [] {
    std::array<std::int16_t, std::size_t{3} * kPeriod<kCell> * kSliceGroup> shares{};
    for (int i = 0; i < static_cast<int>(shares.size()); ++i) {
      const int x = i / kSliceGroup % kPeriod<kCell>;
      const int node = x / kQuad * kQuad / kCell + i / (kPeriod<kCell> * kSliceGroup);
      const int apart = 2 * x + 1 - 2 * node * kCell;  // In half pixels.
      const int share = std::max(0, 2 * kCell - std::max(apart, -apart));
      shares[i] = static_cast<std::int16_t>(32767 * share / (2 * kCell - 1));
    }
    return shares;
  }();

  // The first slice and the seven after it, for each of four pixels.
  static HWY_INLINE __m512i window_indices(const std::uint16_t* starts) {
    const __m512i spread = _mm512_set_epi64(
        0x0706070607060706, 0x0706070607060706, 0x0504050405040504, 0x0504050405040504,
        0x0302030203020302, 0x0302030203020302, 0x0100010001000100, 0x0100010001000100);
    const __m512i four = _mm512_broadcastq_epi64(_mm_loadu_si64(starts));
    const __m512i steps = _mm512_broadcast_i32x4(_mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7));
    return _mm512_add_epi16(_mm512_shuffle_epi8(four, spread), steps);
  }

  // H for the four pixels from kX, which lie between two nodes or three.
  template <int kCell, int kVectors, int kX>
  static HWY_INLINE __m512i windows(const CompactRow& row, std::ptrdiff_t node_size) {
    constexpr int kFirst = kX / kCell;
    const __m512i indices = window_indices(row.starts + kX);
    SignedShorts sum = hn::Zero(kSignedShort);
    HWY_UNROLL(3)
    for (int node = kFirst; node <= (kX + kQuad - 1) / kCell + 1; ++node) {
      const __m512i low = row.slices(node * node_size).raw;
      const __m512i high = kVectors == 1 ? low : row.slices(node * node_size + kShortLanes).raw;
      const SignedShorts picked{kVectors == 1 ? _mm512_permutexvar_epi16(indices, low)
                                              : _mm512_permutex2var_epi16(low, indices, high)};
      const int pixel = (node - kFirst) * kPeriod<kCell> + kX % kPeriod<kCell>;
      sum += hn::MulFixedPoint15(picked,
                                 hn::LoadU(kSignedShort, &kShares<kCell>[pixel * kSliceGroup]));
    }
    return sum.raw;
  }

  static HWY_INLINE __m512i two_tables(const std::int16_t* weights, const std::uint16_t* tables,
                                       int x) {
    const hn::Half<decltype(kSignedShort)> half;
    return hn::Combine(kSignedShort, hn::Load(half, weights + index_at(tables, x + 1)),
                       hn::Load(half, weights + index_at(tables, x)))
        .raw;
  }

  template <int kCell, int kVectors>
  static HWY_NOINLINE HWY_FLATTEN void weigh(const CompactSatPlan& plan, CompactRow row,
                                             float* HWY_RESTRICT changes) {
    const std::ptrdiff_t node_size = plan.node_size;
    const std::int16_t* weights = plan.weights.data();
    const Floats spacing = all(plan.spacing);
    const __m512i in_order =
        _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    for (int left = row.width; left > 0; left -= kRun) {
      for_constants<kRun / kLanes>([&](auto vector) HWY_ATTR {
        Ints divisors[kQuad];
        Ints dividends[kQuad];
        for_constants<kQuad>([&](auto quad) HWY_ATTR {
          constexpr int kX = decltype(vector)::value * kLanes + quad * kQuad;
          const __m512i slices = windows<kCell, kVectors, kX>(row, node_size);
          const __m512i a = two_tables(weights, row.tables, kX);
          const __m512i b = two_tables(weights, row.tables, kX + 2);
          divisors[quad] = {_mm512_madd_epi16(slices, _mm512_shuffle_i32x4(a, b, 0x88))};
          dividends[quad] = {_mm512_madd_epi16(slices, _mm512_shuffle_i32x4(a, b, 0xDD))};
        });
        const Floats transposed = ratio(block_sums([&](int i) HWY_ATTR { return dividends[i]; }),
                                        block_sums([&](int i) HWY_ATTR { return divisors[i]; }));
        hn::Store(Floats{_mm512_permutexvar_ps(in_order, transposed.raw)} * spacing, kFloat,
                  changes);
        changes += kLanes;
      });
      row.above += kRun / kCell * node_size;
      row.below += kRun / kCell * node_size;
      row.starts += kRun;
      row.tables += kRun;
    }
  }
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
