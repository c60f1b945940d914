#include "video/encoding.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

namespace cli::video {
namespace {

// H.264 plays everywhere, but only at 8 bits. Above that, HEVC is what hardware decodes.
const AVCodec* default_encoder(const PictureFormat& picture, bool uses_alpha,
                               const Container& container) {
  std::vector<const char*> names;
  if (uses_alpha && container.is("mov")) names.push_back("prores_ks");
  if (uses_alpha && container.is("matroska"))
    names.push_back(picture.bits() > 8 ? "ffv1" : "libvpx-vp9");
  // FFmpeg's x265 encodes no fields.
  if (picture.bits() > 8 && !picture.is_interlaced() && !container.is("avi"))
    names.push_back("libx265");
  names.insert(names.end(), {"libx264", "libvpx-vp9"});
  for (const char* name : names) {
    const AVCodec* encoder = avcodec_find_encoder_by_name(name);
    if (encoder != nullptr && container.holds(encoder->id)) return encoder;
  }
  AVCodecID codec = container.muxer().video_codec;
  if (codec == AV_CODEC_ID_MPEG1VIDEO) codec = AV_CODEC_ID_MPEG2VIDEO;  // MPEG-1 has no fields.
  const AVCodec* encoder = avcodec_find_encoder(codec);
  if (encoder == nullptr) throw std::runtime_error("FFmpeg has no encoder for it. Name a --codec");
  return encoder;
}

std::vector<AVPixelFormat> y4m_pixel_formats() {
  std::vector formats{AV_PIX_FMT_YUV411P, AV_PIX_FMT_YUVA444P};
  for (const std::string layout : {"yuv420p", "yuv422p", "yuv444p", "gray"}) {
    for (const char* depth : {"", "9le", "10le", "12le", "16le"})
      formats.push_back(av_get_pix_fmt((layout + depth).c_str()));
  }
  return formats;
}

bool is_420(AVPixelFormat format) {
  return layout_of(format).log2_chroma_w == 1 && layout_of(format).log2_chroma_h == 1;
}

AVPixelFormat choose_pixel_format(const AVCodec& encoder, const PictureFormat& picture,
                                  bool uses_alpha, bool for_ordinary_players) {
  if (encoder.id == AV_CODEC_ID_GIF) return AV_PIX_FMT_PAL8;
  std::vector<AVPixelFormat> formats = encoder.id == AV_CODEC_ID_WRAPPED_AVFRAME
                                           ? y4m_pixel_formats()
                                           : EncoderSupport(encoder).pixel_formats;
  if (formats.empty()) return picture.pixel_format;
  if (for_ordinary_players && std::ranges::any_of(formats, is_420))
    std::erase_if(formats, std::not_fn(is_420));
  return nearest_pixel_format(formats, picture.pixel_format, uses_alpha);
}

// These encoders refuse a size that ends within a chroma sample, of the frame or of a field.
PictureFormat with_whole_chroma_samples(const AVCodec& encoder, const PictureFormat& format) {
  if (encoder.id != AV_CODEC_ID_H264 && encoder.id != AV_CODEC_ID_HEVC &&
      std::string_view(encoder.name) != "libsvtav1")
    return format;
  const AVPixFmtDescriptor& layout = layout_of(format.pixel_format);
  return format.resized(
      FFALIGN(format.width, 1 << layout.log2_chroma_w),
      FFALIGN(format.height, (format.is_interlaced() ? 2 : 1) << layout.log2_chroma_h));
}

PictureFormat turned(const PictureFormat& format, Orientation turn) {
  if (!turn.transposed) return format;
  PictureFormat result = format.resized(format.height, format.width);
  if (format.pixel_aspect.num > 0) result.pixel_aspect = av_inv_q(format.pixel_aspect);
  result.field_order = AV_FIELD_PROGRESSIVE;
  return result;
}

void warn_of_lost_detail(const PictureFormat& picture, const Encoding& encoding,
                         bool for_ordinary_players, Report& report) {
  const std::string encoder = encoding.encoder->name;
  const PictureFormat& stored = encoding.stored;
  const AVPixFmtDescriptor& before = layout_of(picture.pixel_format);
  const AVPixFmtDescriptor& after = layout_of(stored.pixel_format);
  if (stored.bits() < picture.bits())
    report.warn(encoder + " keeps " + std::to_string(stored.bits()) + " of its " +
                std::to_string(picture.bits()) + " bits. --codec ffv1 in .mkv keeps them all");
  if (!picture.is_grey() &&
      (after.log2_chroma_w > before.log2_chroma_w || after.log2_chroma_h > before.log2_chroma_h)) {
    report.warn("its colour is subsampled" +
                (for_ordinary_players
                     ? " to 4:2:0, which ordinary players need. --codec avoids that"
                     : ", as " + encoder + " needs"));
  }
  if (!stored.has_same_samples_as(encoding.converted)) {
    report.warn(encoder + " needs an even size, so the last pixels are repeated to make " +
                std::to_string(stored.width) + "x" + std::to_string(stored.height));
  }
}

}  // namespace

const AVCodec* find_encoder(const std::string& name) {
  if (name.empty()) return nullptr;
  // FFmpeg's first ProRes encoder is the rougher of its two.
  const AVCodec* encoder =
      avcodec_find_encoder_by_name(name == "prores" ? "prores_ks" : name.c_str());
  const AVCodecDescriptor* codec = avcodec_descriptor_get_by_name(name.c_str());
  if (encoder == nullptr && codec != nullptr) encoder = avcodec_find_encoder(codec->id);
  if (encoder == nullptr || encoder->type != AVMEDIA_TYPE_VIDEO)
    throw std::runtime_error("FFmpeg has no video encoder called " + name +
                             ". \"ffmpeg -encoders\" lists them");
  return encoder;
}

Encoding choose_encoding(const AVCodec* encoder, const PictureFormat& picture, bool uses_alpha,
                         Orientation orientation, const Container& container, Report& report) {
  // Y4M is raw video, which FFmpeg passes to its muxer as whole frames.
  if (container.is_y4m() && encoder != nullptr && encoder->id != AV_CODEC_ID_RAWVIDEO)
    throw std::runtime_error("Y4M holds only raw video, so leave out --codec");
  const bool by_default = encoder == nullptr || container.is_y4m();
  if (by_default) encoder = default_encoder(picture, uses_alpha, container);
  const bool for_ordinary_players =
      by_default && (avcodec_descriptor_get(encoder->id)->props & AV_CODEC_PROP_LOSSY) != 0;

  const Orientation turn = container.is_quicktime() ? Orientation{} : orientation;
  PictureFormat converted = turned(
      picture.as(choose_pixel_format(*encoder, picture, uses_alpha, for_ordinary_players)), turn);
  if (encoder->id == AV_CODEC_ID_MJPEG) converted.range = AVCOL_RANGE_JPEG;  // JPEG has no other.
  const Encoding encoding{encoder, turn, converted, with_whole_chroma_samples(*encoder, converted)};
  warn_of_lost_detail(picture, encoding, for_ordinary_players, report);
  return encoding;
}

}  // namespace cli::video
