// Forces each engine on each SIMD target, in the manner of dav1d's checkasm.
//
//   checkasm [GoogleTest's flags]   checks them against the exact filter; --gtest_random_seed=N
//   varies the data checkasm --bench [NAME]         times the cases whose names contain NAME, on
//   one thread

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>
#include <string_view>

#include "base/simd_target.h"
#include "checkasm/forced_pass.h"
#include "support/filtering.h"

namespace fbl::test {
namespace {

enum class Data { kNoise, kFullRangeNoise, kBlackAndWhite, kLonePixels, kSteps, kFlat, kCount };

// In 8-bit levels. kNoise varies by about the range sigma, where the filter does most.
Picture make_data(Data data, int width, int height, double sigma, std::mt19937& random) {
  const auto level = [&] { return static_cast<double>(random() % 256); };
  const std::array levels{level(), level(), 0.0, 255.0};
  const auto run = static_cast<int>(1 + random() % 9);
  return Picture::make(width, height, [&](int x, int y) {
    switch (data) {
      case Data::kNoise:
        return std::round(
            std::clamp(64 + levels[0] / 2 + (level() / 128 - 1) * 1.5 * sigma, 0.0, 255.0));
      case Data::kFullRangeNoise:
        return level();
      case Data::kBlackAndWhite:
        return level() < 128 ? 0.0 : 255.0;
      case Data::kLonePixels:
        return level() < 8 ? level() : levels[run % 4];
      case Data::kSteps:
        return levels[(x / run + y / 5) % 4];
      default:
        return levels[run % 4];
    }
  });
}

std::vector<Picture> make_channels(const Case& test_case, Data data, int width, int height,
                                   std::mt19937& random) {
  std::vector<Picture> channels;
  for (int i = 0; i < test_case.guides + test_case.targets; ++i) {
    const Picture levels = make_data(data, width, height, test_case.options.sigma_range, random);
    channels.push_back(test_case.white == 0 ? levels.as_floats()
                                            : levels.at_depth(test_case.white));
  }
  return channels;
}

// The exact result of one channel, and how far each pixel may be from it.
struct Reference {
  Picture exact;
  Picture tolerance;
};

std::vector<Reference> references(const Case& test_case, const std::vector<Picture>& channels) {
  const std::vector guides(channels.begin(), channels.begin() + test_case.guides);
  const Options& options = test_case.options;
  const auto filter = [&](const Picture& target, double widening = 0) {
    Exact exact = exact_for(options);
    exact.sigma_r *= 1 + widening;
    if (guides.size() == 1) return exact.joint(guides[0], target);
    return ExactColour{exact.sigma_s, std::vector(guides.size(), exact.sigma_r)}.guided(
        guides, {target})[0];
  };
  const Tolerance design = test_case.engine.tolerance(ForcedPass(test_case, channels).spec());
  const double level = test_case.white == 0 ? 1 : test_case.white / 255.0;
  const double fixed = (design.sigma_error * options.sigma_range + design.levels) * level;

  std::vector<Reference> results;
  for (std::size_t c = test_case.targets > 0 ? guides.size() : 0; c < channels.size(); ++c) {
    Picture squares = channels[c];
    for (double& sample : squares.samples) sample *= sample;
    const Picture means = filter(channels[c]);
    const Picture mean_squares = filter(squares);
    const Picture widened = design.widening > 0 ? filter(channels[c], design.widening) : means;
    auto& [exact, tolerance] = results.emplace_back(Reference{means, means});
    for (std::size_t i = 0; i < means.samples.size(); ++i) {
      const double mean = means.samples[i];
      const double deviation = std::sqrt(std::max(0.0, mean_squares.samples[i] - mean * mean));
      tolerance.samples[i] =
          std::max(design.weight_error * deviation, std::abs(widened.samples[i] - mean)) + fixed;
      exact.samples[i] = std::lerp(channels[c].samples[i], mean, options.amount);
    }
  }
  return results;
}

// The errors of a picture, as shares of what each pixel may have beyond the rounding of its
// samples.
struct Shares {
  double worst = 0;
  double rms = 0;
};

Shares shares_of_tolerance(const Picture& result, const Reference& reference) {
  const double rounding = result.max_value == 0 ? 1e-3 : 0.5001;
  Shares shares;
  for (std::size_t i = 0; i < result.samples.size(); ++i) {
    const double excess = std::abs(result.samples[i] - reference.exact.samples[i]) - rounding;
    // Written so that NaN is the worst.
    const double share = excess <= 0 ? 0 : excess / reference.tolerance.samples[i];
    if (!(share <= shares.worst)) shares.worst = std::isnan(share) ? HUGE_VAL : share;
    shares.rms += share * share / static_cast<double>(result.samples.size());
  }
  shares.rms = std::sqrt(shares.rms);
  return shares;
}

// The bound is met only where all of a window's errors pull one way. Over a picture they do not.
constexpr double kRmsShare = 1.0 / 3;
constexpr std::size_t kLeastPixelsForRms = 100;

// Calls `function` with the name of each SIMD target that can run the case.
template <typename Function>
void on_each_target(const Case& test_case, const Function& function) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    if (has_vectors() || !test_case.engine.needs_vectors) function(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(0);
  }
}

class Engines : public testing::TestWithParam<Case> {
 protected:
  void check(Data data, int width, int height, int threads = 1) {
    const Case& test_case = GetParam();
    const std::vector<Picture> channels = make_channels(test_case, data, width, height, random_);
    const std::vector<Reference> exact = references(test_case, channels);
    on_each_target(test_case, [&](const char* target) {
      SCOPED_TRACE(testing::Message() << target << ", " << width << "x" << height << ", data "
                                      << static_cast<int>(data));
      ForcedPass pass(test_case, channels, threads);
      ASSERT_NE(pass.plan(), nullptr);
      pass.run();
      ASSERT_TRUE(pass.guards_are_intact());
      const std::vector<Picture> results = pass.results();
      for (std::size_t c = 0; c < results.size(); ++c) {
        const Shares shares = shares_of_tolerance(results[c], exact[c]);
        EXPECT_LE(shares.worst, 1) << pass.plan()->description();
        if (results[c].samples.size() < kLeastPixelsForRms) continue;
        EXPECT_LE(shares.rms, kRmsShare) << pass.plan()->description();
      }
    });
  }

