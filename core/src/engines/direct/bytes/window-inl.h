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
  static constexpr std::ptrdiff_t kTarget = kFine;  // Bytes have no fine bits.
  static constexpr std::ptrdiff_t coarse(int copy) { return (3 + copy) * kWidth; }
};

// What a window averages.
enum class Averaged { kBytes, kDeepSamples, kTarget };

#if HWY_TARGET == HWY_SCALAR

inline constexpr int kPixels = 1;

template <Averaged kWhat, int kEntries, bool kNearBorder>
HWY_INLINE void sum_window(const ByteDirectPlan& plan, const std::int8_t* pixel, float* change) {
  constexpr int kFineRange = 1 << ByteDirectPlan::kFineBits;
  int weighted_offsets = 0;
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
        const int levels = apart(kWhat == Averaged::kTarget ? BytePlanes::kTarget : 0, tap);
        const int fine = kWhat == Averaged::kDeepSamples ? apart(BytePlanes::kFine, tap) : 0;
        weighted_offsets += weight * (levels * kFineRange + fine);
        weights += weight;
      }
    }
  }
  *change = static_cast<float>(weighted_offsets) / static_cast<float>(weights * kFineRange) *
            static_cast<float>(1 << plan.spare_bits);
}

#else

template <int kEntries>
HWY_INLINE Unsigned look_up(const ByteDirectPlan::Pair& pair, Unsigned entry) {
  if constexpr (kEntries == ByteDirectPlan::kShortTable) {
    return look_up(hn::LoadDup128(kUnsigned, pair.weights.data()), entry);
  } else {
    return look_up_long<kEntries>(pair.weights.data(), entry);
  }
}

// A 16-bit number for each of kPixels pixels, in the order that interleaving bytes leaves them.
struct WidePixels {
  explicit HWY_INLINE WidePixels(int value)
      : lower(hn::Set(kWide, static_cast<std::int16_t>(value))), upper(lower) {}
  HWY_INLINE WidePixels(Wide lower, Wide upper) : lower(lower), upper(upper) {}

  Wide lower;
  Wide upper;

  HWY_INLINE void operator+=(const WidePixels& other) {
    lower += other.lower;
    upper += other.upper;
    settle(lower);
    settle(upper);
  }

  HWY_INLINE void store(std::int16_t* pixels) const { store_in_order(lower, upper, pixels); }

  // Adds (sums - weights * pixels) / 2^kShift. The sums may have wrapped, but what is left fits.
  template <int kShift>
  HWY_INLINE void add_offsets(const WidePixels& sums, const WidePixels& weights,
                              const std::int8_t* pixels) {
    const auto offset = [](Wide sum, Wide weight, Signed doubled) HWY_ATTR {
      const Wide own = hn::ShiftRight<8>(hn::BitCast(kWide, doubled));
      return hn::MulFixedPoint15(sum - own * weight, hn::Set(kWide, 1 << (15 - kShift)));
    };
    const Signed own = hn::Load(kSigned, pixels);
    lower = hn::SaturatedAdd(
        lower, offset(sums.lower, weights.lower, hn::InterleaveLower(kSigned, own, own)));
    upper = hn::SaturatedAdd(
        upper, offset(sums.upper, weights.upper, hn::InterleaveUpper(kSigned, own, own)));
  }
};

// The weights of a pair's two pixels, for each of kPixels pixels, by one coarse copy.
template <int kEntries, bool kNearBorder>
class PairWeights {
 public:
  HWY_INLINE PairWeights(const ByteDirectPlan::Pair& pair, const std::int8_t* pixels,
                         const std::int8_t* coarse, Signed centre)
      : pair_(pair) {
    const auto weigh = [&](std::ptrdiff_t tap) HWY_ATTR {
      const Signed difference = hn::SaturatedSub(centre, hn::LoadU(kSigned, coarse + tap));
      const Unsigned weight = look_up<kEntries>(pair, hn::BitCast(kUnsigned, hn::Abs(difference)));
      if constexpr (!kNearBorder) return weight;
      return weight &
             hn::BitCast(kUnsigned, hn::LoadU(kSigned, pixels + BytePlanes::kInsideMask + tap));
    };
    const Unsigned ahead = weigh(pair.ahead);
    const Unsigned behind = weigh(pair.behind);
    lower_ = hn::InterleaveLower(kUnsigned, ahead, behind);
    upper_ = hn::InterleaveUpper(kUnsigned, ahead, behind);
  }

  [[nodiscard]] HWY_INLINE WidePixels sum() const {
    return {multiply_pairs(lower_, hn::Set(kSigned, 1)),
            multiply_pairs(upper_, hn::Set(kSigned, 1))};
  }

