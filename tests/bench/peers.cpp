#include <cmath>
#include <cstring>
#include <memory>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <tuple>

extern "C" {
#include <libavfilter/buffersink.h>
#include <libavfilter/buffersrc.h>
#include <libavutil/imgutils.h>
}

#include "base/error.h"
#include "bench/subjects.h"

namespace fbl::test {
namespace {

// Times work(input, output) on frames that were just written, as the element's are.
template <typename Work>
Subject out_of_place(const Clip& clip, Work work) {
  const auto input = std::make_shared<Video>(clip[0]);
  const auto output = std::make_shared<Video>(clip[0]);
  return {[=, &clip, frame = std::size_t{0}]() mutable {
            input->bytes = clip[++frame % clip.size()].bytes;
            return seconds_for([&] { work(input->plane(0), output->plane(0)); });
          },
          [=, &clip] {
            work(clip[0].plane(0), output->plane(0));
            return output->get();
          }};
}

void check(int status) {
  if (status < 0) throw std::runtime_error(join("FFmpeg failed with ", status));
}

class FfmpegFilter {
 public:
  FfmpegFilter(const Video& video, const char* name, const std::string& arguments) {
    const Plane shape = video.plane(0);
    input_->format = GST_VIDEO_INFO_IS_GRAY(&video.info) ? AV_PIX_FMT_GRAY8 : AV_PIX_FMT_YUV420P;
    source_ = add("buffer", join("video_size=", shape.width, "x", shape.height,
                                 ":pix_fmt=", input_->format, ":time_base=1/30"));
    AVFilterContext* filter = add(name, arguments);
    sink_ = add("buffersink", "");
    check(avfilter_link(source_, 0, filter, 0));
    check(avfilter_link(filter, 0, sink_, 0));
    check(avfilter_graph_config(graph_.get(), nullptr));
    input_->width = shape.width;
    input_->height = shape.height;
    check(av_frame_get_buffer(input_.get(), 0));
  }

  double filter(const Video& video) {
    for (int c = 0; c < static_cast<int>(GST_VIDEO_INFO_N_PLANES(&video.info)); ++c) {
      const Plane plane = video.plane(c);
      av_image_copy_plane(input_->data[c], input_->linesize[c],
                          reinterpret_cast<const uint8_t*>(plane.data),
                          static_cast<int>(plane.stride), plane.width, plane.height);
    }
    av_frame_unref(output_.get());
    return seconds_for([&] {
      check(av_buffersrc_write_frame(source_, input_.get()));
      check(av_buffersink_get_frame(sink_, output_.get()));
    });
  }

  [[nodiscard]] Picture output() const {
    return read_plane({reinterpret_cast<std::byte*>(output_->data[0]), output_->width,
                       output_->height, output_->linesize[0]});
  }

 private:
  struct Free {
    void operator()(AVFilterGraph* graph) const { avfilter_graph_free(&graph); }
    void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  };

  AVFilterContext* add(const char* name, const std::string& arguments) {
    AVFilterContext* context = nullptr;
    check(avfilter_graph_create_filter(&context, avfilter_get_by_name(name), name,
                                       arguments.empty() ? nullptr : arguments.c_str(), nullptr,
                                       graph_.get()));
    return context;
  }

  std::unique_ptr<AVFilterGraph, Free> graph_{avfilter_graph_alloc()};
  std::unique_ptr<AVFrame, Free> input_{av_frame_alloc()};
  std::unique_ptr<AVFrame, Free> output_{av_frame_alloc()};
  AVFilterContext* source_;
  AVFilterContext* sink_;
};

}  // namespace

std::string peer_versions() {
  const std::string ffmpeg = av_version_info();
  return join("FFmpeg ", ffmpeg.substr(0, ffmpeg.find('-')), " and OpenCV ",
              cv::getVersionString());
}

Subject hqdn3d(const Clip& i420) {
  return {[&i420, peer = std::make_shared<FfmpegFilter>(i420[0], "hqdn3d", ""),
           frame = std::size_t{0}]() mutable { return peer->filter(i420[++frame % i420.size()]); }};
}

Subject opencv_colour(const Clip& rgb, int diameter, double sigma_s, double sigma_r) {
  const auto wrap = [](const Plane& red) {
    return cv::Mat(red.height, red.width, CV_8UC3, red.data, red.stride);
  };
  const auto filter = [=](const Plane& input, const Plane& output) {
    cv::bilateralFilter(wrap(input), wrap(output), diameter, 1.7 * sigma_r, sigma_s);
  };
  Subject subject = out_of_place(rgb, filter);
  const Video output(GST_VIDEO_FORMAT_RGB, rgb[0].info.width, rgb[0].info.height);
  filter(rgb[0].plane(0), output.plane(0));
  count_colour_accuracy(subject, rgb[0], output, sigma_s, sigma_r);
  return subject;
}

Subject copy(const Clip& clip) {
  return out_of_place(clip, [](const Plane& input, const Plane& output) {
    std::memcpy(output.data, input.data, input.stride * input.height);
  });
}

Subject opencv(const Clip& clip, double sigma_s, double sigma_r) {
  return out_of_place(clip, [=](const Plane& input, const Plane& output) {
    const auto wrap = [](const Plane& plane) {
      return cv::Mat(plane.height, plane.width, CV_8U, plane.data, plane.stride);
    };
    // Its automatic window of 1.5 sigma is another filter.
    cv::bilateralFilter(wrap(input), wrap(output), 2 * static_cast<int>(std::ceil(3 * sigma_s)) + 1,
                        sigma_r, sigma_s);
  });
}

Subject ffmpeg(const Clip& clip, double sigma_s, double sigma_r) {
  const auto peer = std::make_shared<FfmpegFilter>(clip[0], "bilateral",
                                                   join("sigmaS=", sigma_s, ":sigmaR=", sigma_r));
  return {[=, &clip, frame = std::size_t{0}]() mutable {
            return peer->filter(clip[++frame % clip.size()]);
          },
          [=, &clip] {
            peer->filter(clip[0]);
            return peer->output();
          },
          {{"sigmaS", sigma_s}, {"sigmaR", sigma_r}}};
}

Subject best_ffmpeg(const Clip& clip, double sigma_s, double sigma_r, const Picture& exact) {
  const auto psnr = [&](double s, double r) {
    return s > 512 || r > 1 ? 0 : compare(ffmpeg(clip, s, r).output(), exact).psnr;
  };
  double s = sigma_s;
  double r = sigma_r / 255;
  double best = psnr(s, r);
  for (const double step : {2.0, 1.4, 1.15}) {
    for (bool improved = true; improved;) {
      improved = false;
      for (const auto& [next_s, next_r] : {std::pair{s * step, r},
                                           {s / step, r},
                                           {s, r * step},
                                           {s, r / step},
                                           {s * step, r / step},
                                           {s / step, r * step}}) {
        const double score = psnr(next_s, next_r);
        if (score <= best + 0.01) continue;
        std::tie(best, s, r, improved) = std::tuple{score, next_s, next_r, true};
      }
    }
  }
  return ffmpeg(clip, s, r);
}

}  // namespace fbl::test
