#include "filter/holes.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <optional>
#include <span>

#include "base/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/holes.cpp"
#include <hwy/foreach_target.h>

#include "image/io/packed_rows-inl.h"
#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

using Octave = HoleFiller::Octave;

constexpr int kWindowSide = 8;  // In an octave's samples.
constexpr int kWindowSize = kWindowSide * kWindowSide;
constexpr float kWindowRadius = HoleFiller::kWindowRadius;
constexpr float kWindowSigma = 1.3F;  // The widest Gaussian that the window holds.

// A window is wide enough once this share of it is known. The rim of a large hole has about a
// third, so steps run into it unbroken, and a lone speck inside it does not spread.
constexpr float kEnoughKnown = 0.25F;

// Breaks ties by position. Broken by level, they would give a hole its red from one side of a step
// and its green from the other.
constexpr float kTieBreak = 1e-3F;

// Weights of a run of samples, with 1 for the largest, and 0 where the sample is not finite.
HWY_INLINE void load_weighed(const Octave& octave, int x, int y, int count, float* samples,
                             float* weights) {
  load_row(octave.samples, x, y, count, samples);
  load_row(octave.weights, x, y, count, weights);
  const Floats scale = all(1 / std::max(octave.weights.high, FLT_MIN));
  const Floats inside = all(static_cast<float>(octave.samples.width - x));
  for (int i = 0; i < count; i += kLanes) {
    const auto known = hn::And(hn::IsFinite(hn::LoadU(kFloat, samples + i)),
                               hn::Iota(kFloat, static_cast<float>(i)) < inside);
    hn::StoreU(hn::IfThenElseZero(known, hn::LoadU(kFloat, weights + i) * scale), kFloat,
               weights + i);
  }
}

HWY_INLINE Floats median_of_four(const Floats* samples, const Floats* weights) {
  const Floats half = (weights[0] + weights[1] + weights[2] + weights[3]) * all(0.5F);
  Floats median = all(FLT_MAX);
  for (int i = 0; i < 4; ++i) {
    Floats below = all(0);
    for (int j = 0; j < 4; ++j) below += hn::IfThenElseZero(samples[j] <= samples[i], weights[j]);
    median = hn::IfThenElse(hn::And(weights[i] > all(0), below >= half),
                            hn::Min(median, samples[i]), median);
  }
  return median;
}

// `rows` has room for four, `pitch` apart.
void halve_octave_row(const Octave& fine, const Octave& coarse, int y, float* rows,
                      std::ptrdiff_t pitch) {
  std::fill_n(rows, 4 * pitch, 0.0F);
  for (int j = 0; j < 2 && 2 * y + j < fine.samples.height; ++j)
    load_weighed(fine, 0, 2 * y + j, fine.samples.width, rows + j * pitch, rows + (2 + j) * pitch);
  for (std::ptrdiff_t x = 0; x < coarse.samples.width; x += kLanes) {
    Floats samples[4];
    Floats weights[4];
    for (std::ptrdiff_t j = 0; j < 2; ++j) {
      hn::LoadInterleaved2(kFloat, rows + j * pitch + 2 * x, samples[2 * j], samples[2 * j + 1]);
      hn::LoadInterleaved2(kFloat, rows + (2 + j) * pitch + 2 * x, weights[2 * j],
                           weights[2 * j + 1]);
    }
    const Floats mean = (weights[0] + weights[1] + weights[2] + weights[3]) * all(0.25F);
    // Opposite corners win by turns, so that ramps do not shift.
    const Ints odd = hn::Iota(kInt, static_cast<int>(x) + y) & hn::Set(kInt, 1);
    const Floats favour =
        hn::MulSub(hn::ConvertTo(kFloat, odd), all(2 * kTieBreak), all(kTieBreak));
    for (int i = 1; i < 4; ++i)
      weights[i] *= hn::MulAdd(favour, all(static_cast<float>(1 << (i - 1))), all(1));
    hn::Store(median_of_four(samples, weights), kFloat, coarse.samples.row<float>(y) + x);
    hn::Store(mean, kFloat, coarse.weights.row<float>(y) + x);
  }
}

// The samples of one octave around a hole.
class HoleWindow {
 public:
  explicit HoleWindow(float sigma) : sigma_(sigma) {}

  // The first sample of the window around a pixel.
  static int origin(int pixel, int halvings) {
    return std::max(((2 * pixel + 1 + (1 << halvings)) >> (halvings + 1)) - kWindowSide / 2, 0);
  }

