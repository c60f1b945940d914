#pragma once

#include <array>
#include <string>

#include "engines/pass/request.h"

namespace fbl {

// The filter by mixtures: the pixels of each cell are summed up as a few Gaussians, its components,
// and the bilateral filter of a Gaussian has a closed form.
//
// It serves Gaussian kernels, with up to three guides, targets and weights, at a cost that grows
// with neither the window nor the samples' range. It wins for colour from a spatial sigma of about
// 2.5, and for one guide that would need too many slices.
struct MixturePlan final : Plan {
  static void propose_plan(PlanRequest& request);

  // Pixels are read out in square blocks of this side.
  static constexpr int kBlock = 4;
  // A cell is halved at most so often.
  static constexpr int kMaxDepth = 14;

  // A cell's grain is measured over up to so many more pixels to its left and right.
  static constexpr int kTextureContext = 7;

  struct Axis {
    int cell;  // In pixels.

    // A block reads the cells whose middles lie within an ellipse of the near radius, or of the far
    // one if it has a isolated pixel.
    float near;
    float far;
    int margin;  // The most cells to each side that this can be.

    // A pixel, in the units of kUnitsPerSigma. It has so few bits that positions are exact in
    // floats, and so do not depend on where a region begins.
    float step;
  };

  PassSpec spec;
  Axis x{};
  Axis y{};

  // Small cells are split side by side. Large ones are whole blocks, whose pixels fill the lanes.
  bool cell_per_lane = false;

  // A component is halved if its guides' variances, each over its `flat`, add up to more than 1, if
  // a target's is more than its own, or if a pixel may lie further than `radius` from its mean.
  // These are in sigmas for guides, and in the span of its samples for a target.
  std::array<float, kMaxChannels> flat{};
  std::array<float, kMaxGuides> radius{};
  int most_components = 0;  // Of a cell.

  // Texture and noise smooth a cell's distribution of colours, so that coarser components do as
  // well. Its tolerance is 1 + texture_gain * grain^2. That multiplies the guides' `flat` and the
  // square of `radius`. Its square divides `most_components`, down to `busy_components`.
  float texture_gain = 0;
  int busy_components = 0;

  // These two are weights, with 1 for a pixel's own. A block first passes over the near components
  // that can give none of its pixels more than an equal share of `faint`. If a pixel's sum is then
  // under `isolated`, it takes every component, near or far, that can add more than a share of
  // `negligible` to that sum.
  float faint = 0;
  float isolated = 0;
  float negligible = 0;

  // A pixel is smeared over its component, so it counts this much more for itself, and more still
  // in a tolerant cell.
  float own_weight = 0;

  double cycles = 0;

  [[nodiscard]] double estimated_cost() const override { return cycles; }
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override;
};

}  // namespace fbl
