#include "video/frames.h"

extern "C" {
#include <libavutil/imgutils.h>
}

#include <algorithm>
#include <cstring>

namespace cli::video {
namespace {

// Each component must be a byte, or a little-endian word at an even offset, as in an fbl_plane.
bool is_filterable(const AVPixFmtDescriptor& layout) {
  constexpr std::uint64_t kUnfilterable = AV_PIX_FMT_FLAG_BE | AV_PIX_FMT_FLAG_PAL |
                                          AV_PIX_FMT_FLAG_BITSTREAM | AV_PIX_FMT_FLAG_HWACCEL |
                                          AV_PIX_FMT_FLAG_BAYER | AV_PIX_FMT_FLAG_FLOAT;
  if ((layout.flags & kUnfilterable) != 0 || layout.log2_chroma_w > 1 || layout.log2_chroma_h > 1 ||
      std::string_view(layout.name).starts_with("xyz"))
    return false;
  const int bits = layout.comp[0].depth;
  const int size = bits > 8 ? 2 : 1;
  return std::ranges::all_of(
      std::span(layout.comp, layout.nb_components), [&](const AVComponentDescriptor& component) {
        return component.depth == bits && bits >= 8 && bits + component.shift <= 8 * size &&
               component.offset % size == 0 && component.step % size == 0;
      });
}

int rows_in_plane(const AVPixFmtDescriptor& layout, int plane, int height) {
  return plane == 1 || plane == 2 ? AV_CEIL_RSHIFT(height, layout.log2_chroma_h) : height;
}

int bytes_in_row(const AVFrame& frame, int plane, int width) {
  return av_image_get_linesize(static_cast<AVPixelFormat>(frame.format), width, plane);
}

int plane_count(const AVFrame& frame) {
  return av_pix_fmt_count_planes(static_cast<AVPixelFormat>(frame.format));
}

std::uint8_t* row_of(const AVFrame& frame, int plane, int y) {
  return frame.data[plane] + std::ptrdiff_t{y} * frame.linesize[plane];
}

fbl_plane component_of(const AVFrame& frame, int index) {
  const AVPixFmtDescriptor& layout = layout_of(frame.format);
  const AVComponentDescriptor& component = layout.comp[index];
  const bool chroma = layout.nb_components >= 3 && (index == 1 || index == 2);
  return {.data = frame.data[component.plane] + component.offset,
          .stride = frame.linesize[component.plane],
          .width = chroma ? AV_CEIL_RSHIFT(frame.width, layout.log2_chroma_w) : frame.width,
          .height = chroma ? AV_CEIL_RSHIFT(frame.height, layout.log2_chroma_h) : frame.height,
          .type = component.depth > 8 ? FBL_SAMPLE_U16 : FBL_SAMPLE_U8,
          .step = component.step,
          .bits = component.depth,
          .shift = component.shift};
}

Owned<AVFrame> new_frame_like(const AVFrame& model, int width, int height) {
  Owned<AVFrame> frame = new_frame();
  frame->format = model.format;
  frame->width = width;
  frame->height = height;
  check(av_frame_get_buffer(frame.get(), 0), "cannot make a frame");
  check(av_frame_copy_props(frame.get(), &model), "cannot make a frame");
  return frame;
}

// Copies the top left `width` x `height` of `source` to (x, y), which is on a chroma sample.
void paste(const AVFrame& source, int width, int height, AVFrame& target, int x, int y) {
  const AVPixFmtDescriptor& layout = layout_of(source.format);
  for (int plane = 0; plane < plane_count(source); ++plane) {
    av_image_copy_plane(
        row_of(target, plane, rows_in_plane(layout, plane, y)) + bytes_in_row(target, plane, x),
        target.linesize[plane], source.data[plane], source.linesize[plane],
        bytes_in_row(source, plane, width), rows_in_plane(layout, plane, height));
  }
}

// The second half must begin on a chroma sample, so an odd side loses its last pixel.
int half_side(int side, int chroma_shift) {
  return std::max(side >> chroma_shift, 1) << chroma_shift;
}

}  // namespace

PictureFormat filterable_format(const PictureFormat& format) {
  if (is_filterable(layout_of(format.pixel_format))) return format;
  if (format.is_rgb() && format.bits() <= 8)
    return format.as(format.has_alpha() ? AV_PIX_FMT_RGBA : AV_PIX_FMT_RGB24);
  std::vector<AVPixelFormat> planar;
  for (const AVPixFmtDescriptor* layout = av_pix_fmt_desc_next(nullptr); layout != nullptr;
       layout = av_pix_fmt_desc_next(layout)) {
    const AVPixelFormat candidate = av_pix_fmt_desc_get_id(layout);
    if (is_filterable(*layout) && av_pix_fmt_count_planes(candidate) == layout->nb_components)
      planar.push_back(candidate);
  }
  return format.as(nearest_pixel_format(planar, format.pixel_format, format.has_alpha()));
}

Picture picture_of(const AVFrame& frame) {
  const PictureFormat format = PictureFormat::of(frame);
  const AVPixFmtDescriptor& layout = layout_of(frame.format);
  Picture picture{.interlaced = format.is_interlaced()};
  const int colours = format.is_grey() ? 1 : 3;
  for (int i = 0; i < colours; ++i) picture.frame.planes[i] = component_of(frame, i);
  if (format.has_alpha()) picture.alpha = component_of(frame, colours);
  if (!format.is_grey())
    picture.frame.color_model = format.is_rgb() ? FBL_COLOR_RGB : FBL_COLOR_YUV;
  picture.frame.limited_range = !format.has_full_range();
  picture.frame.chroma_shift_x = layout.log2_chroma_w;
  picture.frame.chroma_shift_y = layout.log2_chroma_h;
  if (format.transfer == AVCOL_TRC_SMPTE2084) picture.transfer = FBL_TRANSFER_PQ;
  if (format.transfer == AVCOL_TRC_ARIB_STD_B67) picture.transfer = FBL_TRANSFER_HLG;
  return picture;
}

bool has_transparent_pixels(const AVFrame& frame) {
  if (!PictureFormat::of(frame).has_alpha()) return false;
  const AVPixFmtDescriptor& layout = layout_of(frame.format);
  const int alpha = layout.nb_components - 1;
  // Alpha that was scaled up from 8 bits may fall short of the top by less than an 8-bit level.
  const int opaque = 255 << (layout.comp[alpha].depth - 8);
  std::vector<std::uint16_t> row(frame.width);
  for (int y = 0; y < frame.height; ++y) {
    av_read_image_line(row.data(), const_cast<const std::uint8_t**>(frame.data), frame.linesize,
                       &layout, 0, y, alpha, frame.width, 0);
    if (std::ranges::min(row) < opaque) return true;
  }
  return false;
}

PictureFormat side_by_side(const PictureFormat& format, Orientation orientation) {
  const AVPixFmtDescriptor& layout = layout_of(format.pixel_format);
  return orientation.transposed
             ? format.resized(format.width, 2 * half_side(format.height, layout.log2_chroma_h))
             : format.resized(2 * half_side(format.width, layout.log2_chroma_w), format.height);
}

Owned<AVFrame> side_by_side(const AVFrame& before, const AVFrame& after, Orientation orientation) {
  const PictureFormat format = side_by_side(PictureFormat::of(after), orientation);
  Owned<AVFrame> both = new_frame_like(after, format.width, format.height);
  format.tag(*both);
  const int width = orientation.transposed ? format.width : format.width / 2;
  const int height = orientation.transposed ? format.height / 2 : format.height;
  const auto paste_half = [&](const AVFrame& half, int x, int y) {
    if (half.width >= width && half.height >= height)
      return paste(half, width, height, *both, x, y);
    paste(*padded(half, width, height), width, height, *both, x, y);
  };
  paste_half(orientation.flipped_x ? after : before, 0, 0);
  paste_half(orientation.flipped_x ? before : after, format.width - width, format.height - height);
  return both;
}

Owned<AVFrame> padded(const AVFrame& frame, int width, int height) {
  const AVPixFmtDescriptor& layout = layout_of(frame.format);
  Owned<AVFrame> larger = new_frame_like(frame, width, height);
  for (int plane = 0; plane < plane_count(frame); ++plane) {
    const int rows = rows_in_plane(layout, plane, frame.height);
    const int used = bytes_in_row(frame, plane, frame.width);
    const int step = bytes_in_row(frame, plane, 1);
    const int wanted = bytes_in_row(frame, plane, width);
    for (int y = 0; y < rows_in_plane(layout, plane, height); ++y) {
      std::uint8_t* row = row_of(*larger, plane, y);
      std::memcpy(row, row_of(frame, plane, std::min(y, rows - 1)), used);
      for (int i = used; i < wanted; ++i) row[i] = row[i - step];
    }
  }
  return larger;
}

}  // namespace cli::video
