// The inner loop of the `direct` engine in byte lanes: a shuffle looks up a vector of weights.
#if defined(FBL_ENGINES_BYTE_DIRECT_WINDOW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_BYTE_DIRECT_WINDOW_INL_H
#undef FBL_ENGINES_BYTE_DIRECT_WINDOW_INL_H
#else
#define FBL_ENGINES_BYTE_DIRECT_WINDOW_INL_H
#endif

#include <cstdlib>

#include "base/simd-inl.h"
#include "engines/byte_direct/plan.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Where the planes of a tile's scratch memory lie from its levels. Levels and their coarse copies
// are stored less 128, as signed bytes.
struct BytePlanes {
  static constexpr std::ptrdiff_t kWidth = ByteDirectPlan::kPlaneWidth;
  static constexpr std::ptrdiff_t kInsideMask = kWidth;
  static constexpr std::ptrdiff_t kFine = 2 * kWidth;
  static constexpr std::ptrdiff_t coarse(int copy) { return (3 + copy) * kWidth; }
};

#if HWY_TARGET == HWY_SCALAR

inline constexpr int kPixels = 1;

template <bool kDeep, int kEntries, bool kNearBorder>
HWY_INLINE void sum_window(const ByteDirectPlan& plan, const std::int8_t* pixel, float* change) {
  constexpr int kFineRange = 1 << ByteDirectPlan::kFineBits;
  int pulls = 0;
  int weights = plan.centre_weight;
  for (int copy = 0; copy < plan.copies; ++copy) {
    const auto apart = [&](std::ptrdiff_t plane, std::ptrdiff_t tap) {
      return pixel[plane + tap] - pixel[plane];
    };
    for (const ByteDirectPlan::Pair& pair : plan.pairs[copy]) {
      for (const std::ptrdiff_t tap : {pair.ahead, pair.behind}) {
        if (kNearBorder && pixel[BytePlanes::kInsideMask + tap] == 0) continue;
        const int entry = std::abs(apart(BytePlanes::coarse(copy), tap));
        const int weight = entry < kEntries ? pair.weights[entry] : 0;
        pulls +=
            weight * (apart(0, tap) * kFineRange + (kDeep ? apart(BytePlanes::kFine, tap) : 0));
        weights += weight;
      }
    }
  }
  *change = static_cast<float>(pulls) / static_cast<float>(weights * kFineRange) *
            static_cast<float>(1 << plan.spare_bits);
}

#else

inline constexpr hn::CappedTag<std::int8_t, ByteDirectPlan::kMargin> kSigned;
inline constexpr hn::RebindToUnsigned<decltype(kSigned)> kUnsigned;
inline constexpr hn::Repartition<std::int16_t, decltype(kSigned)> kWide;
inline constexpr int kPixels = static_cast<int>(hn::MaxLanes(kSigned));
using Signed = hn::Vec<decltype(kSigned)>;
using Unsigned = hn::Vec<decltype(kUnsigned)>;
using Wide = hn::Vec<decltype(kWide)>;

