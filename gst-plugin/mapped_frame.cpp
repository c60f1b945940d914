#include "mapped_frame.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/error.h"
#include "bit_packing.h"

namespace fbl::gst {
namespace {

// Each component of these is a byte or a little-endian 16-bit word at a constant step, but for v210
// and Y410.
constexpr const char* kFormats =
    "{ I420, YV12, NV12, NV21, Y42B, NV16, NV61, Y444, NV24, A420, "
    "YUY2, UYVY, YVYU, VYUY, AYUV, VUYA, "
    "I420_10LE, I422_10LE, Y444_10LE, A420_10LE, A422_10LE, A444_10LE, P010_10LE, "
    "I420_12LE, I422_12LE, Y444_12LE, P012_LE, Y444_16LE, P016_LE, AYUV64, "
    "v210, Y210, Y410, "
    "BGRx, BGRA, RGBx, RGBA, xRGB, ARGB, xBGR, ABGR, RGB, BGR, "
    "GBR, GBRA, GBR_10LE, GBRA_10LE, GBR_12LE, GBRA_12LE, ARGB64, RGBA64_LE, GRAY8, GRAY16_LE }";

// gst_video_frame_map would answer these with a critical warning.
void check_meta(const GstVideoInfo& info, const GstVideoMeta& meta) {
  require(meta.format == GST_VIDEO_INFO_FORMAT(&info) &&
              meta.n_planes == GST_VIDEO_INFO_N_PLANES(&info),
          "the buffer's video meta has another format than the caps");
  require(meta.width >= static_cast<guint>(info.width) &&
              meta.height >= static_cast<guint>(info.height),
          "the buffer's video meta says ", meta.width, "x", meta.height, " but the caps say ",
          info.width, "x", info.height);
  require_within_limit(meta.width <= kMaxDimension && meta.height <= kMaxDimension,
                       "the buffer's video meta says ", meta.width, "x", meta.height,
                       ", which is too large");
}

// A video meta can promise more than the memory holds, and mapping does not notice.
void check_extent(const Plane& plane, const GstMapInfo& memory) {
  if (memory.data == nullptr) return;  // A meta's own map function need not say how much it mapped.
  const auto begin = reinterpret_cast<std::uintptr_t>(memory.data);
  const auto first =
      static_cast<std::ptrdiff_t>(reinterpret_cast<std::uintptr_t>(plane.data) - begin);
  const std::ptrdiff_t last = first + (plane.height - 1) * plane.stride;
  const std::ptrdiff_t end = std::max(first, last) + std::ptrdiff_t{plane.width - 1} * plane.step +
                             sample_size(plane.type);
  require(std::min(first, last) >= 0 && end <= static_cast<std::ptrdiff_t>(memory.size),
          "the buffer is too short: a plane needs ", end, " bytes but has ", memory.size);
}

}  // namespace

GstCaps* frame_caps(const char* formats) {
  g_autofree gchar* text = g_strdup_printf(
      "video/x-raw, format = (string) %s, width = (int) [ 1, %d ], height = (int) [ 1, %d ], "
      "framerate = (fraction) [ 0, max ]",
      formats != nullptr ? formats : kFormats, kMaxFrameSide, kMaxFrameSide);
  return gst_caps_from_string(text);
}

GstCaps* supported_caps() {
  GstCaps* fields = frame_caps();
  gst_caps_set_features(fields, 0,
                        gst_caps_features_new(GST_CAPS_FEATURE_FORMAT_INTERLACED, nullptr));
  gst_caps_set_simple(fields, "interlace-mode", G_TYPE_STRING, "alternate", nullptr);
  return gst_caps_merge(frame_caps(), fields);
}

Rect to_rect(guint x, guint y, guint width, guint height) {
  // Detectors put negative coordinates in these unsigned members for a face that leaves the frame.
  const auto edge = [](guint start, guint length) {
    const std::int64_t sum = std::int64_t{static_cast<std::int32_t>(start)} + length;
    return static_cast<int>(std::clamp<std::int64_t>(sum, 0, kMaxDimension));
  };
  return {edge(x, 0), edge(y, 0), edge(x, width), edge(y, height)};
}

Rect Picture::locate(Rect rect) const {
  if (parity >= 0) rect = field_rows(rect, parity);
  return {rect.left - area.left, rect.top - area.top, rect.right - area.left,
          rect.bottom - area.top};
}

MappedFrame::Mapping::Mapping(const GstVideoInfo& info, GstBuffer* buffer, int access)
    : GstVideoFrame() {
  require(GST_VIDEO_INFO_INTERLACE_MODE(&info) != GST_VIDEO_INTERLACE_MODE_FIELDS,
          "interlace-mode=fields is not supported; send the fields interleaved or alternate");
  if (const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer)) {
    check_meta(info, *meta);
  } else {
    require(gst_buffer_get_size(buffer) >= info.size, "the buffer is too short: the caps need ",
            info.size, " bytes but it has ", gst_buffer_get_size(buffer));
  }
  const auto flags =
      static_cast<GstMapFlags>(access | static_cast<int>(GST_VIDEO_FRAME_MAP_FLAG_NO_REF));
  require(gst_video_frame_map(this, &info, buffer, flags), "the buffer cannot be mapped");
}

