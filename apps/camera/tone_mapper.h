#pragma once

#include <gst/video/video.h>

#include <array>

namespace camera {

// Converts PQ or HLG video to BT.709, as screens, recordings and calls expect it. Light is scaled
// so that reference white (ITU-R BT.2408: 203 cd/m^2) is 1, and the highlights are compressed with
// Reinhard's curve. It goes by the largest of red, green and blue, which keeps the hue.
class ToneMapper {
 public:
  static constexpr int kCodes = 1024;

  explicit ToneMapper(const GstVideoInfo& input);

  // From I420_10LE to I420.
  void map(const GstVideoFrame& input, const GstVideoFrame& output) const;

 private:
  using Triple = std::array<float, 3>;
  using Table = std::array<float, kCodes>;

  // From the input's codes of Y, U and V to the output's.
  [[nodiscard]] Triple map_colour(const Triple& codes) const;
  [[nodiscard]] Triple display_light(const Triple& codes) const;

  Triple offsets_{};
  Triple scales_{};  // With the offsets, from codes to 0..1 for Y, and -0.5..0.5 for U and V.
  float red_share_ = 0;
  float blue_share_ = 0;
  bool wide_gamut_;
  bool hlg_;
  Table light_{};      // By the input's signal.
  Table hlg_gain_{};   // By the square root of the scene's luminance.
  Table signal_{};     // The output's, by the square root of its light.
  Table grey_luma_{};  // The output's code, by the input's.
};

}  // namespace camera
