// Last stage of the mixture engine. For a pixel of levels a at x, and each part near it, with
// d = mean - a in sigmas and K for what the part keeps:
//
//   g  = weight sqrt(det K) exp(-d.Kd / 2 - |position - x|^2 / 2 sigma^2)
//   a' = a + (sum of g K d) / (sum of g)
#if defined(FBL_ENGINES_MIXTURE_RECONSTRUCT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_RECONSTRUCT_INL_H
#undef FBL_ENGINES_MIXTURE_RECONSTRUCT_INL_H
#else
#define FBL_ENGINES_MIXTURE_RECONSTRUCT_INL_H
#endif

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <span>

#include "engines/mixture/neighbours-inl.h"
#include "engines/pass/weights-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

template <typename Layout>
class MixtureReconstructor {
 public:
  MixtureReconstructor(const MixturePlan& plan, const RowLoader& loader, const PartRows& parts,
                       Arena& arena)
      : plan_(plan),
        loader_(loader),
        parts_(parts.wholes()),
        neighbours_(plan, parts, arena),
        rows_(arena.take<float>(kPlanePitch * loader.planes())),
        lists_(arena.take<std::int32_t>((kBatch + 1) * Neighbours<Layout>::most(plan))) {}

  // The row of blocks whose top row is y.
  void filter_row(int y) {
    neighbours_.begin_row(y);
    for (int x = 0; x < loader_.width(); x += kRunWidth) {
      const int width = std::min(kRunWidth, loader_.width() - x);
      for (int j = 0; j < kBlock; ++j)
        loader_.load(x, x + round_up(width, kBlock), y + j, rows_ + j * kPitch, kPlanePitch,
                     plan_.spec.weighted());
      for (int i = 0; i < width; i += kBatch * kBlock)
        filter_batch(x + i, y, std::min(kBatch, divide_up(width - i, kBlock)), rows_ + i);
      for (int j = 0; j < std::min(kBlock, loader_.height() - y); ++j)
        loader_.write(x, y + j, width, rows_ + j * kPitch, kPlanePitch);
    }
  }

 private:
  static constexpr int kGuides = Layout::kGuides;
  static constexpr int kTargets = Layout::kTargets;
  static constexpr int kPulls = pull_planes(kGuides, kTargets);
  static constexpr int kFirstPulled = Layout::kFirstPulled;
  static constexpr int kRunWidth = 256;
  static constexpr std::ptrdiff_t kPitch = kRunWidth + kCacheLine / sizeof(float);
  static constexpr std::ptrdiff_t kPlanePitch = kBlock * kPitch;
  // Blocks whose lists are made before any is read, so that none is waited for.
  static constexpr int kBatch = 16;
  static constexpr int kFewParts = 64;             // Sifting so few takes longer than it saves.
  static constexpr float kCoarseOwnWeight = 0.9F;  // In the widest parts a pixel is all but lost.
  // Patches that share each load, and their columns.
  static constexpr int kAbreast = kLanes < kBlock ? 1 : std::min(kBlockPatches, 2);

  struct Patch {
    // An implicit one would not be compiled for the target, which NEON's vectors need.
    HWY_INLINE Patch() : weight(all(0)) {
      for (Floats& pull : pulls) pull = all(kNoPull);
    }

    Floats y;
    Floats levels[kGuides];
    Floats weight;
    Floats pulls[kPulls];
  };

  static HWY_INLINE Floats plane(const float* block, int index, int patch) {
    return load_patch(block + index * kPlanePitch + patch_top(patch) * kPitch + patch_left(patch),
                      kPitch);
  }

  // Hidden pixels have no say, or their colours would change which parts the others are given.
  [[nodiscard]] HWY_INLINE auto counts(const float* block, int patch) const {
    const auto present = is_present(plane(block, 0, patch));
    return plan_.spec.weighting == Weighting::kAlpha
               ? hn::And(present, plane(block, Layout::kChannels, patch) > all(0))
               : present;
  }

