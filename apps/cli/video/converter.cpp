#include "video/converter.h"

#include <utility>

namespace cli::video {
namespace {

// Each frame gets its own palette. One for the whole clip would need all frames in memory.
constexpr const char* kPaletteFilters =
    "format=bgra,split[picture][colours];[colours]palettegen=stats_mode=single[palette];"
    "[picture][palette]paletteuse=new=1:dither=bayer:bayer_scale=4,";

std::string scaler_matrix(AVColorSpace matrix) {
  switch (matrix) {
    case AVCOL_SPC_BT709:
      return "bt709";
    case AVCOL_SPC_BT2020_NCL:
    case AVCOL_SPC_BT2020_CL:
      return "bt2020";
    case AVCOL_SPC_SMPTE240M:
      return "smpte240m";
    default:
      return "bt601";
  }
}

std::string scaler_range(const PictureFormat& format) {
  return format.has_full_range() ? "full" : "limited";
}

// Ranges and matrices are always stated, since the scaler's defaults are limited-range BT.601.
std::string scale_filter(const PictureFormat& from, const PictureFormat& to) {
  std::string filter =
      "scale=w=" + std::to_string(to.width) + ":h=" + std::to_string(to.height) +
      ":flags=bicubic+accurate_rnd+full_chroma_int:interl=-1:in_range=" + scaler_range(from) +
      ":out_range=" + scaler_range(to);
  if (to.is_rgb() && !from.is_rgb())
    filter += ":in_color_matrix=" + scaler_matrix(from.effective_matrix());
  if (from.is_rgb() && !to.is_rgb())
    filter += ":out_color_matrix=" + scaler_matrix(to.effective_matrix());
  // Without their alpha, hidden colours would show.
  if (from.has_alpha() && !to.has_alpha()) filter += ":alphablend=uniform_color";
  return filter + ",";
}

std::string buffer_source(const PictureFormat& format, AVRational time_base) {
  std::string source = "buffer=width=" + std::to_string(format.width) +
                       ":height=" + std::to_string(format.height) +
                       ":pix_fmt=" + av_get_pix_fmt_name(format.pixel_format) +
                       ":time_base=" + fraction_text(time_base);
#if LIBAVFILTER_VERSION_MAJOR >= 10
  source +=
      ":colorspace=" + std::to_string(format.matrix) + ":range=" + std::to_string(format.range);
#endif
  return source + ",";
}

}  // namespace

void Converter::convert(Owned<AVFrame> frame, const FrameSink& sink) {
  const FrameSink tag_and_pass = [&](Owned<AVFrame> converted) {
    target_.tag(*converted);
    sink(std::move(converted));
  };
  const std::optional source = frame ? std::optional(PictureFormat::of(*frame)) : std::nullopt;
  if (graph_ && !(source && source->has_same_samples_as(*source_))) {
    graph_->convert(nullptr, tag_and_pass);
    graph_.reset();
  }
  if (!source) return;
  if (source->has_same_samples_as(target_) && turn_ == Orientation{})
    return tag_and_pass(std::move(frame));
  if (!graph_) graph_.emplace(describe_graph(*source));
  source_ = source;
  graph_->convert(std::move(frame), tag_and_pass);
}

std::string Converter::describe_graph(const PictureFormat& source) const {
  std::string graph = buffer_source(source, time_base_);
  // 4:2:2 cannot be transposed, and a scaler that FFmpeg put in by itself would lose the range.
  if (turn_.transposed) graph += scale_filter(source, source) + "transpose=cclock_flip,";
  if (turn_.flipped_x) graph += "hflip,";
  if (turn_.flipped_y) graph += "vflip,";
  graph += scale_filter(source, target_);
  if (target_.pixel_format == AV_PIX_FMT_PAL8) graph += kPaletteFilters;
  return graph + "format=" + av_get_pix_fmt_name(target_.pixel_format) + ",buffersink";
}

}  // namespace cli::video
