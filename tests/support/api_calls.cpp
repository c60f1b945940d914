#include "support/api_calls.h"

#include <array>
#include <random>
#include <utility>

#include "fastbilateral.hpp"

namespace fbl::test {
namespace {

constexpr int kPlanes = 4;

using Setting = void (*)(fbl_options&);
using Call = std::function<fbl_status(fbl_filter*, CallPictures&)>;

ApiCall with_options(std::string name, Setting setting, const Call& call) {
  return {std::move(name), [=](fbl_filter* filter, int threads, CallPictures& pictures) {
            fbl_options options = fastbilateral::default_options();
            options.threads = threads;
            setting(options);
            const fbl_status status = fbl_filter_set_options(filter, &options);
            return status == FBL_OK ? call(filter, pictures) : status;
          }};
}

Call plane_of(fbl_sample_type type) {
  return [=](fbl_filter* filter, CallPictures& pictures) {
    const fbl_plane plane = pictures.plane(type, 0);
    return fbl_filter_plane(filter, &plane, &plane);
  };
}

fbl_status prepared_plane(fbl_filter* filter, CallPictures& pictures) {
  const fbl_plane plane = pictures.plane(FBL_SAMPLE_U8, 0);
  constexpr std::size_t kBudget = 1 << 13;  // Enough for a few of the coarsest grids.
  const fbl_status status = fbl_filter_prepare(filter, &plane, kBudget);
  return status == FBL_OK ? fbl_filter_prepared(filter, &plane) : status;
}

fbl_guide guide_of(CallPictures& pictures, fbl_sample_type type, int count) {
  fbl_guide guide{};
  guide.count = count;
  for (int i = 0; i < count; ++i) guide.channels[i] = pictures.plane(type, i);
  return guide;
}

// The weights are zero in places.
Call colour_of(fbl_sample_type type, bool weighted) {
  return [=](fbl_filter* filter, CallPictures& pictures) {
    fbl_guide picture = guide_of(pictures, type, 3);
    const fbl_plane weights = pictures.plane(FBL_SAMPLE_U8, 3);
    if (weighted) picture.weights = &weights;
    return fbl_filter_color(filter, &picture, picture.channels);
  };
}

// The source is so many times smaller than the guide.
Call guided_by(int channels, int reduction) {
  return [=](fbl_filter* filter, CallPictures& pictures) {
    const fbl_guide guide = guide_of(pictures, FBL_SAMPLE_U16, channels);
    const fbl_plane output = pictures.plane(FBL_SAMPLE_U8, 0);
    fbl_plane source = pictures.plane(FBL_SAMPLE_U8, 1);
    source.width = (source.width + reduction - 1) / reduction;
    source.height = (source.height + reduction - 1) / reduction;
    return fbl_filter_guided(filter, &guide, &source, &output, 1);
  };
}

// YUV is 4:2:0.
fbl_frame frame_of(CallPictures& pictures, fbl_sample_type type, fbl_color_model model) {
  const int shift = model == FBL_COLOR_YUV ? 1 : 0;
  fbl_frame frame{{}, model, 0, shift, shift};
  for (int i = 0; i < 3; ++i) {
    fbl_plane& plane = frame.planes[i] = pictures.plane(type, i);
    if (i == 0) continue;
    plane.width = (plane.width + shift) >> shift;
    plane.height = (plane.height + shift) >> shift;
  }
  return frame;
}

Call video_of(fbl_sample_type type, fbl_color_model model, bool with_alpha = false) {
  return [=](fbl_filter* filter, CallPictures& pictures) {
    const fbl_frame frame = frame_of(pictures, type, model);
    const fbl_plane alpha = pictures.plane(type, 3);
    return fbl_filter_frame_alpha(filter, &frame, with_alpha ? &alpha : nullptr);
  };
}

Call cartoon_of(fbl_color_model model, fbl_cartoon_style style, bool with_alpha) {
  return [=](fbl_filter* filter, CallPictures& pictures) {
    fbl_cartoon_options options = fastbilateral::default_cartoon_options();
    options.style = style;
    options.sigma_temporal = 4;
    const fbl_frame frame = frame_of(pictures, FBL_SAMPLE_U8, model);
    const fbl_plane alpha = pictures.plane(FBL_SAMPLE_U8, 3);
    return fbl_filter_cartoon_alpha(filter, &options, &frame, with_alpha ? &alpha : nullptr);
  };
}

void defaults(fbl_options& /*options*/) {}
void small_window(fbl_options& options) { options.sigma_spatial = 1.2; }
void large_window(fbl_options& options) { options.sigma_spatial = 24; }
void as_published(fbl_options& options) { options.method = FBL_METHOD_SAT_FULL; }
void with_chroma(fbl_options& options) { options.chroma = 1; }

void other_kernels(fbl_options& options) {
  options.spatial_kernel = FBL_KERNEL_TUKEY;
  options.range_function = [](double u, void* /*data*/) { return u < 2 ? 2 - u : 0; };
}

void colour_twice(fbl_options& options) {
  options.sigma_spatial = 6;
  options.sigma_color = 12;
  options.iterations = 2;
  options.amount = 0.8;
}

void in_time(fbl_options& options) {
  options.sigma_color = 12;
  options.sigma_temporal = 4;
}

void denoising(fbl_options& options) {
  in_time(options);
  options.denoise = 1;
}

void brightening(fbl_options& options) { options.brighten = 1; }

void depth_in_time(fbl_options& options) {
  options.sigma_temporal = 4;
  options.sigma_depth = 10;
}

void keeping_texture(fbl_options& options) { options.keep_texture = 0.5; }

}  // namespace

CallPictures::CallPictures(int width, int height, unsigned seed) : width(width), height(height) {
  std::minstd_rand random(seed + 1);
  const int area = width * height;
  const auto level = [&](int plane, int pixel) {
    const bool light = (pixel % width + pixel / width + 5 * plane) / 11 % 2 == 0;
    return plane == kPlanes - 1 && !light ? 0
                                          : (light ? 170 : 60) + static_cast<int>(random() % 16);
  };
  for (int i = 0; i < kPlanes * area; ++i) {
    bytes.push_back(static_cast<std::uint8_t>(level(i % kPlanes, i / kPlanes)));
    words.push_back(static_cast<std::uint16_t>(257 * level(i / area, i % area)));
    floats.push_back(static_cast<float>(level(i / area, i % area)));
  }
}

fbl_plane CallPictures::plane(fbl_sample_type type, int index) {
  const std::ptrdiff_t first = std::ptrdiff_t{index} * width * height;
  if (type == FBL_SAMPLE_U16) return {&words[first], 2L * width, width, height, type, 0, 0, 0};
  if (type == FBL_SAMPLE_F32) return {&floats[first], 4L * width, width, height, type, 0, 0, 0};
  return {&bytes[index], std::ptrdiff_t{kPlanes} * width, width, height, type, kPlanes, 0, 0};
}

std::vector<ApiCall> api_calls() {
  return {
      with_options("bytes", defaults, plane_of(FBL_SAMPLE_U8)),
      with_options("words", defaults, plane_of(FBL_SAMPLE_U16)),
      with_options("floats", defaults, plane_of(FBL_SAMPLE_F32)),
      with_options("small_window", small_window, plane_of(FBL_SAMPLE_U8)),
      with_options("large_window", large_window, plane_of(FBL_SAMPLE_U8)),
      with_options("as_published", as_published, plane_of(FBL_SAMPLE_U8)),
      with_options("other_kernels", other_kernels, plane_of(FBL_SAMPLE_U16)),
      with_options("prepared", large_window, prepared_plane),
      with_options("colour", defaults, colour_of(FBL_SAMPLE_U8, false)),
      with_options("colour_with_holes", small_window, colour_of(FBL_SAMPLE_F32, true)),
      with_options("grey_guide", defaults, guided_by(1, 1)),
      with_options("upsampling", defaults, guided_by(3, 3)),
      with_options("depth", depth_in_time, guided_by(1, 2)),
      with_options("chroma", with_chroma, video_of(FBL_SAMPLE_U8, FBL_COLOR_YUV)),
      with_options("rgba", colour_twice, video_of(FBL_SAMPLE_U8, FBL_COLOR_RGB, true)),
      with_options("time", in_time, video_of(FBL_SAMPLE_U8, FBL_COLOR_YUV)),
      with_options("denoise", denoising, video_of(FBL_SAMPLE_U16, FBL_COLOR_YUV)),
      with_options("texture", keeping_texture, video_of(FBL_SAMPLE_U8, FBL_COLOR_GRAY)),
      with_options("brighten", brightening, video_of(FBL_SAMPLE_U8, FBL_COLOR_GRAY)),
      with_options("cartoon", defaults, cartoon_of(FBL_COLOR_YUV, FBL_STYLE_CARTOON, false)),
      with_options("sketch", defaults, cartoon_of(FBL_COLOR_RGB, FBL_STYLE_SKETCH, true)),
  };
}

}  // namespace fbl::test
