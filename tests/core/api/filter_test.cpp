#include <cmath>
#include <random>

#include "support/allocations.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

TEST(Filter, LeavesFlatAreasOfEveryLevelUnchanged) {
  // A black and a white pixel far away keep the frame's bounds from doing the work.
  for (const Options& options : {sigmas(1, 30), sigmas(4, 20), sigmas(5, 50), sigmas(4, 255),
                                 sigmas(4, 20, Method::kSatFull)}) {
    for (int level = 0; level < 256; ++level) {
      Picture picture = flat(48, 9, level);
      picture.at(46, 0) = 0;
      picture.at(47, 0) = 255;
      ASSERT_EQ(filtered(picture, options, 1).cropped({0, 0, 16, 9}), flat(16, 9, level)) << level;
    }
  }
}

TEST(Filter, IterationsAreRepeatedPasses) {
  const Picture picture = photograph("camera.pgm");
  Options options = sigmas(4, 20);
  const Picture thrice = filtered(filtered(filtered(picture, options), options), options);
  options.iterations = 3;
  EXPECT_EQ(filtered(picture, options), thrice);
  EXPECT_GT(compare(thrice, filtered(picture, sigmas(4, 20))).mean, 1);
}

TEST(Filter, AmountScalesTheChange) {
  const Picture picture = photograph("camera.pgm").cropped({50, 50, 150, 130});
  for (const double sigma_s : {1, 4}) {
    const Picture exact = Exact{.sigma_s = sigma_s}(picture);
    for (const double amount : {0.4, -1.0, -4.0}) {
      const Picture expected = Picture::make(picture.width, picture.height, [&](int x, int y) {
        return std::clamp(std::lerp(picture.at(x, y), exact.at(x, y), amount), 0.0, 255.0);
      });
      Options options = sigmas(sigma_s, 20);
      options.amount = amount;
      EXPECT_TRUE(
          accurate(compare(filtered(picture, options), expected), amount < -1 ? 43 : 53, 16));
    }
  }
}

TEST(Filter, FullHdNeedsLittleMemoryAndNoAllocationPerFrame) {
  const PackedFrame picture({noise(1920, 1080, 1)});
  for (const Options& options : {sigmas(1, 10), sigmas(3, 5), sigmas(4, 20), sigmas(16, 5),
                                 sigmas(256, 20), sigmas(6, 20, Method::kSatFull)}) {
    const std::size_t before = allocated_bytes();
    Filter filter;
    filter.set_threads(2);
    filter.set_options(options);
    filter.filter_frame(picture.frame);
    EXPECT_LT(allocated_bytes() - before, std::size_t{32} << 20);
    const std::size_t allocations = allocation_count();
    filter.set_options(options);
    filter.filter_frame(picture.frame);
    EXPECT_EQ(allocation_count(), allocations) << options.sigma_spatial;
  }
}

TEST(Filter, InvalidOptionsNameTheCause) {
  const auto setting = [](auto Options::*member, auto value) {
    return [=] {
      Options options;
      options.*member = value;
      Filter().set_options(options);
    };
  };
  for (const double bad : {double{NAN}, -1.0, HUGE_VAL}) {
    EXPECT_TRUE(fails_naming("sigma_spatial", setting(&Options::sigma_spatial, bad)));
    EXPECT_TRUE(fails_naming("sigma_range", setting(&Options::sigma_range, bad)));
    EXPECT_TRUE(fails_naming("truncation", setting(&Options::truncation, bad)));
    EXPECT_TRUE(fails_naming("amount", setting(&Options::amount, 5 * bad)));
  }
  EXPECT_TRUE(fails_naming("range_terms", setting(&Options::range_terms, 33)));
  EXPECT_TRUE(fails_naming("spatial_terms", setting(&Options::spatial_terms, -1)));
  EXPECT_TRUE(fails_naming("iterations", setting(&Options::iterations, 0)));
  EXPECT_TRUE(
      fails_naming("lorentz", setting(&Options::spatial_kernel, Kernel(KernelShape::kLorentz))));
}

