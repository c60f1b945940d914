#pragma once

#include "effects/presets.h"
#include "support/colour.h"

namespace fbl::test {

inline Channels drawn(const Channels& planes, const CartoonOptions& options, bool limited = false,
                      int threads = 2) {
  PackedFrame packed(planes);
  packed.frame.limited_range = limited;
  Filter filter;
  filter.set_threads(threads);
  filter.draw_cartoon(packed.frame, options);
  return channels_of(packed);
}

// Draws one frame after another.
class DrawnStream {
 public:
  DrawnStream(CartoonOptions options, double sigma_t) : options_(options) {
    options_.sigma_temporal = sigma_t;
  }
  Channels next(const Channels& frame) {
    const PackedFrame packed(frame);
    filter.draw_cartoon(packed.frame, options_);
    return channels_of(packed);
  }
  Picture next(const Picture& frame) { return next(Channels{frame})[0]; }

  Filter filter;

 private:
  CartoonOptions options_;
};

inline CartoonOptions options_of(const Preset& preset) {
  CartoonOptions options;
  std::get<CartoonValues>(preset.values).copy_to(options);
  return options;
}
inline CartoonOptions preset_named(std::string_view name) {
  return options_of(*find_preset(kCartoonPresets, name));
}

inline Picture exposed(Picture picture, double black, double gain) {
  for (double& sample : picture.samples) sample = std::round(black + gain * sample);
  return picture;
}

}  // namespace fbl::test
