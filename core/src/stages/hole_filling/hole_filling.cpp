#include "stages/hole_filling/hole_filling.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <span>

#include "stages/hole_filling/known_pixels.h"
#include "stages/io/bounds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/hole_filling/hole_filling.cpp"
#include <hwy/foreach_target.h>

#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

using Level = PyramidLevel;

// Breaks ties by position. Broken by level, they would give a hole its red from one side of a step
// and its green from the other.
constexpr float kTieBreak = 1e-2F;

// The weight of a filled sample, as a share of those that it was chosen from. Known samples outvote
// it.
constexpr float kFilledWeight = 0.25F;

// Rows are worked on in runs that fit the stack.
constexpr int kRun = 256;

// Four samples for each lane. Those of weight 0 must be 0.
struct Candidates {
  // An implicit constructor is not compiled for the SIMD target, as NEON's vectors need.
  HWY_INLINE Candidates() {}  // NOLINT(modernize-use-equals-default)

  Floats samples[4];
  Floats weights[4];

  [[nodiscard]] HWY_INLINE Floats total() const {
    return weights[0] + weights[1] + weights[2] + weights[3];
  }

  // The one that is nearest to their weighted mean, or 0 if none has weight.
  [[nodiscard]] HWY_INLINE Floats nearest_to_mean() const {
    const Floats scale = all(1) / hn::Max(total(), all(FLT_MIN));
    Floats mean = all(0);
    for (int i = 0; i < 4; ++i) mean = hn::MulAdd(weights[i] * scale, samples[i], mean);
    Floats nearest = all(0);
    Floats least = all(HUGE_VALF);
    for (int i = 0; i < 4; ++i) {
      const Floats distance = hn::Abs(samples[i] - mean);
      const auto nearer = hn::And(weights[i] > all(0), distance <= least);
      nearest = hn::IfThenElse(nearer, samples[i], nearest);
      least = hn::IfThenElse(nearer, distance, least);
    }
    return nearest;
  }
};

// The known samples in part of a row of a level, with 1 for the largest weight. Where a sample is
// filled, is not finite or lies outside the level, both are 0. `x` is -1 or more.
struct Run {
  Run(const Level& level, int x, int y, int count) {
    const int first = x < 0 ? 1 : 0;
    const bool has_row = y >= 0 && y < level.samples.height;
    const int end = has_row ? std::min(count, level.samples.width - x) : 0;
    samples[0] = weights[0] = 0;
    if (end > first) {
      load_row(level.samples, x + first, y, end - first, samples + first);
      load_row(level.weights, x + first, y, end - first, weights + first);
    }
    std::fill(samples + end, samples + round_up(count, kLanes), 0.0F);
    std::fill(weights + end, weights + round_up(count, kLanes), 0.0F);
    const Floats scale = all(1 / std::max(level.weights.high, FLT_MIN));
    for (int i = 0; i < count; i += kLanes) {
      const Floats sample = hn::Load(kFloat, samples + i);
      const Floats weight = hn::Load(kFloat, weights + i) * scale;
      const auto known = hn::And(hn::IsFinite(sample), weight > all(0));
      hn::Store(hn::IfThenElseZero(known, sample), kFloat, samples + i);
      hn::Store(hn::IfThenElseZero(known, weight), kFloat, weights + i);
    }
  }

  alignas(kCacheLine) float samples[kRun + kLanes];
  alignas(kCacheLine) float weights[kRun + kLanes];
};

