// A row of a frame goes into the running mean.
#if defined(FBL_STAGES_TEMPORAL_MEAN_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_TEMPORAL_MEAN_ROWS_INL_H
#undef FBL_STAGES_TEMPORAL_MEAN_ROWS_INL_H
#else
#define FBL_STAGES_TEMPORAL_MEAN_ROWS_INL_H
#endif

#include <cstdint>

#include "image/missing-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Noise hardly reaches so many sigmas, so a pixel that does has moved by itself.
inline constexpr float kLone = 3.9F;
inline constexpr float kSurelyLone = 5.4F;

template <typename T, typename Mean>
HWY_INLINE void take_row_in(const MaskedRow<T> samples, const float* shares, const float* sigmas,
                            const Image& mean, int y) {
  // A hole keeps its mean, unless its block moves so much that the frame has this share.
  constexpr float kMoving = 0.7F;
  Mean* HWY_RESTRICT means = mean.row<Mean>(y);
  const RowAhead<Access::kWrite> next(mean, y + 1);
  for (int x = 0, width = mean.width; x < width; x += kLanes) {
    next.fetch(x);
    const Floats sample = samples(x);
    const Floats old = load_mean(means + x);
    const Floats apart = old - sample;
    const Floats usual =
        hn::NegMulAdd(hn::Abs(apart) / at(sigmas, x), all(1 / (kSurelyLone - kLone)),
                      all(kSurelyLone / (kSurelyLone - kLone)));
    const Floats kept = hn::Min(all(1) - at(shares, x), usual);
    // It is not usual if either is a gap or infinite.
    const Floats seen = hn::IfThenElse(usual > all(0), hn::MulAdd(kept, apart, sample), sample);
    store_mean(
        hn::IfThenElse(hn::AndNot(hn::IsFinite(sample), at(shares, x) < all(kMoving)), old, seen),
        means + x);
  }
}

// The output stays within the frame's bounds, on which the engines rely.
template <typename T, typename Mean>
HWY_INLINE void copy_mean_row(const BoundedImage& frame, const Image& mean, const Image& output,
                              int y) {
  const auto known = [samples = frame.row<T>(y), means = mean.row<Mean>(y), low = frame.low,
                      high = frame.high](int x) HWY_ATTR {
    const Floats sample = load_floats(samples + x);
    const Floats value = load_mean(means + x);
    return hn::IfThenElse(hn::IsFinite(value - sample), hn::Clamp(value, all(low), all(high)),
                          sample);
  };
  if (output.type != SampleType::kF32) return store_row(output.row<T>(y), frame.width, known);
  store_row(output.row<float>(y), frame.width, known);
  pad_row(output.row<float>(y), frame.width);
}

// Both of those in 16-bit lanes, for bytes whose mean has eight bits more.
class ByteMeanRows {
 public:
  ByteMeanRows(const BoundedImage& frame, const Image& mean, Arena& arena)
      : frame_(frame),
        mean_(mean),
        rests_(arena.take<std::uint16_t>(round_up(frame.width, kShortLanes))),
        slopes_(arena.take<std::uint16_t>(round_up(frame.width, kShortLanes))) {}

  // For the rows that follow.
  HWY_INLINE void weigh(const float* shares, const float* sigmas) const {
    // From 256ths of a level, through a high multiply, to steps of the ramp.
    constexpr float kSlope = 256 * kRampSteps / (kSurelyLone - kLone);
    std::uint16_t* HWY_RESTRICT rests = rests_;
    std::uint16_t* HWY_RESTRICT slopes = slopes_;
    for (int x = 0, width = frame_.width; x < width; x += kLanes) {
      store_samples(hn::NegMulAdd(at(shares, x), all(65535), all(65535)), rests + x);
      store_samples(hn::Min(all(kSlope) / at(sigmas, x), all(65535)), slopes + x);
    }
  }

  // Products are cut short, so the mean never stops short of a sample that stays.
  HWY_INLINE void take_in(int y) const {
    constexpr auto kTop = static_cast<int>(kRampSteps * kSurelyLone / (kSurelyLone - kLone));
    const std::uint8_t* samples = frame_.row<std::uint8_t>(y);
    const std::uint16_t* rests = rests_;
    const std::uint16_t* slopes = slopes_;
    auto* HWY_RESTRICT means = mean_.row<std::uint16_t>(y);
    const RowAhead<Access::kWrite> next(mean_, y + 1);
    for (int x = 0, width = frame_.width; x < width; x += kShortLanes) {
      next.fetch(x);
      const Shorts sample = hn::ShiftLeft<8>(hn::PromoteTo(kShort, hn::LoadU(kBytes, samples + x)));
      const Shorts old = hn::Load(kShort, means + x);
      const Shorts above = hn::SaturatedSub(old, sample);
      const Shorts below = hn::SaturatedSub(sample, old);
      const Shorts ramp =
          hn::SaturatedSub(number(kTop), hn::MulHigh(above | below, hn::Load(kShort, slopes + x)));
      const Shorts usual = hn::Min(ramp, number(kRampSteps)) * number(65535 / kRampSteps);
      const Shorts kept =
          hn::IfThenZeroElse(old == number(0), hn::Min(hn::Load(kShort, rests + x), usual));
      const Shorts seen = sample + hn::MulHigh(above, kept) - hn::MulHigh(below, kept);
      hn::Store(hn::Max(seen, number(1)), kShort, means + x);
    }
  }

  // The mean must have no gaps. The output's row is written to the end of a vector.
  HWY_INLINE void copy(int y, const Image& output) const {
    const std::uint16_t* means = mean_.row<std::uint16_t>(y);
    auto* HWY_RESTRICT bytes = output.row<std::uint8_t>(y);
    const Shorts low = number(static_cast<int>(frame_.low));
    const Shorts high = number(static_cast<int>(frame_.high));
    for (int x = 0, width = frame_.width; x < width; x += kShortLanes) {
      const Shorts level =
          hn::ShiftRight<8>(hn::SaturatedAdd(hn::Load(kShort, means + x), number(128)));
      hn::StoreU(hn::DemoteTo(kBytes, hn::BitCast(kSignedShort, hn::Clamp(level, low, high))),
                 kBytes, bytes + x);
    }
  }

 private:
  static constexpr hn::Rebind<std::uint8_t, ShortTag> kBytes{};
  // From kLone to kSurelyLone. With more, the slope of the least noise would not fit.
  static constexpr int kRampSteps = 32;

  static HWY_INLINE Shorts number(int value) {
    return hn::Set(kShort, static_cast<std::uint16_t>(value));
  }

  const BoundedImage& frame_;
  const Image& mean_;
  std::uint16_t* rests_;   // What the frame's share leaves to the mean.
  std::uint16_t* slopes_;  // Of the ramp.
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
