#include "cartoon/cartoon.h"

#include <cmath>

#include "support/allocations.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

using Planes = std::vector<Picture>;

Planes pictures_of(const PackedFrame& packed) {
  Planes pictures;
  std::ranges::transform(packed.planes, std::back_inserter(pictures), &Packed::picture);
  return pictures;
}

Planes drawn(const Planes& planes, const CartoonOptions& options, bool limited = false,
             int threads = 2) {
  PackedFrame packed(planes);
  packed.frame.limited_range = limited;
  Cartoon cartoon;
  cartoon.set_options(options);
  cartoon.set_threads(threads);
  cartoon.draw(packed.frame);
  return pictures_of(packed);
}

// The steps of docs/algorithm.md, one pixel at a time. The filter itself is tested elsewhere.
class PlainCartoon {
 public:
  PlainCartoon(const Planes& planes, const CartoonOptions& options, bool limited)
      : packed_(planes), plan_(options, with_range(limited)) {
    Options smoothing = plan_.filter;
    outlines_ = filtered(planes[0], smoothing);
    write_plane(outlines_, packed_.frame.planes[0]);
    smoothing.chroma = true;
    Filter filter;
    filter.set_options(smoothing);
    filter.filter_frame(packed_.frame);
    smooth_ = pictures_of(packed_);
  }

  [[nodiscard]] Planes draw() const {
    Planes result = smooth_;
    const int white = outlines_.max_value;
    const Picture inks = Picture::make(
        outlines_.width, outlines_.height, [&](int x, int y) { return ink(x, y) * white; }, white);
    result[0] = Picture::make(
        inks.width, inks.height,
        [&](int x, int y) {
          return plan_.black + (plan_.paper ? 100 : banded(x, y)) / 100 *
                                   (plan_.white - plan_.black) * inks.at(x, y) / white;
        },
        white);
    const Picture small_inks = subsampled(inks, 1, 1);
    const double grey = (white + 1) / 2.0;
    for (const int i : {1, 2}) {
      result[i] = Picture::make(
          small_inks.width, small_inks.height,
          [&](int x, int y) {
            const double colour =
                (smooth_[i].at(x, y) - grey) * plan_.saturation * small_inks.at(x, y) / white;
            return std::min<double>(white, grey + std::clamp(colour, -grey * plan_.chroma_margin,
                                                             grey * plan_.chroma_margin));
          },
          white);
    }
    return result;
  }

 private:
  const Frame& with_range(bool limited) {
    packed_.frame.limited_range = limited;
    return packed_.frame;
  }

  [[nodiscard]] double lightness(const Picture& luma, int x, int y) const {
    const double sample =
        luma.at(std::clamp(x, 0, luma.width - 1), std::clamp(y, 0, luma.height - 1));
    return 100 * (sample - plan_.black) / (plan_.white - plan_.black);
  }

  [[nodiscard]] double blurred(const CartoonPlan::Blur& blur, int x, int y) const {
    double sum = 0;
    for (int dy = -blur.radius; dy <= blur.radius; ++dy) {
      for (int dx = -blur.radius; dx <= blur.radius; ++dx) {
        sum += blur.weights[std::abs(dx)] * blur.weights[std::abs(dy)] *
               lightness(outlines_, x + dx, y + dy);
      }
    }
    return sum;
  }

  [[nodiscard]] double ink(int x, int y) const {
    const double d = blurred(plan_.centre, x, y) - plan_.tau * blurred(plan_.surround, x, y) +
                     CartoonPlan::kLeastContrast;
    return d > 0 ? 1 : 1 + plan_.line_strength * std::tanh(CartoonPlan::kEdgeSharpness * d);
  }