// Makes a row of `coarse` from the 2 x 2 samples of `fine` that each of its own covers.
void pull_row(const Level& fine, const Level& coarse, int y) {
  for (int left = 0; left < coarse.samples.width; left += kRun / 2) {
    const int count = std::min(kRun / 2, round_up(coarse.samples.width - left, kLanes));
    const Run rows[2]{{fine, 2 * left, 2 * y, 2 * count}, {fine, 2 * left, 2 * y + 1, 2 * count}};
    for (std::ptrdiff_t x = 0; x < count; x += kLanes) {
      Candidates four;
      for (std::ptrdiff_t j = 0; j < 2; ++j) {
        hn::LoadInterleaved2(kFloat, rows[j].samples + 2 * x, four.samples[2 * j],
                             four.samples[2 * j + 1]);
        hn::LoadInterleaved2(kFloat, rows[j].weights + 2 * x, four.weights[2 * j],
                             four.weights[2 * j + 1]);
      }
      hn::Store(four.total() * all(0.25F), kFloat, coarse.weights.row<float>(y) + left + x);
      // Opposite corners win by turns, so that ramps do not shift.
      const Ints odd = hn::Iota(kInt, static_cast<int>(x) + y) & hn::Set(kInt, 1);
      const Floats favour =
          hn::MulSub(hn::ConvertTo(kFloat, odd), all(2 * kTieBreak), all(kTieBreak));
      for (int i = 1; i < 4; ++i)
        four.weights[i] *= hn::MulAdd(favour, all(static_cast<float>(1 << (i - 1))), all(1));
      hn::Store(four.nearest_to_mean(), kFloat, coarse.samples.row<float>(y) + left + x);
    }
  }
}

// What a run of a level would be filled with.
struct Proposal {
  // `left` is even.
  Proposal(const Level& level, const Level& coarse, int left, int y, int count) {
    choose_among_parents(coarse, left, y, count);
    prefer_neighbours(level, left, y, count);
  }

  // A parent that straddles a step has forgotten where it lies, and the four neighbours have not.
  void prefer_neighbours(const Level& level, int left, int y, int count) {
    const Run runs[4]{{level, left - 1, y, count},
                      {level, left + 1, y, count},
                      {level, left, y - 1, count},
                      {level, left, y + 1, count}};
    for (int x = 0; x < count; x += kLanes) {
      Candidates four;
      for (int i = 0; i < 4; ++i) {
        four.samples[i] = hn::Load(kFloat, runs[i].samples + x);
        four.weights[i] =
            hn::Load(kFloat, runs[i].weights + x) * all(1 + kTieBreak * static_cast<float>(1 << i));
      }
      const auto any = four.total() > all(0);
      hn::Store(hn::IfThenElse(any, four.nearest_to_mean(), hn::Load(kFloat, samples + x)), kFloat,
                samples + x);
      hn::Store(
          hn::IfThenElse(any, four.total() * all(kFilledWeight), hn::Load(kFloat, weights + x)),
          kFloat, weights + x);
    }
  }

  // The four nearest, by their weights times those of bilinear interpolation.
  void choose_among_parents(const Level& coarse, int left, int y, int count) {
    // Each row of parents has one more on either side. Outside the level they have no weight.
    constexpr int kParents = kRun / 2 + kLanes + 2;
    float parent_samples[2][kParents]{};
    float parent_weights[2][kParents]{};
    const int first = std::max(left / 2 - 1, 0);
    const int end = std::min(left / 2 + divide_up(count, 2) + 1, coarse.samples.width);
    for (int j = 0; j < 2; ++j) {
      const int row = y / 2 + j * (y % 2 == 0 ? -1 : 1);
      if (row < 0 || row >= coarse.samples.height) continue;
      std::copy_n(coarse.samples.row<float>(row) + first, end - first,
                  parent_samples[j] + first + 1 - left / 2);
      std::copy_n(coarse.weights.row<float>(row) + first, end - first,
                  parent_weights[j] + first + 1 - left / 2);
    }

    // Own parent, the one beside it, the one above or below, and the diagonal one.
    constexpr float kShares[4]{9.0F / 16, 3.0F / 16 + kTieBreak, 3.0F / 16,
                               1.0F / 16 - kTieBreak / 3};
    for (std::ptrdiff_t x = 0; 2 * x < count; x += kLanes) {
      Floats chosen[2];
      Floats totals[2];
      for_constants<2>([&](auto odd) FBL_UNROLLED {
        Candidates four;
        for (int i = 0; i < 4; ++i) {
          const std::ptrdiff_t parent = x + (i % 2 == 0 ? 1 : 2 * odd);
          four.samples[i] = hn::LoadU(kFloat, parent_samples[i / 2] + parent);
          four.weights[i] =
              hn::Abs(hn::LoadU(kFloat, parent_weights[i / 2] + parent)) * all(kShares[i]);
        }
        chosen[odd] = four.nearest_to_mean();
        totals[odd] = four.total() * all(kFilledWeight);
      });
      hn::StoreInterleaved2(chosen[0], chosen[1], kFloat, samples + 2 * x);
      hn::StoreInterleaved2(totals[0], totals[1], kFloat, weights + 2 * x);
    }
  }

