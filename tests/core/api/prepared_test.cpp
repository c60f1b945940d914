#include "support/allocations.h"
#include "support/checks.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

TEST(Prepared, StaysAccurateAsTheSigmasChange) {
  for (const Picture& picture : {photograph("grass.pgm"), photograph("coffee16.pgm"),
                                 photograph("hubble.pgm").as_floats()}) {
    Filter filter;
    filter.prepare(Packed(picture).plane());
    const Packed output(picture);
    for (const double sigma_s : {1.0, 4.0, 20.0, 45.0}) {
      for (const double sigma_r : {3.0, 7.7, 20.0, 50.0, 150.0}) {
        filter.set_options(sigmas(sigma_s, sigma_r));
        filter.filter_prepared(output.plane());
        const Exact exact =
            exact_for(sigmas(sigma_s, sigma_r), 3 + static_cast<int>(sigma_s * sigma_s / 4));
        EXPECT_GE(compare(output.picture(), exact(picture)).psnr, 50) << sigma_s << ", " << sigma_r;
      }
    }
  }
}

TEST(Prepared, LargeWindowsSplatTheHistogramsWithinTheBudget) {
  const Packed packed(photograph("camera.pgm"));
  const BoundedImage image{view_of(packed.plane()), {.max_value = 255}};
  const auto description = [&](std::size_t budget, double sigma_s) {
    const PreparedCells cells(image, budget);
    return Planner(&cells).plan(PassSpec::make(sigmas(sigma_s, 20), {{image}})).description();
  };
  for (const double sigma_s : {16, 40, 256})
    EXPECT_TRUE(mentions(description(Filter::kDefaultBudget, sigma_s), "prepared"));
  EXPECT_TRUE(mentions(description(20000, 256), "prepared"));
  EXPECT_FALSE(mentions(description(20000, 16), "prepared"));
}

TEST(Prepared, KeepsLoneDotsAtEveryRangeSigma) {
  constexpr int kMissing = 41;
  const Picture picture = dots(9 * kMissing, 9 * kMissing, kMissing, 0);
  Filter filter;
  filter.prepare(Packed(picture).plane());
  const Packed output(picture);
  for (const double sigma_s : {6, 16}) {
    for (int sigma_r = 30; sigma_r <= 50; ++sigma_r) {
      filter.set_options(sigmas(sigma_s, sigma_r));
      filter.filter_prepared(output.plane());
      Exact exact = exact_for(sigmas(sigma_s, sigma_r));
      exact.only = [](int x, int y) {
        return x % kMissing == kMissing / 2 && y % kMissing == kMissing / 2;
      };
      EXPECT_LE(compare(output.picture(), exact(picture)).worst, 12) << sigma_s << ", " << sigma_r;
    }
  }
}

TEST(Prepared, KeepsToItsBudgetAndStillFilters) {
  const Picture picture = photograph("camera.pgm");
  const Packed packed(picture);
  Filter filter;
  const std::size_t before = allocated_bytes();
  filter.prepare(packed.plane(), 200000);
  EXPECT_LT(allocated_bytes() - before, 200000 + 2 * picture.samples.size());
  filter.filter_prepared(packed.plane());
  EXPECT_EQ(packed.picture(), filtered(picture, {}));
  EXPECT_TRUE(accurate(compare(packed.picture(), exact_for({}, 11)(picture)), 54));
  EXPECT_TRUE(
      fails_naming("differs", [&] { filter.filter_prepared(Packed(flat(8, 8, 0)).plane()); }));
  EXPECT_TRUE(fails_naming("no picture", [&] { Filter().filter_prepared(packed.plane()); }));
}

}  // namespace
}  // namespace fbl::test