TEST(Filter, InvalidPlanesNameTheCause) {
  const Packed good(flat(8, 8, 0));
  const auto writing_to = [&](auto Plane::*member, auto value) {
    return [=, &good] {
      Plane output = good.plane();
      output.*member = value;
      Filter().filter_plane(good.plane(), output);
    };
  };
  EXPECT_TRUE(fails_naming("no data", writing_to(&Plane::data, nullptr)));
  EXPECT_TRUE(fails_naming("8x8 but the output is 7x8", writing_to(&Plane::width, 7)));
  EXPECT_TRUE(fails_naming("empty", writing_to(&Plane::height, 0)));
  EXPECT_TRUE(fails_naming("exceed", writing_to(&Plane::height, 40000)));
  EXPECT_TRUE(fails_naming("stride", writing_to(&Plane::stride, 7)));
  EXPECT_TRUE(fails_naming("step", writing_to(&Plane::step, 0)));
  EXPECT_TRUE(fails_naming("bits", writing_to(&Plane::shift, 1)));
  const Packed deep(flat(8, 8, 0, 1023));
  EXPECT_TRUE(
      fails_naming("bit depth", [&] { Filter().filter_plane(good.plane(), deep.plane()); }));
}

class RandomPlanes : public OnEveryTarget {
 protected:
  int draw(int low, int high) { return std::uniform_int_distribution(low, high)(random_); }
  double draw_scale(double low, double high) {
    return low * std::pow(high / low, draw(0, 1000) / 1000.0);
  }

  Options draw_options() {
    Options options =
        sigmas(draw_scale(0.1, 256), draw_scale(0.1, 255), static_cast<Method>(draw(0, 3)));
    if (draw(0, 2) == 0) options.spatial_kernel = Kernel(static_cast<KernelShape>(draw(0, 3)));
    if (draw(0, 2) == 0) options.range_kernel = Kernel(static_cast<KernelShape>(draw(0, 4)));
    if (draw(0, 3) == 0) options.range_terms = draw(1, 32);
    if (draw(0, 3) == 0) options.spatial_terms = static_cast<int>(draw_scale(1, 1024));
    if (draw(0, 3) == 0) options.truncation = draw_scale(1e-9, 0.5);
    options.iterations = draw(1, 2);
    return options;
  }

 private:
  std::mt19937 random_{20161};
};

TEST_P(RandomPlanes, StayInBoundsTouchNothingElseAndIgnoreLayoutAndThreads) {
  int changed = 0;
  for (int trial = 0; trial < 150; ++trial) {
    SCOPED_TRACE(trial);
    const Options options = draw_options();
    const int white = std::array{255, 255, 1023, 65535, 0}[draw(0, 4)];
    const int width = static_cast<int>(draw_scale(1, 300));
    Picture picture =
        noise(width, draw(1, std::min(70, 1500 / width)), trial, white == 0 ? 255 : white);
    if (white == 0) picture = picture.as_floats(0.5, -30);
    const Picture expected = filtered(picture, options, 1);
    ASSERT_TRUE(within_bounds(expected, picture));

    Plane plane = Packed(picture).plane();
    plane.step += draw(0, 1) * draw(1, 3);
    plane.shift = white == 1023 ? draw(0, 6) : 0;
    plane.stride = plane.width * plane.step + draw(0, 9);
    const int lead = draw(0, 3);
    std::vector<std::byte> bytes(lead + (plane.height - 1) * plane.stride +
                                     (plane.width - 1) * plane.step + sample_size(plane.type),
                                 std::byte{0xA5});
    plane.data = bytes.data() + lead;
    if (draw(0, 3) == 0) {
      plane.data = plane.row(plane.height - 1);
      plane.stride = -plane.stride;
    }
    write_plane(expected, plane);
    const std::vector<std::byte> expected_bytes = bytes;
    write_plane(picture, plane);

    Filter filter;
    filter.set_options(options);
    filter.set_threads(draw(2, 16));
    filter.filter_plane(plane, plane);
    ASSERT_TRUE(bytes == expected_bytes) << filter.description();
    changed += expected == picture ? 0 : 1;
  }
  EXPECT_GT(changed, 75);
}

INSTANTIATE_TEST_SUITE_P(Filter, RandomPlanes, every_target(), target_name);

}  // namespace
}  // namespace fbl::test
