#include "stages/temporal/guided_average.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "stages/blur.h"
#include "stages/io/bounds.h"
#include "stages/resample.h"
#include "stages/temporal/frame_hash.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/guided_average.cpp"
#include <hwy/foreach_target.h>

#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// For each block, the squared distance of the guides from their means, in range sigmas.
void measure_change(Strip& /*strip*/, const HistoryState& history,
                    std::array<float, kMaxGuides> scales, const ChannelStrips& guides,
                    const ChannelStrips& means, const ImageStrip& changes) {
  constexpr float kMostChange =
      4;  // That is beyond any doubt, and does not spread far when blurred.
  const bool restarts = history.continuity == Continuity::kRestart;
  fill_rows(std::array{changes}, [&](int y) HWY_ATTR {
    return [&, y](int x, Floats* out) HWY_ATTR {
      Floats sum = all(0);
      for (int c = 0; c < kMaxGuides && guides[c].data != nullptr && !restarts; ++c) {
        const Floats change =
            (at(guides[c].row<float>(y), x) - at(means[c].row<float>(y), x)) * all(scales[c]);
        sum = hn::MulAdd(change, change, sum);
      }
      out[0] = hn::IfThenElse(sum < all(kMostChange), sum, all(kMostChange));
    };
  });
}

// The new frame's weight in each block. After a movement it falls as 1/2, 1/3, and so on.
void update_gains(Strip& /*strip*/, const HistoryState& history, double window,
                  const float& threshold, const Image& changes, const ImageStrip& gains) {
  constexpr float kSureMotion = 2.5F;  // Times the threshold.
  const Continuity continuity = history.continuity;
  const auto least = static_cast<float>(1 / (1 + window));
  fill_rows(std::array{gains}, [&](int y) HWY_ATTR {
    return [=, change = changes.row<float>(y), last = gains.row<float>(y), from = threshold](
               int x, Floats* out) HWY_ATTR {
      out[0] = all(1);
      if (continuity == Continuity::kRestart) return;
      const Floats settling =
          continuity == Continuity::kRepeat ? at(last, x) : at(last, x) / (at(last, x) + all(1));
      out[0] =
          hn::Max(hn::Max(settling, all(least)), ramp(at(change, x), from, kSureMotion * from));
    };
  });
}

// Targets that repeat have not yet followed what has moved, so that still counts for the next.
void update_guide_mean(Strip& /*strip*/, const HistoryState& history, const Image& guide,
                       const Image& gains, const ImageStrip& mean) {
  if (history.continuity == Continuity::kRepeat) return;
  const bool restarts = history.continuity == Continuity::kRestart;
  fill_rows(std::array{mean}, [&](int y) HWY_ATTR {
    return [=, now = guide.row<float>(y), shares = gains.row<float>(y), old = mean.row<float>(y)](
               int x, Floats* out) HWY_ATTR {
      out[0] = at(now, x);
      if (restarts) return;
      const Floats updated = hn::MulAdd(at(now, x) - at(old, x), at(shares, x), at(old, x));
      out[0] = hn::IfThenElse(hn::IsFinite(updated), updated, at(now, x));
    };
  });
}

// Each pixel's share of the new frame, from its block's gain and its weight now and before.
// `weights` may have no data, and `totals` is their mean over time.
void find_shares(Strip& strip, bool has_totals, Scaling scaling, const Image& gains,
                 const BoundedImage& weights, const std::array<ImageStrip, 2>& shares_and_totals) {
  constexpr float kForgotten =
      0.01F;  // A value that is held in a hole lasts until its weight is this low.
  ResampledRows gain_rows(gains, scaling, strip.scratch);
  const ImageStrip& totals = shares_and_totals[1];
  auto* own = strip.scratch.take<float>(totals.width);
  const float scale = weights.high > 0 ? 1 / weights.high : 0;
  fill_rows(shares_and_totals, [&](int y) HWY_ATTR {
    const bool is_weighted = weights.data != nullptr;
    if (is_weighted) load_row(weights, 0, y, totals.width, own);
    return
        [=, gain = gain_rows.row(y), before = totals.row<float>(y)](int x, Floats* out) HWY_ATTR {
          const Floats added = is_weighted ? at(gain, x) * at(own, x) * all(scale) : at(gain, x);
          const Floats kept = has_totals ? (all(1) - at(gain, x)) * at(before, x) : all(0);
          const Floats total = added + hn::IfThenElseZero(kept > all(kForgotten), kept);
          out[0] = hn::IfThenElse(total > all(0), added / total, all(1));
          out[1] = total;
        };
  });
}

