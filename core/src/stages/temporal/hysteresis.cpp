#include "stages/temporal/hysteresis.h"

#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/hysteresis.cpp"
#include <hwy/foreach_target.h>

#include "image/fixed_point-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// With a dead band of 0, `held` is only written.
void hold_strip(Strip& strip, float dead_band, const Image& input, const Image& variances,
                const ImageStrip& held) {
  // A block with the first has been averaged over a few frames, and one with the second has moved.
  constexpr float kStillVariance = 0.55F;
  constexpr float kMovedVariance = 0.9F;
  ResampledRows variance_rows(variances, {2, 2}, strip.scratch);
  auto* samples = strip.scratch.take<float>(input.width);
  const int width = round_up(input.width, kLanes);
  for (int y = held.top; y < held.bottom; ++y) {
    load_row(input, 0, y, input.width, samples);
    for_integer_type(held.type, [&]<typename T>(T) HWY_ATTR {
      T* row = held.row<T>(y);
      if (dead_band == 0)
        return store_row(row, width, [=](int x) HWY_ATTR { return at(samples, x); });
      const float* variance = variance_rows.row(y);
      store_row(row, width, [=](int x) HWY_ATTR {
        const Floats band = all(dead_band) * ramp(at(variance, x), kMovedVariance, kStillVariance);
        return hn::Clamp(load_floats(row + x), at(samples, x) - band, at(samples, x) + band);
      });
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(hold_strip);

namespace {

struct HeldImage {
  Buffer samples;
  HistoryState::Format format;
  bool has_frame = false;  // Of that format.
};

}  // namespace

ImageRef hold_still(Builder& builder, ImageRef input, const ImageSpec& output,
                    const std::function<float()>& dead_band, const NoisyPicture& source,
                    int channel) {
  auto& state = builder.state<HeldImage>();
  const HistoryState::Format format{output.width, output.height, output.type};
  if (std::exchange(state.format, format) != format) state.has_frame = false;
  ImageRef held = builder.persistent_image(output, state.samples);
  const auto hold = [&state, dead_band, history = source.history](Strip& strip,
                                                                  const auto&... images) {
    const bool continues = state.has_frame && history->continuity != Continuity::kRestart;
    HWY_DYNAMIC_DISPATCH(hold_strip)(strip, continues ? dead_band() : 0, images...);
  };
  Stage& stage = builder.add_kernel("hysteresis", hold, reads(input),
                                    reads(source.variances[channel], Scaling{2, 2}), writes(held));
  stage.process_frame = [&state](FrameContext&) { state.has_frame = true; };
  stage.needs_whole_frame = true;
  return held;
}

}  // namespace fbl
#endif
