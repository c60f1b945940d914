// fastbilateral: smooths video and keeps its edges, in time that does not grow with the radius.
//
//   gst-launch-1.0 videotestsrc pattern=snow ! fastbilateral sigma-r=60 ! autovideosink

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "api/region_tracker.h"
#include "approximation/cosine_approximation.h"
#include "approximation/haar_approximation.h"
#include "detections.h"
#include "elements.h"
#include "video_effect.h"

namespace fbl::gst {
namespace {

struct BilateralSettings {
  using PresetValues = SmoothingValues;

  Options options;
  KernelShape spatial_kernel = KernelShape::kGaussian;
  KernelShape range_kernel = KernelShape::kGaussian;
  bool share_measurements = false;
  int threads = 0;
  GQuark roi_type = 0;
  int roi_feather = Regions::kDefaultFeather;
  int roi_hold = 0;
  double noise_level = 0;
};

constexpr std::array kMethods{
    choice(Method::kAuto, "auto", "sat, or direct where the window is so small that it is faster"),
    choice(Method::kSat, "sat", "Summed-area tables on a grid: real time at any radius"),
    choice(Method::kSatFull, "sat-full", "The method as published, at full resolution: slow"),
    choice(Method::kDirect, "direct", "The plain sum, whose time grows with sigma-s squared"),
    GEnumValue{}};

constexpr GEnumValue kGaussian = choice(KernelShape::kGaussian, "gaussian", "exp(-u^2/2)");
constexpr GEnumValue kBox = choice(KernelShape::kBox, "box", "1 up to u = 1");
constexpr GEnumValue kLaplace = choice(KernelShape::kLaplace, "laplace", "exp(-u)");
constexpr GEnumValue kTukey = choice(KernelShape::kTukey, "tukey", "(1 - u^2/5)^2 up to u^2 = 5");
constexpr GEnumValue kLorentz = choice(KernelShape::kLorentz, "lorentz", "1 / (1 + u^2/2)");
constexpr std::array kSpatialKernels{kGaussian, kBox, kLaplace, kTukey, GEnumValue{}};
constexpr std::array kRangeKernels{kGaussian, kBox, kLaplace, kTukey, kLorentz, GEnumValue{}};

void add_strength(Properties<BilateralSettings>& table) {
  table.add_double(
      {"sigma-s", "Spatial sigma",
       "The radius of smoothing, in pixels. Raising it hardly slows the luma; 0 leaves only "
       "sigma-t"},
      0, Options::kMaxSigmaSpatial, [](auto& s) -> auto& { return s.options.sigma_spatial; });
  table.add_double(
      {"sigma-r", "Range sigma",
       "Differences well above this are edges, and stay. In 8-bit levels at every bit "
       "depth: 5-15 removes noise, 20-40 flattens texture; 0 passes frames through"},
      0, 255, [](auto& s) -> auto& { return s.options.sigma_range; });
  table.add_double(
      {"sigma-c", "Colour sigma",
       "Above 0, colour is smoothed too, and differences in colour well above this are edges. In "
       "8-bit levels of U and V: 5-15 suits most video. It wins over chroma"},
      0, 255, [](auto& s) -> auto& { return s.options.sigma_color; });
  table.add_sigma_t([](auto& s) -> auto& { return s.options.sigma_temporal; });
  table.add_double(
      {"denoise", "Denoise",
       "Above 0, measure the noise, and smooth as if it were this many times as strong; 1 is "
       "closest to the clean picture. sigma-r and sigma-c are then upper limits"},
      0, Options::kMaxDenoise, [](auto& s) -> auto& { return s.options.denoise; });
  table.add_double(
      {"keep-texture", "Keep texture",
       "How much of the smoothing is withheld from textured areas, such as hair, brows and cloth"},
      0, 1, [](auto& s) -> auto& { return s.options.keep_texture; });
  table.add_double(
      {"brighten", "Brighten",
       "How far a frame that is dim all over is brightened, after any denoising"},
      0, 1, [](auto& s) -> auto& { return s.options.brighten; });
  table.add_noise_level([](auto& s) -> auto& { return s.noise_level; });
  table.add_uint(
      {"iterations", "Iterations",
       "Passes of the filter. Each flattens further, and takes as long again"},
      1, Options::kMaxIterations, [](auto& s) -> auto& { return s.options.iterations; });
  table.add_double(
      {"amount", "Amount",
       "Output = input + amount x (filtered - input). Under 1 blends, negative lifts "
       "detail, and 0 passes frames through"},
      Options::kMinAmount, 1, [](auto& s) -> auto& { return s.options.amount; });
  table.add_bool(
      {"chroma", "Chroma", "Also smooth colour, with the edges of the luma alone; see sigma-c"},
      [](auto& s) -> auto& { return s.options.chroma; });
}

void add_regions(Properties<BilateralSettings>& table) {
  table.add_string(
      {"roi-type", "Region type",
       "Filter only inside regions of interest and detected objects of this type, such as "
       "\"face\". "
       "Unset filters the whole frame"},
      [](auto& s) -> auto& { return s.roi_type; });
  table.add_uint(
      {"roi-feather", "Region feather", "Pixels outside a region over which the effect fades away"},
      0, Regions::kMaxFeather, [](auto& s) -> auto& { return s.roi_feather; });
  table.add_uint(
      {"roi-hold", "Region hold",
       "Milliseconds for which a region outlives its last detection. Above 0, regions also glide "
       "and fade"},
      0, G_MAXINT, [](auto& s) -> auto& { return s.roi_hold; });
}

void add_method(Properties<BilateralSettings>& table) {
  table.add_enum(
      {"method", "Method",
       "How the filter is computed. With sigma-c, colour is filtered with a Gaussian mixture model "
       "per cell unless this is direct"},
      g_enum_register_static("GstFastBilateralMethod", kMethods.data()),
      [](auto& s) -> auto& { return s.options.method; });
  table.add_uint(
      {"range-terms", "Range terms",
       "Cosine terms for the range kernel, the constant among them. More is closer and "
       "slower; 0 chooses, and is like 4"},
      0, kMaxRangeTerms, [](auto& s) -> auto& { return s.options.range_terms; });
  table.add_uint(
      {"spatial-terms", "Spatial terms",
       "2-D Haar terms for the spatial kernel, rounded up to a symmetric set. More is "
       "closer and slower; 0 chooses. If set, method auto means sat"},
      0, kMaxSpatialTerms, [](auto& s) -> auto& { return s.options.spatial_terms; });
  table.add_enum(
      {"spatial-kernel", "Spatial kernel",
       "Weight by distance, with u = distance / sigma-s. The box is a square"},
      g_enum_register_static("GstFastBilateralSpatialKernel", kSpatialKernels.data()),
      [](auto& s) -> auto& { return s.spatial_kernel; });
  table.add_enum(
      {"range-kernel", "Range kernel",
       "Weight by difference in level, with u = difference / sigma-r"},
      g_enum_register_static("GstFastBilateralRangeKernel", kRangeKernels.data()),
      [](auto& s) -> auto& { return s.range_kernel; });
  table.add_double(
      {"truncation", "Truncation", "Both kernels are cut where they fall under this; 0 chooses"}, 0,
      Options::kMaxTruncation, [](auto& s) -> auto& { return s.options.truncation; });
}

const Properties<BilateralSettings>& bilateral_properties() {
  static const Properties<BilateralSettings> kTable = [] {
    Properties<BilateralSettings> table;
    add_strength(table);
    add_regions(table);
    add_method(table);
    table.add_share_measurements([](auto& s) -> auto& { return s.share_measurements; });
    table.add_threads([](auto& s) -> auto& { return s.threads; });
    return table;
  }();
  return kTable;
}

// Smooths each frame, or only the regions that a detector has marked in it.
class BilateralEffect final : public EffectWith<BilateralSettings> {
 public:
  BilateralEffect() : EffectWith(bilateral_properties()) {}