MappedFrame::MappedFrame(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags access,
                         Buffer& unpacked, GstBuffer* luma_source)
    : mapping_(info, buffer, access), size_{0, 0, info.width, info.height}, visible_(size_) {
  if (GST_VIDEO_INFO_IS_RGB(&info)) frame_.model = ColorModel::kRgb;
  if (GST_VIDEO_INFO_IS_YUV(&info)) {
    frame_.model = ColorModel::kYuv;
    frame_.chroma.x.shift = static_cast<int>(info.finfo->w_sub[1]);
    frame_.chroma.y.shift = static_cast<int>(info.finfo->h_sub[1]);
  }
  frame_.limited_range = info.colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235;
  if (is_bit_packed(GST_VIDEO_INFO_FORMAT(&info))) {
    const Plane bytes = packed_bytes(mapping_);
    require(std::abs(bytes.stride) >= bytes.width, "the buffer has a stride of ", bytes.stride,
            " bytes but rows of ", bytes.width);
    check_extent(bytes, mapping_.map[0]);
    unpack_bits(mapping_, unpacked, frame_);
  } else {
    for (int i = 0; i < frame_.plane_count(); ++i) frame_.planes[i] = mapping_.component(i);
    if (GST_VIDEO_INFO_HAS_ALPHA(&info)) frame_.alpha = mapping_.component(GST_VIDEO_COMP_A);
  }
  if (single_field() && GST_VIDEO_BUFFER_IS_BOTTOM_FIELD(buffer)) frame_.parity = 1;
  if (luma_source != nullptr)
    frame_.luma_source = source_.emplace(info, luma_source, GST_MAP_READ).component(0);

  const GstVideoCropMeta* crop = gst_buffer_get_video_crop_meta(buffer);
  if (crop != nullptr && crop->width > 0 && crop->height > 0) {
    visible_ = to_rect(crop->x, crop->y, crop->width, crop->height);
    require(visible_.left < mapping_.info.width && visible_.top < mapping_.info.height,
            "the buffer's crop meta lies outside its frame");
  }
}

void MappedFrame::write_back() const {
  if (is_bit_packed(GST_VIDEO_FRAME_FORMAT(&mapping_))) pack_bits(frame_, mapping_);
}

Plane MappedFrame::Mapping::component(int index) const {
  const GstVideoFrame* frame = this;
  const int bits = static_cast<int>(GST_VIDEO_FRAME_COMP_DEPTH(frame, index));
  // GStreamer's table gives the V of P010 and its kin an offset of one byte, where it means one
  // sample. For Y210, some versions have YUY2's offsets, and do not say that the samples are in the
  // high bits.
  const bool is_y210 = GST_VIDEO_FRAME_FORMAT(frame) == GST_VIDEO_FORMAT_Y210;
  const int offset = is_y210
                         ? std::array{0, 2, 6}.at(index)
                         : round_up(static_cast<int>(GST_VIDEO_FRAME_COMP_POFFSET(frame, index)),
                                    bits > 8 ? 2 : 1);
  const auto memory_plane = GST_VIDEO_FRAME_COMP_PLANE(frame, index);
  const Plane plane{
      .data = static_cast<std::byte*>(frame->data[memory_plane]) + offset,
      .width = GST_VIDEO_FRAME_COMP_WIDTH(frame, index),
      .height = GST_VIDEO_FRAME_COMP_HEIGHT(frame, index),
      .stride = GST_VIDEO_FRAME_COMP_STRIDE(frame, index),
      .step = GST_VIDEO_FRAME_COMP_PSTRIDE(frame, index),
      .type = bits > 8 ? SampleType::kU16 : SampleType::kU8,
      .bits = bits,
      .shift = is_y210 ? 16 - bits : static_cast<int>(frame->info.finfo->shift[index]),
      .exclusive = true};
  check_extent(plane, frame->map[frame->meta == nullptr ? 0 : memory_plane]);
  return plane;
}

Transfer MappedFrame::transfer() const {
  const GstVideoTransferFunction function = mapping_.info.colorimetry.transfer;
  if (function == GST_VIDEO_TRANSFER_SMPTE2084) return Transfer::kPq;
  return function == GST_VIDEO_TRANSFER_ARIB_STD_B67 ? Transfer::kHlg : Transfer::kSdr;
}

bool MappedFrame::single_field() const {
  return GST_VIDEO_INFO_INTERLACE_MODE(&mapping_.info) == GST_VIDEO_INTERLACE_MODE_ALTERNATE;
}

bool MappedFrame::interleaved() const {
  return GST_VIDEO_FRAME_IS_INTERLACED(&mapping_) && !single_field();
}

}  // namespace fbl::gst
