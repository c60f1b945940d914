#include "engines/mixture/plan.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/error.h"
#include "engines/mixture/tolerances.h"
#include "engines/pass/scales.h"

namespace fbl {
namespace {

SplitTolerances tolerances_for(const PassSpec& spec) {
  if (spec.filters() == Role::kTarget || spec.weighting == Weighting::kConfidence) return kForMasks;
  if (spec.filters() == Role::kChroma) return kForChroma;
  return spec.guides() > 1 ? kForColour : kForGrey;
}

MixturePlan::Axis make_mixture_axis(const SplitTolerances& tolerances, bool small, double sigma,
                                    int size) {
  constexpr double kFar = 3.6;  // In sigmas. A half plane beyond has under 0.02% of the weight.
  // A picture that is smaller than the window still needs a few cells.
  constexpr double kFewestCells = 3;
  constexpr int kStepBits = 7;
  const int unit = small ? 1 : MixturePlan::kBlock;
  const double wanted = std::min((small ? tolerances.small_cell : tolerances.large_cell) * sigma,
                                 std::ceil(size / kFewestCells));
  const int cell = std::max({unit * static_cast<int>(std::lround(wanted / unit)), unit, 2});
  const double widened = sigma * tolerances.widening;
  const double far = kFar * widened;
  int octaves = 0;
  const double fraction = std::frexp(kUnitsPerSigma / widened, &octaves);
  return {
      .cell = cell,
      .near = static_cast<float>(tolerances.near * widened),
      .far = static_cast<float>(far),
      .margin = std::min(static_cast<int>(std::lround((far + MixturePlan::kBlock / 2.0) / cell)),
                         divide_up(size, cell)),
      .step = static_cast<float>(
          std::ldexp(std::round(std::ldexp(fraction, kStepBits)), octaves - kStepBits))};
}

// `room` is under 1 for a cell that is larger than SplitTolerances::crowded_cell.
void budget_components(const SplitTolerances& tolerances, double room, MixturePlan& plan) {
  // A taller cell holds more colours, however textured it is.
  constexpr int kRowsPerBusyComponent = 5;
  plan.most_components = std::clamp(
      plan.x.cell * plan.y.cell / tolerances.pixels_per_component, tolerances.least_components,
      std::max(static_cast<int>(tolerances.most_components * room), tolerances.crowded_components));
  plan.busy_components =
      std::min({plan.most_components, tolerances.crowded_components,
                std::max(tolerances.busy_components, plan.y.cell / kRowsPerBusyComponent)});
}

// Sets the limits of a component, and returns the widest of the guides' sigmas, in levels.
double limit_components(const SplitTolerances& tolerances, MixturePlan& plan) {
  // The variance of a cell with one pixel in twenty across a step.
  constexpr float kFlatTarget = 0.04F;
  // Where only U and V are filtered, errors show at their edges, so they get tighter limits.
  constexpr double kChromaScale = 2.5;
  constexpr double kLeastRadius = 1.5;  // Within this, one Gaussian approximates two colours well.
  double widest = 0;
  for (int c = 0; c < plan.spec.channels.size(); ++c) {
    const ChannelSpec& channel = plan.spec.channels[c];
    plan.flat[c] = kFlatTarget;
    if (is_target(channel.role)) continue;
    const double levels =
        channel.sigma_in_levels() * (channel.role == Role::kChroma ? kChromaScale : 1);
    const double deviation =
        std::min(tolerances.deviation.sigmas, tolerances.deviation.levels / levels);
    plan.flat[c] = static_cast<float>(deviation * deviation);
    widest = std::max(widest, levels);
  }
  plan.radius.fill(static_cast<float>(
      std::clamp(tolerances.radius.levels / widest, kLeastRadius, tolerances.radius.sigmas)));
  return widest;
}

// Under a narrow range kernel a colour picture would need very many components. Yet the filter then
// changes it by only a few levels, so components may be wider than the kernel. Returns by how much
// the components of the filtered channels were widened.
double widen_narrow_components(const SplitTolerances& tolerances, MixturePlan& plan) {
  constexpr double kRadiusPerDeviation = 2.4;
  constexpr double kMostWidening = 2.2;  // Components that are wider still would hardly smooth.
  if (plan.spec.guides() == 1) return 1;
  double most = 1;
  for (int c = 0; c < plan.spec.guides(); ++c) {
    const double deviation = std::sqrt(plan.flat[c]);
    const double least = tolerances.least_deviation / plan.spec.channels[c].sigma_in_levels();
    const double widening = std::clamp(least / deviation, 1.0, kMostWidening);
    plan.flat[c] *= static_cast<float>(widening * widening);
    const double radius = kRadiusPerDeviation * std::min(least, kMostWidening * deviation);
    plan.radius[c] = std::max(plan.radius[c], static_cast<float>(radius));
    most = std::max(most, widening);
  }
  return most;
}

}  // namespace

void MixturePlan::propose_plan(PlanRequest& request) {
  // Blocks are too coarse for a smaller window, though one side may be halved as in 4:2:2.
  constexpr double kLeastSigma = 2.2;
  // The product of the sigmas up to which each lane has its own cell. Past it, too many lanes would
  // idle.
  constexpr double kLargestSmallWindow = 90;
  constexpr double kUsualLevels = 20;  // The range sigma that `isolated` was found at.
  // As a multiple of that. A wider kernel leaves no pixel isolated.
  constexpr double kMostWidth = 3;
  constexpr double kLeastIsolated = 0.1;  // A star is isolated in any window.
  constexpr double kCyclesPerCell = 80;
  const PassSpec& spec = request.spec;
  if (request.integer_lanes_only || !spec.allows_closed_forms() || spec.method == Method::kDirect ||
      spec.sigma_x < kLeastSigma / 2 || spec.sigma_y < kLeastSigma) {
    return;
  }
  const SplitTolerances tolerances = tolerances_for(spec);
  auto plan = std::make_unique<MixturePlan>();
  plan->spec = spec;
  plan->cell_per_lane = spec.sigma_x * spec.sigma_y <= kLargestSmallWindow;
  plan->x = make_mixture_axis(tolerances, plan->cell_per_lane, spec.sigma_x, spec.width);
  plan->y = make_mixture_axis(tolerances, plan->cell_per_lane, spec.sigma_y, spec.height);
  const int pixels = plan->x.cell * plan->y.cell;
  const double room = std::min(1.0, std::pow(tolerances.crowded_cell, 2) / pixels);
  budget_components(tolerances, room, *plan);
  plan->texture_gain = static_cast<float>(tolerances.texture_gain);

  // What a missed component does to a pixel grows with the range sigma.
  const double width =
      std::clamp(limit_components(tolerances, *plan) / kUsualLevels, 1.0, kMostWidth);
  const double coarseness = std::pow(widen_narrow_components(tolerances, *plan), 2);
  const double window = 2 * std::numbers::pi * spec.sigma_x * spec.sigma_y;
  plan->faint = static_cast<float>(tolerances.faint * window);
  plan->isolated = static_cast<float>(tolerances.isolated * width / coarseness * window *
                                      std::max(room, kLeastIsolated));
  plan->negligible = static_cast<float>(tolerances.negligible * coarseness / width);
  plan->own_weight = static_cast<float>(tolerances.own_weight);
  plan->cycles = tolerances.cycles + kCyclesPerCell / pixels;
  request.offer(std::move(plan));
}

Footprint MixturePlan::footprint() const {
  return {std::max((x.margin + 1) * x.cell + kTextureContext + 1, (y.margin + 1) * y.cell),
          std::lcm(std::lcm(x.cell, y.cell), kBlock)};
}

std::string MixturePlan::description() const {
  return join("method mixture, guides ", spec.guides(), ", cells ", x.cell, "x", y.cell,
              ", components up to ", most_components);
}

}  // namespace fbl
