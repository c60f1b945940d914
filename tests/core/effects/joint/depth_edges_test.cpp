// Depth under a guide keeps edges of its own too.

#include "support/camera_noise.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

// A striped shirt on a slant, a panel in the wall's colour, and the wall.
double true_depth(double x, double y) {
  return x < 70 + y / 4 ? 900 + 3 * x : x > 140 && y < 60 ? 1500 : 2000;
}

Picture shirt_and_wall() {
  return Picture::make(192, 128, [](int x, int y) {
    return true_depth(x, y) > 1400 ? 200 : (x + y / 8) % 24 < 10 ? 40 : 120;
  });
}

// The mean error, in the depth's own units.
double error_in(const Picture& depth, const Rect& area = {0, 0, 192, 128}) {
  return compare(depth.as_floats().cropped(area),
                 Picture::make(192, 128, true_depth, 0).cropped(area))
      .mean;
}

Picture cleaned(const Picture& depth, double sigma_depth, const Picture* weights = nullptr) {
  Filter filter;
  Options options = sigmas(4, 20);
  options.sigma_depth = sigma_depth;
  filter.set_options(options);
  const Packed guide(shirt_and_wall());
  const Packed source(depth);
  const Packed known(weights != nullptr ? *weights : depth);
  const Packed output(flat(192, 128, 0, depth.max_value));
  filter.filter_guided(
      {.channels = {guide.plane()}, .weights = weights != nullptr ? known.plane() : Plane{}},
      {&source.plane(), 1}, {&output.plane(), 1});
  return output.picture();
}

class DepthEdges : public OnEveryTarget {};

TEST_P(DepthEdges, SurfacesOfOneColourStayApartAndAPatternIsNotPrinted) {
  constexpr Rect kPanelsEdge{130, 10, 150, 50};
  constexpr Rect kShirt{14, 14, 56, 114};
  for (const int zoom : {1, 4}) {
    const Picture depth = Picture::make(
        192 / zoom, 128 / zoom,
        [=](int x, int y) {
          return std::round(true_depth(zoom * (x + 0.5) - 0.5, zoom * (y + 0.5) - 0.5));
        },
        65535);
    const auto error = [&](double sigma_depth, const Rect& area) {
      return error_in(cleaned(depth, sigma_depth), area);
    };
    EXPECT_LT(error(15, kPanelsEdge), error(0, kPanelsEdge) / 2) << zoom;
    EXPECT_LT(error(15, kShirt), 0.75 * error(0, kShirt)) << zoom;
  }
}

TEST_P(DepthEdges, HolesAtAnOutlineTakeTheSideOfTheirColour) {
  const Picture blobs = grains(192, 128, 1.5, 1);
  const Picture errors = grains(192, 128, 0, 2);
  // As a stereo camera's shadow does, the largest hole lies on one side of the shirt's outline.
  const Picture weights = Picture::make(192, 128, [&](int x, int y) {
    return blobs.at(x, y) > 1.3 || std::abs(x - 73 - y / 4.0) < 4 ? 0 : 1;
  });
  const Picture depth = Picture::make(
      192, 128,
      [&](int x, int y) {
        return weights.at(x, y) * std::round(true_depth(x, y) + 12 * errors.at(x, y));
      },
      65535);
  const Picture alone = guided_as({.sigmas = {36 / 257.0}, .weights = &weights}, {depth}, {})[0];
  for (const Picture& source : {depth, depth.as_floats()}) {
    const Picture result = cleaned(source, 36, &weights);
    EXPECT_LT(error_in(result), error_in(alone) / 2);
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, DepthEdges, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
