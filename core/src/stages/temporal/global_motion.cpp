#include "stages/temporal/global_motion.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "stages/temporal/integral_projections.h"
#include "stages/temporal/patches.h"

namespace fbl {
namespace {

// Variances are in units of the noise's. This is added to each, so that a patch without noise, such
// as an overlay's, has no more say than the camera's own.
constexpr float kLeastVariance = 0.5F;

constexpr int kMostSteps = 2;  // From the best guess, a pixel at a time.

float median(std::span<float> values) {
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

// Holds what the estimation keeps of the previous frame, and its working memory.
class CameraTracker {
 public:
  // For the first frame of a history.
  void begin(const Image& frame, const Image& weights, ThreadPool& thread_pool) {
    profiles_.advance(frame, weights, false, thread_pool);
    patches_.cut(frame, weights, 1, 1);  // So that the second frame allocates nothing.
  }

  Alignment follow(const BoundedImage& frame, const Image& weights, const BoundedImage& mean,
                   HistoryState& history, ThreadPool& thread_pool);

 private:
  using Shift = std::array<int, 2>;

  struct Trial {
    Shift shift;
    float
        cost;  // The mean of the logarithms of the patches' variances, which outliers hardly move.
  };

  Trial try_shift(Shift shift);
  Trial descend(Trial best);
  Alignment refine(const Trial& best, float& gain_in_cost);
  float find_gain(float black);

  Profiles profiles_;
  Patches patches_;

  // Of the current frame.
  BoundedImage mean_;
  float unit_ = 1;
  Patches::Matches matches_{};
};

CameraTracker::Trial CameraTracker::try_shift(Shift shift) {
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

CameraTracker::Trial CameraTracker::descend(Trial best) {
  for (int step = 0; step < kMostSteps; ++step) {
    const auto [x, y] = best.shift;
    for (const Shift& next : {Shift{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}}) {
      if (const Trial trial = try_shift(next); trial.cost < best.cost) best = trial;
    }
    if (best.shift == Shift{x, y}) break;
  }
  return best;
}

// One step of Lucas and Kanade's method from the best whole shift. Leaves the matches as they are
// there.
Alignment CameraTracker::refine(const Trial& best, float& gain_in_cost) {
  constexpr float kDamping = 0.005F;  // Keeps the shift small along a direction that has no detail.
  constexpr float kMostTwist = 0.9F;  // Likewise along a diagonal.
  constexpr float kMostFraction = 0.6F;
  try_shift(best.shift);
  const Patches::Slopes sums =
      patches_.slopes(mean_, best.shift[0], best.shift[1], unit_, matches_, kLeastVariance);
  const float xx = std::max(sums.steps[0], 0.0F) + kDamping;
  const float yy = std::max(sums.steps[1], 0.0F) + kDamping;
  const float xy =
      std::clamp(sums.product, -kMostTwist * std::sqrt(xx * yy), kMostTwist * std::sqrt(xx * yy));
  const auto [across, down] = sums.with_change;
  const float determinant = xx * yy - xy * xy;
  const float x =
      std::clamp((down * xy - across * yy) / determinant, -kMostFraction, kMostFraction);
  const float y =
      std::clamp((across * xy - down * xx) / determinant, -kMostFraction, kMostFraction);
  gain_in_cost = -(across * x + down * y);
  return {static_cast<float>(best.shift[0]) + x, static_cast<float>(best.shift[1]) + y};
}

// The median of the patches' gains, if it is well beyond what their scatter would give by chance.
float CameraTracker::find_gain(float black) {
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
  const float chance = median(changes) / std::sqrt(static_cast<float>(count));
  return std::abs(middle) > kSignificance * chance && std::abs(middle) < kMostChange ? 1 + middle
                                                                                     : 1;
}

Alignment CameraTracker::follow(const BoundedImage& frame, const Image& weights,
                                const BoundedImage& mean, HistoryState& history,
                                ThreadPool& thread_pool) {
  // By how much the cost must fall, times the root of the patches' number. Noise alone seldom does
  // that.
  constexpr float kToLeap = 0.7F;  // Far, which costs the history a wide border.
  constexpr float kToStep = 0.15F;
  constexpr float kToInterpolate = 0.04F;
  constexpr int kNear = 8;  // Pixels.
  const Shift guess = profiles_.advance(frame, weights, true, thread_pool);
  const auto margin = [&](int axis) {
    return std::max(std::abs(guess[axis]), std::abs(history.last_shift[axis])) + kMostSteps + 1;
  };
  patches_.cut(frame, weights, margin(0), margin(1));
  const Shift last = std::exchange(history.last_shift, {});
  if (patches_.count() == 0) return {};
  mean_ = mean;
  unit_ = history.noise_sigma;
  const float chance = 1 / std::sqrt(static_cast<float>(patches_.count()));

  const Trial still = try_shift({});
  Trial best = still;
  for (const Shift& shift : {guess, last}) {
    if (shift == best.shift || shift == still.shift) continue;
    const bool far = std::max(std::abs(shift[0]), std::abs(shift[1])) > kNear;
    if (const Trial trial = try_shift(shift);
        trial.cost < std::min(best.cost, still.cost - (far ? kToLeap : kToStep) * chance))
      best = trial;
  }
  best = descend(best);
  if (!(best.cost < still.cost - kToStep * chance)) best = still;
  history.last_shift = best.shift;

  float gain_in_cost = 0;
  Alignment alignment = refine(best, gain_in_cost);
  if (!(gain_in_cost > kToInterpolate * chance))
    alignment = {static_cast<float>(best.shift[0]), static_cast<float>(best.shift[1])};
  alignment.black = static_cast<float>(frame.footroom);
  alignment.gain = find_gain(alignment.black);
  return alignment;
}

}  // namespace

const Alignment& estimate_global_motion(Builder& builder, const PictureRef& picture,
                                        const History& history) {
  auto& tracker = builder.state<CameraTracker>();
  auto& motion = builder.value<Alignment>();
  const auto estimate = [&tracker, &motion, picture, history](FrameContext& context) {
    const BoundedImage frame = view_of(picture.image(0));
    const Image weights = view_of(picture.weights);
    const BoundedImage mean = view_of(history.channels[0].mean);
    if (history.state->continuity == Continuity::kRestart)
      tracker.begin(frame, weights, context.thread_pool);
    if (history.state->continuity == Continuity::kContinue)
      motion = tracker.follow(frame, weights, mean, *history.state, context.thread_pool);
  };
  builder.add({.name = "global motion estimation",
               .inputs = {{picture.image(0)}, {picture.weights}, {history.channels[0].mean}},
               .process_frame = estimate,
               .needs_whole_frame = true});
  return motion;
}

}  // namespace fbl
