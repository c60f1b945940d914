// Last stage of the mixture engine. For a pixel of levels a at x, and each part near it, with
// d = mean - a in sigmas:
//
//   g  = weight sqrt(product of keep) exp(-(sum of keep d^2) / 2 - |position - x|^2 / 2 sigma^2)
//   a' = a + (sum of g keep d) / (own_weight + sum of g)
#if defined(FBL_ENGINES_MIXTURE_READ_OUT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_READ_OUT_INL_H
#undef FBL_ENGINES_MIXTURE_READ_OUT_INL_H
#else
#define FBL_ENGINES_MIXTURE_READ_OUT_INL_H
#endif

#include <algorithm>
#include <span>

#include "engines/mixture/blocks-inl.h"
#include "engines/mixture/neighbours-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

template <int kGuides, int kTargets>
class MixtureReadOut {
 public:
  MixtureReadOut(const MixturePlan& plan, const GuideScale& scale, const Pass& pass, Arena& arena)
      : plan_(plan),
        loader_(scale, pass, kRunBlocks, arena),
        neighbours_(plan, arena),
        blocks_(arena.take<float>(Loader::kSize * kRunBlocks)) {}

  // `area` is in pixels, with its corner on a block's.
  void filter(const Rect& area, const PartRows& parts) {
    constexpr int kSide = MixturePlan::kBlock;
    for (int y = area.top; y < area.bottom; y += kSide) {
      neighbours_.begin_row(y, parts.area);
      for (int x = area.left; x < area.right; x += kRunBlocks * kSide) {
        const Rect run = Rect{x, y, x + kRunBlocks * kSide, y + kSide}.clipped_to(area);
        const int count = divide_up(run.width(), kSide);
        loader_.load(x, y, count, blocks_);
        for (int i = 0; i < count; ++i)
          filter_block(x + i * kSide, y, parts, blocks_ + Loader::kSize * i);
        loader_.write(run, blocks_);
      }
    }
  }

 private:
  using Loader = Blocks<kGuides, kTargets>;
  static constexpr int kPulls = Loader::Rows::kPulls;
  static constexpr int kRunBlocks = 32;
  static constexpr int kAbreast = std::min(kBlockVectors, 2);  // Vectors that share each load.
  using Field = PartFields<kGuides, kTargets>;

  // Replaces the first planes of the block with its changes.
  HWY_NOINLINE void filter_block(int x, int y, const PartRows& parts, float* block) {
    const auto near = neighbours_.find(x, parts);
    for (std::ptrdiff_t first = 0; first < kBlockPixels;
         first += std::ptrdiff_t{kAbreast} * kLanes) {
      weigh(parts, near, x, y, first, block + first);
    }
  }

  HWY_INLINE void weigh(const PartRows& parts, std::span<const std::int32_t> near, int x, int y,
                        std::ptrdiff_t first, float* pixels) const {
    // Vectors of a whole row or more lie one below another.
    constexpr int kColumns = kLanes >= kBlock ? 1 : kAbreast;
    const auto plane = [&](int index, std::ptrdiff_t v) HWY_ATTR {
      return hn::Load(kFloat, pixels + index * kBlockPixels + v * kLanes);
    };
    Floats xs[kAbreast];
    Floats ys[kAbreast];
    Floats weights[kAbreast];
    Floats pulls[kAbreast][kPulls];
    for (std::ptrdiff_t v = 0; v < kAbreast; ++v) {
      xs[v] = (all(static_cast<float>(x)) + hn::Load(kFloat, kBlockColumns + first + v * kLanes)) *
              all(plan_.x.step);
      ys[v] = (all(static_cast<float>(y)) + hn::Load(kFloat, kBlockRows + first + v * kLanes)) *
              all(plan_.y.step);
      weights[v] = all(0);
      for (Floats& pull : pulls[v]) pull = all(kNoPull);
    }
    for (const std::ptrdiff_t part : near) {
      const auto field = [&](int index) HWY_ATTR { return all(parts.field(index)[part]); };
      for (int v = 0; v < kAbreast; ++v) {
        const Floats across = field(Field::kX) - xs[v % kColumns];
        const Floats down = field(Field::kY) - ys[v];
        Floats exponent =
            hn::NegMulAdd(down, down, hn::NegMulAdd(across, across, field(Field::kExponent)));
        Floats kept[kGuides];
        for (int c = 0; c < kGuides; ++c) {
          const Floats apart = field(Field::kMean + c) - plane(c, v);
          kept[c] = apart * field(Field::kKeep + c);
          exponent = hn::NegMulAdd(apart, kept[c], exponent);
        }
        const Floats weight = rough_weight(exponent);
        weights[v] += weight;
        for (int c = 0; c < kPulls; ++c) {
          if constexpr (kTargets == 0) {
            pulls[v][c] = hn::MulAdd(weight, kept[c], pulls[v][c]);
          } else {
            pulls[v][c] = hn::MulAdd(weight, field(Field::kMean + kGuides + c), pulls[v][c]);
          }
        }
      }
    }
    for (std::ptrdiff_t v = 0; v < kAbreast; ++v) divide(weights[v], pulls[v], pixels + v * kLanes);
  }

  HWY_INLINE void divide(Floats weight, Floats* pulls, float* pixels) const {
    const auto plane = [=](int index)
                           HWY_ATTR { return hn::Load(kFloat, pixels + index * kBlockPixels); };
    const Floats own = hn::MulAdd(plane(Loader::Rows::kWeight), all(plan_.own_weight * kUnitWeight),
                                  all(kNoWeight));
    const Floats share = hn::IfThenElseZero(plane(0) < all(2 * kFarthest), all(1) / (weight + own));
    for (int c = 0; c < kTargets; ++c)
      pulls[c] = hn::NegMulAdd(weight, plane(kGuides + c), pulls[c]);
    for (int c = 0; c < kPulls; ++c) hn::Store(pulls[c] * share, kFloat, pixels + c * kBlockPixels);
  }

  const MixturePlan& plan_;
  Loader loader_;
  Neighbours neighbours_;
  float* blocks_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
