#include <cmath>
#include <cstring>
#include <future>

#include "fastbilateral.hpp"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

using fastbilateral::default_options;

fbl_plane view(const Packed& packed) {
  const Plane& plane = packed.plane();
  return {plane.data, plane.stride, plane.width, plane.height, static_cast<int>(plane.type), 0, 0,
          0};
}

fbl_frame gray_frame(const Packed& packed) {
  return {{view(packed), {}, {}}, FBL_COLOR_GRAY, 0, 0, 0};
}

class CApi : public testing::Test {
 protected:
  testing::AssertionResult refused(fbl_status status, const std::string& cause) {
    if (status != FBL_ERROR_INVALID_ARGUMENT)
      return testing::AssertionFailure() << "status " << status;
    return mentions(fbl_filter_error(filter_.get()), cause);
  }

  Picture picture_ = photograph("camera.pgm").cropped({60, 40, 160, 120});
  Packed source_{picture_};
  Packed output_{flat(100, 80, 0)};
  fastbilateral::Filter filter_;
};

TEST_F(CApi, RegionsAreFilteredFeatheredAndHeld) {
  filter_.plane(view(source_), view(output_));
  const Picture whole = output_.picture();
  const auto with_regions = [&](const std::vector<fbl_rect>& regions) {
    const Packed frame(picture_);
    filter_.regions(gray_frame(frame), regions, 0.1);
    return frame.picture();
  };
  const Rect inside{0, 20, 40, 50};
  const Rect border{41, 20, 46, 50};
  const Picture feathered = with_regions({{-10, 20, 50, 30}, {INT32_MAX, 0, INT32_MAX, 5}});
  EXPECT_EQ(feathered.cropped(inside), whole.cropped(inside));
  EXPECT_NE(feathered.cropped(border), picture_.cropped(border));
  EXPECT_EQ(with_regions({}), picture_);

  fbl_options options = default_options();
  options.roi_feather = 0;
  options.roi_hold = 250;
  filter_.set_options(options);
  for (int n = 0; n < 10; ++n) with_regions({{0, 20, 40, 30}});
  const Picture held = with_regions({});
  EXPECT_EQ(held.cropped(inside), whole.cropped(inside));
  EXPECT_EQ(held.cropped(border), picture_.cropped(border));
  filter_.reset();
  EXPECT_EQ(with_regions({}), picture_);

  const fbl_frame frame = gray_frame(output_);
  const fbl_rect inverted{0, 0, -1, 4};
  EXPECT_TRUE(refused(fbl_filter_regions(filter_.get(), &frame, nullptr, &inverted, 1, 0), "-1x4"));
  EXPECT_TRUE(refused(fbl_filter_regions(filter_.get(), &frame, nullptr, nullptr, 1, 0), "null"));
  EXPECT_TRUE(
      refused(fbl_filter_regions(filter_.get(), &frame, nullptr, nullptr, 0, NAN), "elapsed"));
}

TEST_F(CApi, AGuidedCallAveragesInTimeUnlessItsProgramIsFromVersionOne) {
  for (const auto& [size, expected] :
       {std::pair(sizeof(fbl_options), 100), {offsetof(fbl_options, brighten), 200}}) {
    fbl_options options = default_options();
    options.size = size;
    options.sigma_temporal = 4;
    fastbilateral::Filter filter(options);
    for (const double level : {0, 200})
      filter.joint(view(source_), {view(Packed(flat(100, 80, level)))}, {view(output_)});
    EXPECT_EQ(output_.picture(), flat(100, 80, expected));
  }
}

TEST_F(CApi, EachWayOfFilteringMatchesTheExactFilter) {
  const Picture exact = Exact{}(picture_);
  const auto check = [&](const std::function<void()>& call) {
    write_plane(picture_, output_.plane());
    call();
    return accurate(compare(output_.picture(), exact), 53);
  };
  EXPECT_TRUE(check([&] { filter_.plane(view(source_), view(output_)); }));
  EXPECT_TRUE(check([&] { filter_.joint(view(source_), {view(source_)}, {view(output_)}); }));
  EXPECT_TRUE(check([&] { filter_.frame(gray_frame(output_)); }));
  filter_.prepare(view(source_));
  EXPECT_TRUE(check([&] { filter_.prepared(view(output_)); }));
  EXPECT_EQ(source_.picture(), picture_);
}

TEST_F(CApi, DrawsASketchOnWhite) {
  fbl_cartoon_options options = fastbilateral::default_cartoon_options();
  options.style = FBL_STYLE_SKETCH;
  filter_.cartoon(options, gray_frame(source_));
  const std::vector<double> samples = source_.picture().samples;
  EXPECT_GT(std::ranges::count(samples, 255), samples.size() / 2);
  EXPECT_LT(std::ranges::min(samples), 10);
}

