#include "stages/temporal/history.h"

#include "stages/noise/model.h"

namespace fbl {
namespace {

ImageSpec spec_of_mean(Builder& builder, ImageRef image, bool has_weights) {
  ImageSpec mean = image->like();
  const bool has_bytes = image->type == SampleType::kU8;
  const bool fixed_point = !has_weights && (has_bytes || image->range->fixed_point);
  mean.type = fixed_point ? SampleType::kU16 : SampleType::kF32;
  if (!fixed_point || !has_bytes) return mean;
  mean.range = &builder.value<SampleRange>(*image->range);
  mean.range->fixed_point = true;
  mean.range->step = 1.0F / 256;
  return mean;
}

}  // namespace

History history_of(Builder& builder, const PictureRef& picture) {
  auto& state = builder.state<HistoryState>();
  History history{&state};
  ShortList<HistoryState::Format, kFrameChannels> formats;
  for (int i = 0; i < picture.size(); ++i) {
    ImageRef image = picture.image(i);
    const ImageSpec mean = spec_of_mean(builder, image, picture.weights != nullptr);
    const ImageSpec variance = image->float_map().reduced(kNoiseBlock, kNoiseBlock);
    formats.push_back(
        {image->width, image->height, image->type, image->range->max_value, mean.type});
    history.channels.push_back({builder.persistent_image(mean, state.means[i]),
                                builder.persistent_image(variance, state.variances[i])});
  }
  if (std::exchange(state.formats, formats) != formats) state.has_frame = false;
  return history;
}

GlobalMotion motion_of_channel(const GlobalMotion& motion, const PictureRef& picture, int channel) {
  if (!picture.is_chroma(channel)) return motion;
  return {motion.right / static_cast<float>(1 << picture.chroma.x.shift),
          motion.down / static_cast<float>(1 << picture.chroma.y.shift)};
}

}  // namespace fbl
