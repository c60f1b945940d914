#include "engines/mixture/plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/error.h"
#include "pass/scales.h"

namespace fbl {
namespace {

// A limit in range sigmas. Errors show in levels, so a wide kernel gets the tighter one.
struct Limit {
  double sigmas;
  double levels;
};

// How finely a pass is modelled; see MixturePlan. Each number trades time for accuracy. They were
// found on photographs, sparkles and masks, against the exact filter, for a worst pixel of about a
// quarter of the range sigma.
struct Fineness {
  // In spatial sigmas.
  double small_cell;
  double large_cell;  // The parts are more, so each is a smaller piece of it.
  double near;
  double widening;  // Of the kernel, which gives back the variance of the tail beyond `near`.

  Limit deviation;  // The root of `flat`.
  Limit radius;
  int pixels_per_part;  // At the least, on average.
  int least_parts;      // That any cell may have.
  int most_parts;
  int busy_parts;
  double grain_gain;

  // As shares of a whole window's weight.
  double faint;
  double lonely;
  double negligible;
  double own_weight;

  double cycles;  // For each pixel, with AVX2.
};

constexpr Fineness kColour{.small_cell = 1.1,
                           .large_cell = 1.3,
                           .near = 2.4,
                           .widening = 1.05,
                           .deviation = {.sigmas = 1.2, .levels = 17},
                           .radius = {.sigmas = 2.6, .levels = 38},
                           .pixels_per_part = 4,
                           .least_parts = 12,
                           .most_parts = 96,
                           .busy_parts = 5,
                           .grain_gain = 25,
                           .faint = 0.0004,
                           .lonely = 0.04,
                           .negligible = 0.02,
                           .own_weight = 0.15,
                           .cycles = 45};

// One guide has few parts anyway, and its users want what the slices would have given.
constexpr Fineness kGrey{.small_cell = 1.1,
                         .large_cell = 1.1,
                         .near = 2.4,
                         .widening = 1.05,
                         .deviation = {.sigmas = 0.5, .levels = 12},
                         .radius = {.sigmas = 1.8, .levels = 30},
                         .pixels_per_part = 4,
                         .least_parts = 12,
                         .most_parts = 48,
                         .busy_parts = 8,
                         .grain_gain = 5,
                         .faint = 0.0004,
                         .lonely = 0.04,
                         .negligible = 0.02,
                         .own_weight = 0.15,
                         .cycles = 33};

// U and V vary less than red, green and blue, and hardly with the luma's grain.
constexpr Fineness kChroma{.small_cell = 1.25,
                           .large_cell = 1.35,
                           .near = 2.25,
                           .widening = 1.06,
                           .deviation = {.sigmas = 0.85, .levels = 22},
                           .radius = {.sigmas = 2.6, .levels = 60},
                           .pixels_per_part = 8,
                           .least_parts = 4,
                           .most_parts = 12,
                           .busy_parts = 4,
                           .grain_gain = 10,
                           .faint = 0.0006,
                           .lonely = 0.03,
                           .negligible = 0.02,
                           .own_weight = 0.3,
                           .cycles = 33};

// A mask's steps show every error at full scale, and holes are filled from far out in the tail.
constexpr Fineness kSharp{.small_cell = 1.1,
                          .large_cell = 1.1,
                          .near = 3.2,
                          .widening = 1,
                          .deviation = {.sigmas = 0.63, .levels = 17},
                          .radius = {.sigmas = 1.5, .levels = 38},
                          .pixels_per_part = 1,
                          .least_parts = 12,
                          .most_parts = 256,
                          .busy_parts = 12,
                          .grain_gain = 20,
                          .faint = 0.0001,
                          .lonely = 0.2,
                          .negligible = 0.005,
                          .own_weight = 0,
                          .cycles = 90};

Fineness fineness_for(const PassSpec& spec) {
  if (spec.filters() == Role::kTarget || spec.weighting == Weighting::kConfidence) return kSharp;
  if (spec.filters() == Role::kChroma) return kChroma;
  return spec.guides() > 1 ? kColour : kGrey;
}

MixturePlan::Axis make_mixture_axis(const Fineness& fineness, bool small, double sigma, int size) {
  constexpr double kFar = 3.6;  // In sigmas. A half plane beyond has under 0.02% of the weight.
  // A picture that is smaller than the window still needs a few.
  constexpr double kFewestCells = 3;
  constexpr int kStepBits = 7;
  const int unit = small ? 1 : MixturePlan::kBlock;
  const double wanted = std::min((small ? fineness.small_cell : fineness.large_cell) * sigma,
                                 std::ceil(size / kFewestCells));
  const int cell = std::max({unit * static_cast<int>(std::lround(wanted / unit)), unit, 2});
  const double widened = sigma * fineness.widening;
  const double far = kFar * widened;
  int octaves = 0;
  const double fraction = std::frexp(kUnitsPerSigma / widened, &octaves);
  return {
      .cell = cell,
      .near = static_cast<float>(fineness.near * widened),
      .far = static_cast<float>(far),
      .margin = std::min(static_cast<int>(std::lround((far + MixturePlan::kBlock / 2.0) / cell)),
                         divide_up(size, cell)),
      .step = static_cast<float>(
          std::ldexp(std::round(std::ldexp(fraction, kStepBits)), octaves - kStepBits))};
}

// Sets the limits of a part, and returns the widest of the guides' sigmas, in levels.
double limit_parts(const Fineness& fineness, MixturePlan& plan) {
  constexpr float kFlatTarget = 0.005F;  // One pixel in two hundred across a step.
  // Where only U and V are filtered, theirs are the steps that show.
  constexpr double kChromaScale = 2.5;
  constexpr double kLeastRadius = 1.5;  // Within this, a Gaussian stands well for two colours.
  double widest = 0;
  for (int c = 0; c < plan.spec.channels.size(); ++c) {
    const ChannelSpec& channel = plan.spec.channels[c];
    plan.flat[c] = kFlatTarget;
    if (is_target(channel.role)) continue;
    const double levels =
        channel.sigma_in_levels() * (channel.role == Role::kChroma ? kChromaScale : 1);
    const double deviation =
        std::min(fineness.deviation.sigmas, fineness.deviation.levels / levels);
    plan.flat[c] = static_cast<float>(deviation * deviation);
    widest = std::max(widest, levels);
  }
  plan.radius = static_cast<float>(
      std::clamp(fineness.radius.levels / widest, kLeastRadius, fineness.radius.sigmas));
  return widest;
}

}  // namespace

void MixturePlan::bid(Request& request) {
  // Blocks are too coarse for a smaller window, though one side may be halved as in 4:2:2.
  constexpr double kLeastSigma = 2.2;
  // The product of its sigmas. Past it, lanes idle too much.
  constexpr double kLargestSmallWindow = 90;
  constexpr double kUsualLevels = 20;  // The range sigma that `lonely` was found at.
  constexpr double kMostWidth = 3;     // Over that. A wider kernel leaves no pixel lonely.
  constexpr double kCyclesPerCell = 80;
  const PassSpec& spec = request.spec;
  if (request.integer_lanes_only || !spec.allows_closed_forms() || spec.method == Method::kDirect ||
      spec.sigma_x < kLeastSigma / 2 || spec.sigma_y < kLeastSigma) {
    return;
  }
  const Fineness fineness = fineness_for(spec);
  auto plan = std::make_unique<MixturePlan>();
  plan->spec = spec;
  plan->cell_per_lane = spec.sigma_x * spec.sigma_y <= kLargestSmallWindow;
  plan->x = make_mixture_axis(fineness, plan->cell_per_lane, spec.sigma_x, spec.width);
  plan->y = make_mixture_axis(fineness, plan->cell_per_lane, spec.sigma_y, spec.height);
  const int pixels = plan->x.cell * plan->y.cell;
  plan->most_parts =
      std::clamp(pixels / fineness.pixels_per_part, fineness.least_parts, fineness.most_parts);
  plan->busy_parts = std::min(plan->most_parts, fineness.busy_parts);
  plan->grain_gain = static_cast<float>(fineness.grain_gain);

  // What a missed part does to a pixel grows with the range sigma.
  const double width = std::clamp(limit_parts(fineness, *plan) / kUsualLevels, 1.0, kMostWidth);
  const double window = 2 * std::numbers::pi * spec.sigma_x * spec.sigma_y;
  plan->faint = static_cast<float>(fineness.faint * window);
  plan->lonely = static_cast<float>(fineness.lonely * width * window);
  plan->negligible = static_cast<float>(fineness.negligible / width);
  plan->own_weight = static_cast<float>(fineness.own_weight);
  plan->cycles = fineness.cycles + kCyclesPerCell / pixels;
  request.offer(std::move(plan));
}

Footprint MixturePlan::footprint() const {
  return {std::max((x.margin + 1) * x.cell + kGrainContext + 1, (y.margin + 1) * y.cell),
          std::lcm(std::lcm(x.cell, y.cell), kBlock)};
}

std::string MixturePlan::description() const {
  return join("method mixture, guides ", spec.guides(), ", cells ", x.cell, "x", y.cell,
              ", parts up to ", most_parts);
}

}  // namespace fbl
