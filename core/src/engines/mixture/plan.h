#pragma once

#include <array>
#include <memory>
#include <string>

#include "pass/plan.h"
#include "pass/request.h"

namespace fbl {

// The filter by mixtures: the pixels of each cell are summed up as a few Gaussians, its parts, and
// the bilateral filter of a Gaussian has a closed form.
//
// It serves Gaussian kernels, with guides of up to three channels, targets and weights, at a cost
// that grows with neither the window nor the samples' range. It is chosen for colour from a spatial
// sigma of about 2.5, and for one channel that would need too many slices.
struct MixturePlan final : Plan {
  static void bid(Request& request);

  // Pixels are read out in square blocks of this side.
  static constexpr int kBlock = 4;
  static constexpr int kMaxDepth = 4;

  struct Axis {
    int cell;     // In pixels.
    float reach;  // A block reads the cells whose middles lie within an ellipse of this radius,
    int margin;   // which is at most so many cells to each side.

    // A pixel, in the units of kUnitsPerSigma. It has so few bits that positions are exact in
    // floats, and so do not depend on where a tile or a region begins.
    float step;
  };

  PassSpec spec;
  Axis x{};
  Axis y{};
  int depth = 0;  // A cell is halved at most so often.
  int skip = 1;   // Large cells are summed up from one pixel in so many.

  // For the guides, and then the targets: the variance in sigmas that is worth no halving.
  std::array<float, kMaxGuides + kMaxTargets> flat{};

  // A lone pixel is smeared over its part, so it counts this much more as its own neighbour.
  float own_weight = 0;

  double cycles = 0;

  // Whether to split the cells once for the frame, instead of in each tile and its margin.
  [[nodiscard]] bool shares_cells() const { return x.cell * y.cell >= 32; }

  [[nodiscard]] double cost() const override { return cycles; }
  [[nodiscard]] Footprint footprint() const override;
  [[nodiscard]] std::string description() const override;
  void run(const Pass& pass, Team& team, Buffer& shared) const override;
};

}  // namespace fbl