// A target that jumps by more than `step` has moved by itself.
void update_target_mean(Strip& /*strip*/, bool restarts, float step, const Image& target,
                        const Image& shares, const ImageStrip& mean, const Image& output) {
  for_sample_type(target.type, [&]<typename T>(T) HWY_ATTR {
    for (int y = mean.top; y < mean.bottom; ++y) {
      const T* samples = target.row<T>(y);
      auto* means = mean.row<float>(y);
      for (int x = 0; x < mean.width; x += kLanes) {
        Floats updated = load_floats(samples + x);
        if (!restarts) {
          const Floats share = at(shares.row<float>(y), x);
          const Floats change = updated - at(means, x);
          updated = hn::IfThenElse(hn::And(hn::Abs(change) <= all(step), share < all(1)),
                                   hn::MulAdd(change, share, at(means, x)), updated);
          updated = hn::IfThenElse(share > all(0), updated, at(means, x));
        }
        hn::Store(updated, kFloat, means + x);
        store_samples(updated, output.row<T>(y) + x);
      }
    }
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(measure_change);
HWY_EXPORT(update_gains);
HWY_EXPORT(update_guide_mean);
HWY_EXPORT(find_shares);
HWY_EXPORT(update_target_mean);

namespace {

struct GuidedHistory {
  HistoryState targets;  // Their formats, continuity and means.
  int guides = 0;
  std::array<Buffer, kMaxGuides> guide_means;
  Buffer gains;
  Buffer totals;
};

// Noise is what the quietest quarter of the blocks show. Motion is well above that.
float motion_threshold(const Image& changes) {
  constexpr int kSide = 24;
  constexpr float kOverNoise = 4;
  constexpr float kLeastChange = 0.015F;  // An eighth of a range sigma, squared.
  std::array<float, std::size_t{kSide} * kSide> samples{};
  for (int i = 0; i < kSide * kSide; ++i)
    samples[i] =
        changes.sample(i % kSide * changes.width / kSide, i / kSide * changes.height / kSide);
  std::ranges::nth_element(samples, samples.begin() + samples.size() / 4);
  // At a cut or in a pan, even those may have moved.
  constexpr float kMostChange = 0.3F;
  return std::clamp(kOverNoise * samples[samples.size() / 4], kLeastChange, kMostChange);
}

// The new frame's weight, in blocks of so many halvings.
ImageRef find_gains(Builder& builder, const PictureRef& picture, const Options& options,
                    int halvings, GuidedHistory& history) {
  constexpr double kBlurSigma =
      1.2;  // In blocks. A rough mask's edge lies about this far from the guide's.
  const HistoryState& state = history.targets;
  std::array<Input, kMaxGuides> guides{};
  std::array<Input, kMaxGuides> means{};
  std::array<float, kMaxGuides> scales{};
  for (int c = 0; c < history.guides; ++c) {
    guides[c] = reads(downsample(builder, picture.image(c), halvings, halvings));
    means[c] = reads(builder.persistent_image(guides[c].image->like(), history.guide_means[c]));
    const int white = picture.image(c)->range->max_value;
    scales[c] =
        static_cast<float>((white > 0 ? 255.0 / white : 1) / options.range_sigma_of(picture[c]));
  }
  ImageRef changes = builder.image(guides[0].image->like());
  builder.add_kernel("guide motion", FBL_DISPATCH(measure_change), std::cref(state), scales, guides,
                     means, writes(changes));
  changes = gaussian_blur(builder, changes, kBlurSigma);
  auto& threshold = builder.value<float>();
  builder.add({.name = "guide motion",
               .inputs = {{changes}},
               .process_frame = [&threshold, changes](FrameContext&) {
                 threshold = motion_threshold(view_of(changes));
               }});
  ImageRef gains = builder.persistent_image(changes->like(), history.gains);
  builder.add_kernel("guide motion", FBL_DISPATCH(update_gains), std::cref(state),
                     options.sigma_temporal, std::cref(threshold), reads(changes), writes(gains));
  for (int c = 0; c < history.guides; ++c)
    builder.add_kernel("guide motion", FBL_DISPATCH(update_guide_mean), std::cref(state), guides[c],
                       reads(gains), writes(means[c].image));
  return gains;
}

}  // namespace

PictureRef average_where_guides_are_still(Builder& builder, const PictureRef& picture,
                                          const Options& options) {
  constexpr double kBlocksPerSide =
      200;  // At most. A block's mean has little of the camera's noise.
  constexpr double kStepInSigmas = 3;
  auto& history = builder.state<GuidedHistory>();
  HistoryState& state = history.targets;
  const int guides = count_roles(picture, is_guide);
  PictureRef targets{{}, {}, picture.weighting, picture.weights};
  decltype(state.formats) formats;
  for (int i = guides; i < picture.size(); ++i) {
    ImageRef image = targets.push_back(picture[i]).image;
    formats.push_back({image->width, image->height, image->type, image->range->max_value});
  }
  if (state.formats != formats || history.guides != guides) state.has_frame = false;
  state.formats = formats;
  history.guides = guides;
  detect_repeats(builder, targets, state);
  builder.add({.name = "frame hash",
               .process_frame = [](FrameContext&) {}});  // What follows needs its result.

  const ImageSpec size = picture.image(0)->float_map();
  const int halvings = std::max(
      1,
      static_cast<int>(std::ceil(std::log2(std::sqrt(size.width * size.height) / kBlocksPerSide))));
  const Scaling scaling{halvings, halvings};
  ImageRef gains = find_gains(builder, picture, options, halvings, history);
  ImageRef shares = builder.image(size);
  ImageRef totals = builder.persistent_image(size, history.totals);
  totals->range = &builder.value<SampleRange>(SampleRange{.high = 1});
  const auto restarts = [&state] { return state.continuity == Continuity::kRestart; };
  builder.add_kernel(
      "recursive filter",
      [restarts](Strip& strip, const auto&... rest) {
        HWY_DYNAMIC_DISPATCH(find_shares)(strip, !restarts(), rest...);
      },
      scaling, reads(gains, scaling), reads(picture.weights),
      std::array{writes(shares), writes(totals)});

  const float step = options.sigma_depth > 0
                         ? static_cast<float>(kStepInSigmas * options.sigma_depth)
                         : std::numeric_limits<float>::max();
  PictureRef result = picture.with_images([&](int i) {
    if (i < guides) return picture.image(i);
    ImageRef output = builder.image(picture.image(i)->like());
    output->range = &builder.value<SampleRange>(*output->range);
    builder.add_kernel(
        "recursive filter",
        [restarts](Strip& strip, const auto&... rest) {
          HWY_DYNAMIC_DISPATCH(update_target_mean)(strip, restarts(), rest...);
        },
        step, reads(picture.image(i)), reads(shares),
        writes(builder.persistent_image(size, state.means[i - guides])), writes(output));
    measure_bounds(builder, output);
    return output;
  });
  if (picture.weights != nullptr) result.weights = totals;
  return result;
}

}  // namespace fbl
#endif
