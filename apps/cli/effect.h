#pragma once

#include <array>
#include <optional>

#include "request.h"

namespace cli {

// A view of a frame or a photograph, to be filtered in place.
struct Picture {
  fbl_frame frame{};
  std::optional<fbl_plane> alpha{};
  fbl_transfer transfer = FBL_TRANSFER_SDR;
  bool interlaced = false;
};

// Smooths or draws the pictures of one stream, exactly as the elements do.
class Effect {
 public:
  explicit Effect(const EffectSettings& settings);

  void apply(const Picture& picture);

  // The next picture does not follow the last.
  void reset_history();

 private:
  void apply(const Picture& picture, fastbilateral::Filter& filter) const;

  EffectSettings settings_;
  std::array<fastbilateral::Filter, 2> filters_;  // Each field of interlaced video has a history.
};

}  // namespace cli
