#include "stages/temporal/temporal_filter.h"

#include "stages/temporal/frame_hash.h"
#include "stages/temporal/global_motion.h"
#include "stages/temporal/motion_compensation.h"
#include "stages/temporal/recursive_filter.h"

namespace fbl {

NoisyPicture filter_in_time(Builder& builder, const PictureRef& frame,
                            const TemporalOptions& options) {
  NoiseRequest request{frame, block_levels(builder, frame), options.limits, options.noise_level};
  if (options.window == 0) return {frame, map_noise(builder, estimate_noise(builder, request))};

  const History history = history_of(builder, frame);
  detect_repeats(builder, frame, *history.state);
  request.history = history.state;
  request.motion = &estimate_global_motion(builder, frame, history);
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
