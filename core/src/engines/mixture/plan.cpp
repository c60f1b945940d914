#include "engines/mixture/plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "base/error.h"
#include "engines/mixture/guide_scale.h"

namespace fbl {
namespace {

// How finely a pass is modelled. Lengths are in spatial sigmas.
struct Fineness {
  double cell;
  double reach;
  double widening;     // Of the kernel, which gives back the variance of the tail that is cut.
  double flat;         // See MixturePlan.
  double flat_levels;  // No part that varies by more 8-bit levels is flat, or shading would step.
  int small_cell;  // A cell of up to so many pixels has 4 parts; of 7 times as many, 8; else 16.
  double cycles;
};

Fineness fineness_for(const PassSpec& spec) {
  // Holes are filled from far out in the kernel's tail, and a mask's steps show every error.
  if (spec.filters() == Role::kTarget || spec.weighting == Weighting::kConfidence)
    return {0.65, spec.weighted() ? 3.5 : 2.9, 1.01, 0.3, 12, 4, 90};
  if (spec.weighted()) return {1.1, 3.5, 1, 0.4, 14, 20, 70};
  if (spec.guides() == 1) return {1.1, 2.4, 1.05, 0.25, 12, 30, 33};
  // U and V vary less than R, G and B.
  if (spec.filters() == Role::kChroma) return {1.25, 2.25, 1.06, 0.5, 18, 45, 33};
  return {1.1, 2.4, 1.05, 0.45, 14, 30, 45};
}

int skip_for(const PassSpec& spec, int pixels) {
  constexpr int kMostSamples = 4096;
  return std::max(divide_up(pixels, kMostSamples),
                  spec.filters() == Role::kChroma ? std::min(divide_up(pixels, 200), 3) : 1);
}

MixturePlan::Axis make_mixture_axis(const Fineness& fineness, double sigma, int size) {
  // A picture that is smaller than the window still needs a few cells for its colours.
  const int cell = std::clamp(static_cast<int>(std::lround(fineness.cell * sigma)), 2,
                              std::max(divide_up(size, 3), 2));
  const double widened = sigma * fineness.widening;
  const double reach = fineness.reach * widened;
  int octaves = 0;
  const double fraction = std::frexp(kUnitsPerSigma / widened, &octaves);
  return {
      .cell = cell,
      .reach = static_cast<float>(reach),
      .margin = std::min(static_cast<int>(std::lround((reach + MixturePlan::kBlock / 2.0) / cell)),
                         divide_up(size, cell)),
      .step = static_cast<float>(std::ldexp(std::round(fraction * 128), octaves - 7))};
}

}  // namespace

void MixturePlan::bid(Request& request) {
  const PassSpec& spec = request.spec;
  // Blocks are too coarse for smaller windows.
  if (request.integer_lanes_only || !spec.allows_closed_forms() || spec.method == Method::kDirect ||
      spec.sigma_x < 1.1 || spec.sigma_y < 2.2)
    return;
  const Fineness fineness = fineness_for(spec);
  auto plan = std::make_unique<MixturePlan>();
  plan->spec = spec;
  plan->x = make_mixture_axis(fineness, spec.sigma_x, spec.width);
  plan->y = make_mixture_axis(fineness, spec.sigma_y, spec.height);
  plan->flat.fill(static_cast<float>(fineness.flat));
  const int pixels = plan->x.cell * plan->y.cell;
  plan->depth = pixels <= fineness.small_cell       ? 2
                : pixels <= 7 * fineness.small_cell ? 3
                                                    : kMaxDepth;
  if (spec.filters() == Role::kChroma) plan->depth = std::min(plan->depth, 3);
  for (int c = 0; c < spec.guides(); ++c) {
    // Where only chroma is filtered, its own steps are the ones that would show.
    const double most = fineness.flat_levels *
                        (spec.filters() == Role::kChroma && c > 0 ? 0.4 : 1) /
                        spec.channels[c].sigma_in_levels();
    plan->flat[c] = static_cast<float>(std::min(fineness.flat, most * most));
  }
  // Other guides are turned, so that any axis may be any channel.
  const auto guides = std::span(plan->flat).first(spec.guides());
  if (spec.filters() != Role::kChroma) std::ranges::fill(guides, std::ranges::min(guides));
  plan->own_weight = spec.targets() > 0 ? 0.2F : 0.6F;
  plan->skip = skip_for(spec, pixels);
  plan->cycles = fineness.cycles + 80.0 / pixels;
  request.offer(std::move(plan));
}

Footprint MixturePlan::footprint() const {
  return {std::max((x.margin + 1) * x.cell, (y.margin + 1) * y.cell),
          std::lcm(std::lcm(x.cell, y.cell), kBlock)};
}

std::string MixturePlan::description() const {
  return join("method mixture, channels ", spec.guides(), ", cells ", x.cell, "x", y.cell,
              ", parts up to ", 1 << depth);
}

}  // namespace fbl
