#pragma once

#include <optional>

#include "image/frame.h"
#include "stages/noise/model.h"
#include "stages/temporal/motion_model.h"

namespace fbl {

// What one effect has found out about a frame, so that the next need not measure it again.
struct Measurements {
  // What the numbers depend on.
  struct Format {
    ColorModel model = ColorModel::kGray;
    int width = 0;
    int height = 0;
    int max_value = 0;
    Subsampling chroma{};

    static Format of(const Frame& frame) {
      return {frame.model, frame.width(), frame.height(), frame.planes[0].max_value(),
              frame.chroma};
    }
    bool operator==(const Format&) const = default;
  };

  [[nodiscard]] bool empty() const { return format.width == 0; }

  // Whether they are all that an effect with this sigma_temporal would measure in the frame.
  [[nodiscard]] bool suffice_for(const Frame& frame, double sigma_temporal) const {
    return format == Format::of(frame) && (sigma_temporal == 0 || motion.has_value());
  }

  Format format{};
  std::array<NoiseModel, 3> noise{};  // What is left of it in Y, U and V.

  // These three come only from an effect that compares each frame with the last.
  std::optional<GlobalMotion> motion{};
  bool is_scene_cut = false;
  bool is_stale = false;  // See NoiseEstimate.
};

}  // namespace fbl
