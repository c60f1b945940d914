// The inner loop of the `direct` engine in byte lanes: a shuffle looks up a vector of weights.
#if defined(FBL_ENGINES_DIRECT_BYTES_WINDOW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_DIRECT_BYTES_WINDOW_INL_H
#undef FBL_ENGINES_DIRECT_BYTES_WINDOW_INL_H
#else
#define FBL_ENGINES_DIRECT_BYTES_WINDOW_INL_H
#endif

#include <cstdlib>

#include "base/bytes-inl.h"
#include "engines/direct/bytes/plan.h"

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

template <int kEntries>
HWY_INLINE Unsigned look_up(const ByteDirectPlan::Pair& pair, Unsigned entry) {
  if constexpr (kEntries == ByteDirectPlan::kLongTable)
    return look_up_long(pair.weights.data(), entry);
  return look_up(hn::LoadDup128(kUnsigned, pair.weights.data()), entry);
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
  store_in_order(pulls.lower, pulls.upper, dividends);
  store_in_order(all_weights.lower, all_weights.upper, divisors);
  const Floats scale = all(static_cast<float>(ByteDirectPlan::kMaxCopies << plan.spare_bits));
  for (int x = 0; x < kPixels; x += kLanes) {
    hn::Store(load_floats(dividends + x) * scale / load_floats(divisors + x), kFloat, changes + x);
  }
}

#endif

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