  // The sum of their products with a plane's bytes.
  [[nodiscard]] HWY_INLINE WidePixels times(const std::int8_t* plane) const {
    const Signed ahead = hn::LoadU(kSigned, plane + pair_.ahead);
    const Signed behind = hn::LoadU(kSigned, plane + pair_.behind);
    return {multiply_pairs(lower_, hn::InterleaveLower(kSigned, ahead, behind)),
            multiply_pairs(upper_, hn::InterleaveUpper(kSigned, ahead, behind))};
  }

 private:
  const ByteDirectPlan::Pair& pair_;
  Unsigned lower_;
  Unsigned upper_;
};

template <bool kDeep, int kEntries, bool kNearBorder>
HWY_INLINE void sum_levels(const ByteDirectPlan& plan, const std::int8_t* pixels, float* changes) {
  constexpr int kCopyBits = 2;  // Each copy's pulls fit 16 bits, so their mean does.
  static_assert(ByteDirectPlan::kMaxCopies == 1 << kCopyBits);
  WidePixels all_weights(plan.centre_weight);
  WidePixels weighted_offsets(0);
  for (int copy = 0; copy < plan.copies; ++copy) {
    const std::int8_t* coarse = pixels + BytePlanes::coarse(copy);
    const Signed centre = hn::Load(kSigned, coarse);
    WidePixels weights(0);
    WidePixels levels(0);
    WidePixels fine(0);
    for (const ByteDirectPlan::Pair& pair : plan.pairs[copy]) {
      const PairWeights<kEntries, kNearBorder> both(pair, pixels, coarse, centre);
      weights += both.sum();
      levels += both.times(pixels);
      if constexpr (kDeep) fine += both.times(pixels + BytePlanes::kFine);
    }
    all_weights += weights;
    weighted_offsets.add_offsets<kCopyBits>(levels, weights, pixels);
    if constexpr (kDeep) {
      weighted_offsets.add_offsets<kCopyBits + ByteDirectPlan::kFineBits>(
          fine, weights, pixels + BytePlanes::kFine);
    }
  }

  alignas(kCacheLine) std::int16_t dividends[kPixels];
  alignas(kCacheLine) std::int16_t divisors[kPixels];
  weighted_offsets.store(dividends);
  all_weights.store(divisors);
  const Floats scale = all(static_cast<float>(ByteDirectPlan::kMaxCopies << plan.spare_bits));
  for (int x = 0; x < kPixels; x += kLanes) {
    hn::Store(load_floats(dividends + x) * scale / load_floats(divisors + x), kFloat, changes + x);
  }
}

// A target may differ by its whole span where the guide is flat, so its sum outgrows 16 bits. It
// wraps, and a second sum, of the products without their low bits, tells how often.
template <int kEntries, bool kNearBorder>
HWY_INLINE void sum_target(const ByteDirectPlan& plan, const std::int8_t* pixels, float* changes) {
  // Without so many, a product is no larger than its weights. What all pairs lose fits as well.
  constexpr int kBits = 7;
  const std::int8_t* target = pixels + BytePlanes::kTarget;
  WidePixels weights(0);
  WidePixels wrapped(0);
  WidePixels rough(0);
  for (int copy = 0; copy < plan.copies; ++copy) {
    const std::int8_t* coarse = pixels + BytePlanes::coarse(copy);
    const Signed centre = hn::Load(kSigned, coarse);
    for (const ByteDirectPlan::Pair& pair : plan.pairs[copy]) {
      const PairWeights<kEntries, kNearBorder> both(pair, pixels, coarse, centre);
      const WidePixels products = both.times(target);
      weights += both.sum();
      wrapped += products;
      rough += {hn::ShiftRight<kBits>(products.lower), hn::ShiftRight<kBits>(products.upper)};
    }
  }

  alignas(kCacheLine) std::int16_t divisors[kPixels];
  alignas(kCacheLine) std::int16_t most[kPixels];
  alignas(kCacheLine) std::int16_t rest[kPixels];
  weights.store(divisors);
  rough.store(most);
  store_in_order(wrapped.lower - hn::ShiftLeft<kBits>(rough.lower),
                 wrapped.upper - hn::ShiftLeft<kBits>(rough.upper), rest);
  for (int x = 0; x < kPixels; x += kLanes) {
    const Floats weight = load_floats(divisors + x);
    const Floats sum = hn::MulAdd(load_floats(most + x), all(1 << kBits), load_floats(rest + x));
    hn::Store(hn::NegMulAdd(weight, load_floats(target + x), sum) /
                  (weight + all(static_cast<float>(plan.centre_weight))),
              kFloat, changes + x);
  }
}

// By how much the filter changes each of kPixels pixels.
template <Averaged kWhat, int kEntries, bool kNearBorder>
HWY_INLINE void sum_window(const ByteDirectPlan& plan, const std::int8_t* pixels, float* changes) {
  if constexpr (kWhat == Averaged::kTarget) {
    sum_target<kEntries, kNearBorder>(plan, pixels, changes);
  } else {
    sum_levels<kWhat == Averaged::kDeepSamples, kEntries, kNearBorder>(plan, pixels, changes);
  }
}

#endif

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
