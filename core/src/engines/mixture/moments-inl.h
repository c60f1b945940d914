// The moments from which a mixture component is fitted.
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

// A component that weighs less has no pixels.
inline constexpr float kLeastWeight = 1e-20F;

// Weighted means, variances and covariances of some pixels. Each lane has its own cell, or else all
// lanes share one.
template <typename Layout>
struct Moments {
  static constexpr int kGuides = Layout::kGuides;
  static constexpr int kChannels = Layout::kChannels;

  // How many of the first guides a channel's covariance is computed with.
  static constexpr int partners(int channel) {
    return channel >= kGuides ? kGuides : Layout::kCovariant ? channel : 0;
  }

  // Squares are summed relative to these levels, which should be near the mean to avoid
  // cancellation.
  HWY_INLINE explicit Moments(const Floats* levels) {
    for (int c = 0; c < kChannels; ++c) {
      origin[c] = levels[c];
      mean[c] = variance[c] = all(0);
      low[c] = all(kAbsent);
      high[c] = all(-kAbsent);
      for (Floats& sum : covariance[c]) sum = all(0);
      spatial_covariance[c][0] = spatial_covariance[c][1] = all(0);
    }
  }

  // Lanes outside `members` must have a weight of 0.
  HWY_INLINE void add(const Floats* levels, const float* place, Floats weights,
                      hn::Mask<FloatTag> members) {
    weight += weights;
    x = hn::MulAdd(weights, hn::Load(kFloat, place), x);
    y = hn::MulAdd(weights, hn::Load(kFloat, place + kLanes), y);
    if constexpr (Layout::kHasSpatialVariance)
      spread = hn::MulAdd(weights, hn::Load(kFloat, place + kLanes + kLanes), spread);
    Floats apart[kChannels];
    for_constants<kChannels>([&](auto c) HWY_ATTR {
      apart[c] = levels[c] - origin[c];
      const Floats weighted_offset = weights * apart[c];
      mean[c] += weighted_offset;
      variance[c] = hn::MulAdd(weighted_offset, apart[c], variance[c]);
      if constexpr (c < kGuides) {
        low[c] = hn::IfThenElse(members, hn::Min(low[c], levels[c]), low[c]);
        high[c] = hn::IfThenElse(members, hn::Max(high[c], levels[c]), high[c]);
      } else {
        for (int axis = 0; axis < 2; ++axis)
          spatial_covariance[c][axis] =
              hn::MulAdd(weighted_offset, hn::Load(kFloat, place + axis * kLanes),
                         spatial_covariance[c][axis]);
      }
      for (int d = 0; d < partners(c); ++d)
        covariance[c][d] = hn::MulAdd(weighted_offset, apart[d], covariance[c][d]);
    });
  }

  HWY_INLINE void join_lanes() {
    const auto join = [](Floats& sum) HWY_ATTR { sum = hn::SumOfLanes(kFloat, sum); };
    join(weight);
    join(x);
    join(y);
    if constexpr (Layout::kHasSpatialVariance) join(spread);
    for_constants<kChannels>([&](auto c) HWY_ATTR {
      join(mean[c]);
      join(variance[c]);
      if constexpr (c < kGuides) {
        low[c] = hn::MinOfLanes(kFloat, low[c]);
        high[c] = hn::MaxOfLanes(kFloat, high[c]);
      } else {
        for (Floats& sum : spatial_covariance[c]) join(sum);
      }
      for (int d = 0; d < partners(c); ++d) join(covariance[c][d]);
    });
  }

  // Turns the raw sums into means, variances and covariances.
  HWY_INLINE void finish() {
    const Floats reciprocal = all(1) / hn::Max(weight, all(kLeastWeight));
    x *= reciprocal;
    y *= reciprocal;
    spread *= reciprocal;
    Floats shift[kChannels];
    for_constants<kChannels>([&](auto c) HWY_ATTR {
      shift[c] = mean[c] * reciprocal;
      mean[c] = origin[c] + shift[c];
      variance[c] = hn::ZeroIfNegative(hn::NegMulAdd(shift[c], shift[c], variance[c] * reciprocal));
      for (int d = 0; d < partners(c); ++d)
        covariance[c][d] = hn::NegMulAdd(shift[c], shift[d], covariance[c][d] * reciprocal);
      if constexpr (c >= kGuides) {
        spatial_covariance[c][0] =
            hn::NegMulAdd(shift[c], x, spatial_covariance[c][0] * reciprocal);
        spatial_covariance[c][1] =
            hn::NegMulAdd(shift[c], y, spatial_covariance[c][1] * reciprocal);
      }
    });
  }