  [[nodiscard]] double banded(int x, int y) const {
    const auto at = [&](int dx, int dy) { return lightness(smooth_[0], x + dx, y + dy); };
    const double level = std::clamp(at(0, 0), 0.0, 100.0);
    const double step = plan_.band_step;
    if (step == 0) return level;
    const int d = plan_.gradient_distance;
    const double gradient =
        std::hypot(at(d, 0) - at(-d, 0), at(0, d) - at(0, -d)) * plan_.gradient_scale;
    const double slope =
        std::lerp(double{plan_.soft_bands}, double{plan_.sharp_bands}, std::min(gradient / 2, 1.0));
    const double nearest = step * std::round(level / step);
    return nearest + step / 2 * std::tanh(slope * (level - nearest)) / std::tanh(slope * step / 2);
  }

  PackedFrame packed_;
  CartoonPlan plan_;
  Picture outlines_;
  Planes smooth_;
};

Planes face(int white = 255) {
  Planes rgb = color_photograph("astronaut.ppm");
  for (Picture& channel : rgb) channel = channel.cropped({20, 50, 223, 201});
  Planes yuv = yuv_of(rgb, 1, 1);
  for (Picture& plane : yuv) plane = plane.at_depth(white);
  return yuv;
}

class CartoonTargets : public OnEveryTarget {};

TEST_P(CartoonTargets, MatchThePlainReference) {
  for (const CartoonOptions& options :
       {CartoonOptions{},
        CartoonOptions{.style = CartoonStyle::kPainting, .bands = 5, .band_sharpness = 0.1},
        CartoonOptions{.style = CartoonStyle::kSketch, .line_width = 2},
        CartoonOptions{.smoothing = 0, .bands = 0, .line_strength = 0.5, .saturation = 4}}) {
    for (const int white : {255, 1023}) {
      const Planes result = drawn(face(white), options, white == 255);
      const Planes expected = PlainCartoon(face(white), options, white == 255).draw();
      for (const int i : {0, 1, 2})
        EXPECT_LE(compare(result[i], expected[i]).worst, i == 0 ? 0.6 : 1.2);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cartoon, CartoonTargets, every_target(), target_name);

TEST(Cartoon, HoldsStillOnCameraNoise) {
  for (const char* name : {"astronaut.ppm", "camera.pgm"}) {
    const Picture a = with_noise(photograph(name), 3, 1);
    const Picture b = with_noise(photograph(name), 3, 2);
    EXPECT_LE(compare(drawn({a}, {})[0], drawn({b}, {})[0]).mean / compare(a, b).mean, 0.35)
        << name;
  }
}

TEST(Cartoon, EveryOptionHasAnEffect) {
  const Planes usual = drawn(face(), {});
  for (const CartoonOptions& options :
       {CartoonOptions{.style = CartoonStyle::kPainting}, CartoonOptions{.smoothing = 1},
        CartoonOptions{.bands = 4}, CartoonOptions{.band_sharpness = 0},
        CartoonOptions{.line_width = 2}, CartoonOptions{.line_strength = 0.5}}) {
    EXPECT_GT(compare(drawn(face(), options)[0], usual[0]).mean, 1);
  }
  EXPECT_EQ(drawn(face(), {.saturation = 0})[1], flat(usual[1].width, usual[1].height, 128));
}

TEST(Cartoon, StaysInTheLegalRangeAtAnySizeAndThreadCount) {
  for (const int size : {1, 2, 7, 33, 300}) {
    const Planes planes{noise(size, size, 1), noise(size, size, 2), noise(size, size, 3)};
    const CartoonOptions options{.line_width = 4, .saturation = 4};
    const Planes result = drawn(planes, options, true, 1);
    EXPECT_TRUE(within_bounds(result[0], {.samples = {16, 235}}));
    EXPECT_TRUE(within_bounds(result[1], {.samples = {16, 240}}));
    EXPECT_EQ(drawn(planes, options, true, 5), result);
  }
}

TEST(Cartoon, AllocatesNothingPerFrame) {
  const PackedFrame packed(face());
  Cartoon cartoon;
  cartoon.draw(packed.frame);
  const std::size_t allocations = allocation_count();
  cartoon.draw(packed.frame);
  EXPECT_EQ(allocation_count(), allocations);
}

}  // namespace
}  // namespace fbl::test
