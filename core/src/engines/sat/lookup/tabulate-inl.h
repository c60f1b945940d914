// Step 3 of LookupPlan: from the slices of each node to the entries of its table.
#if defined(FBL_ENGINES_SAT_LOOKUP_TABULATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_LOOKUP_TABULATE_INL_H
#undef FBL_ENGINES_SAT_LOOKUP_TABULATE_INL_H
#else
#define FBL_ENGINES_SAT_LOOKUP_TABULATE_INL_H
#endif

#include <cmath>

#include "base/simd-inl.h"
#include "engines/sat/lookup/plan.h"

#if HWY_TARGET != HWY_SCALAR
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// As many floats as a vector has 16-bit lanes. They come from 16-bit sums as the even lanes and the
// odd, which needs no shuffle, and from 32-bit sums as the first half and the second.
struct FloatPair {
  Floats first;
  Floats second;
};

// Weights are at least 1 here, so that they can be divided by and have a logarithm.
enum class SumKind { kWeights, kUnsigned, kSigned };

template <SumKind kKind>
HWY_INLINE FloatPair load_pair(const std::uint16_t* sums) {
  Shorts values = hn::Load(kShort, sums);
  if constexpr (kKind == SumKind::kWeights) values = hn::Max(values, hn::Set(kShort, 1));
  const Ints both = hn::BitCast(kInt, values);
  if constexpr (kKind == SumKind::kSigned) {
    return {hn::ConvertTo(kFloat, hn::ShiftRight<16>(hn::ShiftLeft<16>(both))),
            hn::ConvertTo(kFloat, hn::ShiftRight<16>(both))};
  } else {
    const auto odd = hn::ShiftRight<16>(hn::BitCast(hn::RebindToUnsigned<IntTag>(), both));
    return {hn::ConvertTo(kFloat, both & hn::Set(kInt, 0xFFFF)),
            hn::ConvertTo(kFloat, hn::BitCast(kInt, odd))};
  }
}

template <SumKind kKind>
HWY_INLINE FloatPair load_pair(const std::uint32_t* sums) {
  const auto load = [&](int first) HWY_ATTR {
    const Ints values = hn::BitCast(kInt, hn::Load(hn::RebindToUnsigned<IntTag>(), sums + first));
    return hn::ConvertTo(kFloat,
                         kKind == SumKind::kWeights ? hn::Max(values, hn::Set(kInt, 1)) : values);
  };
  return {load(0), load(kLanes)};
}

// The low 16 bits of each lane, in the order of the sums that the pair was loaded from.
template <typename Sum>
HWY_INLINE Shorts merge_pair(Ints first, Ints second) {
  if constexpr (sizeof(Sum) == 2) {
    return hn::OddEven(hn::BitCast(kShort, hn::ShiftLeft<16>(second)), hn::BitCast(kShort, first));
  } else {
    return hn::ConcatEven(kShort, hn::BitCast(kShort, second), hn::BitCast(kShort, first));
  }
}

// Base-2 logarithms within 0.001, plus a constant. They may wrap, since only the differences of
// neighbouring slices are used.
template <typename Sum>
HWY_INLINE SignedShorts log2_of(const Sum* sums) {
  // A float's bits are its logarithm, with a straight line between powers of two.
  constexpr int kShift = 23 - kLogFractionBits;
  const FloatPair floats = load_pair<SumKind::kWeights>(sums);
  const Shorts rough = merge_pair<Sum>(hn::ShiftRight<kShift>(hn::BitCast(kInt, floats.first)),
                                       hn::ShiftRight<kShift>(hn::BitCast(kInt, floats.second)));

  // The curve lies above that line by f (1 - f) (0.423 - 0.156 f), where f is the fraction.
  const Shorts fraction = hn::ShiftLeft<16 - kLogFractionBits>(rough);
  const Shorts parabola = hn::MulHigh(fraction, hn::Not(fraction));
  const Shorts factor = hn::Set(kShort, 433) - hn::MulHigh(fraction, hn::Set(kShort, 160));
  return hn::BitCast(kSignedShort, rough) + hn::MulFixedPoint15(hn::BitCast(kSignedShort, parabola),
                                                                hn::BitCast(kSignedShort, factor));
}

// NodeFormula::kMeanShift for `count` slices. `logs` is scratch memory, with a vector to spare on
// each side.
template <typename Sum>
HWY_NOINLINE void tabulate_mean_shift(const TableFormat& format, const Sum* weights, int count,
                                      std::int16_t* logs, std::int16_t* entries) {
  HWY_UNROLL(2)
  for (std::ptrdiff_t i = 0; i < count; i += kShortLanes)
    hn::Store(log2_of(weights + i), kSignedShort, logs + i);

  const double whole = std::floor(format.gain);
  const auto whole_gain = hn::Set(kSignedShort, static_cast<std::int16_t>(whole));
  const auto fractional_gain =
      hn::Set(kSignedShort, static_cast<std::int16_t>((format.gain - whole) * 32768));
  const std::int16_t* sharpening = format.sharpening.data();
  const std::int16_t* offsets = format.offsets.data();
  const std::ptrdiff_t period = std::ssize(format.offsets);
  for (std::ptrdiff_t i = 0, slice = 0; i < count; i += kShortLanes) {
    const auto log = [&](int offset)
                         HWY_ATTR { return hn::LoadU(kSignedShort, logs + i + offset); };
    const auto slope = log(1) - log(0);
    const auto curvature = slope + slope + slope - (log(2) - log(-1));
    const auto sharp =
        slope + hn::MulFixedPoint15(curvature, hn::Load(kSignedShort, sharpening + slice));
    const auto change = sharp * whole_gain + hn::MulFixedPoint15(sharp, fractional_gain);
    hn::Store(change + hn::Load(kSignedShort, offsets + slice), kSignedShort, entries + i);
    slice = slice + kShortLanes == period ? 0 : slice + kShortLanes;
  }
}

// NodeFormula::kRatio for `count` slices. `white` is the target's.
template <typename Sum>
HWY_NOINLINE void tabulate_ratio(const LookupPlan& plan, const Sum* weights,
                                 const Sum* weighted_target, int count, int white,
                                 std::int16_t* entries) {
  constexpr float kMiddle = 128 << kEntryFractionBits;
  const float per_sample =
      2 * kMiddle * static_cast<float>((1 << full_scale_shift(white)) / kFullScale);
  const Floats scale = all(per_sample / plan.target_scale(white));
  const Floats offset = all(per_sample * static_cast<float>(plan.target_origin(white)) - kMiddle);
  const auto entry = [&](Floats dividend, Floats divisor) HWY_ATTR {
    return round_to_ints(hn::MulAdd(dividend / divisor, scale, offset));
  };
  const bool is_signed = plan.signed_targets;
  for (int i = 0; i < count; i += kShortLanes) {
    const FloatPair divisors = load_pair<SumKind::kWeights>(weights + i);
    const FloatPair dividends = is_signed ? load_pair<SumKind::kSigned>(weighted_target + i)
                                          : load_pair<SumKind::kUnsigned>(weighted_target + i);
    const Shorts merged = merge_pair<Sum>(entry(dividends.first, divisors.first),
                                          entry(dividends.second, divisors.second));
    hn::Store(hn::BitCast(kSignedShort, merged), kSignedShort, entries + i);
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