TEST_F(CApi, ListsThePresetsOfEachKindOfOptions) {
  const auto names = [](fbl_preset (*preset_at)(std::size_t)) {
    std::vector<std::string> found;
    for (fbl_preset preset = preset_at(0); preset.name != nullptr;
         preset = preset_at(found.size())) {
      EXPECT_GT(std::strlen(preset.description), 10U);
      found.emplace_back(preset.name);
    }
    return found;
  };
  EXPECT_EQ(names(fbl_options_preset), (std::vector<std::string>{"skin", "denoise"}));
  EXPECT_EQ(names(fbl_cartoon_options_preset),
            (std::vector<std::string>{"comic", "watercolour", "pencil", "ink"}));
}

TEST_F(CApi, APresetSetsItsOwnOptionsAndLeavesTheOthers) {
  fbl_options options = default_options();
  options.sigma_temporal = 3;
  options.threads = 5;
  ASSERT_EQ(fbl_options_load_preset(&options, "skin"), FBL_OK);
  EXPECT_EQ(options.keep_texture, 1);
  EXPECT_EQ(options.sigma_temporal, 3);
  EXPECT_EQ(options.threads, 5);

  fbl_cartoon_options cartoon = fastbilateral::default_cartoon_options();
  cartoon.brighten = 0.25;
  ASSERT_EQ(fbl_cartoon_options_load_preset(&cartoon, "ink"), FBL_OK);
  EXPECT_EQ(cartoon.style, FBL_STYLE_INK);
  EXPECT_EQ(cartoon.shading, 1);
  EXPECT_EQ(cartoon.brighten, 0.25);
}

TEST_F(CApi, APresetWritesNothingPastTheEndOfAnOlderStruct) {
  fbl_options options = default_options();
  options.size = offsetof(fbl_options, sigma_temporal);
  ASSERT_EQ(fbl_options_load_preset(&options, "denoise"), FBL_OK);
  EXPECT_GT(options.sigma_color, 0);
  EXPECT_EQ(options.sigma_temporal, 0);
  EXPECT_EQ(options.denoise, 0);
}

TEST_F(CApi, RefusesAPresetThatIsUnknownOrOfTheOtherKind) {
  fbl_options options = default_options();
  for (const char* name : std::array<const char*, 4>{"oil", "pencil", "", nullptr})
    EXPECT_EQ(fbl_options_load_preset(&options, name), FBL_ERROR_INVALID_ARGUMENT);
  EXPECT_EQ(options.sigma_range, default_options().sigma_range);
  EXPECT_EQ(fbl_options_load_preset(nullptr, "skin"), FBL_ERROR_INVALID_ARGUMENT);
  fbl_cartoon_options not_initialised{};
  EXPECT_EQ(fbl_cartoon_options_load_preset(&not_initialised, "ink"), FBL_ERROR_INVALID_ARGUMENT);
}

TEST_F(CApi, AlphaKeepsHiddenLevelsFromVisibleOnes) {
  const Packed alpha(Picture::make(100, 80, [](int x, int) { return x < 50 ? 255 : 0; }));
  const auto visible = [&](double hidden, bool drawn) {
    const Packed packed(
        Picture::make(100, 80, [&](int x, int y) { return x < 50 ? picture_.at(x, y) : hidden; }));
    if (drawn) {
      filter_.cartoon_alpha(fastbilateral::default_cartoon_options(), gray_frame(packed),
                            view(alpha));
    } else {
      filter_.frame_alpha(gray_frame(packed), view(alpha));
    }
    return packed.picture().cropped({0, 0, 50, 80});
  };
  const Picture left = picture_.cropped({0, 0, 50, 80});
  EXPECT_TRUE(accurate(compare(visible(30, false), Exact{}(left)), 53));
  EXPECT_EQ(visible(0, true), visible(255, true));
  EXPECT_LT(compare(visible(0, true), left).psnr, 30);

  const fbl_frame frame = gray_frame(source_);
  const Packed small(flat(8, 8, 1));
  const Packed deep(flat(100, 80, 1, 65535));
  for (const auto& [plane, cause] : {std::pair(view(small), "alpha is 8x8"),
                                     {view(deep), "bit depth"},
                                     {fbl_plane{}, "alpha has no data"}}) {
    EXPECT_TRUE(refused(fbl_filter_frame_alpha(filter_.get(), &frame, &plane), cause));
  }
}