// Multiplies lane by lane, and adds each two neighbouring products. Weights are under 128.
HWY_INLINE Wide multiply_pairs(Unsigned weights, Signed levels) {
#if FBL_AVX512
  return Wide{_mm512_maddubs_epi16(weights.raw, levels.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Wide{_mm256_maddubs_epi16(weights.raw, levels.raw)};
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  return Wide{_mm_maddubs_epi16(weights.raw, levels.raw)};
#else
  const Wide a = hn::BitCast(kWide, weights);
  const Wide b = hn::BitCast(kWide, levels);
  return (a & hn::Set(kWide, 0xFF)) * hn::ShiftRight<8>(hn::ShiftLeft<8>(b)) +
         hn::ShiftRight<8>(a) * hn::ShiftRight<8>(b);
#endif
}

// Zero for an entry past the table.
HWY_INLINE Unsigned look_up(Unsigned table, Unsigned entry) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  return hn::TableLookupBytesOr0(table, hn::SaturatedAdd(entry, hn::Set(kUnsigned, 0x70)));
#elif HWY_ARCH_ARM_A64 && HWY_TARGET != HWY_EMU128
  return hn::TableLookupBytes(table, entry);  // Does so by itself.
#else
  const Unsigned last = hn::Set(kUnsigned, ByteDirectPlan::kShortTable - 1);
  return hn::IfThenZeroElse(entry > last, hn::TableLookupBytes(table, entry & last));
#endif
}

// Likewise, for a pair's whole table.
template <int kEntries>
HWY_INLINE Unsigned look_up(const ByteDirectPlan::Pair& pair, Unsigned entry) {
  constexpr int kHalf = ByteDirectPlan::kShortTable;
  const Unsigned weight = look_up(hn::LoadDup128(kUnsigned, pair.weights.data()), entry);
  if constexpr (kEntries == kHalf) return weight;
#if FBL_AVX512
  const auto table = hn::LoadU(hn::Half<decltype(kUnsigned)>(), pair.weights.data());
  return {_mm512_permutexvar_epi8(hn::Min(entry, hn::Set(kUnsigned, kEntries)).raw,
                                  hn::ZeroExtendVector(kUnsigned, table).raw)};
#else
  return weight | look_up(hn::LoadDup128(kUnsigned, &pair.weights[kHalf]),
                          entry - hn::Set(kUnsigned, kHalf));
#endif
}

// A 16-bit number for each of kPixels pixels, in the order that interleaving bytes leaves them.
struct WidePixels {
  explicit HWY_INLINE WidePixels(int value)
      : lower(hn::Set(kWide, static_cast<std::int16_t>(value))), upper(lower) {}

  Wide lower;
  Wide upper;

  // Adds the weighted bytes of a pair.
  HWY_INLINE void add(Unsigned lower_weights, Unsigned upper_weights, const std::int8_t* pixels,
                      const ByteDirectPlan::Pair& pair) {
    const Signed ahead = hn::LoadU(kSigned, pixels + pair.ahead);
    const Signed behind = hn::LoadU(kSigned, pixels + pair.behind);
    lower += multiply_pairs(lower_weights, hn::InterleaveLower(kSigned, ahead, behind));
    upper += multiply_pairs(upper_weights, hn::InterleaveUpper(kSigned, ahead, behind));
    settle(lower);
    settle(upper);
  }

  // Adds (sums - weights * pixels) / 2^kShift. The sums may have wrapped, but what is left fits.
  template <int kShift>
  HWY_INLINE void add_pulls(const WidePixels& sums, const WidePixels& weights,
                            const std::int8_t* pixels) {
    const auto pull = [](Wide sum, Wide weight, Signed doubled) HWY_ATTR {
      const Wide own = hn::ShiftRight<8>(hn::BitCast(kWide, doubled));
      return hn::MulFixedPoint15(sum - own * weight, hn::Set(kWide, 1 << (15 - kShift)));
    };
    const Signed own = hn::Load(kSigned, pixels);
    lower = hn::SaturatedAdd(
        lower, pull(sums.lower, weights.lower, hn::InterleaveLower(kSigned, own, own)));
    upper = hn::SaturatedAdd(
        upper, pull(sums.upper, weights.upper, hn::InterleaveUpper(kSigned, own, own)));
  }

  // Interleaving works within 128-bit blocks; this puts the pixels back in order.
  HWY_INLINE void store(std::int16_t* pixels) const {
#if FBL_AVX512
    const __m512i first = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
    const __m512i second = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);
    _mm512_store_si512(pixels, _mm512_permutex2var_epi64(lower.raw, first, upper.raw));
    _mm512_store_si512(pixels + kPixels / 2,
                       _mm512_permutex2var_epi64(lower.raw, second, upper.raw));
#elif HWY_TARGET == HWY_AVX2
    hn::Store(hn::ConcatLowerLower(kWide, upper, lower), kWide, pixels);
    hn::Store(hn::ConcatUpperUpper(kWide, upper, lower), kWide, pixels + kPixels / 2);
#else
    hn::Store(lower, kWide, pixels);
    hn::Store(upper, kWide, pixels + kPixels / 2);
#endif
  }
};

// By how much the filter changes each of kPixels pixels.
template <bool kDeep, int kEntries, bool kNearBorder>
HWY_INLINE void sum_window(const ByteDirectPlan& plan, const std::int8_t* pixels, float* changes) {
  constexpr int kCopyBits = 2;  // Each copy's pulls fit 16 bits, so their mean does.
  static_assert(ByteDirectPlan::kMaxCopies == 1 << kCopyBits);
  WidePixels all_weights(plan.centre_weight);
  WidePixels pulls(0);
  for (int copy = 0; copy < plan.copies; ++copy) {
    const std::int8_t* coarse = pixels + BytePlanes::coarse(copy);
    const Signed centre = hn::Load(kSigned, coarse);
    WidePixels weights(0);
    WidePixels levels(0);
    WidePixels fine(0);
    for (const ByteDirectPlan::Pair& pair : plan.pairs[copy]) {
      const auto weigh = [&](std::ptrdiff_t tap) HWY_ATTR {
        const Signed difference = hn::SaturatedSub(centre, hn::LoadU(kSigned, coarse + tap));
        const Unsigned weight =
            look_up<kEntries>(pair, hn::BitCast(kUnsigned, hn::Abs(difference)));
        if constexpr (!kNearBorder) return weight;
        return weight &
               hn::BitCast(kUnsigned, hn::LoadU(kSigned, pixels + BytePlanes::kInsideMask + tap));
      };
      const Unsigned ahead = weigh(pair.ahead);
      const Unsigned behind = weigh(pair.behind);
      const Unsigned lower = hn::InterleaveLower(kUnsigned, ahead, behind);
      const Unsigned upper = hn::InterleaveUpper(kUnsigned, ahead, behind);
      weights.lower += multiply_pairs(lower, hn::Set(kSigned, 1));
      weights.upper += multiply_pairs(upper, hn::Set(kSigned, 1));
      settle(weights.lower);
      settle(weights.upper);
      levels.add(lower, upper, pixels, pair);
      if constexpr (kDeep) fine.add(lower, upper, pixels + BytePlanes::kFine, pair);
    }
    all_weights.lower += weights.lower;
    all_weights.upper += weights.upper;
    pulls.add_pulls<kCopyBits>(levels, weights, pixels);
    if constexpr (kDeep) {
      pulls.add_pulls<kCopyBits + ByteDirectPlan::kFineBits>(fine, weights,
                                                             pixels + BytePlanes::kFine);
    }
  }

  alignas(kCacheLine) std::int16_t dividends[kPixels];
  alignas(kCacheLine) std::int16_t divisors[kPixels];
  pulls.store(dividends);
  all_weights.store(divisors);
  const Floats scale = all(static_cast<float>(ByteDirectPlan::kMaxCopies << plan.spare_bits));
  for (int x = 0; x < kPixels; x += kLanes) {
    hn::Store(load_floats(dividends + x) * scale / load_floats(divisors + x), kFloat, changes + x);
  }
}

#endif

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
