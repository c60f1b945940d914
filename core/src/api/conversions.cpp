#include "api/conversions.h"

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "base/error.h"

namespace fbl {
namespace {

static_assert(static_cast<int>(Method::kDirect) == FBL_METHOD_DIRECT);
static_assert(static_cast<int>(KernelShape::kLorentz) == FBL_KERNEL_LORENTZ);
static_assert(static_cast<int>(SampleType::kF32) == FBL_SAMPLE_F32);
static_assert(static_cast<int>(ColorModel::kRgb) == FBL_COLOR_RGB);
static_assert(static_cast<int>(CartoonStyle::kWatercolour) == FBL_STYLE_WATERCOLOUR);
static_assert(static_cast<int>(Transfer::kHlg) == FBL_TRANSFER_HLG);

template <typename Enum>
Enum to_enum(const char* name, std::int32_t value, Enum last) {
  require_in_range<std::int32_t>(name, value, 0, static_cast<std::int32_t>(last));
  return static_cast<Enum>(value);
}

// The caller's struct over the defaults. One from an older header is shorter.
template <typename Struct>
Struct complete(const Struct* given, Struct defaults) {
  if (given == nullptr) throw Error(ErrorKind::kInvalidArgument, "the options are null");
  std::size_t size = 0;
  std::memcpy(&size, given, sizeof size);
  require(size >= sizeof size && size % sizeof(std::int32_t) == 0, "the options have a size of ",
          size, ": start from their init function");
  require(size <= sizeof(Struct), "the options have a size of ", size, " but this library knows ",
          sizeof(Struct), " bytes: it is older than the header, or they are not initialised");
  std::memcpy(&defaults, given, size);
  return defaults;
}

Kernel to_kernel(const char* name, std::int32_t shape, fbl_kernel_function function, void* data) {
  if (function == nullptr) return Kernel(to_enum(name, shape, KernelShape::kLorentz));
  return Kernel([=](double u) { return function(u, data); });
}

}  // namespace

fbl_options default_c_options() {
  const Options defaults;
  fbl_options options{};
  options.sigma_spatial = defaults.sigma_spatial;
  options.sigma_range = defaults.sigma_range;
  options.amount = defaults.amount;
  options.iterations = defaults.iterations;
  options.roi_feather = Regions::kDefaultFeather;
  return options;
}

fbl_cartoon_options default_c_cartoon_options() {
  const CartoonOptions defaults;
  return {.size = 0,
          .style = static_cast<std::int32_t>(defaults.style),
          .bands = defaults.bands,
          .smoothing = defaults.smoothing,
          .band_sharpness = defaults.band_sharpness,
          .line_width = defaults.line_width,
          .line_strength = defaults.line_strength,
          .saturation = defaults.saturation,
          .transfer = static_cast<std::int32_t>(defaults.transfer),
          .detail = defaults.detail,
          .sigma_temporal = defaults.sigma_temporal,
          .brighten = defaults.brighten,
          .shading = defaults.shading};
}

FilterSettings from_c(const fbl_options* options) {
  const fbl_options c = complete(options, default_c_options());
  require(c.threads >= 0, "threads is ", c.threads, " but must not be negative");
  require_in_range("roi_feather", c.roi_feather, 0, Regions::kMaxFeather);
  require_in_range<double>("roi_hold", c.roi_hold, 0, INT32_MAX);
  return {{.sigma_spatial = c.sigma_spatial,
           .sigma_range = c.sigma_range,
           .range_terms = c.range_terms,
           .spatial_terms = c.spatial_terms,
           .method = to_enum("method", c.method, Method::kDirect),
           .spatial_kernel =
               to_kernel("spatial_kernel", c.spatial_kernel, c.spatial_function, c.user_data),
           .range_kernel = to_kernel("range_kernel", c.range_kernel, c.range_function, c.user_data),
           .truncation = c.truncation,
           .iterations = c.iterations,
           .amount = c.amount,
           .chroma = c.chroma != 0,
           .sigma_color = c.sigma_color,
           .sigma_temporal = c.sigma_temporal,
           .denoise = c.denoise,
           .keep_texture = c.keep_texture,
           .brighten = c.brighten,
           .sigma_depth = c.sigma_depth,
           .transfer = to_enum("transfer", c.transfer, Transfer::kHlg),
           // Version 1.0 filtered each picture with a guide by itself, and its programs may rely on
           // that.
           .guided_in_time = c.size > offsetof(fbl_options, brighten)},
          c.threads,
          c.roi_feather,
          c.roi_hold / 1000};
}

CartoonOptions from_c(const fbl_cartoon_options* options) {
  const fbl_cartoon_options c = complete(options, default_c_cartoon_options());
  return {.style = to_enum("style", c.style, CartoonStyle::kWatercolour),
          .smoothing = c.smoothing,
          .bands = c.bands,
          .band_sharpness = c.band_sharpness,
          .line_width = c.line_width,
          .line_strength = c.line_strength,
          .saturation = c.saturation,
          .transfer = to_enum("transfer", c.transfer, Transfer::kHlg),
          .detail = c.detail,
          .sigma_temporal = c.sigma_temporal,
          .brighten = c.brighten,
          .shading = c.shading};
}

Rect from_c(const fbl_rect& rect) {
  require(rect.width >= 0 && rect.height >= 0, "a region has the size ", rect.width, "x",
          rect.height);
  const auto edge = [](std::int64_t position) {
    return static_cast<int>(std::clamp<std::int64_t>(position, 0, kMaxDimension));
  };
  return {edge(rect.x), edge(rect.y), edge(std::int64_t{rect.x} + rect.width),
          edge(std::int64_t{rect.y} + rect.height)};
}

Plane from_c(const fbl_plane* plane, const char* name) {
  if (plane == nullptr) throw Error(ErrorKind::kInvalidArgument, join(name, " is null"));
  const SampleType type = to_enum("a plane's type", plane->type, SampleType::kF32);
  return {.data = static_cast<std::byte*>(plane->data),
          .width = plane->width,
          .height = plane->height,
          .stride = plane->stride,
          .step = plane->step == 0 ? sample_size(type) : plane->step,
          .type = type,
          .bits = plane->bits == 0 ? 8 * sample_size(type) : plane->bits,
          .shift = plane->shift};
}

Guide from_c(const fbl_guide* guide, const char* name) {
  if (guide == nullptr) throw Error(ErrorKind::kInvalidArgument, join(name, " is null"));
  require_in_range("the number of channels", guide->count, 1, kMaxGuides);
  Guide result{.count = guide->count};
  for (int i = 0; i < guide->count; ++i) {
    result.channels[i] = from_c(&guide->channels[i], "a channel");
    result.sigmas[i] = guide->sigmas[i];
  }
  if (guide->weights != nullptr) {
    result.weights = from_c(guide->weights, "the weights");
    require(result.weights.data != nullptr, "the plane of weights has no data");
  }
  return result;
}

Frame from_c(const fbl_frame* frame, const fbl_plane* alpha) {
  if (frame == nullptr) throw Error(ErrorKind::kInvalidArgument, "the frame is null");
  Frame result{.model = to_enum("color_model", frame->color_model, ColorModel::kRgb),
               .chroma = {{frame->chroma_shift_x}, {frame->chroma_shift_y}},
               .limited_range = frame->limited_range != 0};
  for (int i = 0; i < result.plane_count(); ++i) {
    result.planes[i] = from_c(&frame->planes[i], "a plane");
  }
  if (alpha != nullptr) {
    result.alpha = from_c(alpha, "the alpha");
    require(alpha->data != nullptr, "the alpha has no data");
  }
  return result;
}

}  // namespace fbl