TEST_F(CApi, CallsTheCallersKernelWithItsData) {
  double width = 2;
  fbl_options options = default_options();
  options.range_function = [](double u, void* data) {
    return std::max(0.0, 1 - u / *static_cast<double*>(data));
  };
  options.user_data = &width;
  filter_.set_options(options);
  width = NAN;
  filter_.plane(view(source_), view(output_));
  EXPECT_TRUE(accurate(compare(output_.picture(), Exact{.range = "triangle"}(picture_)), 50));

  options.range_function = [](double, void*) -> double { throw 1; };
  EXPECT_EQ(fbl_filter_set_options(filter_.get(), &options), FBL_ERROR_SYSTEM);
}

TEST_F(CApi, AnOlderShorterStructGetsDefaultsForTheRest) {
  // On the heap and of its exact size, so that AddressSanitizer sees any access past it.
  const std::size_t size = offsetof(fbl_options, amount);
  std::vector<std::byte> old(size);
  auto* options = reinterpret_cast<fbl_options*>(old.data());
  fbl_options_init(options, size);
  const double sigma = 7;
  std::memcpy(&old[offsetof(fbl_options, sigma_spatial)], &sigma, sizeof sigma);
  ASSERT_EQ(fbl_filter_set_options(filter_.get(), options), FBL_OK);
  filter_.plane(view(source_), view(output_));
  EXPECT_TRUE(accurate(compare(output_.picture(), Exact{.sigma_s = 7}(picture_)), 53));
}

TEST_F(CApi, StructsKeepTheirReleasedLayout) {
  if (sizeof(void*) != 8) GTEST_SKIP();
  EXPECT_EQ(offsetof(fbl_options, method), 40);
  EXPECT_EQ(offsetof(fbl_options, user_data), 88);
  EXPECT_EQ(offsetof(fbl_cartoon_options, saturation), 48);
  EXPECT_EQ(sizeof(fbl_plane), 40);
  EXPECT_EQ(sizeof(fbl_frame), 136);
}

TEST_F(CApi, NullArgumentsAreErrors) {
  fbl_filter* filter = filter_.get();
  const fbl_plane plane = view(source_);
  const fbl_frame frame = gray_frame(source_);
  EXPECT_EQ(fbl_filter_plane(nullptr, &plane, &plane), FBL_ERROR_INVALID_ARGUMENT);
  EXPECT_TRUE(mentions(fbl_filter_error(nullptr), "null"));
  EXPECT_TRUE(refused(fbl_filter_set_options(filter, nullptr), "null"));
  EXPECT_TRUE(refused(fbl_filter_plane(filter, nullptr, &plane), "source is null"));
  EXPECT_TRUE(refused(fbl_filter_plane(filter, &plane, nullptr), "output is null"));
  EXPECT_TRUE(refused(fbl_filter_joint(filter, nullptr, &plane, &plane, 1), "guide is null"));
  EXPECT_TRUE(refused(fbl_filter_joint(filter, &plane, nullptr, &plane, 2), "sources is null"));
  EXPECT_TRUE(refused(fbl_filter_frame(filter, nullptr), "null"));
  EXPECT_TRUE(refused(fbl_filter_prepare(filter, nullptr, 0), "null"));
  EXPECT_TRUE(refused(fbl_filter_prepared(filter, nullptr), "null"));
  EXPECT_TRUE(refused(fbl_filter_cartoon(filter, nullptr, &frame), "null"));
  fbl_options_init(nullptr, sizeof(fbl_options));
  fbl_filter_destroy(nullptr);
  EXPECT_EQ(source_.picture(), picture_);
}

TEST_F(CApi, ColourGuidesAndEarlierFramesReachTheFilter) {
  const auto in_place = [&](const Picture& picture, bool guided) {
    const Packed packed(picture);
    const fbl_plane plane{
        packed.plane().data, picture.width, picture.width, picture.height, 0, 0, 0, 0};
    const fbl_guide guide{{plane}, {}, 1, nullptr};
    EXPECT_EQ(guided ? fbl_filter_guided(filter_.get(), &guide, &plane, &plane, 1)
                     : fbl_filter_color(filter_.get(), &guide, &plane),
              FBL_OK);
    return packed.picture();
  };
  const Picture first = with_noise(flat(64, 48, 90), 5, 1);
  const Picture second = with_noise(flat(64, 48, 90), 5, 2);
  fbl_options options = fastbilateral::default_options();
  options.sigma_temporal = 4;
  filter_.set_options(options);
  EXPECT_TRUE(accurate(compare(in_place(first, true), Exact{}(first)), 55));
  EXPECT_EQ(in_place(first, false), filtered(first, {}));
  EXPECT_NE(in_place(second, false), filtered(second, {}));
  filter_.reset();
  EXPECT_EQ(in_place(second, false), filtered(second, {}));
  EXPECT_EQ(fbl_filter_color(filter_.get(), nullptr, nullptr), FBL_ERROR_INVALID_ARGUMENT);
}

