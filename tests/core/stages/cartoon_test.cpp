// Each stage of the cartoon against docs/algorithm.md, one pixel at a time, on every SIMD target.

#include <cmath>
#include <numbers>

#include "stages/blur.h"
#include "stages/cartoon/canvas.h"
#include "stages/cartoon/edges.h"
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
    Channels parts =
        stages.results({found.cosine, found.sine,
                        resample(stages.builder(), found.roughness, {2, 2}, plan.canvas())});
    for (const int i : {0, 1}) parts[i] = parts[i].as_floats(1 / 127.0, -128 / 127.0);
    return parts;
  }

  ImageRef quarter_size_map(double value) { return stages.floats(flat(21, 16, value, 0), 0.25); }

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
            .brightness = 1.1F,
            .brightening = {1.1F},
            .chroma_noise = 1};
};

double ramp(double value, double from, double to) {
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

// Along the direction whose doubled angle has that cosine and sine. `isotropic` scales the part
// that does not depend on them.
double second_difference(const Picture& p, int x, int y, double cosine, double sine, double xy,
                         double isotropic = 1) {
  const double xx = near(p, x - 1, y) - 2 * p.at(x, y) + near(p, x + 1, y);
  const double yy = near(p, x, y - 1) - 2 * p.at(x, y) + near(p, x, y + 1);
  return (isotropic + cosine) / 2 * xx + (isotropic - cosine) / 2 * yy + sine * xy;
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
  const auto at_half_size = [](const std::function<double(int, int)>& sample) {
    return Picture::make(
        42, 31, [&](int x, int y) { return sample(2 * x, 2 * y); }, 0);
  };
  const auto at_full_size = [&](const Picture& picture, int doublings) {
    return stages.result(resample(stages.builder(), stages.floats(picture, 1.0 / (1 << doublings)),
                                  {doublings, doublings}, plan.canvas()));
  };
  // Its two directed parts and its trace.
  const auto tensor = [&](int part) {
    const Picture half = at_half_size([&](int x, int y) {
      Colour sums{};
      for (int c = 0; c < 3; ++c) {
        const auto at = [&](int i, int j) {
          return near(smooth[c], x + i, y + j) * (c == 0 ? 1 : 1.5);
        };
        const double dx = (at(1, 0) + at(1, 1) - at(0, 0) - at(0, 1)) / 2;
        const double dy = (at(0, 1) + at(1, 1) - at(0, 0) - at(1, 0)) / 2;
        sums = {sums[0] + dy * dy - dx * dx, sums[1] - 2 * dx * dy, sums[2] + dx * dx + dy * dy};
      }
      return sums[part] / std::sqrt(sums[2] + 1);
    });
    return blurred(half, 1.3 * plan.unit);
  };
  const Picture a = tensor(0);
  const Picture b = tensor(1);
  const Picture trace = tensor(2);
  const auto unit = [&](const Picture& part) {
    return mapped(a, [&](int x, int y) {
      const double directed = std::hypot(a.at(x, y), b.at(x, y), 1e-3);
      return part.at(x, y) / directed * ramp(directed / (trace.at(x, y) + 0.02), 0.5, 0.9);
    });
  };
  const auto taken = [&](int x, int y) {
    return std::abs(near(yuv[0], x, y) - near(smooth[0], x, y));
  };
  const Picture rough =
      at_half_size([&](int x, int y) { return std::sqrt((taken(x, y) + taken(x, y + 1)) / 2); });
  const auto block_mean = [&](int x, int y) {
    return (near(rough, 2 * x, 2 * y) + near(rough, 2 * x + 1, 2 * y) +
            near(rough, 2 * x, 2 * y + 1) + near(rough, 2 * x + 1, 2 * y + 1)) /
           4;
  };
  const Channels found = flow_pictures();
  // They were rounded to bytes twice.
  EXPECT_LE(compare(found[0], at_full_size(unit(a), 1)).worst, 1.01 / 127);
  EXPECT_LE(compare(found[1], at_full_size(unit(b), 1)).worst, 1.01 / 127);
  EXPECT_LE(compare(found[2],
                    at_full_size(blurred(Picture::make(21, 16, block_mean, 0), 3.5 * plan.unit), 2))
                .worst,
            1e-3);
}

TEST_P(CartoonStages, StraightEdges) {
  const auto tensor = [&](int part) {
    const auto block = [&](int i, int j) {
      Colour sums{};
      for (int k = 0; k < 16; ++k) {
        const int x = 4 * i + k % 4;
        const int y = 4 * j + k / 4;
        const double dx = (near(yuv[0], x + 1, y) - near(yuv[0], x - 1, y)) / 2;
        const double dy = (near(yuv[0], x, y + 1) - near(yuv[0], x, y - 1)) / 2;
        sums = {sums[0] + dy * dy - dx * dx, sums[1] + 2 * dx * dy, sums[2] + dx * dx + dy * dy};
      }
      return sums[part] / 16;
    };
    return blurred(Picture::make(21, 16, block, 0), 1.25 * plan.unit);
  };
  const Channels parts{tensor(0), tensor(1), tensor(2)};
  const Picture expected = mapped(parts[0], [&](int x, int y) {
    const double directed = std::hypot(parts[0].at(x, y), parts[1].at(x, y));
    return ramp(directed / (parts[2].at(x, y) + 1), 0.58, 0.86) * ramp(std::sqrt(directed), 1, 2);
  });
  ASSERT_EQ(std::ranges::max(expected.samples), 1);
  EXPECT_LE(
      compare(stages.result(find_straight_edges(stages.builder(), plan, stages.bytes(yuv[0]))),
              expected)
          .worst,
      1e-3);
}

TEST_P(CartoonStages, SmoothingAlongTheFlow) {
  const Channels found = flow_pictures();
  const Picture& cosine = found[0];
  const Picture& sine = found[1];
  Picture expected = yuv[0];
  for (const int step : {7, 5, 3, 1}) {
    const double time = 0.25 / std::pow(std::cos(std::numbers::pi * step / 18), 2);
    expected = mapped(expected, [&, p = expected](int x, int y) {
      const int s = sine.at(x, y) > 0 ? 1 : -1;
      const double diagonal = near(p, x - s, y - 1) - 2 * p.at(x, y) + near(p, x + s, y + 1);
      const double xy = s * (diagonal - 2 * second_difference(p, x, y, 0, 0, 0)) / 2;
      return p.at(x, y) + time * second_difference(p, x, y, cosine.at(x, y), sine.at(x, y), xy,
                                                   std::hypot(cosine.at(x, y), sine.at(x, y)));
    });
  }
  EXPECT_LE(compare(stages.result(smooth_along(stages.builder(), flow(), 4, stages.bytes(yuv[0]))),
                    expected)
                .worst,
            1e-2);
}

TEST_P(CartoonStages, Lines) {
  const Channels parts = flow_pictures();
  const Picture expected = mapped(yuv[0], [&](int x, int y) {
    const double certainty = std::hypot(parts[0].at(x, y), parts[1].at(x, y));
    Colour slope{};
    Colour curvature{};
    for (int c = 0; c < 3; ++c) {
      const auto at = [&](int i, int j) { return near(smooth[c], x + i, y + j); };
      slope[c] = std::hypot(at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1)) / 2;
      curvature[c] = second_difference(smooth[c], x, y, -parts[0].at(x, y), -parts[1].at(x, y),
                                       (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4,
                                       std::lerp(1.3, 1, certainty));
    }
    const double line = plan.luma_blur_sigma;
    const double colour = plan.chroma_blur_sigma;
    const double ridge = std::hypot(slope[1], slope[2]) - 0.35 * tone.chroma_noise -
                         1.3 * colour * colour / line * std::hypot(curvature[1], curvature[2]);
    const double vivid = std::abs(smooth[1].at(x, y) - 128) + std::abs(smooth[2].at(x, y) - 128);
    const double response =
        line * line * curvature[0] +
        std::max(0.0, 1.1 * top / 255 * colour * ridge * 60 / (60 + vivid) - 1.2 * line * slope[0]);
    const double widened =
        std::pow(1 + tone.shadow_lift * (1 - smooth[0].at(x, y) / top), 2) / (1 + tone.shadow_lift);
    const double threshold =
        top / 255 * std::hypot(plan.threshold, 0.28 * (tone.noise - 1) * widened) +
        std::lerp(1.9, 0.72, std::max(0.25, 0.7 * certainty)) * plan.texture_masking *
            std::pow(parts[2].at(x, y), 2);
    return (response - threshold) /
           (std::abs(response - threshold) + threshold +
            (response > threshold ? 11 * (1 + 1.5 * 0.25) : 1.0) * plan.threshold * top / 255 +
            0.6 * line * slope[0]);
  });
  ImageRef evidence = find_lines(stages.builder(), plan, tone, picture(smooth, SampleType::kF32),
                                 flow(), quarter_size_map(0.25));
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
  const auto darkness = [&](int x, int y) {
    return ramp(ink.at(x, y), 120, 140) * std::lerp(0.35, 0.85, ramp(ink.at(x, y), 132, 178));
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
    const double kept =
        std::lerp(band, split, 0.75 * ramp(std::min(band, std::abs(band - 8)), 0, 0.5));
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
                      picture(smooth, SampleType::kF32),
                      stages.bytes(ink),
                      quarter_size_map(0.75),
                      stages.bytes(flat(83, 61, 100))};
  const PictureRef painted = paint(stages.builder(), plan, tone, layers);
  const Channels results = stages.results({painted.image(0), painted.image(2)});
  EXPECT_LE(compare(results[0], luma).worst, 0.51);
  EXPECT_LE(compare(results[1], chroma).worst, 0.51);
}

INSTANTIATE_TEST_SUITE_P(Simd, CartoonStages, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