  BufferAccess begin(GstBuffer* buffer, const GstVideoInfo& info) override {
    latch_settings();
    find_regions(buffer, seconds_since_last(buffer, info));
    const Options& options = settings().options;
    if (!options.neutral_for_frames()) {
      if (settings().roi_type == 0 || !regions_.empty()) return BufferAccess::kWrite;
      // A detector that misses a frame must not cost the history.
      if (options.sigma_temporal > 0) return BufferAccess::kRead;
    }
    EffectWith::reset_history();
    report_noise(0);
    return BufferAccess::kNone;
  }

  void reset_history() override {
    EffectWith::reset_history();
    tracker_.reset_history();
    last_time_ = GST_CLOCK_TIME_NONE;
  }

  [[nodiscard]] bool writes_all_luma() const override { return settings().roi_type == 0; }

  void apply(const Picture& picture, Measurements* shared) override {
    Options options = settings().options;
    options.spatial_kernel = Kernel(settings().spatial_kernel);
    options.range_kernel = Kernel(settings().range_kernel);
    options.transfer = picture.transfer;
    Filter& filter = this->filter();
    filter.set_options(options);
    if (settings().roi_type == 0) {
      filter.filter_frame(picture.frame, shared);
    } else {
      filter_regions(filter, picture, shared);
    }
    report_noise(filter.noise_level());
  }

 private:
  void filter_regions(Filter& filter, const Picture& picture, Measurements* shared) {
    located_.clear();
    for (const Region& region : regions_)
      located_.push_back({picture.locate(region.area), region.strength});
    // A field's rows are twice as far apart, and the feather must not reach further than it says.
    filter.filter_regions(picture.frame, located_,
                          picture.parity < 0 ? settings().roi_feather : settings().roi_feather / 2,
                          shared);
  }

  double seconds_since_last(GstBuffer* buffer, const GstVideoInfo& info) {
    const GstClockTime now = GST_BUFFER_PTS(buffer);
    const GstClockTime last = std::exchange(last_time_, now);
    if (GST_CLOCK_TIME_IS_VALID(now) && GST_CLOCK_TIME_IS_VALID(last) && now != last) {
      return static_cast<double>(std::max(now, last) - std::min(now, last)) / GST_SECOND;
    }
    return info.fps_n > 0 ? 1.0 * info.fps_d / GST_VIDEO_INFO_FIELD_RATE_N(&info) : 1 / 30.0;
  }

  void find_regions(GstBuffer* buffer, double elapsed) {
    detections_.clear();
    if (settings().roi_type != 0) read_detections(buffer, settings().roi_type, detections_);
    tracker_.advance(detections_, elapsed, settings().roi_hold / 1000.0, regions_);
  }

  RegionTracker tracker_;
  GstClockTime last_time_ = GST_CLOCK_TIME_NONE;
  std::vector<Rect> detections_;
  std::vector<Region> regions_;  // In the buffer's frame,
  std::vector<Region> located_;  // and in one of its pictures.
};

constexpr EffectInfo kBilateralInfo{
    .type_name = "GstFastBilateral",
    .long_name = "Fast bilateral filter",
    .description = "Smooths video and keeps its edges, in time that does not grow with the radius",
    .presets = kSmoothingPresets,
    .install_properties = [](GObjectClass* object) { bilateral_properties().install(object); },
    .effect_size = sizeof(BilateralEffect),
    .construct = construct_effect<BilateralEffect>};

}  // namespace

GType bilateral_element_type() {
  static const GType kType = register_effect(kBilateralInfo);
  return kType;
}

}  // namespace fbl::gst
