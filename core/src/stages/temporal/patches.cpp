#include "stages/temporal/patches.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/patches.cpp"
#include <hwy/foreach_target.h>

#include "image/missing-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void load_patches(const Image& image, const Image& weights, std::span<Patches::Patch> patches) {
  for (Patches::Patch& patch : patches) {
    for (int j = 0; j <= Patches::kHeight; ++j)
      load_masked(image, weights, patch.x, patch.y + j, Patches::kWidth + 1, patch.rows[j].data());
  }
}

// The pixels of a temporal mean under a shifted patch, with one more on each side.
class CoveredPixels {
 public:
  CoveredPixels(const BoundedImage& image, int left, int top) {
    for_mean_type(image, [&]<typename T>(T) HWY_ATTR {
      for (int j = -1; j <= Patches::kHeight; ++j) {
        const T* samples = image.row<T>(top + j) + left - 1;
        for (int x = 0; x < Patches::kWidth + 2; x += kLanes)
          hn::StoreU(load_mean(samples + x) * all(image.step), kFloat,
                     &pixels_[(j + 1) * kPitch + x]);
      }
    });
  }

  [[nodiscard]] const float* row(int j) const { return &pixels_[(j + 1) * kPitch + 1]; }

  static constexpr std::ptrdiff_t kPitch = round_up(Patches::kWidth + 2, kLanes);

 private:
  std::array<float, kPitch*(Patches::kHeight + 2)> pixels_;
};

void compare_patches(std::span<const Patches::Patch> patches, const BoundedImage& other, int right,
                     int down, float unit, Patches::Match* match) {
  const auto total = [](Floats values)
                         HWY_ATTR { return hn::GetLane(hn::SumOfLanes(kFloat, values)); };
  for (const Patches::Patch& patch : patches) {
    FiniteSums changes;
    Floats levels = all(0);
    const CoveredPixels covered(other, patch.x - right, patch.y - down);
    for (int j = 0; j < Patches::kHeight; ++j) {
      const float* row = covered.row(j);
      for (int x = 0; x < Patches::kWidth; x += kLanes) {
        const Floats pixel = at(patch.rows[j].data(), x);
        const Floats change = (pixel - at(row, x)) * all(1 / unit);
        changes.add(change);
        levels += hn::IfThenElseZero(hn::IsFinite(change), pixel * all(1 / unit));
      }
    }
    const float share = 1 / total(changes.count);
    const float mean = total(changes.sum) * share;
    *match++ = {total(levels) * share, mean, total(changes.squares) * share - mean * mean};
  }
}

Patches::GradientSums sum_patch_gradients(std::span<const Patches::Patch> patches,
                                          const BoundedImage& other, int right, int down,
                                          float unit, const Patches::Match* match,
                                          float least_variance) {
  Floats sums[5];
  for (Floats& sum : sums) sum = all(0);
  constexpr std::ptrdiff_t kPitch = CoveredPixels::kPitch;
  const Floats scale = all(1 / unit);
  for (const Patches::Patch& patch : patches) {
    const Floats weight =
        all(1 / ((std::max(match->variance, 0.0F) + least_variance) *
                 static_cast<float>(patches.size() * Patches::kWidth * Patches::kHeight)));
    const Floats light = all(match++->change);
    const CoveredPixels covered(other, patch.x - right, patch.y - down);
    for (int j = 0; j < Patches::kHeight; ++j) {
      const float* row = covered.row(j);
      for (int x = 0; x < Patches::kWidth; x += kLanes) {
        const auto rise = [&](std::ptrdiff_t from, std::ptrdiff_t to)
                              HWY_ATTR { return (at(row + x, to) - at(row + x, from)) * scale; };
        const Floats change = hn::MulSub(at(patch.rows[j].data(), x) - at(row, x), scale, light);
        const Floats across = rise(-1, 1) * all(0.5F);
        const Floats below = rise(-kPitch, kPitch) * all(0.5F);
        const auto step = [&](int right_one, int down_one) HWY_ATTR {
          return (at(patch.rows[j + down_one].data(), x + right_one) -
                  at(patch.rows[j].data(), x)) *
                 scale;
        };
        const Floats terms[]{across * change, below * change, rise(0, 1) * step(1, 0),
                             rise(0, kPitch) * step(0, 1), across * below};
        for (int k = 0; k < 5; ++k) sums[k] += finite_or_zero(terms[k] * weight);
      }
    }
  }
  const auto total = [&](int k) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(kFloat, sums[k])); };
  return {{total(0), total(1)}, {total(2), total(3)}, total(4)};
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(load_patches);
HWY_EXPORT(compare_patches);
HWY_EXPORT(sum_patch_gradients);

void Patches::extract(const Image& image, const Image& weights, int margin_x, int margin_y) {
  constexpr int kMostColumns = 16;
  patches_.resize(kMost);
  const int width = image.width - 2 * margin_x;
  const int height = image.height - 2 * margin_y;
  const int columns = std::clamp(width / kWidth, 0, kMostColumns);
  const int rows = std::clamp(height / kHeight, 0, kMost / std::max(columns, 1));
  count_ = columns * rows;
  for (int i = 0; i < count_; ++i) {
    patches_[i].x = margin_x + (2 * (i % columns) + 1) * width / (2 * columns) - kWidth / 2;
    patches_[i].y = margin_y + (2 * (i / columns) + 1) * height / (2 * rows) - kHeight / 2;
  }
  HWY_DYNAMIC_DISPATCH(load_patches)(image, weights, std::span(patches_).first(count_));
}

void Patches::compare(const BoundedImage& other, int right, int down, float unit,
                      Matches& matches) const {
  HWY_DYNAMIC_DISPATCH(compare_patches)
  (std::span(patches_).first(count_), other, right, down, unit, matches.data());
}

Patches::GradientSums Patches::gradient_sums(const BoundedImage& other, int right, int down,
                                             float unit, const Matches& matches,
                                             float least_variance) const {
  return HWY_DYNAMIC_DISPATCH(sum_patch_gradients)(std::span(patches_).first(count_), other, right,
                                                   down, unit, matches.data(), least_variance);
}

}  // namespace fbl
#endif
