#pragma once

#include <array>

#include "filter/denoise/denoiser.h"
#include "filter/smoother.h"
#include "filter/texture.h"
#include "filter/time/history.h"

namespace fbl {

// Smooths channels in time and then in space, and keeps the earlier frames for that.
class Sequence {
 public:
  void forget() {
    for (History& history : histories_) history.forget();
  }

  // As Smoother::smooth. Each field of interlaced video has a history of its own. With `denoise`
  // the plans are not used.
  ChannelList smooth(Smoother& smoother, const Options& options, const Plans& plans,
                     const ChannelList& original, const ChannelImages& destination = {},
                     int parity = 0);

  // Of the last frame's luma, or else of its channels together, in the units of sigma_range. 0 if
  // it was not measured.
  [[nodiscard]] double noise_level() const { return noise_level_; }

 private:
  using Outputs = std::array<Output, History::kMostChannels>;

  void smooth_by_noise(Smoother& smoother, const Options& options, const Plans& plans,
                       const ChannelList& original, History& history, const Outputs& outputs);
  void keep_texture(Smoother& smoother, const Options& options, const Plans& plans,
                    const ChannelList& original, History& history, const Outputs& outputs);
  void smooth_means(Smoother& smoother, const Options& options, const Plans& plans,
                    const ChannelList& original, History& history, Outputs outputs);
  void denoise(Smoother& smoother, const Options& options, const ChannelList& original,
               History& history, const Outputs& outputs);

  std::array<History, 2> histories_;
  Denoiser denoiser_;
  TextureKeeper texture_;
  std::array<ImageBuffer, History::kMostChannels> means_;
  std::array<ImageBuffer, History::kMostChannels> results_;
  std::array<ImageBuffer, History::kMostChannels> smoothed_;
  std::array<SheetBuffer, History::kMostChannels> sigmas_;
  double noise_level_ = 0;
};

}  // namespace fbl