  // Stores a vector for each number of the component. `left` and `top` are its cell's, in pixels.
  HWY_INLINE void describe(const MixturePlan& plan, Floats left, Floats top,
                           float* component) const {
    const auto store = [=](int number, Floats values)
                           HWY_ATTR { hn::Store(values, kFloat, component + number * kLanes); };
    // To a quarter of a pixel; see MixturePlan::Axis::step.
    const auto position = [](Floats corner, Floats offset, float step) HWY_ATTR {
      return hn::MulAdd(corner, all(4), hn::Round(offset * all(4))) * all(step / 4);
    };
    store(Layout::kX, position(left, x, plan.x.step));
    store(Layout::kY, position(top, y, plan.y.step));
    for (int c = 0; c < kChannels; ++c) store(Layout::kMean + c, mean[c]);

    Floats precision[Layout::kPairs];
    Floats peak = weight * hn::Sqrt(find_precision(precision));
    for (int i = 0; i < Layout::kPairs; ++i) store(Layout::kPrecision + i, precision[i]);
    for (int i = 0; i < Layout::kTargets * kGuides; ++i)
      store(Layout::kGuideSlope + i,
            covariance[kGuides + i / kGuides][i % kGuides] * all(kPerSquare));
    Floats widest = variance[0];
    for (int c = 1; c < kGuides; ++c)
      widest = Layout::kCovariant ? widest + variance[c] : hn::Max(widest, variance[c]);
    store(Layout::kLeastPrecision, all(1) / hn::MulAdd(widest, all(kPerSquare), all(1)));
    if constexpr (Layout::kHasSpatialVariance) {
      const Floats across = x * all(plan.x.step);
      const Floats down = y * all(plan.y.step);
      const Floats squares = hn::NegMulAdd(down, down, hn::NegMulAdd(across, across, spread));
      const Floats spatial_precision = all(1) / hn::MulAdd(squares, all(kPerSquare / 2), all(1));
      store(Layout::kSpatialPrecision, spatial_precision);
      for (int i = 0; i < 2 * Layout::kTargets; ++i) {
        const float step = (i % 2 == 0 ? plan.x : plan.y).step;
        store(Layout::kSpatialSlope + i, spatial_covariance[kGuides + i / 2][i % 2] *
                                             spatial_precision * all(step * kPerSquare));
      }
      peak *= spatial_precision;
    }
    store(Layout::kExponent, all(kUnitExponent) + scaled_log2(peak));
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
  Floats spatial_covariance[kChannels][2];  // A target's covariance with x and y.
  Floats low[kChannels];                    // These two are for guides only.
  Floats high[kChannels];

 private:
  // log2 in units of kOctave, within a hundredth.
  static HWY_INLINE Floats scaled_log2(Floats value) {
    constexpr float kBow = 0.344F;  // Fits log2(1 + f) - f by a parabola.
    const Floats rest = hn::ConvertTo(kFloat, hn::BitCast(kInt, value) & hn::Set(kInt, 0x7FFFFF));
    return hn::MulAdd(rest, hn::NegMulAdd(rest, all(kBow / kOctave), all(kBow)),
                      rough_exponent(value) - rough_exponent(all(1)));
  }

  // The inverse of I + C. Returns its determinant.
  HWY_INLINE Floats find_precision(Floats* precision) const {
    Floats matrix[Layout::kPairs];
    for (int c = 0; c < kGuides; ++c) matrix[c] = hn::MulAdd(variance[c], all(kPerSquare), all(1));
    if constexpr (Layout::kCovariant) {
      // Rounding could leave a component that is many sigmas wide with a matrix that has no
      // inverse.
      constexpr float kWidest = 100;
      constexpr float kMostEntry = 1e12F;  // So that the determinant cannot overflow.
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
        precision[Layout::pair(kRow, kColumn % 3)] =
            hn::MulSub(at(kRow + 1, kColumn + 1), at(kRow + 2, kColumn + 2),
                       at(kRow + 1, kColumn + 2) * at(kRow + 2, kColumn + 1));
      });
      const Floats inverse =
          all(1) / hn::MulAdd(matrix[0], precision[0],
                              hn::MulAdd(matrix[3], precision[3], matrix[4] * precision[4]));
      for (int i = 0; i < 6; ++i) precision[i] *= inverse;
      return inverse;
    } else {
      Floats product = all(1);
      for (int c = 0; c < kGuides; ++c) product *= precision[c] = all(1) / matrix[c];
      return product;
    }
  }
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
