#include "video/picture_format.h"

#include <algorithm>

namespace cli::video {

PictureFormat PictureFormat::of(const AVFrame& frame) {
  return {.width = frame.width,
          .height = frame.height,
          .pixel_format = static_cast<AVPixelFormat>(frame.format),
          .range = frame.color_range,
          .matrix = frame.colorspace,
          .primaries = frame.color_primaries,
          .transfer = frame.color_trc,
          .chroma_location = frame.chroma_location,
          .pixel_aspect = frame.sample_aspect_ratio,
          .field_order = field_order_of(frame)};
}

PictureFormat PictureFormat::as(AVPixelFormat other) const {
  PictureFormat result = *this;
  result.pixel_format = other;
  if (layout_of(other).log2_chroma_w != layout_of(pixel_format).log2_chroma_w ||
      layout_of(other).log2_chroma_h != layout_of(pixel_format).log2_chroma_h)
    result.chroma_location = AVCHROMA_LOC_UNSPECIFIED;
  if (result.is_rgb() && !is_rgb()) {
    result.matrix = AVCOL_SPC_RGB;
    result.range = AVCOL_RANGE_JPEG;
  } else if (is_rgb() && !result.is_rgb()) {
    result.matrix = primaries == AVCOL_PRI_BT2020 ? AVCOL_SPC_BT2020_NCL : AVCOL_SPC_BT709;
    result.range = AVCOL_RANGE_MPEG;
  } else if (is_grey() != result.is_grey()) {
    result.range = has_full_range() ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  }
  return result;
}

PictureFormat PictureFormat::resized(int new_width, int new_height) const {
  PictureFormat result = *this;
  result.width = new_width;
  result.height = new_height;
  // Some players go by the width and some by the height, so any change but padding counts.
  constexpr int kMostPadding = 3;
  if (result.effective_matrix() != effective_matrix() ||
      std::abs(new_width - width) > kMostPadding || std::abs(new_height - height) > kMostPadding)
    result.matrix = effective_matrix();
  return result;
}

AVColorSpace PictureFormat::effective_matrix() const {
  constexpr int kHighestSd = 576;
  constexpr int kNarrowestHd = 1280;
  if (is_rgb()) return AVCOL_SPC_RGB;
  if (matrix != AVCOL_SPC_UNSPECIFIED) return matrix;
  return height > kHighestSd || width >= kNarrowestHd ? AVCOL_SPC_BT709 : AVCOL_SPC_SMPTE170M;
}

bool PictureFormat::has_full_range() const {
  if (is_rgb()) return true;
  return range == AVCOL_RANGE_UNSPECIFIED ? is_grey() : range == AVCOL_RANGE_JPEG;
}

bool PictureFormat::is_rgb() const {
  return (layout_of(pixel_format).flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL)) != 0;
}

bool PictureFormat::is_grey() const {
  return layout_of(pixel_format).nb_components <= 2 && !is_rgb();
}

bool PictureFormat::has_alpha() const {
  return (layout_of(pixel_format).flags & AV_PIX_FMT_FLAG_ALPHA) != 0;
}

int PictureFormat::bits() const { return layout_of(pixel_format).comp[0].depth; }

bool PictureFormat::has_same_samples_as(const PictureFormat& other) const {
  return width == other.width && height == other.height && pixel_format == other.pixel_format &&
         has_full_range() == other.has_full_range();
}

void PictureFormat::tag(AVFrame& frame) const {
  frame.color_range = range;
  frame.colorspace = matrix;
  frame.color_primaries = primaries;
  frame.color_trc = transfer;
  frame.chroma_location = chroma_location;
  frame.sample_aspect_ratio = pixel_aspect;
}

AVPixelFormat without_range(AVPixelFormat format) {
  std::string name = av_get_pix_fmt_name(format);
  return name.starts_with("yuvj") ? av_get_pix_fmt(name.erase(3, 1).c_str()) : format;
}

void complete_tags(AVFrame& frame, const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  if (stream.sample_aspect_ratio.num > 0) frame.sample_aspect_ratio = stream.sample_aspect_ratio;
  if (frame.color_range == AVCOL_RANGE_UNSPECIFIED) frame.color_range = codec.color_range;
  if (frame.colorspace == AVCOL_SPC_UNSPECIFIED) frame.colorspace = codec.color_space;
  if (frame.color_primaries == AVCOL_PRI_UNSPECIFIED) frame.color_primaries = codec.color_primaries;
  if (frame.color_trc == AVCOL_TRC_UNSPECIFIED) frame.color_trc = codec.color_trc;
  // Some cameras write the reserved value 0, or call their YUV RGB.
  if (frame.color_primaries == AVCOL_PRI_RESERVED0) frame.color_primaries = AVCOL_PRI_UNSPECIFIED;
  if (frame.color_trc == AVCOL_TRC_RESERVED0) frame.color_trc = AVCOL_TRC_UNSPECIFIED;
  if (frame.colorspace == AVCOL_SPC_RGB && !PictureFormat::of(frame).is_rgb())
    frame.colorspace = AVCOL_SPC_UNSPECIFIED;

  const AVPixelFormat plain = without_range(static_cast<AVPixelFormat>(frame.format));
  if (plain != frame.format) frame.color_range = AVCOL_RANGE_JPEG;
  frame.format = plain;
}

AVPixelFormat nearest_pixel_format(std::vector<AVPixelFormat> candidates, AVPixelFormat wanted,
                                   bool needs_alpha) {
  std::ranges::transform(candidates, candidates.begin(), without_range);
  if (std::ranges::count(candidates, wanted) > 0) return wanted;
  candidates.push_back(AV_PIX_FMT_NONE);
  return avcodec_find_best_pix_fmt_of_list(candidates.data(), wanted, needs_alpha, nullptr);
}

}  // namespace cli::video
