#include "stages/cartoon/tone.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/histogram.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/cartoon/tone.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Each pixel's weight in metering, from the least and the most luma around it. Subtitles have hard
// edges and bars are flat and black, so both get no weight.
void find_metering_weights(Strip& strip, const CartoonPlan& plan, const Image& luma, int radius,
                           const ImageStrip& metering_weights) {
  constexpr float kSoft = 0.2F;  // Contrasts, as shares of white.
  constexpr float kHard = 0.33F;
  constexpr float kFlat = 4 / 255.0F;
  constexpr float kBlack = 20 / 255.0F;  // Limited range, taken for full, is still under this.
  constexpr float kDoubt = 2 / 255.0F;   // Within this of the last two, it may be a bar.
  const int width = luma.width;
  const std::ptrdiff_t pitch = round_up(width, kLanes) + 2 * kFloatRowPadding;
  const float scale = 1 / (plan.white - plan.black);
  auto* columns = strip.scratch.take<float>(2 * pitch);
  for (int y = metering_weights.top; y < metering_weights.bottom; ++y) {
    float* lows = columns + kFloatRowPadding;
    float* highs = lows + pitch;
    for (int x = 0; x < width; x += kLanes) {
      Floats least = at(luma.row<float>(y), x);
      Floats most = least;
      for (int i = -radius; i <= radius; ++i) {
        least = hn::Min(least, at(clamped_row(luma, y + i), x));
        most = hn::Max(most, at(clamped_row(luma, y + i), x));
      }
      hn::Store(least, kFloat, lows + x);
      hn::Store(most, kFloat, highs + x);
    }
    for (float* row : {lows, highs}) pad_row(row, width, radius, kLanes + radius);
    store_row(metering_weights.row<float>(y), round_up(width, kLanes), [=](int x) HWY_ATTR {
      Floats least = at(lows, x);
      Floats most = at(highs, x);
      for (int i = -radius; i <= radius; ++i) {
        least = hn::Min(least, at(lows, x + i));
        most = hn::Max(most, at(highs, x + i));
      }
      const Floats soft = ramp((most - least) * all(scale), kHard, kSoft);
      least = most = at(luma.row<float>(y), x);
      for (int i = 0; i < 9; ++i) {
        const Floats next = at(clamped_row(luma, y + i / 3 - 1), x + i % 3 - 1);
        least = hn::Min(least, next);
        most = hn::Max(most, next);
      }
      const Floats lit = hn::Max(hn::MulSub(most - least, all(scale), all(kFlat)),
                                 hn::MulSub(most - all(plan.black), all(scale), all(kBlack)));
      return hn::Min(soft, ramp(lit, -kDoubt, 0));
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_metering_weights);

namespace {

float centrality(int position, int size) {
  const float off = static_cast<float>(2 * position + 1) / static_cast<float>(size) - 1;
  const float bump = (1 - off * off) * (1 - off * off);
  return bump * bump;
}

// Lightnesses of the scene, from 0 to 1.
struct Metering {
  float darkest;
  float lightest;
  float brightest;  // Of red, green and blue.
  float subject;    // The darker part of the middle.
};

Tone tone_for(const Metering& scene, float noise) {
  constexpr float kMaxGain = 4;
  constexpr float kMostNoise = 12;  // No gain takes the noise past so many levels.

  // These margins, of the scene's range and of white, leave a well exposed picture alone.
  constexpr float kMargin = 0.1F;
  constexpr float kLeastMargin = 0.005F;
  // Subjects between these lightnesses count as partly dark.
  constexpr float kLightSubject = 0.4F;
  constexpr float kDarkSubject = 0.29F;
  // With these, dark skin gets as much ink as light skin. More takes the form out of highlights.
  constexpr float kLightSubjectLift = 0.4F;
  constexpr float kDarkSubjectLift = 2.2F;
  // Well exposed portraits have something brighter than this, whatever the complexion.
  constexpr float kDim = 0.6F;
  // At 1, every dim frame would end at that, and look dull.
  constexpr float kBrighteningExponent = 1.2F;
  // A frame with less range than this, beyond its noise's, has no picture to bring out.
  constexpr float kEmpty = 0.04F;
  constexpr float kFullRange = 0.12F;
  constexpr float kNoiseRange = 6.0F / 255;

  const float most_gain = std::clamp(kMostNoise / std::max(noise, 1.0F), 1.0F, kMaxGain);
  const float range = scene.lightest - scene.darkest;
  const float margin = kMargin * range + kLeastMargin;
  const float low = std::max(scene.darkest - margin, 0.0F);
  const float span = std::min(scene.lightest + margin, 1.0F) - low;
  Tone tone{.gain = std::min(1 / span, most_gain)};
  tone.low = std::max(0.0F, low - (1 / tone.gain - span) * low / std::max(1 - span, kLeastMargin));
  tone.noise = noise * tone.gain;
  const float wanted =
      std::pow(kDim / std::max(scene.brightest, kLeastMargin), kBrighteningExponent);
  const float content = (range - kNoiseRange * noise - kEmpty) / (kFullRange - kEmpty);
  tone.brightness =
      std::lerp(1.0F, std::clamp(wanted, 1.0F, most_gain), std::clamp(content, 0.0F, 1.0F));
  tone.darkness =
      std::clamp((kLightSubject - scene.subject * tone.brightness) / (kLightSubject - kDarkSubject),
                 0.0F, 1.0F);
  tone.shadow_lift = std::clamp(most_gain / tone.gain - 1, 0.0F,
                                std::lerp(kLightSubjectLift, kDarkSubjectLift, tone.darkness));
  return tone;
}

// `luma` and `trust` are smaller than the canvas by so many halvings.
Metering meter_scene(const CartoonPlan& plan, const ChannelList& canvas, const Image& visibility,
                     const Image& luma, const Image& metering_weights, int halvings) {
  constexpr int kSamples = 12000;
  constexpr float kLeastMeteringWeight = 1e-3F;  // For a frame that has nothing else.
  constexpr float kEnds = 0.03F;  // The share that counts as the darkest, or the lightest.
  constexpr std::array kSubjectRanks{0.1F, 0.45F};  // Under a bright wall, and over dark hair.
  constexpr float kRedOfV = 1.4F;                   // By BT.601, and near enough for the others.
  constexpr float kBlueOfU = 1.77F;

  const float scale = 1 / (plan.white - plan.black);
  const auto range = static_cast<float>(canvas[canvas.size() - 1].image.max_value + 1);
  // The samples are staggered over all rows and columns, so that a moving edge crosses few at once.
  const int step = divide_up(luma.width * luma.height, kSamples) | 1;
  Histogram levels(1);
  Histogram brights(1);
  Histogram subject(1);  // As a camera meters it: the middle counts most.
  for (int y = 0; y < luma.height; ++y) {
    const float middle = centrality(y, luma.height);
    for (int x = 4 * y % step; x < luma.width; x += step) {
      const auto there = [=](const Image& plane) {
        return plane.row<float>(y << halvings)[x << halvings];
      };
      const float weight = (metering_weights.row<float>(y)[x] + kLeastMeteringWeight) *
                           (visibility.data == nullptr ? 1 : there(visibility));
      const float light = (luma.row<float>(y)[x] - plan.black) * scale;
      const float colour = canvas.size() == 1
                               ? 0
                               : std::max({0.0F, kBlueOfU * (there(canvas[1].image) / range - 0.5F),
                                           kRedOfV * (there(canvas[2].image) / range - 0.5F)});
      levels.add(light, weight);
      brights.add(light + colour, weight);
      subject.add(light, weight * middle * centrality(x, luma.width));
    }
  }
  return {.darkest = levels.mean_between(0, kEnds),
          .lightest = levels.mean_between(1 - kEnds, 1),
          .brightest = brights.mean_between(1 - kEnds, 1),
          .subject = subject.mean_between(kSubjectRanks[0], kSubjectRanks[1])};
}

}  // namespace

const Tone& measure_tone(Builder& builder, const CartoonPlan& plan, const PictureRef& small,
                         ImageRef visibility, const NoiseModel& noise,
                         const HistoryState* history) {
  // In pixels of the canvas. A subtitle's strokes are narrower than twice this.
  constexpr int kRadius = 6;
  constexpr int kLarge = 400 * 300;  // From here, half the size is fine enough.
  const int halvings = plan.width * plan.height > kLarge ? 1 : 0;
  ImageRef luma = halvings == 0 ? small.image(0) : downsample(builder, small.image(0), 1, 1);
  ImageRef metering_weights = builder.image(luma->float_map());
  builder.add_kernel("metering", FBL_DISPATCH(find_metering_weights), std::cref(plan),
                     reads(luma, kRadius >> halvings), kRadius >> halvings,
                     writes(metering_weights));

  auto& tone = builder.state<Tone>();
  Stage& stage =
      builder.add({.name = "metering", .inputs = small.as_inputs(), .needs_whole_frame = true});
  stage.inputs.insert(stage.inputs.end(), {{visibility}, {luma}, {metering_weights}});
  stage.process_frame = [=, &plan, &noise, &tone](FrameContext&) {
    const Metering scene = meter_scene(plan, small.views(), view_of(visibility), view_of(luma),
                                       view_of(metering_weights), halvings);
    const Tone measured = tone_for(scene, 255 * noise.overall * (1 / (plan.white - plan.black)));
    const bool continues = history != nullptr && history->continuity != Continuity::kRestart;
    tone = continues ? tone.blended_with(
                           measured, static_cast<float>(1 / (1 + 2 * plan.filter.sigma_temporal)))
                     : measured;
  };
  return tone;
}

}  // namespace fbl
#endif
