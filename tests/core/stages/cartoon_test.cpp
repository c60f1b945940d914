// Each stage of the cartoon against docs/algorithm.md, one pixel at a time, on every SIMD target.

#include <cmath>
#include <numbers>

#include "stages/blur.h"
#include "stages/cartoon/canvas.h"
#include "stages/cartoon/lines.h"
#include "stages/cartoon/paint.h"
#include "stages/cartoon/strokes.h"
#include "stages/resample.h"
#include "support/checks.h"
#include "support/colour.h"
#include "support/simd_targets.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

class CartoonStages : public OnEveryTarget {
 protected:
  static Picture blurred(const Picture& picture, double sigma) {
    Stages own(picture);
    return own.result(gaussian_blur(own.builder(), own.floats(picture), sigma));
  }
  PictureRef picture(const Channels& channels, SampleType type) {
    PictureRef result;
    for (int c = 0; c < 3; ++c)
      result.push_back({stages.input(channels[c], type), c == 0 ? Role::kJoint : Role::kChroma});
    return result;
  }
  Flow flow() {
    return find_flow(stages.builder(), plan, stages.bytes(yuv[0]),
                     picture(smooth, SampleType::kF32));
  }
  Channels flow_pictures() {
    const Flow found = flow();
    return stages.results({found.cosine, found.sine, found.roughness});
  }

  [[nodiscard]] double level(double sample) const {
    const double t = (sample / 255 - tone.low) * tone.gain;
    return top * (t < 0 || t > 1 ? t : t * (1 + tone.shadow_lift) / (1 + tone.shadow_lift * t));
  }

  Channels yuv = yuv_of(cropped(color_photograph("astronaut.ppm"), {60, 70, 143, 131}), 0, 0);
  Stages stages{yuv[0]};
  Channels smooth{blurred(yuv[0], 1), blurred(yuv[1], 1), blurred(yuv[2], 1)};
  CartoonPlan plan{{}, PackedFrame(yuv).frame};
  double top = 255 * std::lerp(0.74, 1, 0.6);
  Tone tone{.low = 0.1F,
            .gain = 1.3F,
            .shadow_lift = 0.5F,
            .noise = 2,
            .darkness = 0.6F,
            .brightness = 1.1F};
};

// Along the direction whose doubled angle has that cosine and sine.
double second_difference(const Picture& p, int x, int y, double cosine, double sine, double xy) {
  const double xx = near(p, x - 1, y) - 2 * p.at(x, y) + near(p, x + 1, y);
  const double yy = near(p, x, y - 1) - 2 * p.at(x, y) + near(p, x, y + 1);
  return (1 + cosine) / 2 * xx + (1 - cosine) / 2 * yy + sine * xy;
}

TEST_P(CartoonStages, Canvas) {
  const PictureRef small = shrink_to_canvas(stages.builder(), plan, picture(yuv, SampleType::kU8));
  const PictureRef canvas = expose(stages.builder(), plan, tone, small);
  const Channels exposed = stages.results({canvas.image(0), canvas.image(1), canvas.image(2)});
  EXPECT_LE(compare(exposed[0], mapped(yuv[0],
                                       [&](int x, int y) {
                                         return std::clamp(level(yuv[0].at(x, y)), 0.0, 255.0);
                                       }))
                .worst,
            0.501);
  EXPECT_LE(
      compare(exposed[2],
              mapped(yuv[0], [&](int x, int y) { return 128 + 1.3 * (yuv[2].at(x, y) - 128); }))
          .worst,
      0.501);
}