  [[nodiscard]] HWY_INLINE ColourBox<kGuides> colour_box(const float* block) const {
    ColourBox<kGuides> box{};
    for (int c = 0; c < kGuides; ++c) {
      Floats low = all(kAbsent);
      Floats high = all(-kAbsent);
      for (int patch = 0; patch < kBlockPatches; ++patch) {
        low = hn::IfThenElse(counts(block, patch), hn::Min(low, plane(block, c, patch)), low);
        high = hn::IfThenElse(counts(block, patch), hn::Max(high, plane(block, c, patch)), high);
      }
      low = hn::MinOfLanes(kFloat, low);
      high = hn::MaxOfLanes(kFloat, high);
      box.middle[c] = hn::GetLane((high + low) * all(0.5F));
      box.extent[c] = hn::GetLane((high - low) * all(0.5F));
    }
    return box;
  }

  // A block's near parts, less those that cannot give more than the exponent `above`.
  struct List {
    std::span<const std::int32_t> parts;
    float above;
  };

  // Whether the targets are the same all around the block, as they are in most of a mask.
  [[nodiscard]] HWY_INLINE bool stays(int x, const float* block) const {
    for (int c = kGuides; c < Layout::kChannels; ++c) {
      const float level = block[c * kPlanePitch];
      for (int patch = 0; patch < kBlockPatches; ++patch) {
        if (!hn::AllTrue(kFloat, plane(block, c, patch) == all(level))) return false;
      }
      if (!neighbours_.all_have(x, c, level)) return false;
    }
    return true;
  }

  // Replaces the first planes of the blocks with their changes.
  HWY_NOINLINE void filter_batch(int x, int y, int count, float* blocks) {
    std::array<List, kBatch> lists;
    std::bitset<kBatch> idle;
    std::int32_t* end = lists_;
    for (int i = 0; i < count; ++i) {
      idle[i] = kTargets > 0 && stays(x + i * kBlock, blocks + i * kBlock);
      if (idle[i]) continue;
      std::int32_t* first = end;
      end = neighbours_.list_all(x + i * kBlock, first);
      float faint = -HUGE_VALF;
      if (const auto near = static_cast<float>(end - first); near > kFewParts) {
        faint = hn::GetLane(rough_exponent(all(kUnitWeight * plan_.faint / near)));
        end = neighbours_.list_above(x + i * kBlock, colour_box(blocks + i * kBlock), faint, first);
      }
      lists[i] = {{first, end}, faint};
    }
    for (int i = 0; i < count; ++i) {
      if (kTargets > 0 && idle[i]) {
        for (int row = 0; row < kTargets * kBlock; ++row)
          std::fill_n(blocks + i * kBlock + row * kPitch, kBlock, 0.0F);
        continue;
      }
      filter_block(x + i * kBlock, y, lists[i], end, blocks + i * kBlock);
    }
  }

  // The whole block reads on if any pixel is lonely, so that vectors of every width agree.
  HWY_INLINE void filter_block(int x, int y, List list, std::int32_t* spare, float* block) const {
    Patch patches[kBlockPatches];
    for (int v = 0; v < kBlockPatches; ++v) {
      Patch& patch = patches[v];
      patch.y = (all(static_cast<float>(y)) + patch_rows(v)) * all(plan_.y.step);
      for (int c = 0; c < kGuides; ++c) patch.levels[c] = plane(block, c, v);
    }
    const float fineness = 1 / neighbours_.tolerance(x);
    for (bool far = false;; far = true) {
      for (int first = 0; first < kBlockPatches; first += kAbreast) {
        const Floats columns =
            (all(static_cast<float>(x)) + patch_columns(first)) * all(plan_.x.step);
        Patch abreast[kAbreast];  // A copy stays in registers.
        for (int v = 0; v < kAbreast; ++v) abreast[v] = patches[first + v];
        for (const std::ptrdiff_t index : list.parts)
          weigh(parts_ + index * Layout::kSize, columns, abreast);
        for (int v = 0; v < kAbreast; ++v) patches[first + v] = abreast[v];
      }
      Floats least = all(HUGE_VALF);
      for (int v = 0; v < kBlockPatches; ++v)
        least = hn::IfThenElse(counts(block, v), hn::Min(least, patches[v].weight), least);
      if (far ||
          hn::AllFalse(kFloat, least < all(plan_.lonely * fineness * fineness * kUnitWeight)))
        break;
      const float negligible =
          hn::GetLane(rough_exponent(hn::MinOfLanes(kFloat, least) * all(plan_.negligible)));
      list.parts = {spare,
                    neighbours_.list_others(x, colour_box(block), negligible, list.above, spare)};
    }
    for (int v = 0; v < kBlockPatches; ++v)
      divide(patches[v], kCoarseOwnWeight + (plan_.own_weight - kCoarseOwnWeight) * fineness, block,
             v);
  }

