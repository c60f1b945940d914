#include "tone_mapper.h"

#include <algorithm>
#include <cmath>

namespace camera {
namespace {

// In cd/m^2.
constexpr double kReferenceWhite = 203;
constexpr double kPqPeak = 10000;
constexpr double kDisplayPeak = 1000;  // What HLG and most PQ video are graded for.

constexpr double kHlgSystemGamma = 1.2;  // Of BT.2100, for that peak.
constexpr double kSdrGamma = 2.4;        // Of BT.1886.

// Light below this stays as it is. It puts reference white at 95% of the signal, which still looks
// white and leaves the highlights some levels of their own.
constexpr float kKnee = 0.75F;

// The luma's shares of red and blue in BT.709.
constexpr float kSdrRedShare = 0.2126F;
constexpr float kSdrBlueShare = 0.0722F;

// ITU-R BT.2407, for linear light.
constexpr std::array kBt709FromBt2020{std::array{1.6605F, -0.5876F, -0.0728F},
                                      std::array{-0.1246F, 1.1329F, -0.0083F},
                                      std::array{-0.0182F, -0.1006F, 1.1187F}};

// Reinhard's curve above the knee. It reaches 1 at the display's peak.
float compress_highlight(float light) {
  constexpr float kRoom = 1 - kKnee;
  constexpr auto kPeak = static_cast<float>(kDisplayPeak / kReferenceWhite - kKnee) / kRoom;
  const float excess = std::min((light - kKnee) / kRoom, kPeak);
  return kKnee + kRoom * excess * (1 + excess / (kPeak * kPeak)) / (1 + excess);
}

float luma_of(const std::array<float, 3>& rgb, float red_share, float blue_share) {
  return red_share * rgb[0] + (1 - red_share - blue_share) * rgb[1] + blue_share * rgb[2];
}

// The position runs from 0 to 1.
float table_at(const std::array<float, ToneMapper::kCodes>& table, float position) {
  const float entry = std::clamp(position, 0.0F, 1.0F) * (ToneMapper::kCodes - 1);
  return table[static_cast<int>(2 * entry + 1) / 2];
}

guint8 to_byte(float code) {
  return static_cast<guint8>(static_cast<int>(2 * std::clamp(code, 0.0F, 255.0F) + 1) / 2);
}

template <typename T>
T* plane_row(const GstVideoFrame& frame, int plane, std::ptrdiff_t y) {
  return reinterpret_cast<T*>(static_cast<guint8*>(frame.data[plane]) +
                              y * frame.info.stride[plane]);
}

}  // namespace

ToneMapper::ToneMapper(const GstVideoInfo& input)
    : wide_gamut_(input.colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020),
      hlg_(input.colorimetry.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67) {
  std::array<gint, GST_VIDEO_MAX_COMPONENTS> offsets{};
  std::array<gint, GST_VIDEO_MAX_COMPONENTS> spans{};
  gst_video_color_range_offsets(input.colorimetry.range, input.finfo, offsets.data(), spans.data());
  for (int c = 0; c < 3; ++c) {
    offsets_[c] = static_cast<float>(offsets[c]);
    scales_[c] = 1 / static_cast<float>(spans[c]);
  }
  double red_share = 0;
  double blue_share = 0;
  if (!gst_video_color_matrix_get_Kr_Kb(input.colorimetry.matrix, &red_share, &blue_share))
    gst_video_color_matrix_get_Kr_Kb(GST_VIDEO_COLOR_MATRIX_BT2020, &red_share, &blue_share);
  red_share_ = static_cast<float>(red_share);
  blue_share_ = static_cast<float>(blue_share);

  // A stream may turn to SDR after it has begun.
  const bool pq = input.colorimetry.transfer == GST_VIDEO_TRANSFER_SMPTE2084;
  for (int i = 0; i < kCodes; ++i) {
    const double position = i / (kCodes - 1.0);
    const double linear = gst_video_transfer_function_decode(input.colorimetry.transfer, position);
    light_[i] = static_cast<float>(pq     ? linear * kPqPeak / kReferenceWhite
                                   : hlg_ ? linear
                                          : std::pow(position, kSdrGamma));
    hlg_gain_[i] = static_cast<float>(std::pow(position * position, kHlgSystemGamma - 1) *
                                      kDisplayPeak / kReferenceWhite);
    signal_[i] = static_cast<float>(std::pow(position * position, 1 / kSdrGamma));
  }
  for (int code = 0; code < kCodes; ++code)
    grey_luma_[code] = map_colour({static_cast<float>(code), offsets_[1], offsets_[2]})[0];
}

// In the input's primaries, with 1 for reference white.
ToneMapper::Triple ToneMapper::display_light(const Triple& codes) const {
  const auto signal = [&](int c) { return (codes[c] - offsets_[c]) * scales_[c]; };
  const float blue = signal(0) + 2 * (1 - blue_share_) * signal(1);
  const float red = signal(0) + 2 * (1 - red_share_) * signal(2);
  const float green =
      (signal(0) - red_share_ * red - blue_share_ * blue) / (1 - red_share_ - blue_share_);
  Triple light{table_at(light_, red), table_at(light_, green), table_at(light_, blue)};
  if (hlg_) {
    const float gain = table_at(hlg_gain_, std::sqrt(luma_of(light, red_share_, blue_share_)));
    for (float& channel : light) channel *= gain;
  }
  return light;
}

ToneMapper::Triple ToneMapper::map_colour(const Triple& codes) const {
  const Triple light = display_light(codes);
  Triple rgb = light;
  for (int c = 0; wide_gamut_ && c < 3; ++c) {
    const auto& row = kBt709FromBt2020[c];
    rgb[c] = std::max(0.0F, row[0] * light[0] + row[1] * light[1] + row[2] * light[2]);
  }
  const float largest = std::ranges::max(rgb);
  const float gain = largest > kKnee ? compress_highlight(largest) / largest : 1;
  for (float& channel : rgb) channel = table_at(signal_, std::sqrt(channel * gain));
  const float luma = luma_of(rgb, kSdrRedShare, kSdrBlueShare);
  return {16 + 219 * luma, 128 + 112 * (rgb[2] - luma) / (1 - kSdrBlueShare),
          128 + 112 * (rgb[0] - luma) / (1 - kSdrRedShare)};
}

// The colour is mapped once for the four pixels of each chroma sample. Their lumas then differ from
// its own as they would on grey, which takes a quarter of the time of mapping each.
void ToneMapper::map(const GstVideoFrame& input, const GstVideoFrame& output) const {
  const int width = input.info.width;
  const int height = input.info.height;
  const auto code = [](guint16 sample) { return std::min<int>(sample, kCodes - 1); };
  for (int y = 0; y < height; y += 2) {
    const int below = std::min(y + 1, height - 1);
    const std::array lumas{plane_row<guint16>(input, 0, y), plane_row<guint16>(input, 0, below)};
    const std::array results{plane_row<guint8>(output, 0, y), plane_row<guint8>(output, 0, below)};
    const std::array chroma{plane_row<guint16>(input, 1, y / 2),
                            plane_row<guint16>(input, 2, y / 2)};
    const std::array new_chroma{plane_row<guint8>(output, 1, y / 2),
                                plane_row<guint8>(output, 2, y / 2)};
    for (int x = 0; x < width; x += 2) {
      const std::array columns{x, std::min(x + 1, width - 1)};
      int sum = 0;
      for (int i = 0; i < 4; ++i) sum += code(lumas[i / 2][columns[i % 2]]);
      const int mean = (sum + 2) / 4;
      const int u = chroma[0][x / 2];
      const int v = chroma[1][x / 2];
      const Triple mapped =
          map_colour({static_cast<float>(mean), static_cast<float>(u), static_cast<float>(v)});
      for (int i = 0; i < 4; ++i) {
        const float detail = grey_luma_[code(lumas[i / 2][columns[i % 2]])] - grey_luma_[mean];
        results[i / 2][columns[i % 2]] = to_byte(mapped[0] + detail);
      }
      for (int c = 0; c < 2; ++c) new_chroma[c][x / 2] = to_byte(mapped[1 + c]);
    }
  }
}

}  // namespace camera
