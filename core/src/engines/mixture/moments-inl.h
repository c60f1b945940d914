// Sums up some of a cell's pixels as a Gaussian. Each lane has its own cell, or else all have one.
#if defined(FBL_ENGINES_MIXTURE_MOMENTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_MOMENTS_INL_H
#undef FBL_ENGINES_MIXTURE_MOMENTS_INL_H
#else
#define FBL_ENGINES_MIXTURE_MOMENTS_INL_H
#endif

#include "engines/mixture/cell_pixels-inl.h"
#include "engines/pass/weights-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// A part that weighs less has no pixels.
inline constexpr float kLeastWeight = 1e-20F;

template <typename Layout>
struct Moments {
  static constexpr int kGuides = Layout::kGuides;
  static constexpr int kChannels = Layout::kChannels;

  // A channel's covariance is kept with so many of the first guides.
  static constexpr int partners(int channel) {
    return channel >= kGuides ? kGuides : Layout::kCovariant ? channel : 0;
  }

  // Squares are summed about these levels, which should be near the mean.
  HWY_INLINE explicit Moments(const Floats* levels) {
    for (int c = 0; c < kChannels; ++c) {
      origin[c] = levels[c];
      mean[c] = variance[c] = all(0);
      low[c] = all(kAbsent);
      high[c] = all(-kAbsent);
      for (Floats& sum : covariance[c]) sum = all(0);
      tilt[c][0] = tilt[c][1] = all(0);
    }
  }

  // The pixels of lanes that are no members must have no weight.
  HWY_INLINE void add(const Floats* levels, const float* place, Floats weights,
                      hn::Mask<FloatTag> members) {
    weight += weights;
    x = hn::MulAdd(weights, hn::Load(kFloat, place), x);
    y = hn::MulAdd(weights, hn::Load(kFloat, place + kLanes), y);
    if constexpr (Layout::kSpreads)
      spread = hn::MulAdd(weights, hn::Load(kFloat, place + kLanes + kLanes), spread);
    Floats apart[kChannels];
    for_constants<kChannels>([&](auto c) HWY_ATTR {
      apart[c] = levels[c] - origin[c];
      const Floats pull = weights * apart[c];
      mean[c] += pull;
      variance[c] = hn::MulAdd(pull, apart[c], variance[c]);
      if constexpr (c < kGuides) {
        low[c] = hn::IfThenElse(members, hn::Min(low[c], levels[c]), low[c]);
        high[c] = hn::IfThenElse(members, hn::Max(high[c], levels[c]), high[c]);
      } else {
        for (int axis = 0; axis < 2; ++axis)
          tilt[c][axis] = hn::MulAdd(pull, hn::Load(kFloat, place + axis * kLanes), tilt[c][axis]);
      }
      for (int d = 0; d < partners(c); ++d)
        covariance[c][d] = hn::MulAdd(pull, apart[d], covariance[c][d]);
    });
  }

  HWY_INLINE void join_lanes() {
    const auto join = [](Floats& sum) HWY_ATTR { sum = hn::SumOfLanes(kFloat, sum); };
    join(weight);
    join(x);
    join(y);
    if constexpr (Layout::kSpreads) join(spread);
    for_constants<kChannels>([&](auto c) HWY_ATTR {
      join(mean[c]);
      join(variance[c]);
      if constexpr (c < kGuides) {
        low[c] = hn::MinOfLanes(kFloat, low[c]);
        high[c] = hn::MaxOfLanes(kFloat, high[c]);
      } else {
        for (Floats& sum : tilt[c]) join(sum);
      }
      for (int d = 0; d < partners(c); ++d) join(covariance[c][d]);
    });
  }

  // Turns the sums into what their names say.
  HWY_INLINE void finish() {
    const Floats share = all(1) / hn::Max(weight, all(kLeastWeight));
    x *= share;
    y *= share;
    spread *= share;
    Floats shift[kChannels];
    for_constants<kChannels>([&](auto c) HWY_ATTR {
      shift[c] = mean[c] * share;
      mean[c] = origin[c] + shift[c];
      variance[c] = hn::ZeroIfNegative(hn::NegMulAdd(shift[c], shift[c], variance[c] * share));
      for (int d = 0; d < partners(c); ++d)
        covariance[c][d] = hn::NegMulAdd(shift[c], shift[d], covariance[c][d] * share);
      if constexpr (c >= kGuides) {
        tilt[c][0] = hn::NegMulAdd(shift[c], x, tilt[c][0] * share);
        tilt[c][1] = hn::NegMulAdd(shift[c], y, tilt[c][1] * share);
      }
    });
  }