  // Returns whether any sample has weight.
  bool load(const Octave& octave, int halvings, int x, int y) {
    halvings_ = halvings;
    area_.left = origin(x, halvings);
    area_.top = origin(y, halvings);
    area_.right = std::min(area_.left + kWindowSide, octave.samples.width);
    area_.bottom = std::min(area_.top + kWindowSide, octave.samples.height);
    for (std::ptrdiff_t j = 0; j < area_.height(); ++j) {
      load_weighed(octave, area_.left, area_.top + static_cast<int>(j), kWindowSide,
                   samples_ + j * kWindowSide, weights_ + j * kWindowSide);
    }
    std::fill(weights_ + area_.height() * kWindowSide, weights_ + kWindowSize, 0.0F);
    Floats most = all(0);
    for (int i = 0; i < kWindowSize; i += kLanes)
      most = hn::Max(most, hn::Load(kFloat, weights_ + i));
    return !hn::AllFalse(kFloat, most > all(0));
  }

  // Weighs the samples by their distance from the pixel, and returns the share that is known.
  float centre_on(int x, int y) {
    const float scale = 1 / static_cast<float>(1 << halvings_);
    const auto offset = [=](int pixel, int first) {
      return (static_cast<float>(pixel) + 0.5F) * scale - static_cast<float>(first) - 0.5F;
    };
    const float sigma = std::min(kWindowSigma, sigma_ * scale);
    const float reach = std::min(kWindowRadius, HoleFiller::kReachInSigmas * sigma_ * scale);
    const Floats to_border = all(0.5F - scale / 2);  // From a sample's middle to its outer pixels.
    Floats inside = all(0);
    Floats known = all(0);
    for (int i = 0; i < kWindowSize; i += kLanes) {
      const Ints index = hn::Iota(kInt, i);
      const Floats column = hn::ConvertTo(kFloat, index & hn::Set(kInt, kWindowSide - 1));
      const Floats row = (hn::ConvertTo(kFloat, index) - column) * all(1.0F / kWindowSide);
      const Floats across = hn::Abs(column - all(offset(x, area_.left) + kTieBreak));
      const Floats down = hn::Abs(row - all(offset(y, area_.top) + kTieBreak / 3));
      const auto squared = [](Floats a, Floats b) HWY_ATTR { return hn::MulAdd(a, a, b * b); };
      const auto within =
          hn::And(squared(hn::ZeroIfNegative(across - to_border),
                          hn::ZeroIfNegative(down - to_border)) <= all(reach * reach),
                  hn::And(column < all(static_cast<float>(area_.width())),
                          row < all(static_cast<float>(area_.height()))));
      const Floats exponent = squared(across, down) * all(-0.72F / (sigma * sigma));  // log2(e) / 2
      const Floats nearness = hn::IfThenElseZero(within, fast_exp2(hn::Max(exponent, all(-60))));
      const Floats weight = hn::Load(kFloat, weights_ + i) * nearness;
      hn::Store(weight, kFloat, weights_ + i);
      inside += nearness;
      known += hn::IfThenElseZero(weight > all(0), nearness);
    }
    return sum_of(known) / sum_of(inside);
  }

  // By bisection, with bounds that snap to the samples. Some sample must have weight.
  [[nodiscard]] float median() const {
    const Cut whole = cut_at(FLT_MAX);
    float low = cut_at(-HUGE_VALF).least_above;
    float high = whole.most_below;
    while (low < high) {
      const Cut cut = cut_at(std::clamp(low / 2 + high / 2, low, std::nextafter(high, low)));
      if (2 * cut.weight_below >= whole.weight_below) {
        high = cut.most_below;
      } else {
        low = cut.least_above;
      }
    }
    return high;
  }

 private:
  struct Cut {
    float weight_below;  // Of the samples up to the level,
    float most_below;    // and the largest of them.
    float least_above;
  };

  static HWY_INLINE float sum_of(Floats values) {
    return hn::GetLane(hn::SumOfLanes(kFloat, values));
  }

  [[nodiscard]] HWY_INLINE Cut cut_at(float level) const {
    Floats weight_below = all(0);
    Floats most_below = all(-FLT_MAX);
    Floats least_above = all(FLT_MAX);
    for (int i = 0; i < kWindowSize; i += kLanes) {
      const Floats weight = hn::Load(kFloat, weights_ + i);
      const Floats sample = hn::Load(kFloat, samples_ + i);
      const auto below = hn::And(weight > all(0), sample <= all(level));
      const auto above = hn::AndNot(below, weight > all(0));
      weight_below += hn::IfThenElseZero(below, weight);
      most_below = hn::IfThenElse(below, hn::Max(most_below, sample), most_below);
      least_above = hn::IfThenElse(above, hn::Min(least_above, sample), least_above);
    }
    return {sum_of(weight_below), hn::GetLane(hn::MaxOfLanes(kFloat, most_below)),
            hn::GetLane(hn::MinOfLanes(kFloat, least_above))};
  }

