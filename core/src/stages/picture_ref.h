#pragma once

#include <optional>
#include <vector>

#include "image/channels.h"
#include "pipeline/builder.h"

namespace fbl {

struct ChannelRef {
  ImageRef image = nullptr;
  Role role = Role::kJoint;
  std::optional<double> sigma{};  // Its own range sigma, in place of the options'.
};

// A picture as stages pass it on: its channels, and each pixel's weight as a neighbour. The
// channels that guide come first, and those that are filtered last.
struct PictureRef : ShortList<ChannelRef, kMaxChannels> {
  Subsampling chroma{};
  Weighting weighting = Weighting::kNone;
  ImageRef weights = nullptr;
  ImageRef chroma_weights = nullptr;
  bool has_missing = false;  // Some confidence is 0.

  [[nodiscard]] ImageRef image(int channel) const {
    return channel < size() ? (*this)[channel].image : nullptr;
  }
  [[nodiscard]] bool is_chroma(int channel) const { return fbl::is_chroma((*this)[channel].role); }
  [[nodiscard]] int channels_without_chroma() const {
    return size() - count_roles(*this, fbl::is_chroma);
  }
  [[nodiscard]] ImageRef weights_of(int channel) const {
    return is_chroma(channel) ? chroma_weights : weights;
  }
  [[nodiscard]] Subsampling subsampling_of(int channel) const {
    return is_chroma(channel) ? chroma : Subsampling{};
  }

  // The same picture, with image_of(channel) for each channel.
  template <typename ImageOf>
  [[nodiscard]] PictureRef with_images(const ImageOf& image_of) const {
    PictureRef result = *this;
    for (int i = 0; i < size(); ++i) result[i].image = image_of(i);
    return result;
  }

  [[nodiscard]] PictureRef without_chroma() const {
    PictureRef result{{}, {}, weighting, weights};
    for (int i = 0; i < channels_without_chroma(); ++i) result.push_back((*this)[i]);
    return result;
  }

  // For a stage that reads the channels and their weights.
  [[nodiscard]] std::vector<Input> as_inputs(int context = 0) const {
    std::vector<Input> inputs{{weights, context}, {chroma_weights, context}};
    for (const ChannelRef& channel : *this) inputs.push_back({channel.image, context});
    return inputs;
  }

  // The channels' samples, which exist only while the pipeline runs.
  [[nodiscard]] ChannelList views() const {
    ChannelList list;
    for (const ChannelRef& channel : *this)
      list.push_back({view_of(channel.image), channel.role, channel.sigma});
    list.chroma = chroma;
    list.weighting = weighting;
    list.weights = view_of(weights);
    return list;
  }
};

// A new image of 8-bit levels, at the size of another.
inline ImageRef image_of_bytes(Builder& builder, const ImageSpec& size) {
  ImageSpec bytes = size.float_map();
  bytes.type = SampleType::kU8;
  bytes.range = &builder.value<SampleRange>(SampleRange{.max_value = 255, .high = 255});
  return builder.image(bytes);
}

// A frame has up to this many channels, and some kernels take them together.
inline constexpr int kFrameChannels = 3;
using ChannelMaps = std::array<ImageRef, kFrameChannels>;
using ChannelStrips = std::array<ImageStrip, kFrameChannels>;

using PlaneRefs = std::array<const Plane*, kFrameChannels>;

// The parts of the caller's planes that the images cover. Those without rows in the strip are
// empty.
inline std::array<Plane, kFrameChannels> planes_under(const PlaneRefs& planes,
                                                      const ChannelStrips& images) {
  std::array<Plane, kFrameChannels> parts{};
  for (int c = 0; c < kFrameChannels; ++c) {
    if (images[c].top < images[c].bottom) parts[c] = planes[c]->cropped(images[c].area);
  }
  return parts;
}

inline std::array<Input, kFrameChannels> reads(const PictureRef& picture, int context = 0) {
  return {{{picture.image(0), context}, {picture.image(1), context}, {picture.image(2), context}}};
}
inline std::array<Written, kFrameChannels> writes(const ChannelMaps& images) {
  return {{{images[0]}, {images[1]}, {images[2]}}};
}

}  // namespace fbl