TEST_F(CApi, TheCallsThatIgnoreSigmaTemporalAreThoseThatTheHeaderNames) {
  using Call = std::function<void(fastbilateral::Filter&, const fbl_plane&)>;
  const auto remembers = [](const Call& call) {
    fbl_options options = default_options();
    options.sigma_temporal = 4;
    fastbilateral::Filter used(options);
    fastbilateral::Filter fresh(options);
    const auto result = [&](fastbilateral::Filter& filter, unsigned seed) {
      const Packed packed(with_noise(flat(64, 48, 90), 5, seed));
      call(filter, view(packed));
      return packed.picture();
    };
    result(used, 1);
    return result(used, 2) != result(fresh, 2);
  };
  const auto alone = [](const fbl_plane& plane) { return fbl_guide{{plane}, {}, 1, nullptr}; };
  EXPECT_TRUE(remembers([&](auto& filter, auto& plane) { filter.color(alone(plane), {plane}); }));
  EXPECT_TRUE(
      remembers([&](auto& filter, auto& plane) { filter.guided(alone(plane), {plane}, {plane}); }));
  EXPECT_TRUE(remembers([](auto& filter, auto& plane) { filter.joint(plane, {plane}, {plane}); }));
  EXPECT_FALSE(remembers([](auto& filter, auto& plane) { filter.plane(plane, plane); }));
  EXPECT_FALSE(remembers([](auto& filter, auto& plane) {
    filter.prepare(plane);
    filter.prepared(plane);
  }));
}

TEST_F(CApi, InvalidArgumentsAreErrorsAndChangeNothing) {
  const auto setting = [&](auto fbl_options::*member, auto value) {
    fbl_options options = default_options();
    options.sigma_spatial = 0;
    options.*member = value;
    return fbl_filter_set_options(filter_.get(), &options);
  };
  EXPECT_TRUE(refused(setting(&fbl_options::size, 0), "init function"));
  EXPECT_TRUE(refused(setting(&fbl_options::size, 4096), "older than the header"));
  EXPECT_TRUE(refused(setting(&fbl_options::method, 9), "method"));
  EXPECT_TRUE(refused(setting(&fbl_options::range_kernel, -1), "range_kernel"));
  EXPECT_TRUE(refused(setting(&fbl_options::threads, -1), "threads"));
  EXPECT_TRUE(refused(setting(&fbl_options::sigma_range, NAN), "sigma_range"));

  fbl_frame frame{{view(source_), view(output_), view(output_)}, FBL_COLOR_RGB, 0, 0, 0};
  EXPECT_TRUE(refused(fbl_filter_frame(filter_.get(), &frame), "the same memory"));
  frame = {{view(source_), view(output_), view(output_)}, FBL_COLOR_YUV, 0, 1, 1};
  EXPECT_TRUE(refused(fbl_filter_frame(filter_.get(), &frame), "chroma plane is 100x80"));
  fbl_cartoon_options cartoon = fastbilateral::default_cartoon_options();
  cartoon.line_width = 0;
  EXPECT_TRUE(fails_naming("line_width", [&] { filter_.cartoon(cartoon, gray_frame(source_)); }));

  filter_.plane(view(source_), view(output_));
  EXPECT_STREQ(fbl_filter_error(filter_.get()), "");
  EXPECT_TRUE(accurate(compare(output_.picture(), Exact{}(picture_)), 53));
}

TEST_F(CApi, ALimitHasItsOwnStatus) {
  fbl_options options = default_options();
  options.method = FBL_METHOD_DIRECT;
  options.sigma_spatial = 256;
  filter_.set_options(options);
  const Packed large(flat(1000, 1000, 0));
  const fbl_plane plane = view(large);
  EXPECT_EQ(fbl_filter_plane(filter_.get(), &plane, &plane), FBL_ERROR_LIMIT_EXCEEDED);
  EXPECT_STREQ(fbl_status_string(FBL_ERROR_LIMIT_EXCEEDED), "limit exceeded");
  EXPECT_EQ(fbl_version(), std::to_string(FBL_VERSION_MAJOR) + "." +
                               std::to_string(FBL_VERSION_MINOR) + "." +
                               std::to_string(FBL_VERSION_PATCH));
}

TEST_F(CApi, SeparateFiltersWorkAtOnce) {
  const auto run = [&] {
    const Packed output(picture_);
    fastbilateral::Filter filter;
    for (int i = 0; i < 20; ++i) filter.plane(view(source_), view(output));
    return output.picture();
  };
  auto other = std::async(std::launch::async, run);
  const Picture own = run();
  EXPECT_EQ(own, other.get());
}

}  // namespace
}  // namespace fbl::test
