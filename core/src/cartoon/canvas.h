#pragma once

#include "cartoon/tone.h"
#include "filter/time/history.h"
#include "image/channels.h"

namespace fbl {

// The frame at the size that the drawing is worked out at, with a good exposure.
class Canvas {
 public:
  // Hidden pixels take the colours of the visible ones around them. Returns the frame's tone.
  // With a temporal sigma, both are steadied by the earlier frames of that field.
  Tone shrink(const CartoonPlan& plan, const ChannelList& frame, int parity,
              ThreadPool& thread_pool);

  void forget() {
    for (Past& past : pasts_) past.history.forget();
  }

  [[nodiscard]] double noise_level() const { return noise_level_; }

  // What was shrunk, as 8-bit Y, U and V of one size.
  ChannelList expose(const CartoonPlan& plan, const ChannelList& frame, const Tone& tone,
                     ThreadPool& thread_pool);

 private:
  Image shrink_visible(const CartoonPlan& plan, const Image& image, const Image& alpha, int plane,
                       ThreadPool& thread_pool);

  float noise_of(const Image& image, const Image& weights, ThreadPool& thread_pool);

  struct Past {
    History history;
    Tone tone;
  };

  std::array<Past, 2> pasts_;
  Planes small_;
  NoiseMeter meter_;
  ToneMeter tone_meter_;
  SheetBuffer levels_;
  double noise_level_ = 0;
  std::array<SheetBuffer, 3> small_buffers_;
  std::array<ImageBuffer, 3> exposed_;
  SheetBuffer visibility_;
  SheetBuffer alpha_;
  SheetBuffer weighted_;
  std::array<SheetBuffer, 3> fill_;
};

}  // namespace fbl
