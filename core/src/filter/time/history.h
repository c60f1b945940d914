#pragma once

#include <array>
#include <cstdint>

#include "filter/time/camera_tracker.h"
#include "filter/time/running_mean.h"
#include "filter/time/steady_noise.h"
#include "image/channels.h"
#include "image/noise/meter.h"

namespace fbl {

// What is known from a stream's frames so far: their noise, and a running mean of each channel. The
// first channel leads the others.
class History {
 public:
  static constexpr int kMostChannels = 3;

  // For each channel, in its samples: differences well above this are never noise.
  using MostNoise = std::array<float, kMostChannels>;

  void forget() { shapes_ = {}; }

  // Measures the frame's noise by itself, and keeps nothing.
  void measure_alone(const ChannelList& frame, const MostNoise& most, ThreadPool& thread_pool);

  // Takes the frame in, and writes each mean to its output, if that has data. Returns false if it
  // began afresh.
  bool average(const ChannelList& frame, const MostNoise& most, double reach,
               const ChannelImages& outputs, ThreadPool& thread_pool);

  // The same, but returns the means. They are of the frame's types, or else `unrounded`.
  ChannelImages means_with(const ChannelList& frame, const MostNoise& most, double reach,
                           bool unrounded, ThreadPool& thread_pool);

  // Sheets of blocks that others may use between frames.
  RunningMean::Scratch& scratch() { return scratch_; }

  // These are of the last frame. Its noise is within the limits, and what was measured need not be.
  [[nodiscard]] const NoisyImage& frame(int channel) const { return tracks_[channel].frame; }
  [[nodiscard]] const Noise& measured(int channel) const { return tracks_[channel].steady.noise(); }
  [[nodiscard]] const RunningMean& mean(int channel) const { return tracks_[channel].mean; }

 private:
  struct Track {
    NoisyImage frame;
    SteadyNoise steady;
    NoiseMeter meter;
    RunningMean mean;
    ImageBuffer copy;  // Of the mean, if it cannot be handed out as it is.
    SheetBuffer levels;
    SheetBuffer sigmas;
  };

  struct Shape {
    int width = 0;
    int height = 0;
    SampleType type = SampleType::kU8;
    int max_value = 0;
    float step = 0;  // Of the mean.

    bool operator==(const Shape&) const = default;
  };

  using Shapes = ShortList<Shape, kMostChannels>;

  void look_at(const ChannelList& frame, ThreadPool& thread_pool);
  void limit_noise(int channel, float most, ThreadPool& thread_pool);
  void begin(const ChannelList& frame, const Shapes& shapes, const MostNoise& most,
             ThreadPool& thread_pool);
  bool go_on(const ChannelList& frame, const MostNoise& most, double reach,
             ThreadPool& thread_pool);

  std::array<Track, kMostChannels> tracks_;
  Shapes shapes_;
  std::uint64_t fingerprint_ = 0;
  CameraTracker camera_;
  RunningMean::Scratch scratch_;
};

}  // namespace fbl
