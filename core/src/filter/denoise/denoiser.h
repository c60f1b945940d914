#pragma once

#include <array>
#include <span>

#include "filter/denoise/bands.h"
#include "filter/smoother.h"

namespace fbl {

// Smooths by the noise that was measured. A camera's grain is no edge at half the size, so the
// bilateral filter runs there, with a range sigma that follows the noise at each level.
class Denoiser {
 public:
  // There is an input and an output for each channel.
  void denoise(Smoother& smoother, const Options& options, const ChannelList& channels,
               std::span<const Bands::Input> inputs, std::span<const Output> outputs);

 private:
  std::array<Bands, kMaxGuides> bands_;
  ImageBuffer luma_for_chroma_;
};

}  // namespace fbl
