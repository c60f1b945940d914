#include <cmath>
#include <numbers>

#include "approximation/boxes.h"
#include "approximation/cosine_approximation.h"
#include "approximation/haar_approximation.h"
#include "support/checks.h"

namespace fbl::test {
namespace {

TEST(Kernel, FollowsItsFormula) {
  EXPECT_DOUBLE_EQ(Kernel(KernelShape::kGaussian)(-2), std::exp(-2));
  EXPECT_DOUBLE_EQ(Kernel(KernelShape::kLaplace)(3, 4), std::exp(-5));
  EXPECT_DOUBLE_EQ(Kernel(KernelShape::kTukey)(1), 0.64);
  EXPECT_DOUBLE_EQ(Kernel(KernelShape::kTukey)(2.3), 0);
  EXPECT_DOUBLE_EQ(Kernel(KernelShape::kLorentz)(2), 1.0 / 3);
  EXPECT_DOUBLE_EQ(Kernel(KernelShape::kBox)(1, 1), 1);
  EXPECT_DOUBLE_EQ(Kernel(KernelShape::kBox)(1.01), 0);
}

TEST(Kernel, ScalesACallersFunctionToAPeakOfOne) {
  const Kernel kernel([](double u) { return 7 * std::exp(-u); });
  EXPECT_NEAR(kernel(1.2345), std::exp(-1.2345), 1e-5);
}

TEST(Kernel, RefusesAFunctionThatCannotWeigh) {
  const auto making = [](double (*function)(double)) { return [=] { Kernel{function}; }; };
  EXPECT_TRUE(fails_naming("negative", making([](double u) { return 1 - u; })));
  EXPECT_TRUE(fails_naming("not finite", making([](double u) { return 1 / u; })));
  EXPECT_TRUE(fails_naming("not finite", making([](double u) { return std::sqrt(2 - u); })));
  EXPECT_TRUE(fails_naming("does not decay", making([](double) { return 1.0; })));
  EXPECT_TRUE(fails_naming("does not decay", making([](double u) { return 1 + std::cos(u); })));
  EXPECT_TRUE(fails_naming("zero", making([](double) { return 0.0; })));
}

TEST(Truncation, InvertsTheKernel) {
  EXPECT_NEAR(truncation_radius(Kernel(), 0.01), std::sqrt(2 * std::log(100)), 1e-6);
  EXPECT_NEAR(truncation_radius(Kernel(KernelShape::kLaplace), 0.002), std::log(500), 1e-6);
  EXPECT_DOUBLE_EQ(truncation_radius(Kernel(KernelShape::kBox), 0.01), 1);
  EXPECT_DOUBLE_EQ(truncation_radius(Kernel(KernelShape::kLorentz), 1e-9), Kernel::kMaxRadius);
  EXPECT_EQ(truncate(Kernel(), 0.01)(3.1), 0);
}

TEST(Truncation, KeepsALobeBeyondAGap) {
  const Kernel lobed([](double u) { return u < 1 || (u > 4 && u < 4.5) ? 1.0 : 0.0; });
  EXPECT_NEAR(truncation_radius(lobed, 0.01), 4.5, 0.01);
}

TEST(CosineApproximation, HasTheGaussiansFourierCoefficients) {
  const double radius = 8;
  const CosineApproximation series({Kernel(), radius}, 5);
  ASSERT_EQ(series.terms().size(), 5);
  for (const auto& [k, coefficient] : series.terms()) {
    const double transform =
        std::sqrt(2 * std::numbers::pi) * std::exp(-std::pow(std::numbers::pi * k / radius, 2) / 2);
    EXPECT_NEAR(coefficient, transform / (k == 0 ? 2 * radius : radius), 1e-9);
  }
}

TEST(CosineApproximation, KeepsTheLargestTermsNotTheFirst) {
  const Kernel rippled(
      [](double u) { return u <= 1 ? 2 + std::cos(9 * std::numbers::pi * u) : 0; });
  const CosineApproximation series({rippled, 1}, 2);
  EXPECT_EQ(series.terms()[0].frequency, 0);
  EXPECT_EQ(series.terms()[1].frequency, 9);
  EXPECT_NEAR(series(0.3), rippled(0.3), 2e-3);
}

TEST(CosineApproximation, NeedsMoreTermsForRougherKernels) {
  const auto terms = [](KernelShape shape) {
    return terms_to_resolve(truncate(Kernel(shape), 0.002), 32);
  };
  EXPECT_LT(terms(KernelShape::kGaussian), terms(KernelShape::kLaplace));
  EXPECT_EQ(terms(KernelShape::kBox), 32);
}

Quadrant gaussian_window(int bins, bool odd) {
  Quadrant window(HalfAxis::uniform(bins, odd), HalfAxis::uniform(bins, odd));
  const double offset = odd ? 0 : 0.5;
  for (int j = 0; j < bins; ++j) {
    for (int i = 0; i < bins; ++i)
      window.at(i, j) = Kernel()((i + offset) * 3 / bins, (j + offset) * 3 / bins);
  }
  return window;
}

double squared_error(const Quadrant& a, const Quadrant& b) {
  double sum = 0;
  for (int j = 0; j < a.y.bins(); ++j) {
    for (int i = 0; i < a.x.bins(); ++i)
      sum += std::pow(a.value(i, j) - b.value(i, j), 2) * a.area(i, j);
  }
  return sum;
}

TEST(HaarApproximation, OneTermIsTheMean) {
  const Quadrant window = gaussian_window(7, true);
  for (const double value : approximate_by_haar(window, 1).kernel.values) {
    EXPECT_NEAR(value, window.mass() / (13 * 13), 1e-12);
  }
}

TEST(HaarApproximation, KeepsWholeMirrorGroups) {
  const Quadrant window = gaussian_window(8, false);
  EXPECT_EQ(approximate_by_haar(window, 2).terms, 5);
  EXPECT_EQ(approximate_by_haar(window, 6).terms, 9);
  const Quadrant kernel = approximate_by_haar(window, 12).kernel;
  for (int j = 0; j < 8; ++j) {
    for (int i = 0; i < j; ++i) EXPECT_NEAR(kernel.value(i, j), kernel.value(j, i), 1e-12);
  }
}

TEST(HaarApproximation, ConvergesWithoutGoingNegativeOnAnyWindow) {
  for (const int bins : {5, 8, 11}) {
    const Quadrant window = gaussian_window(bins, bins != 8);
    double last_error = HUGE_VAL;
    for (const int terms : {1, 5, 21, 49, kMaxSpatialTerms}) {
      const Quadrant kernel = approximate_by_haar(window, terms).kernel;
      EXPECT_GE(std::ranges::min(kernel.values), 0);
      EXPECT_LT(squared_error(kernel, window), last_error);
      last_error = squared_error(kernel, window);
    }
    EXPECT_LT(last_error, 1e-20);
  }
}

TEST(Boxes, SumToTheKernel) {
  const Quadrant kernel = approximate_by_haar(gaussian_window(8, false), 21).kernel;
  const std::vector<Box> boxes = to_boxes(kernel);
  EXPECT_LT(boxes.size(), 21);
  for (int j = 0; j < 9; ++j) {
    for (int i = 0; i < 9; ++i) {
      double sum = 0;
      for (const Box& box : boxes) sum += i < box.radius_x && j < box.radius_y ? box.weight : 0;
      EXPECT_NEAR(sum, kernel.value(i, j), 1e-9);
    }
  }
}

TEST(Boxes, SeparateOnlyForAProduct) {
  Quadrant window = gaussian_window(4, true);
  const auto factors = separate(window);
  ASSERT_TRUE(factors);
  EXPECT_NEAR(factors->x[2] * factors->y[1], window.value(2, 1), 1e-12);
  window.at(3, 3) = 0.1;
  EXPECT_FALSE(separate(window));
}

}  // namespace
}  // namespace fbl::test
