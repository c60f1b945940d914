#include "stages/temporal/history.h"

#include "stages/noise/model.h"

namespace fbl {
namespace {

// 0 stands for floats.
float step_of_mean(const PictureRef& picture, int channel, bool unrounded) {
  // With so many steps to each of the picture's, rounding never stops a mean short of its target.
  // The U and V of 8-bit RGB have them already.
  constexpr int kStepsPerLevel = 256;
  ImageRef image = picture.image(channel);
  if (picture.is_chroma(channel) && image->type == SampleType::kU16 &&
      image->range->max_value / kStepsPerLevel >= picture.image(0)->range->max_value) {
    return 1;
  }
  return image->type == SampleType::kU8 && picture.weights == nullptr && !unrounded
             ? ChannelHistory::kByteStep
             : 0;
}

}  // namespace

History history_of(Builder& builder, const PictureRef& picture, bool unrounded) {
  auto& state = builder.state<HistoryState>();
  History history{&state};
  ShortList<HistoryState::Format, kFrameChannels> formats;
  for (int i = 0; i < picture.size(); ++i) {
    ImageRef image = picture.image(i);
    const float step = step_of_mean(picture, i, unrounded);
    formats.push_back({image->width, image->height, image->type, image->range->max_value, step});
    ImageSpec mean = image->like();
    mean.type = step > 0 ? SampleType::kU16 : SampleType::kF32;
    history.channels.push_back(
        {builder.persistent_image(mean, state.means[i]), step > 0 ? step : 1,
         builder.persistent_image(image->float_map().reduced(kNoiseBlock, kNoiseBlock),
                                  state.variances[i])});
  }
  if (std::exchange(state.formats, formats) != formats) state.has_frame = false;
  return history;
}

Alignment motion_of_channel(const Alignment& motion, const PictureRef& picture, int channel) {
  if (!picture.is_chroma(channel)) return motion;
  return {motion.right / static_cast<float>(1 << picture.chroma.x.shift),
          motion.down / static_cast<float>(1 << picture.chroma.y.shift)};
}

}  // namespace fbl
