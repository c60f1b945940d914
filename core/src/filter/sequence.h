#pragma once

#include <array>

#include "filter/denoise/denoiser.h"
#include "filter/smoother.h"
#include "filter/texture.h"
#include "filter/time/history.h"
#include "filter/time/weakening.h"

namespace fbl {

// Smooths channels in time and then in space, and keeps the earlier frames for that.
class Sequence {
 public:
  void forget() {
    for (History& history : histories_) history.forget();
  }

  // As Smoother::smooth. Each field of interlaced video has a history of its own. With `denoise`
  // the plans are not used. If the original is in `spent`, the result may take its place there.
  ChannelList smooth(Smoother& smoother, const Options& options, const Plans& plans,
                     const ChannelList& original, const ChannelImages& destination = {},
                     int parity = 0, ChannelBuffers* spent = nullptr);

  // The same in two steps, for options that measure noise. The first takes the whole frame in. The
  // second smooths an area of it, as often as is wanted; with `denoise`, only all of it.
  void observe(const Options& options, const ChannelList& original, int parity,
               ThreadPool& thread_pool);
  ChannelList smooth_area(Smoother& smoother, const Options& options, const Plans& plans,
                          const Rect& area, const ChannelImages& destination = {},
                          ChannelBuffers* spent = nullptr);

  // What an area needs beyond the plans' own, so that its inside is what the whole frame's would
  // be.
  static constexpr Footprint kFootprint{.reach = 2 * kWeakeningReach, .alignment = 2 * kNoiseBlock};

  // Of the last frame's luma, or else of its channels together, in the units of sigma_range. 0 if
  // it was not measured.
  [[nodiscard]] double noise_level() const { return noise_level_; }

 private:
  using Outputs = std::array<Output, History::kMostChannels>;

  [[nodiscard]] const History& history() const { return histories_[parity_]; }

  void smooth_means(Smoother& smoother, const Options& options, const Plans& plans,
                    const Rect& area, ChannelBuffers& results, Outputs outputs);
  void denoise(Smoother& smoother, const Options& options, const Outputs& outputs);
  void keep_texture(const Options& options, const Rect& area, const Outputs& smoothed,
                    const Outputs& outputs, ThreadPool& thread_pool) const;

  std::array<History, 2> histories_;
  Denoiser denoiser_;
  TextureKeeper texture_;
  int parity_ = 0;
  ChannelList frame_;
  ChannelList means_;  // The frame, or its means in time.
  ChannelBuffers results_;
  std::array<SheetBuffer, History::kMostChannels> sigmas_;
  double noise_level_ = 0;
};

}  // namespace fbl
