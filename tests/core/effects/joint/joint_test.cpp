#include <cmath>
#include <random>

#include "support/checks.h"
#include "support/filtering.h"
#include "support/simd_targets.h"

namespace fbl::test {
namespace {

std::vector<Picture> joint(const Picture& guide, const std::vector<Picture>& targets,
                           const Options& options) {
  const std::vector<Packed> packed(targets.begin(), targets.end());
  std::vector<Plane> planes;
  std::ranges::transform(packed, std::back_inserter(planes), &Packed::plane);
  Filter filter;
  filter.set_threads(2);
  filter.set_options(options);
  filter.filter_joint(Packed(guide).plane(), planes, planes);
  std::vector<Picture> results;
  std::ranges::transform(packed, std::back_inserter(results), &Packed::picture);
  return results;
}

class Joint : public OnEveryTarget {};

// Bytes go through 16-bit slices in small windows, where a pixel like no other has the fewest
// units.
TEST_P(Joint, LonePixelsKeepTheirOwnBytes) {
  std::minstd_rand random(1);
  const Picture guide = Picture::make(
      83, 67, [&](int, int) { return random() % 150 == 0 ? 120 + random() % 136 : 20; });
  const Picture mask = Picture::make(83, 67, [](int x, int y) { return x > y ? 255 : 0; });
  const Picture grey = Picture::make(83, 67, [](int x, int) {
    return x == 0 ? 0 : x == 1 ? 255 : 128;
  });
  const std::vector targets{mask, grey, with_noise(grey, 40, 2)};
  for (const auto& [sigma_s, sigma_r] : {std::pair{4.0, 20}, {4.1, 7}, {4.6, 12}, {7, 20}}) {
    const Options options = sigmas(sigma_s, sigma_r, Method::kSat);
    const std::vector<Picture> results = joint(guide, targets, options);
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const Picture exact = exact_for(options).joint(guide, targets[i]);
      EXPECT_TRUE(accurate(compare(results[i], exact), 50, 7)) << sigma_s << ", target " << i;
    }
  }
}

// One target of bytes is summed in bytes, whose sums wrap many times over a white mask.
TEST_P(Joint, SmallWindowsKeepAMaskExactWhereItIsPlainAndCloseElsewhere) {
  const Picture busy = luma_of(color_photograph("astronaut.ppm")).cropped({70, 50, 201, 110});
  const Picture mask =
      Picture::make(busy.width, busy.height, [](int x, int y) { return x > 2 * y ? 255 : 0; });
  for (const auto& [sigma_s, sigma_r] :
       {std::pair{0.3, 20}, {1.1, 3}, {2.3, 9}, {3.1, 27}, {3.95, 255}}) {
    const Options options = sigmas(sigma_s, sigma_r);
    for (const Picture& guide : {busy, flat(busy.width, busy.height, 90)}) {
      EXPECT_TRUE(accurate(
          compare(joint(guide, {mask}, options)[0], exact_for(options).joint(guide, mask)), 54, 8))
          << sigma_s;
      for (const int level : {0, 127, 255}) {
        const Picture plain = flat(busy.width, busy.height, level);
        EXPECT_EQ(joint(guide, {plain}, options)[0], plain) << sigma_s << ", " << level;
      }
    }
  }
}

TEST_P(Joint, MatchesTheExactJointFilterForTargetsOfEveryType) {
  const Rect area{70, 50, 181, 150};
  const std::vector<Picture> rgb = color_photograph("astronaut.ppm");
  const Picture luma = luma_of(rgb).cropped(area);
  const Picture noisy = with_noise(rgb[2].cropped(area), 10, 1);
  const Picture mask =
      Picture::make(luma.width, luma.height, [](int x, int y) { return x > y ? 255 : 0; });
  const std::vector targets{rgb[0].cropped(area), noisy.at_depth(65535), mask, noisy,
                            noisy.as_floats(1, -90)};
  for (const Options& options : {sigmas(1, 10), sigmas(4, 20), sigmas(6, 30, Method::kSatFull),
                                 sigmas(3, 20, Method::kDirect), sigmas(16, 10)}) {
    for (const Picture& guide : {luma, luma.as_floats()}) {
      const std::vector<Picture> results = joint(guide, targets, options);
      for (std::size_t i = 0; i < targets.size(); ++i) {
        EXPECT_GE(compare(results[i], exact_for(options, 23).joint(luma, targets[i])).psnr, 50)
            << options.sigma_spatial << ", target " << i;
      }
    }
  }
}

TEST_P(Joint, EightBitsMayLieInWordsOfSixteen) {
  const Picture guide = photograph("camera.pgm").cropped({50, 50, 150, 100});
  const Picture target = noise(guide.width, guide.height, 1);
  const auto in_words = [](Picture picture) {
    picture.max_value = 65535;
    return Packed(picture);
  };
  for (const double sigma_s : {1.5, 4.0, 9.0, 30.0}) {
    const Options options = sigmas(sigma_s, 20);
    const Picture exact = exact_for(options, 7).joint(guide, target);
    Filter filter;
    filter.set_options(options);
    for (const bool guide_too : {false, true}) {
      const std::array packed{guide_too ? in_words(guide) : Packed(guide), in_words(target)};
      std::array planes{packed[0].plane(), packed[1].plane()};
      for (Plane& plane : planes) plane.bits = 8;
      filter.filter_joint(planes[0], {&planes[1], 1}, {&planes[1], 1});
      EXPECT_TRUE(accurate(compare(read_plane(planes[1]), exact), 48)) << sigma_s;
      filter.filter_plane(planes[0], planes[0]);
      EXPECT_TRUE(accurate(compare(read_plane(planes[0]), exact_for(options, 7)(guide)), 50))
          << sigma_s;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Filter, Joint, every_target(), target_name);

TEST(JointFilter, AMissingPixelInOneTargetSpreadsNowhere) {
  const Picture guide = photograph("camera.pgm").cropped({50, 50, 120, 100});
  Picture depth = guide.as_floats(0.5);
  depth.at(30, 20) = NAN;
  for (const Method method : {Method::kSat, Method::kDirect}) {
    const Options options = sigmas(3, 20, method);
    const std::vector<Picture> results = joint(guide, {depth, guide}, options);
    EXPECT_TRUE(std::isnan(results[0].at(30, 20)));
    EXPECT_TRUE(accurate(compare(results[0], exact_for(options).joint(guide, depth)), 55));
    EXPECT_EQ(results[1], joint(guide, {guide}, options)[0]);
  }
}

TEST(JointFilter, RefusesMismatchedPlanes) {
  EXPECT_TRUE(
      fails_naming("than the guide's 8x8", [] { joint(flat(8, 8, 0), {flat(9, 9, 0)}, {}); }));
  EXPECT_TRUE(fails_naming("at least one", [] { joint(flat(8, 8, 0), {}, {}); }));
}

TEST(Chroma, MatchesTheExactJointFilterAtEverySubsampling) {
  std::vector<Picture> rgb = color_photograph("astronaut.ppm");
  for (Picture& channel : rgb)
    channel = with_noise(channel.cropped({0, 40, 201, 255}), 6, &channel - rgb.data());
  for (const auto& [shift_x, shift_y] : {std::pair{0, 0}, {1, 0}, {1, 1}}) {
    const std::vector<Picture> yuv = yuv_of(rgb, shift_x, shift_y);
    for (Options options : {sigmas(1.5, 10), sigmas(4, 20), sigmas(12, 40)}) {
      options.chroma = true;
      const PackedFrame packed(yuv);
      Filter filter;
      filter.set_options(options);
      filter.filter_frame(packed.frame);
      EXPECT_EQ(packed.planes[0].picture(), filtered(yuv[0], options));
      Exact exact = exact_for(options, 11);
      exact.sigma_s /= 1 << shift_x;
      exact.aspect = 1 << (shift_x - shift_y);
      for (const int i : {1, 2}) {
        EXPECT_TRUE(accurate(compare(packed.planes[i].picture(),
                                     exact.joint(subsampled(yuv[0], shift_x, shift_y), yuv[i])),
                             52));
      }
    }
  }
}

}  // namespace
}  // namespace fbl::test