  // The patches take each step together, since each step waits for the last.
  static HWY_INLINE void weigh(const float* part, Floats columns, Patch (&patches)[kAbreast]) {
    const auto number = [part](int index) HWY_ATTR { return all(part[index]); };
    const auto farther = [&](Floats exponent, Floats distance) HWY_ATTR {
      return hn::NegMulAdd(distance,
                           Layout::kSpreads ? distance * number(Layout::kSpatialKeep) : distance,
                           exponent);
    };
    const Floats across = farther(number(Layout::kExponent), columns - number(Layout::kX));
    Floats exponents[kAbreast];
    Floats apart[kAbreast][kGuides];
    Floats kept[kAbreast][kGuides];
    for (int v = 0; v < kAbreast; ++v)
      exponents[v] = farther(across, patches[v].y - number(Layout::kY));
    for (int c = 0; c < kGuides; ++c) {
      for (int v = 0; v < kAbreast; ++v)
        apart[v][c] = patches[v].levels[c] - number(Layout::kMean + c);
    }
    for_constants<kGuides>([&](auto c) HWY_ATTR {
      for (int v = 0; v < kAbreast; ++v) {
        kept[v][c] = apart[v][c] * number(Layout::kKeep + c);
        for (int d = 0; Layout::kCovariant && d < kGuides; ++d) {
          if (d != c)
            kept[v][c] =
                hn::MulAdd(apart[v][d], number(Layout::kKeep + Layout::pair(c, d)), kept[v][c]);
        }
        exponents[v] = hn::NegMulAdd(apart[v][c], kept[v][c], exponents[v]);
      }
    });
    for (Floats& exponent : exponents) {
      exponent = rough_weight(exponent);
      settle(exponent);
    }
    for (int v = 0; v < kAbreast; ++v) pull(part, exponents[v], kept[v], columns, patches[v]);
  }

  static HWY_INLINE void pull(const float* part, Floats weight, const Floats* kept, Floats columns,
                              Patch& patch) {
    patch.weight += weight;
    for (int c = kFirstPulled; c < kPulls; ++c) {
      if constexpr (kTargets == 0) {
        patch.pulls[c] = hn::NegMulAdd(weight, kept[c], patch.pulls[c]);
      } else {
        const float* tilt = part + Layout::kTilt + 2 * c;
        Floats level = hn::MulAdd(columns - all(part[Layout::kX]), all(tilt[0]),
                                  all(part[Layout::kMean + kGuides + c]));
        level = hn::MulAdd(patch.y - all(part[Layout::kY]), all(tilt[1]), level);
        for (int d = 0; d < kGuides; ++d)
          level = hn::MulAdd(kept[d], all(part[Layout::kSlope + c * kGuides + d]), level);
        patch.pulls[c] = hn::MulAdd(weight, level, patch.pulls[c]);
      }
    }
  }

  HWY_INLINE void divide(Patch& sums, float own_weight, float* block, int patch) const {
    // However coarse the parts, a pixel's neighbours weigh at least as much as it does itself.
    const Floats own = plan_.spec.weighted() ? hn::MulAdd(plane(block, Layout::kChannels, patch),
                                                          all(kUnitWeight), all(kNoWeight))
                                             : all(kUnitWeight);
    const Floats divisor = hn::Max(hn::MulAdd(own, all(own_weight), sums.weight), own);
    const Floats share = hn::IfThenElseZero(is_present(sums.levels[0]), all(1) / divisor);
    for (int c = 0; c < kTargets; ++c)
      sums.pulls[c] = hn::NegMulAdd(sums.weight, plane(block, kGuides + c, patch), sums.pulls[c]);
    for (int c = kFirstPulled; c < kPulls; ++c)
      store_patch(sums.pulls[c] * share * all(loader_.unit(c)),
                  block + c * kPlanePitch + patch_top(patch) * kPitch + patch_left(patch), kPitch);
  }

  const MixturePlan& plan_;
  const RowLoader& loader_;
  const float* parts_;
  Neighbours<Layout> neighbours_;
  float* rows_;
  std::int32_t* lists_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