  std::mt19937 random_{static_cast<unsigned>(testing::GTEST_FLAG(random_seed))};
};

// Past the widest vector. Every height up to 13 meets every kind of data.
TEST_P(Engines, MatchTheExactFilterAtEverySmallSize) {
  constexpr int kKinds = static_cast<int>(Data::kCount);
  for (int width = 1; width <= 13 * kKinds && !HasFailure(); ++width)
    check(static_cast<Data>(width % kKinds), width, 1 + width % 13);
}

TEST_P(Engines, MatchTheExactFilterAcrossTiles) {
  check(Data::kNoise, 1100, 5, 3);
  check(Data::kNoise, 7, 300, 3);
}

TEST_P(Engines, HaveToleranceThatAnUnfilteredPictureBreaks) {
  const Case& test_case = GetParam();
  const std::vector<Picture> channels = make_channels(test_case, Data::kNoise, 24, 24, random_);
  EXPECT_GT(shares_of_tolerance(channels.back(), references(test_case, channels).back()).rms,
            kRmsShare);
}

INSTANTIATE_TEST_SUITE_P(Checkasm, Engines, testing::ValuesIn(all_cases()),
                         [](const auto& info) { return info.param.name(); });

void bench(std::string_view wanted) {
  constexpr int kWidth = 1920;
  constexpr int kHeight = 544;
  constexpr int kRuns = 9;
  std::mt19937 random(1);
  for (const Case& test_case : all_cases()) {
    if (test_case.name().find(wanted) == std::string::npos) continue;
    const std::vector<Picture> channels =
        make_channels(test_case, Data::kNoise, kWidth, kHeight, random);
    std::printf("%-36s", test_case.name().c_str());
    on_each_target(test_case, [&](const char* target) {
      ForcedPass pass(test_case, channels);
      std::chrono::duration<double, std::nano> best = std::chrono::hours(1);
      for (int run = 0; run < kRuns; ++run) {
        const auto start = std::chrono::steady_clock::now();
        pass.run();
        best = std::min<decltype(best)>(best, std::chrono::steady_clock::now() - start);
      }
      std::printf("  %s %7.2f", target, best.count() / (kWidth * kHeight));
    });
    std::puts("  ns a pixel");
  }
}

}  // namespace

}  // namespace fbl::test

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  if (argc < 2 || std::string_view(argv[1]) != "--bench") return RUN_ALL_TESTS();
  fbl::test::bench(argc > 2 ? argv[2] : "");
  return 0;
}
