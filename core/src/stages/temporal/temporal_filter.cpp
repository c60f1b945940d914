#include "stages/temporal/temporal_filter.h"

#include "stages/temporal/frame_hash.h"
#include "stages/temporal/global_motion.h"
#include "stages/temporal/motion_compensation.h"
#include "stages/temporal/recursive_filter.h"

namespace fbl {
namespace {

const GlobalMotion& given_motion(Builder& builder, const Measurements& given) {
  auto& motion = builder.value<GlobalMotion>();
  builder.add({.name = "given motion", .process_frame = [&motion, &given](FrameContext&) {
                 motion = given.motion.value_or(GlobalMotion{});
               }});
  return motion;
}

}  // namespace

NoisyPicture filter_in_time(Builder& builder, const PictureRef& frame,
                            const TemporalOptions& options) {
  NoiseRequest request{frame, block_levels(builder, frame), options.limits, options.noise_level};
  request.given = options.given;
  if (options.window == 0) return {frame, map_noise(builder, estimate_noise(builder, request))};

  const History history = history_of(builder, frame);
  // The estimators compare each frame with the last, so they cannot take over in mid-stream.
  const bool is_given = options.given != nullptr;
  if (std::exchange(history.state->was_given_measurements, is_given) != is_given)
    history.state->has_frame = false;
  detect_repeats(builder, frame, *history.state);
  request.history = history.state;
  request.motion = is_given ? &given_motion(builder, *options.given)
                            : &estimate_global_motion(builder, frame, history);
  PictureNoise noise = estimate_noise(builder, request);
  compensate_motion(builder, frame, history, *request.motion);
  noise = map_noise(builder, noise);
  NoisyPicture result{
      recursive_filter(builder, frame, noise, history, options.window, options.unrounded), noise};
  for (int i = 0; i < frame.size(); ++i) result.variances[i] = history.channels[i].variance;
  result.history = history.state;
  result.motion = request.motion;
  return result;
}

}  // namespace fbl