TEST_P(CartoonStages, Flow) {
  const auto wide = [&](double sigma, const std::function<double(int, int)>& sample) {
    const Picture half = Picture::make(
        42, 31, [&](int x, int y) { return sample(2 * x, 2 * y); }, 0);
    return stages.result(resample(stages.builder(),
                                  stages.floats(blurred(half, sigma * plan.unit), 0.5), {1, 1},
                                  plan.canvas()));
  };
  const auto tensor = [&](bool sine) {
    return wide(1.3, [&](int x, int y) {
      double sum = 0;
      for (int c = 0; c < 3; ++c) {
        const auto at = [&](int i, int j) {
          return near(smooth[c], x + i, y + j) * (c == 0 ? 1 : 1.5);
        };
        const double dx = (at(1, 0) + at(1, 1) - at(0, 0) - at(0, 1)) / 2;
        const double dy = (at(0, 1) + at(1, 1) - at(0, 0) - at(1, 0)) / 2;
        sum += sine ? -2 * dx * dy : dy * dy - dx * dx;
      }
      return sum;
    });
  };
  const Picture a = tensor(false);
  const Picture b = tensor(true);
  const auto unit = [&](const Picture& part) {
    return mapped(
        a, [&](int x, int y) { return part.at(x, y) / std::hypot(a.at(x, y), b.at(x, y), 0.1); });
  };
  const auto taken = [&](int x, int y) {
    return std::abs(near(yuv[0], x, y) - near(smooth[0], x, y));
  };
  const Channels found = flow_pictures();
  EXPECT_LE(compare(found[0], unit(a)).worst, 1e-3);
  EXPECT_LE(compare(found[1], unit(b)).worst, 1e-3);
  EXPECT_LE(
      compare(found[2],
              wide(7, [&](int x, int y) { return std::sqrt((taken(x, y) + taken(x, y + 1)) / 2); }))
          .worst,
      1e-3);
}

TEST_P(CartoonStages, SmoothingAlongTheFlow) {
  const Channels found = flow_pictures();
  const Picture& cosine = found[0];
  const Picture& sine = found[1];
  Picture expected = smooth[0];
  for (const int step : {7, 5, 3, 1}) {
    const double time = 0.25 / std::pow(std::cos(std::numbers::pi * step / 18), 2);
    expected = mapped(expected, [&, p = expected](int x, int y) {
      const int s = sine.at(x, y) > 0 ? 1 : -1;
      const double diagonal = near(p, x - s, y - 1) - 2 * p.at(x, y) + near(p, x + s, y + 1);
      const double xy = s * (diagonal - 2 * second_difference(p, x, y, 0, 0, 0)) / 2;
      return p.at(x, y) + time * second_difference(p, x, y, cosine.at(x, y), sine.at(x, y), xy);
    });
  }
  EXPECT_LE(
      compare(stages.result(smooth_along(stages.builder(), flow(), 4, stages.floats(smooth[0]))),
              expected)
          .worst,
      1e-2);
}

TEST_P(CartoonStages, Lines) {
  const Channels parts = flow_pictures();
  const Picture expected = mapped(yuv[0], [&](int x, int y) {
    Colour slope{};
    Colour curvature{};
    for (int c = 0; c < 3; ++c) {
      const auto at = [&](int i, int j) { return near(smooth[c], x + i, y + j); };
      slope[c] = std::hypot(at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1)) / 2;
      curvature[c] = second_difference(smooth[c], x, y, -parts[0].at(x, y), -parts[1].at(x, y),
                                       (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4);
    }
    const double line = plan.luma_blur_sigma;
    const double colour = plan.chroma_blur_sigma;
    const double ridge = std::hypot(slope[1], slope[2]) -
                         1.3 * colour * colour / line * std::hypot(curvature[1], curvature[2]);
    const double vivid = std::abs(smooth[1].at(x, y) - 128) + std::abs(smooth[2].at(x, y) - 128);
    const double response =
        line * line * curvature[0] +
        std::max(0.0, 1.1 * top / 255 * colour * ridge * 60 / (60 + vivid) - 1.2 * line * slope[0]);
    const double widened =
        std::pow(1 + tone.shadow_lift * (1 - smooth[0].at(x, y) / top), 2) / (1 + tone.shadow_lift);
    const double threshold =
        top / 255 * std::hypot(plan.threshold, 0.28 * (tone.noise - 1) * widened) +
        plan.texture_masking * std::pow(parts[2].at(x, y), 2);
    return (response - threshold) /
           (std::abs(response - threshold) + threshold +
            (response > threshold ? 11.0 : 1.0) * plan.threshold * top / 255 +
            0.6 * line * slope[0]);
  });
  ImageRef evidence =
      find_lines(stages.builder(), plan, tone, picture(smooth, SampleType::kF32), flow());
  EXPECT_LE(compare(stages.result(evidence), expected).worst, 1e-3);
}

