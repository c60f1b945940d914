#include "stages/exposure/metering.h"

#include <algorithm>
#include <array>

#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/exposure/metering.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Each pixel's weight in metering, from the least and the most luma around it. Subtitles have hard
// edges and bars are flat and black, so both get no weight.
void find_metering_weights(Strip& strip, float black, float white, const Image& luma, int radius,
                           const ImageStrip& metering_weights) {
  constexpr float kSoft = 0.2F;  // Contrasts, as shares of white.
  constexpr float kHard = 0.33F;
  constexpr float kFlat = 4 / 255.0F;
  constexpr float kBlack = 20 / 255.0F;  // Limited range, taken for full, is still under this.
  constexpr float kDoubt = 2 / 255.0F;   // Within this of the last two, it may be a bar.
  const int width = luma.width;
  const std::ptrdiff_t pitch = round_up(width, kLanes) + 2 * kFloatRowPadding;
  const float scale = 1 / (white - black);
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
                                 hn::MulSub(most - all(black), all(scale), all(kBlack)));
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

// `luma` and `metering_weights` are smaller than the picture by so many halvings.
void fill_histograms(const MeteringRequest& request, const Image& luma,
                     const Image& metering_weights, int halvings, Metering& scene) {
  constexpr int kSamples = 12000;
  constexpr float kLeastMeteringWeight = 1e-3F;  // For a frame that has nothing else.
  // With this, a lit face in the middle counts as enough light, even if it is small.
  constexpr float kExtraInMiddle = 4;

  const ChannelList picture = request.picture.views();
  const Image visibility = view_of(request.visibility);
  const float scale = 1 / (request.white - request.black);
  const auto range = static_cast<float>(picture[picture.size() - 1].image.max_value + 1);
  // The samples are staggered over all rows and columns, so that a moving edge crosses few at once.
  const int step = divide_up(luma.width * luma.height, kSamples) | 1;
  Metering::Zones counts{};
  for (int y = 0; y < luma.height; ++y) {
    const float row_centrality = centrality(y, luma.height);
    const int first_zone = y * Metering::kZoneRows / luma.height * Metering::kZoneColumns;
    for (int x = 4 * y % step; x < luma.width; x += step) {
      // A mean of four pixels that are far enough apart to have noise of their own.
      const auto there = [=](const Image& plane) {
        float sum = 0;
        for (const int j : {0, 2}) {
          const float* row = plane.row<float>(std::min((y << halvings) + j, plane.height - 1));
          sum += row[x << halvings] + row[std::min((x << halvings) + 2, plane.width - 1)];
        }
        return sum / 4;
      };
      const float weight = (metering_weights.row<float>(y)[x] + kLeastMeteringWeight) *
                           (visibility.data == nullptr ? 1 : there(visibility));
      const float light = (luma.row<float>(y)[x] - request.black) * scale;
      const float colour =
          picture.size() == 1 ? 0
                              : std::max({0.0F, kBlueOfU * (there(picture[1].image) / range - 0.5F),
                                          kRedOfV * (there(picture[2].image) / range - 0.5F)});
      const float middle = row_centrality * centrality(x, luma.width);
      scene.luma.add(light, weight);
      scene.subject.add(light, weight * middle);
      scene.highlights.add(light + colour, weight * (1 + kExtraInMiddle * middle));
      const int zone = first_zone + x * Metering::kZoneColumns / luma.width;
      scene.zones[zone] += (light - scene.zones[zone]) / ++counts[zone];
    }
  }
}

}  // namespace

const Metering& meter_scene(Builder& builder, const MeteringRequest& request) {
  // In pixels of the picture. A subtitle's strokes are narrower than twice this.
  constexpr int kRadius = 6;
  constexpr int kLarge = 400 * 300;  // From here, half the size is fine enough.
  ImageRef luma = request.picture.image(0);
  const int halvings = luma->width * luma->height > kLarge ? 1 : 0;
  if (halvings > 0) luma = downsample(builder, luma, 1, 1);
  ImageRef metering_weights = builder.image(luma->float_map());
  builder.add_kernel("metering", FBL_DISPATCH(find_metering_weights), request.black, request.white,
                     reads(luma, kRadius >> halvings), kRadius >> halvings,
                     writes(metering_weights));

  auto& scene = builder.value<Metering>();
  Stage& stage = builder.add(
      {.name = "metering", .inputs = request.picture.as_inputs(), .needs_whole_frame = true});
  stage.inputs.insert(stage.inputs.end(), {{request.visibility}, {luma}, {metering_weights}});
  stage.process_frame = [=, &scene](FrameContext&) {
    scene = {.block_side = 1 << halvings};
    fill_histograms(request, view_of(luma), view_of(metering_weights), halvings, scene);
  };
  return scene;
}

}  // namespace fbl
#endif