  // Stores a vector for each number of the part. `left` and `top` are its cell's, in pixels.
  HWY_INLINE void describe(const MixturePlan& plan, Floats left, Floats top, float* part) const {
    const auto store = [=](int number, Floats values)
                           HWY_ATTR { hn::Store(values, kFloat, part + number * kLanes); };
    // To a quarter of a pixel; see MixturePlan::Axis::step.
    const auto position = [](Floats corner, Floats offset, float step) HWY_ATTR {
      return hn::MulAdd(corner, all(4), hn::Round(offset * all(4))) * all(step / 4);
    };
    store(Layout::kX, position(left, x, plan.x.step));
    store(Layout::kY, position(top, y, plan.y.step));
    for (int c = 0; c < kChannels; ++c) store(Layout::kMean + c, mean[c]);

    Floats keep[Layout::kPairs];
    Floats peak = weight * hn::Sqrt(find_keep(keep));
    for (int i = 0; i < Layout::kPairs; ++i) store(Layout::kKeep + i, keep[i]);
    for (int i = 0; i < Layout::kTargets * kGuides; ++i)
      store(Layout::kSlope + i, covariance[kGuides + i / kGuides][i % kGuides] * all(kPerSquare));
    Floats widest = variance[0];
    for (int c = 1; c < kGuides; ++c)
      widest = Layout::kCovariant ? widest + variance[c] : hn::Max(widest, variance[c]);
    store(Layout::kLeastKeep, all(1) / hn::MulAdd(widest, all(kPerSquare), all(1)));
    if constexpr (Layout::kSpreads) {
      const Floats across = x * all(plan.x.step);
      const Floats down = y * all(plan.y.step);
      const Floats squares = hn::NegMulAdd(down, down, hn::NegMulAdd(across, across, spread));
      const Floats kept = all(1) / hn::MulAdd(squares, all(kPerSquare / 2), all(1));
      store(Layout::kSpatialKeep, kept);
      for (int i = 0; i < 2 * Layout::kTargets; ++i) {
        const float step = (i % 2 == 0 ? plan.x : plan.y).step;
        store(Layout::kTilt + i, tilt[kGuides + i / 2][i % 2] * kept * all(step * kPerSquare));
      }
      peak *= kept;
    }
    store(Layout::kExponent, all(kUnitExponent) + octaves(peak));
  }

  static constexpr float kPerSquare = 1 / (kUnitsPerSigma * kUnitsPerSigma);

  Floats weight = all(0);
  Floats x = all(0);
  Floats y = all(0);
  Floats spread = all(0);  // The mean square of the distance from the cell's corner.
  Floats origin[kChannels];
  Floats mean[kChannels];
  Floats variance[kChannels];
  Floats covariance[kChannels][kGuides];
  Floats tilt[kChannels][2];  // A target's covariance with x and y.
  Floats low[kChannels];      // These two are for guides only.
  Floats high[kChannels];

 private:
  // log2 in units of kOctave, within a hundredth.
  static HWY_INLINE Floats octaves(Floats value) {
    constexpr float kBow = 0.344F;  // Of log2 over its chord in an octave, as a parabola.
    const Floats rest = hn::ConvertTo(kFloat, hn::BitCast(kInt, value) & hn::Set(kInt, 0x7FFFFF));
    return hn::MulAdd(rest, hn::NegMulAdd(rest, all(kBow / kOctave), all(kBow)),
                      rough_exponent(value) - rough_exponent(all(1)));
  }

  // The inverse of I + C. Returns its determinant.
  HWY_INLINE Floats find_keep(Floats* keep) const {
    Floats matrix[Layout::kPairs];
    for (int c = 0; c < kGuides; ++c) matrix[c] = hn::MulAdd(variance[c], all(kPerSquare), all(1));
    if constexpr (Layout::kCovariant) {
      // Rounding could leave a part that is many sigmas wide with a matrix that has no inverse.
      constexpr float kWidest = 100;
      constexpr float kMostEntry = 1e12F;  // Its cube is a float.
      const auto narrow = matrix[0] + matrix[1] + matrix[2] < all(kWidest);
      for (int c = 1; c < 3; ++c) {
        for (int d = 0; d < c; ++d)
          matrix[Layout::pair(c, d)] =
              hn::IfThenElseZero(narrow, covariance[c][d] * all(kPerSquare));
      }
      for (int c = 0; c < 3; ++c) matrix[c] = hn::Min(matrix[c], all(kMostEntry));
      const auto at = [&](int c, int d) HWY_ATTR { return matrix[Layout::pair(c % 3, d % 3)]; };
      for_constants<6>([&](auto i) HWY_ATTR {
        constexpr int kRow = i % 3;
        constexpr int kColumn = kRow + i / 3;
        keep[Layout::pair(kRow, kColumn % 3)] =
            hn::MulSub(at(kRow + 1, kColumn + 1), at(kRow + 2, kColumn + 2),
                       at(kRow + 1, kColumn + 2) * at(kRow + 2, kColumn + 1));
      });
      const Floats inverse =
          all(1) /
          hn::MulAdd(matrix[0], keep[0], hn::MulAdd(matrix[3], keep[3], matrix[4] * keep[4]));
      for (int i = 0; i < 6; ++i) keep[i] *= inverse;
      return inverse;
    } else {
      Floats product = all(1);
      for (int c = 0; c < kGuides; ++c) product *= keep[c] = all(1) / matrix[c];
      return product;
    }
  }
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
