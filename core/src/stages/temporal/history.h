#pragma once

#include <array>
#include <cstdint>

#include "stages/picture_ref.h"
#include "stages/temporal/motion_model.h"

namespace fbl {

// How a frame relates to the one before it.
enum class Continuity {
  kRestart,  // The first frame, or a scene cut.
  kRepeat,   // The same samples again, which average no noise away.
  kContinue,
};

// What the temporal stages share from one frame to the next.
struct HistoryState {
  struct Format {
    int width = 0;
    int height = 0;
    SampleType type = SampleType::kU8;
    int max_value = 0;
    SampleType mean_type = SampleType::kF32;

    bool operator==(const Format&) const = default;
  };

  void restart() {
    continuity = Continuity::kRestart;
    last_shift = {};
  }

  ShortList<Format, kFrameChannels> formats;
  bool has_frame = false;  // Of those formats.
  bool was_given_measurements = false;
  Continuity continuity = Continuity::kRestart;
  std::uint64_t frame_hash = 0;
  std::array<int, 2> last_shift{};  // Of the camera, in whole pixels.
  float noise_sigma = 1;            // Of the first channel.
  std::array<Buffer, kFrameChannels> means;
  std::array<Buffer, kFrameChannels> variances;
};

// A channel's recursive mean over earlier frames. Pixels that have not been seen are missing.
struct ChannelHistory {
  ImageRef mean = nullptr;  // In fixed point for 8-bit video without weights, or else in floats.
  ImageRef variance = nullptr;  // For each block: the mean's noise variance, over a frame's.
};

struct History {
  HistoryState* state = nullptr;
  ShortList<ChannelHistory, kFrameChannels> channels{};
};

// The history of such pictures. It survives a change of settings, but not one of format.
History history_of(Builder& builder, const PictureRef& picture);

// Chroma moves by fewer of its samples, and a change of exposure leaves it alone.
GlobalMotion motion_of_channel(const GlobalMotion& motion, const PictureRef& picture, int channel);

}  // namespace fbl
