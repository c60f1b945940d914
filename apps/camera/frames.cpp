#include "frames.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace camera {
namespace {

// Maps a buffer as a video frame for as long as it exists.
class MappedFrame {
 public:
  MappedFrame(GstVideoInfo video, GstBuffer* buffer, GstMapFlags flags)
      : mapped_(gst_video_frame_map(&frame_, &video, buffer, flags)) {}
  explicit MappedFrame(GstSample* sample)
      : MappedFrame(info_of(sample), gst_sample_get_buffer(sample), GST_MAP_READ) {}
  ~MappedFrame() {
    if (mapped_) gst_video_frame_unmap(&frame_);
  }
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;

  explicit operator bool() const { return mapped_; }
  GstVideoFrame* get() { return &frame_; }

  // Of I420.
  [[nodiscard]] std::span<guint8> row(int plane, std::ptrdiff_t y) const {
    return {static_cast<guint8*>(frame_.data[plane]) + y * frame_.info.stride[plane],
            static_cast<std::size_t>(GST_VIDEO_FRAME_COMP_WIDTH(&frame_, plane))};
  }

 private:
  GstVideoFrame frame_{};
  bool mapped_;
};

// A frame of I420 whose rows `fill` makes from those of another, or null if that cannot be read.
template <typename Fill>
Owned<GstSample> remade(GstSample* frame, GstVideoInfo video, const Fill& fill) {
  const Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, video.size, nullptr));
  {
    const MappedFrame from(frame);
    const MappedFrame to(video, buffer.get(), GST_MAP_WRITE);
    if (!from || !to) return nullptr;
    for (int plane = 0; plane < 3; ++plane) {
      for (int y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(&video, plane); ++y)
        fill(plane, y, from.row(plane, y).first(to.row(plane, y).size()), to.row(plane, y));
    }
  }
  const Owned<GstCaps> caps(gst_video_info_to_caps(&video));
  return Owned<GstSample>(gst_sample_new(buffer.get(), caps.get(), nullptr, nullptr));
}

using Levels = std::array<guint8, 256>;

Levels narrowed(int origin, int new_origin, int span) {
  Levels levels{};
  for (int i = 0; i < std::ssize(levels); ++i)
    levels[i] = static_cast<guint8>(std::lround(new_origin + (i - origin) * span / 255.0));
  return levels;
}

}  // namespace

GstVideoInfo info_of(GstSample* frame) {
  GstVideoInfo video;
  gst_video_info_from_caps(&video, gst_sample_get_caps(frame));
  return video;
}

int square_width(const GstVideoInfo& video) {
  return std::max(
      1, static_cast<int>(gst_util_uint64_scale_int_round(video.width, video.par_n, video.par_d)));
}

Owned<GstSample> limited_range_copy(GstSample* frame) {
  static const std::array kNarrowed{narrowed(0, 16, 219), narrowed(128, 128, 224)};
  GstVideoInfo video = info_of(frame);
  const bool full = video.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;
  video.colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
  return remade(frame, video, [=](int plane, int, std::span<guint8> from, std::span<guint8> to) {
    if (full) {
      const Levels& levels = kNarrowed[plane == 0 ? 0 : 1];
      std::ranges::transform(from, to.begin(), [&](guint8 level) { return levels[level]; });
    } else {
      std::ranges::copy(from, to.begin());
    }
  });
}

Owned<GstSample> split_screen(GstSample* frame, GstSample* other, double from, double to) {
  const MappedFrame part(other);
  return remade(frame, info_of(frame),
                [&](int plane, int y, std::span<guint8> own, std::span<guint8> row) {
                  std::ranges::copy(own, row.begin());
                  if (!part) return;
                  const auto column = [&](double share) {
                    return std::lround(share * static_cast<double>(row.size()));
                  };
                  const auto source = part.row(plane, y).begin();
                  std::copy(source + column(from), source + column(to), row.begin() + column(from));
                });
}

Owned<GstBuffer> Letterboxer::fit(GstSample* frame) {
  GstVideoInfo video = info_of(frame);
  // The converter insists that these agree.
  video.fps_n = format_.fps_n;
  video.fps_d = format_.fps_d;
  video.interlace_mode = format_.interlace_mode;
  if (!converter_ || !gst_video_info_is_equal(&video, &last_)) {
    last_ = video;
    const double scale =
        std::min(1.0 * format_.width / square_width(video), 1.0 * format_.height / video.height);
    const auto side = [=](int own, int most) {
      return std::min(GST_ROUND_UP_2(static_cast<int>(std::ceil(scale * own))), most);
    };
    const int width = side(square_width(video), format_.width);
    const int height = side(video.height, format_.height);
    converter_.reset(gst_video_converter_new(
        &last_, &format_,
        gst_structure_new("fit", GST_VIDEO_CONVERTER_OPT_DEST_X, G_TYPE_INT,
                          GST_ROUND_DOWN_2((format_.width - width) / 2),
                          GST_VIDEO_CONVERTER_OPT_DEST_Y, G_TYPE_INT,
                          GST_ROUND_DOWN_2((format_.height - height) / 2),
                          GST_VIDEO_CONVERTER_OPT_DEST_WIDTH, G_TYPE_INT, width,
                          GST_VIDEO_CONVERTER_OPT_DEST_HEIGHT, G_TYPE_INT, height, nullptr)));
  }
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, format_.size, nullptr));
  MappedFrame from(frame);
  MappedFrame to(format_, buffer.get(), GST_MAP_WRITE);
  if (!converter_ || !from || !to) return nullptr;
  gst_video_converter_frame(converter_.get(), from.get(), to.get());
  return buffer;
}

}  // namespace camera
