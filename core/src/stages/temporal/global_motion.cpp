#include "stages/temporal/global_motion.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "base/median.h"
#include "stages/temporal/integral_projections.h"
#include "stages/temporal/patches.h"

namespace fbl {
namespace {

// Variances are in units of the noise's. This is added to each, so that a patch without noise, such
// as an overlay's, does not outweigh the camera's own.
constexpr float kLeastVariance = 0.5F;

constexpr int kMostSteps = 2;  // From the best guess, a pixel at a time.

// Searches for the shift with the least cost, and keeps the last frame's projections.
class GlobalMotionEstimator {
 public:
  // For the first frame of a history.
  void begin(const Image& frame, const Image& weights, ThreadPool& thread_pool) {
    projections_.advance(frame, weights, false, thread_pool);
    patches_.extract(frame, weights, 1, 1);  // So that the second frame allocates nothing.
  }

  GlobalMotion estimate(const BoundedImage& frame, const Image& weights, const BoundedImage& mean,
                        HistoryState& history, ThreadPool& thread_pool);

 private:
  using Shift = std::array<int, 2>;

  struct Candidate {
    Shift shift;
    // The mean of the logarithms of the patches' variances, which outliers hardly move.
    float cost;
  };

  Candidate evaluate(Shift shift);
  Candidate descend(Candidate best);
  GlobalMotion refine(const Candidate& best, float& cost_reduction);
  float find_gain(float black);

  IntegralProjections projections_;
  Patches patches_;

