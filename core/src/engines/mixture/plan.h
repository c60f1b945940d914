#pragma once

#include <array>
#include <string>

#include "engines/pass/request.h"

namespace fbl {

// The bilateral filter by a Gaussian mixture model per cell. Each cell's pixels are fitted with a
// few Gaussian components, and the bilateral filter of a Gaussian has a closed form.
//
// It serves Gaussian kernels, with up to three guides, targets and weights. Its cost does not
// depend on the samples' range, and grows only slowly with the window, as larger cells need more
// components. It is chosen for colour from a spatial sigma of about 2.5, and for one guide that
// would need too many slices.
struct MixturePlan final : Plan {
  static void propose_plan(PlanRequest& request);

  // Pixels are reconstructed in square blocks of this side.
  static constexpr int kBlock = 4;
  // A cell's pixels are split in two at most this many times over.
  static constexpr int kMaxDepth = 14;

  // A cell's texture is measured over up to this many more pixels to its left and right.
  static constexpr int kTextureContext = 7;

  struct Axis {
    int cell;  // In pixels.

    // A block reads the cells whose middles lie within an ellipse of the near radius. If one of its
    // pixels is isolated, which means that it has few similar neighbours, it reads out to the far
    // one.
    float near;
    float far;
    int margin;  // The far radius in cells.

    // The size of a pixel, in the units of kUnitsPerSigma. It has so few significant bits that
    // positions are exact in floats, and so do not depend on where a region begins.
    float step;
  };

  PassSpec spec;
  Axis x{};
  Axis y{};

  // Small cells are split side by side. Large ones are whole blocks, whose pixels fill the lanes.
  bool cell_per_lane = false;

  // The split tolerances. A component is split if the sum of its guides' variances, each divided by
  // its `flat`, exceeds 1; if a target's variance exceeds its `flat`; or if a pixel may lie further
  // than `radius` from the mean. The unit is the range sigma for a guide, and the span of its
  // samples for a target.
  std::array<float, kMaxChannels> flat{};
  std::array<float, kMaxGuides> radius{};
  int most_components = 0;  // Of a cell.

  // Texture and noise smooth a cell's distribution of colours, so coarser components fit it as
  // well. Its tolerances are therefore relaxed by a factor of 1 + texture_gain * texture^2. That
  // multiplies the guides' `flat` and the square of `radius`. Its square divides `most_components`,
  // down to `busy_components`.
  float texture_gain = 0;
  int busy_components = 0;

  // `faint` and `isolated` are weights, with 1 for a pixel's own. A block first skips the near
  // components that together can give no pixel more than `faint`. If a pixel's sum is then under
  // `isolated`, the block takes every component, near or far, that can add more than the fraction
  // `negligible` to that sum.
  float faint = 0;
  float isolated = 0;
  float negligible = 0;

  // A component blurs each of its pixels, which underrates the pixel's weight for itself. This much
  // is added back, and more in a textured cell.
  float own_weight = 0;

  double cycles = 0;

  [[nodiscard]] double estimated_cost() const override { return cycles; }
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override;
};

}  // namespace fbl