  float sigma_;
  int halvings_ = 0;
  Rect area_;
  alignas(kCacheLine) float samples_[kWindowSize + kLanes] = {};
  alignas(kCacheLine) float weights_[kWindowSize + kLanes] = {};
};

std::optional<float> prevailing_level(std::span<const Octave> octaves, int x, int y,
                                      HoleWindow& window) {
  for (int halvings = 0; halvings < std::ssize(octaves); ++halvings) {
    const float enough = halvings + 1 < std::ssize(octaves) ? kEnoughKnown : 0;
    if (window.load(octaves[halvings], halvings, x, y) && window.centre_on(x, y) > enough)
      return window.median();
  }
  return std::nullopt;
}

template <typename T>
void fill_holes_in_row(std::span<const Octave> octaves, float sigma, HoleFiller::Which which, int y,
                       T* row) {
  const Image& image = octaves.front().samples;
  const Image& weights = octaves.front().weights;
  std::memcpy(row, image.row<T>(y), image.width * sizeof(T));
  HoleWindow window(sigma);
  // Deep in a large hole, one look at the widest window serves all the pixels that share it.
  const int widest = static_cast<int>(octaves.size()) - 1;
  int looked_at = -1;
  bool has_neighbours = false;
  for_sample_type(weights.type, [&]<typename Weight>(Weight) HWY_ATTR {
    const Weight* row_weights = weights.row<Weight>(y);
    for (int x = 0; x < image.width; ++x) {
      if (row_weights[x] != 0 || (which == HoleFiller::Which::kNotFinite && std::isfinite(row[x])))
        continue;
      if (const int first = HoleWindow::origin(x, widest); first != looked_at) {
        looked_at = first;
        has_neighbours = window.load(octaves.back(), widest, x, y);
      }
      if (!has_neighbours) continue;
      if (const auto level = prevailing_level(octaves, x, y, window))
        row[x] = static_cast<T>(*level);
    }
  });
}

}  // namespace

void fill_from_octaves(std::span<const Octave> octaves, float sigma, HoleFiller::Which which,
                       Image& filled, Team& team) {
  for (std::size_t i = 1; i < octaves.size(); ++i) {
    const std::ptrdiff_t pitch = 2 * round_up(octaves[i].samples.width, kLanes);
    run_rows(
        team, octaves[i].samples.height, [=](Arena& arena) { return arena.take<float>(4 * pitch); },
        [&](float* rows, int y)
            HWY_ATTR { halve_octave_row(octaves[i - 1], octaves[i], y, rows, pitch); });
  }
  for_sample_type(filled.type, [&]<typename T>(T) HWY_ATTR {
    fill_and_measure<T>(filled, team, [&](int y) HWY_ATTR {
      fill_holes_in_row(octaves, sigma, which, y, filled.row<T>(y));
    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(fill_from_octaves);

Image HoleFiller::fill(const Image& image, const Image& weights, double sigma_spatial, Which which,
                       ImageBuffer& buffer, Team& team) {
  const bool has_holes = weights.data != nullptr && weights.low == 0;
  if (!has_holes || sigma_spatial == 0 || (which == Which::kNotFinite && image.finite))
    return image;

  constexpr float kLeastSigma = 0.5F;  // Reaches the eight pixels around.
  const float sigma = std::max(static_cast<float>(sigma_spatial), kLeastSigma);
  int count = 1;
  while (std::ldexp(kWindowRadius, count - 1) < kReachInSigmas * sigma) ++count;
  std::array<Octave, kMaxOctaves> octaves{{{image, weights}}};
  for (int i = 1; i < count; ++i) {
    const Image shape{.width = divide_up(image.width, 1 << i),
                      .height = divide_up(image.height, 1 << i),
                      .type = SampleType::kF32,
                      .high = 1};
    octaves.at(i) = {samples_[i].like(shape), weights_[i].like(shape)};
  }
  Image filled = buffer.like(image);
  filled.finite = true;
  HWY_DYNAMIC_DISPATCH(fill_from_octaves)
  (std::span(octaves).first(count), sigma, which, filled, team);
  return filled;
}

}  // namespace fbl
#endif
