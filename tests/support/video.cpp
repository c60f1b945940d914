#include "support/video.h"

#include <array>
#include <cstring>
#include <random>

#include "support/samples.h"

namespace fbl::test {
namespace {

std::vector<std::byte> random_bytes(std::size_t size) {
  std::minstd_rand random(size);
  std::vector<std::byte> bytes(size);
  for (std::byte& byte : bytes) byte = static_cast<std::byte>(random() >> 8);
  return bytes;
}

}  // namespace

Video::Video(GstVideoFormat format, int width, int height, GstVideoInterlaceMode mode) {
  gst_video_info_set_interlaced_format(&info, format, mode, width, height);
  info.fps_n = 30;
  bytes = random_bytes(info.size);
  if (!GST_VIDEO_INFO_HAS_ALPHA(&info)) return;
  const Plane alpha = plane(GST_VIDEO_COMP_A);
  write_plane(flat(alpha.width, alpha.height, 201, alpha.max_value()), alpha);
}

Video::Video(GstVideoFormat format, const Picture& picture)
    : Video(format, picture.width, picture.height) {
  set_grey(picture);
}

void Video::pad(int lead, int row_bytes, int rows) {
  const Video old = *this;
  std::array<int, GST_VIDEO_MAX_PLANES> heights{};
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS(&info); ++c) {
    heights[GST_VIDEO_INFO_COMP_PLANE(&info, c)] = GST_VIDEO_INFO_COMP_HEIGHT(&info, c);
  }
  info.size = 0;
  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES(&info); ++p) {
    info.stride[p] += row_bytes;
    info.offset[p] = info.size + lead;
    info.size = info.offset[p] + static_cast<gsize>(info.stride[p]) * (heights[p] + rows);
  }
  bytes = random_bytes(info.size);
  padded = true;
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS(&info); ++c) {
    set(static_cast<int>(c), old.get(static_cast<int>(c)));
  }
}

Plane Video::plane(int component) const {
  const auto bits = static_cast<int>(GST_VIDEO_INFO_COMP_DEPTH(&info, component));
  // The format table is a byte short for the V of P010, and wrong for Y210. A test checks this
  // against unpacking.
  const bool is_y210 = GST_VIDEO_INFO_FORMAT(&info) == GST_VIDEO_FORMAT_Y210;
  const guint offset = GST_VIDEO_INFO_COMP_POFFSET(&info, component);
  const guint correction = is_y210    ? std::array{0, 2, 6}.at(component) - offset
                           : bits > 8 ? offset % 2
                                      : 0;
  return {const_cast<std::byte*>(bytes.data()) + GST_VIDEO_INFO_COMP_OFFSET(&info, component) +
              correction,
          GST_VIDEO_INFO_COMP_WIDTH(&info, component),
          GST_VIDEO_INFO_COMP_HEIGHT(&info, component),
          GST_VIDEO_INFO_COMP_STRIDE(&info, component),
          GST_VIDEO_INFO_COMP_PSTRIDE(&info, component),
          bits == 8 ? SampleType::kU8 : SampleType::kU16,
          bits,
          is_y210 ? 6 : static_cast<int>(info.finfo->shift[component])};
}

void Video::set_grey(const Picture& picture) {
  const Picture scaled = picture.at_depth(plane(0).max_value());
  for (int c = 0; c < (GST_VIDEO_INFO_IS_RGB(&info) ? 3 : 1); ++c) set(c, scaled);
}

Owned<GstCaps> Video::caps() const { return Owned<GstCaps>(gst_video_info_to_caps(&info)); }

Owned<GstBuffer> Video::buffer() const {
  Owned<GstBuffer> buffer(gst_buffer_new_memdup(bytes.data(), bytes.size()));
  if (padded) {
    GstVideoInfo layout = info;
    gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE,
                                   GST_VIDEO_INFO_FORMAT(&info), info.width, info.height,
                                   GST_VIDEO_INFO_N_PLANES(&info), layout.offset, layout.stride);
  }
  return buffer;
}

Video Video::with_bytes_of(GstBuffer* buffer) const {
  Video result = *this;
  result.bytes.resize(gst_buffer_get_size(buffer));
  gst_buffer_extract(buffer, 0, result.bytes.data(), result.bytes.size());
  return result;
}

}  // namespace fbl::test