  // Of the current frame.
  BoundedImage mean_;
  float unit_ = 1;
  Patches::Matches matches_{};
};

GlobalMotionEstimator::Candidate GlobalMotionEstimator::evaluate(Shift shift) {
  patches_.compare(mean_, shift[0], shift[1], unit_, matches_);
  float sum = 0;
  float count = 0;
  for (const Patches::Match& match : std::span(matches_).first(patches_.count())) {
    if (!std::isfinite(match.variance)) continue;
    sum += std::log(std::max(match.variance, 0.0F) + kLeastVariance);
    ++count;
  }
  return {shift, count > 0 ? sum / count : HUGE_VALF};
}

GlobalMotionEstimator::Candidate GlobalMotionEstimator::descend(Candidate best) {
  for (int step = 0; step < kMostSteps; ++step) {
    const auto [x, y] = best.shift;
    for (const Shift& next : {Shift{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}}) {
      if (const Candidate candidate = evaluate(next); candidate.cost < best.cost) best = candidate;
    }
    if (best.shift == Shift{x, y}) break;
  }
  return best;
}

// One step of Lucas and Kanade's method from the best whole shift. Leaves the matches as they are
// there.
GlobalMotion GlobalMotionEstimator::refine(const Candidate& best, float& cost_reduction) {
  constexpr float kDamping = 0.005F;  // Keeps the shift small along a direction that has no detail.
  constexpr float kMostCorrelation = 0.9F;  // Likewise along a diagonal.
  constexpr float kMostFraction = 0.6F;
  evaluate(best.shift);
  const Patches::GradientSums sums =
      patches_.gradient_sums(mean_, best.shift[0], best.shift[1], unit_, matches_, kLeastVariance);
  const float xx = std::max(sums.steps[0], 0.0F) + kDamping;
  const float yy = std::max(sums.steps[1], 0.0F) + kDamping;
  const float xy = std::clamp(sums.product, -kMostCorrelation * std::sqrt(xx * yy),
                              kMostCorrelation * std::sqrt(xx * yy));
  const auto [across, down] = sums.with_change;
  const float determinant = xx * yy - xy * xy;
  const float x =
      std::clamp((down * xy - across * yy) / determinant, -kMostFraction, kMostFraction);
  const float y =
      std::clamp((across * xy - down * xx) / determinant, -kMostFraction, kMostFraction);
  cost_reduction = -(across * x + down * y);
  return {static_cast<float>(best.shift[0]) + x, static_cast<float>(best.shift[1]) + y};
}

// The change of exposure: the median of the patches' gains, if that is significant beside their
// scatter.
float GlobalMotionEstimator::find_gain(float black) {
  constexpr float kLeastLevel = 4;  // Sigmas above black.
  constexpr float kSignificance = 5;
  constexpr float kMostChange = 0.3F;  // More is another scene.
  std::array<float, Patches::kMost> all{};
  std::size_t count = 0;
  for (const Patches::Match& match : std::span(matches_).first(patches_.count())) {
    const float before = match.level - match.change - black / unit_;
    if (before > kLeastLevel && std::isfinite(match.change / before))
      all[count++] = match.change / before;
  }
  if (count < 4) return 1;
  const std::span changes(all.data(), count);
  const float middle = median(changes);
  for (float& change : changes) change = std::abs(change - middle);
  const float noise_margin = median(changes) / std::sqrt(static_cast<float>(count));
  return std::abs(middle) > kSignificance * noise_margin && std::abs(middle) < kMostChange
             ? 1 + middle
             : 1;
}

GlobalMotion GlobalMotionEstimator::estimate(const BoundedImage& frame, const Image& weights,
                                             const BoundedImage& mean, HistoryState& history,
                                             ThreadPool& thread_pool) {
  // A shift is accepted if it lowers the cost by its margin, divided by the root of the number of
  // patches. Noise alone seldom does that.
  constexpr float kLongShiftMargin = 0.7F;  // A long shift discards a wide border of the history.
  constexpr float kShiftMargin = 0.15F;
  constexpr float kFractionMargin = 0.04F;
  constexpr int kNear = 8;  // Pixels.
  const Shift guess = projections_.advance(frame, weights, true, thread_pool);
  const auto margin = [&](int axis) {
    return std::max(std::abs(guess[axis]), std::abs(history.last_shift[axis])) + kMostSteps + 1;
  };
  patches_.extract(frame, weights, margin(0), margin(1));
  const Shift last = std::exchange(history.last_shift, {});
  if (patches_.count() == 0) return {};
  mean_ = mean;
  unit_ = history.noise_sigma;
  const float noise_margin = 1 / std::sqrt(static_cast<float>(patches_.count()));

  const Candidate still = evaluate({});
  Candidate best = still;
  for (const Shift& shift : {guess, last}) {
    if (shift == best.shift || shift == still.shift) continue;
    const bool far = std::max(std::abs(shift[0]), std::abs(shift[1])) > kNear;
    if (const Candidate candidate = evaluate(shift);
        candidate.cost <
        std::min(best.cost, still.cost - (far ? kLongShiftMargin : kShiftMargin) * noise_margin))
      best = candidate;
  }
  best = descend(best);
  if (!(best.cost < still.cost - kShiftMargin * noise_margin)) best = still;
  history.last_shift = best.shift;

  float cost_reduction = 0;
  GlobalMotion alignment = refine(best, cost_reduction);
  if (!(cost_reduction > kFractionMargin * noise_margin))
    alignment = {static_cast<float>(best.shift[0]), static_cast<float>(best.shift[1])};
  alignment.black = static_cast<float>(frame.footroom);
  alignment.gain = find_gain(alignment.black);
  return alignment;
}

}  // namespace

const GlobalMotion& estimate_global_motion(Builder& builder, const PictureRef& picture,
                                           const History& history) {
  auto& estimator = builder.state<GlobalMotionEstimator>();
  auto& motion = builder.value<GlobalMotion>();
  const auto estimate = [&estimator, &motion, picture, history](FrameContext& context) {
    const BoundedImage frame = view_of(picture.image(0));
    const Image weights = view_of(picture.weights);
    const BoundedImage mean = view_of(history.channels[0].mean);
    if (history.state->continuity == Continuity::kRestart)
      estimator.begin(frame, weights, context.thread_pool);
    if (history.state->continuity == Continuity::kContinue)
      motion = estimator.estimate(frame, weights, mean, *history.state, context.thread_pool);
  };
  builder.add({.name = "global motion estimation",
               .inputs = {{picture.image(0)}, {picture.weights}, {history.channels[0].mean}},
               .process_frame = estimate,
               .needs_whole_frame = true});
  return motion;
}

}  // namespace fbl