  alignas(kCacheLine) float samples[kRun];
  alignas(kCacheLine) float weights[kRun];
};

// Fills the samples without weight in a row of a level above the picture. Their weights are stored
// negated, so that their neighbours can tell them from known samples.
void push_row(const Level& coarse, const Level& fine, int y) {
  for (int left = 0; left < fine.samples.width; left += kRun) {
    const int count = std::min(kRun, fine.samples.width - left);
    float* samples = fine.samples.row<float>(y) + left;
    float* weights = fine.weights.row<float>(y) + left;
    const Proposal proposal(fine, coarse, left, y, count);
    for (int x = 0; x < count; x += kLanes) {
      const auto known = hn::Load(kFloat, weights + x) > all(0);
      const auto keep_known = [&](float* row, Floats proposed) HWY_ATTR {
        hn::Store(hn::IfThenElse(known, hn::Load(kFloat, row + x), proposed), kFloat, row + x);
      };
      keep_known(samples, hn::Load(kFloat, proposal.samples + x));
      keep_known(weights, hn::Neg(hn::Load(kFloat, proposal.weights + x)));
    }
  }
}

// Copies a row of the picture, and fills those of its holes that are near a known pixel.
template <typename T>
void fill_row(const Level& picture, const Level& coarse, const KnownPixels& known, FillWhich which,
              int y, T* row) {
  for (int left = 0; left < picture.samples.width; left += kRun) {
    const int count = std::min(kRun, picture.samples.width - left);
    const T* samples = picture.samples.row<T>(y) + left;
    alignas(kCacheLine) float weights[kRun];
    load_row(picture.weights, left, y, count, weights);
    if (std::find(weights, weights + count, 0.0F) == weights + count) {
      std::copy_n(samples, count, row + left);
      continue;
    }
    std::uint8_t near[kRun]{};
    known.mark_near(left, y, std::span(near).first(count));
    const Proposal proposal(picture, coarse, left, y, count);
    store_row(row + left, count, [&](int x) HWY_ATTR {
      const Floats sample = load_floats(samples + x);
      auto fills = hn::And(hn::Load(kFloat, weights + x) == all(0),
                           load_floats(near + x) * hn::Load(kFloat, proposal.weights + x) > all(0));
      if (which == FillWhich::kNotFinite) fills = hn::AndNot(hn::IsFinite(sample), fills);
      return hn::IfThenElse(fills, hn::Load(kFloat, proposal.samples + x), sample);
    });
  }
}

}  // namespace

void pull_pyramid(std::span<const Level> levels, ThreadPool& thread_pool) {
  for (std::size_t i = 1; i < levels.size(); ++i) {
    thread_pool.run_strips(levels[i].samples.height, [&](int top, int bottom) HWY_ATTR {
      for (int y = top; y < bottom; ++y) pull_row(levels[i - 1], levels[i], y);
    });
  }
}

