#include "bench/library.h"

#include <dlfcn.h>

#include <cstdlib>
#include <memory>
#include <stdexcept>
#include <utility>

#include "base/error.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

fbl_plane c_plane(const Plane& plane) {
  return {plane.data, plane.stride, plane.width, plane.height, static_cast<int>(plane.type),
          plane.step, plane.bits,   plane.shift};
}

// A filter of a library that was loaded by its path, with the memory for one call.
class LoadedFilter {
 public:
  LoadedFilter(const std::string& path, LibraryCall call)
      : handle_(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)),
        call_(std::move(call)),
        output_(call_.source ? Video(GST_VIDEO_FORMAT_GRAY8, call_.picture.get()) : call_.picture) {
    if (handle_ == nullptr) throw std::runtime_error(join("cannot load ", path));
    if (call_.source) source_.emplace(*call_.source);
    if (call_.weights) weights_.emplace(*call_.weights);
    filter_ = find<decltype(fbl_filter_create)>("fbl_filter_create")();
    check(
        find<decltype(fbl_filter_set_options)>("fbl_filter_set_options")(filter_, &call_.options));
  }
  ~LoadedFilter() { find<decltype(fbl_filter_destroy)>("fbl_filter_destroy")(filter_); }
  LoadedFilter(const LoadedFilter&) = delete;
  LoadedFilter& operator=(const LoadedFilter&) = delete;

  // Returns the seconds that it took.
  double run() {
    const GstVideoInfo& info = call_.picture.info;
    fbl_guide guide{};
    fbl_frame frame{};
    guide.count = static_cast<int>(GST_VIDEO_INFO_N_COMPONENTS(&info));
    for (int c = 0; c < guide.count; ++c) {
      guide.channels[c] = c_plane(call_.picture.plane(c));
      frame.planes[c] = c_plane(output_.plane(source_ ? 0 : c));
    }
    const fbl_plane weights = weights_ ? c_plane(weights_->plane()) : fbl_plane{};
    if (weights_) guide.weights = &weights;

    if (source_) {
      const fbl_plane source = c_plane(source_->plane());
      return timed<decltype(fbl_filter_guided)>("fbl_filter_guided", &guide, &source, frame.planes,
                                                1);
    }
    if (!GST_VIDEO_INFO_IS_YUV(&info))
      return timed<decltype(fbl_filter_color)>("fbl_filter_color", &guide, frame.planes);
    output_.bytes = call_.picture.bytes;
    frame.color_model = FBL_COLOR_YUV;
    frame.chroma_shift_x = static_cast<int>(info.finfo->w_sub[1]);
    frame.chroma_shift_y = static_cast<int>(info.finfo->h_sub[1]);
    return timed<decltype(fbl_filter_frame)>("fbl_filter_frame", &frame);
  }

  [[nodiscard]] const Video& output() const { return output_; }

 private:
  template <typename Function>
  [[nodiscard]] Function* find(const char* name) const {
    return reinterpret_cast<Function*>(dlsym(handle_, name));
  }

  template <typename Function, typename... Arguments>
  double timed(const char* name, Arguments... arguments) const {
    auto* const function = find<Function>(name);
    return seconds_for([&] { check(function(filter_, arguments...)); });
  }

  void check(fbl_status status) const {
    if (status != FBL_OK)
      throw std::runtime_error(find<decltype(fbl_filter_error)>("fbl_filter_error")(filter_));
  }

  void* handle_;
  LibraryCall call_;
  Video output_;
  std::optional<Packed> source_;
  std::optional<Packed> weights_;
  fbl_filter* filter_ = nullptr;
};

std::vector<Picture> components(const Video& video, int first, std::size_t count) {
  std::vector<Picture> pictures(count);
  for (Picture& picture : pictures) picture = video.get(first++);
  return pictures;
}

// What the exact filter makes of the call, and which of the output's components that is from.
// Nothing for a call that has no exact filter here.
std::pair<std::vector<Picture>, int> exact_result(const LibraryCall& call) {
  const fbl_options& options = call.options;
  const GstVideoInfo& info = call.picture.info;
  if (call.weights || (call.source && call.source->width != info.width)) return {};
  const double sigma_s = options.sigma_spatial;
  const double sigma_r = options.sigma_range;
  const int every = sparseness(2 * sigma_s, 41);
  std::vector<Picture> channels = components(call.picture, 0, GST_VIDEO_INFO_N_COMPONENTS(&info));

  if (GST_VIDEO_INFO_IS_GRAY(&info)) {
    constexpr std::array kKernels{"gaussian", "box", "laplace", "tukey", "lorentz"};
    const Exact exact{sigma_s, sigma_r, kKernels[0], kKernels.at(options.range_kernel), 1, every};
    return {{exact.joint(channels[0], call.source.value_or(channels[0]))}, 0};
  }
  if (GST_VIDEO_INFO_IS_RGB(&info)) {
    const ExactColour exact{sigma_s, {sigma_r, sigma_r, sigma_r}, 1, every};
    return {exact.guided(channels, call.source ? std::vector{*call.source} : channels), 0};
  }
  const auto shift_x = static_cast<int>(info.finfo->w_sub[1]);
  const auto shift_y = static_cast<int>(info.finfo->h_sub[1]);
  const std::vector chroma{channels[1], channels[2]};
  channels[0] = subsampled(channels[0], shift_x, shift_y);
  if (options.sigma_color == 0) channels.resize(1);
  const ExactColour exact{sigma_s / (1 << shift_x),
                          {sigma_r, options.sigma_color, options.sigma_color},
                          1.0 * (1 << shift_x) / (1 << shift_y),
                          every >> (shift_x + shift_y) | 1};
  return {exact.guided(channels, chroma), 1};
}

}  // namespace

LibraryCall::LibraryCall(Video input, double sigma_s, double sigma_r) : picture(std::move(input)) {
  options.size = offsetof(fbl_options, brighten);  // As in version 1.0, which gets these too.
  options.sigma_spatial = sigma_s;
  options.sigma_range = sigma_r;
  options.amount = 1;
  options.iterations = 1;
}

Subject library(const std::string& path, const LibraryCall& call) {
  const auto filter = std::make_shared<LoadedFilter>(path, call);
  Subject subject = with_memory({[filter] { return filter->run(); }});
  if (const auto [exact, first] = exact_result(call); !exact.empty())
    subject.count_accuracy(compare(components(filter->output(), first, exact.size()), exact));
  return subject;
}

std::string this_library() { return FBL_LIBRARY_FILE; }

std::string released_library() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  const char* path = std::getenv("RELEASED_LIBRARY");
  return path == nullptr ? "" : path;
}

}  // namespace fbl::test