TEST_P(CartoonStages, PathOpening) {
  const Picture marks = noise(83, 40, 5);
  const auto darkest = [&](const Picture& p, const Rect& area) {
    const Rect inside = area.clipped_to({0, 0, p.width, p.height});
    return inside.empty() ? 0 : std::ranges::max(p.cropped(inside).samples);
  };
  Picture down = marks;
  Picture right = marks;
  for (int i = 1; i < kShortestStroke; ++i) {
    down = mapped(marks, [&](int x, int y) {
      return std::min(marks.at(x, y), darkest(down, {x - 1, y + 1, x + 2, y + 2}));
    });
    right = mapped(marks, [&](int x, int y) {
      return std::min(marks.at(x, y), darkest(right, {x + 1, y - 1, x + 2, y + 2}));
    });
  }
  Picture expected =
      mapped(marks, [&](int x, int y) { return std::max(down.at(x, y), right.at(x, y)); });
  for (int i = 1; i < kShortestStroke; ++i) {
    expected = mapped(marks, [&](int x, int y) {
      return std::min(marks.at(x, y), darkest(expected, {x - 1, y - 1, x + 2, y + 2}));
    });
  }
  Stages own(marks);
  EXPECT_EQ(own.result(keep_long_strokes(own.builder(),
                                         own.floats(marks.as_floats(1 / 127.0, -128 / 127.0)))),
            expected);
}

TEST_P(CartoonStages, Paint) {
  const Picture ink = noise(83, 61, 1);
  const auto ramp = [](double value, double from, double to) {
    return std::clamp((value - from) / (to - from), 0.0, 1.0);
  };
  const auto darkness = [&](int x, int y) {
    return ramp(ink.at(x, y), 120, 140) * std::lerp(0.4, 0.85, ramp(ink.at(x, y), 132, 178));
  };
  const auto restored = [](double own, double canvas, double flat, double detail_threshold) {
    const double inside = std::clamp(own, 0.0, 255.0);
    const double fine =
        canvas - flat +
        (inside - canvas) / (1 + 0.7 * std::pow(detail_threshold / (inside - canvas), 2));
    return own - inside + fine / (1 + (fine > 0 ? 1 : 2.7) * std::pow(detail_threshold / fine, 4));
  };
  const auto stepped = [&](double band) {
    const double off = band - std::round(band);
    return band - off +
           off * (1 + plan.step_steepness) / (1 + 2 * plan.step_steepness * std::abs(off));
  };
  const Picture luma = mapped(ink, [&](int x, int y) {
    const double detail = restored(level(yuv[0].at(x, y)), yuv[1].at(x, y), smooth[0].at(x, y),
                                   plan.detail_threshold * top / 255);
    const double t = (smooth[0].at(x, y) + detail) / top;
    const double unbent = t < 0 || t > 1 ? t : t / (1 + tone.shadow_lift * (1 - t));
    const double band = (tone.low + unbent / tone.gain) * tone.brightness * 8;
    const double split = std::lerp(stepped(band), stepped(2 * band) / 2, band < 4 ? 0.6 : 0);
    const double kept = std::lerp(band, split, ramp(std::min(band, std::abs(band - 8)), 0, 0.5));
    return 255 * ramp(kept, 0, 8) * (1 - darkness(x, y) * ramp(detail, 14, 3));
  });
  const Picture chroma = mapped(ink, [&](int x, int y) {
    const double colour = smooth[2].at(x, y) - 128 +
                          restored(128 + 1.3 * (yuv[2].at(x, y) - 128), yuv[1].at(x, y),
                                   smooth[2].at(x, y), plan.detail_threshold / 4);
    return 128 + colour / 1.3 * 1.2 * tone.brightness * (1 - 0.8 * darkness(x, y));
  });
  const Layers layers{picture(yuv, SampleType::kU8),
                      picture({yuv[1], yuv[1], yuv[1]}, SampleType::kU8),
                      picture(smooth, SampleType::kF32), stages.bytes(ink)};
  const PictureRef painted = paint(stages.builder(), plan, tone, layers);
  const Channels results = stages.results({painted.image(0), painted.image(2)});
  EXPECT_LE(compare(results[0], luma).worst, 0.51);
  EXPECT_LE(compare(results[1], chroma).worst, 0.51);
}

INSTANTIATE_TEST_SUITE_P(Simd, CartoonStages, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