void push_pyramid(std::span<const Level> levels, const KnownPixels& known, FillWhich which,
                  const Image& filled, ThreadPool& thread_pool) {
  for (std::size_t i = levels.size() - 2; i > 0; --i) {
    // Even rows and then odd, so that no row is written while its neighbours read it.
    static_assert(ThreadPool::kStripHeight % 2 == 0);
    for (const int parity : {0, 1}) {
      thread_pool.run_strips(levels[i].samples.height, [&](int top, int bottom) HWY_ATTR {
        for (int y = top + parity; y < bottom; y += 2) push_row(levels[i + 1], levels[i], y);
      });
    }
  }
  for_sample_type(filled.type, [&]<typename T>(T) HWY_ATTR {
    thread_pool.run_strips(filled.height, [&](int top, int bottom) HWY_ATTR {
      for (int y = top; y < bottom; ++y)
        fill_row(levels[0], levels[1], known, which, y, filled.row<T>(y));
    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(pull_pyramid);
HWY_EXPORT(push_pyramid);

namespace {

constexpr int kMaxLevels = 12;  // Enough for a spatial sigma of 256.

// `images` are the samples and then the weights of each level.
void fill_image(std::span<const ImageRef> images, double radius, FillWhich which,
                const Image& filled, Buffer& memory, ThreadPool& thread_pool) {
  ShortList<PyramidLevel, kMaxLevels> levels;
  for (std::size_t i = 0; i < images.size(); i += 2)
    levels.push_back({view_of(images[i]), view_of(images[i + 1])});
  if (which == FillWhich::kNotFinite && levels[0].samples.finite) {
    for (int y = 0; y < filled.height; ++y)
      std::copy_n(levels[0].samples.row<float>(y), filled.width, filled.row<float>(y));
    return;
  }
  HWY_DYNAMIC_DISPATCH(pull_pyramid)(levels, thread_pool);
  // How far the pyramid carries a sample depends on where it lies, so the radius is enforced apart.
  const int halvings = KnownPixels::halvings_for(radius);
  const KnownPixels known(levels[halvings].weights, halvings, radius, memory, thread_pool);
  HWY_DYNAMIC_DISPATCH(push_pyramid)(levels, known, which, filled, thread_pool);
}

}  // namespace

PictureRef fill_holes(Builder& builder, const PictureRef& picture, double sigma_spatial,
                      FillWhich which) {
  if (!picture.has_missing || sigma_spatial == 0) return picture;
  constexpr double kRadiusInSigmas = 3;
  constexpr double kLeastRadius = 1.5;  // Reaches the eight pixels around.
  const double radius = std::max(kRadiusInSigmas * sigma_spatial, kLeastRadius);
  // A level of n halvings carries a sample at least 2^n - 1 pixels.
  const int halvings = static_cast<int>(std::ceil(std::log2(radius + 1)));
  auto& memory = builder.value<Buffer>();

  return picture.with_images([&](int i) {
    ImageRef image = picture.image(i);
    if (which == FillWhich::kNotFinite && image->type != SampleType::kF32) return image;
    std::vector<ImageRef> levels{image, picture.weights};
    ImageSpec level = image->float_map();
    level.range = &builder.value<SampleRange>(SampleRange{.high = 1});
    for (int n = 0; n < halvings; ++n) {
      level = level.reduced(2, 2);
      levels.insert(levels.end(), {builder.image(level), builder.image(level)});
    }
    ImageSpec spec = image->like();
    spec.range = &builder.value<SampleRange>(*image->range);
    ImageRef filled = builder.image(spec);
    Stage& stage = builder.add({.name = "hole filling",
                                .inputs = {{image}, {picture.weights}},
                                .outputs = {levels.begin() + 2, levels.end()}});
    stage.outputs.push_back(filled);
    stage.process_frame = [=, &memory](FrameContext& context) {
      fill_image(levels, radius, which, view_of(filled), memory, context.thread_pool);
    };
    measure_bounds(builder, filled);
    return filled;
  });
}

}  // namespace fbl
#endif
