// The mixture engine's reconstruction. For a pixel of levels a at x, and each component near it,
// with d = mean - a in sigmas and K for the component's precision matrix:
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

// Evaluates that formula for a row of blocks at a time.
template <typename Layout>
class MixtureReconstructor {
 public:
  MixtureReconstructor(const MixturePlan& plan, const RowLoader& loader,
                       const ComponentRows& components, Arena& arena)
      : plan_(plan),
        loader_(loader),
        components_(components.records()),
        neighbours_(plan, components, arena),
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
  static constexpr int kOffsetPlanes = offset_planes(kGuides, kTargets);
  static constexpr int kFirstFiltered = Layout::kFirstFiltered;
  static constexpr int kRunWidth = 256;
  static constexpr std::ptrdiff_t kPitch = kRunWidth + kCacheLine / sizeof(float);
  static constexpr std::ptrdiff_t kPlanePitch = kBlock * kPitch;
  // This many blocks' lists are made before any is read, so that no load waits for a recent store.
  static constexpr int kBatch = 16;
  static constexpr int kFewComponents = 64;  // Selecting among so few takes longer than it saves.
  // MixturePlan::own_weight for the widest components.
  static constexpr float kCoarseOwnWeight = 0.9F;
  // How many patches are weighed together, to share each load of a component.
  static constexpr int kPatchesAtOnce = kLanes < kBlock ? 1 : std::min(kBlockPatches, 2);

  struct Patch {
    // An implicit constructor is not compiled for the SIMD target, as NEON's vectors need.
    HWY_INLINE Patch() : weight(all(0)) {
      for (Floats& sum : weighted_offsets) sum = all(kNoOffset);
    }

    Floats y;
    Floats levels[kGuides];
    Floats weight;
    Floats weighted_offsets[kOffsetPlanes];
  };

  static HWY_INLINE Floats plane(const float* block, int index, int patch) {
    return load_patch(block + index * kPlanePitch + patch_top(patch) * kPitch + patch_left(patch),
                      kPitch);
  }

  // Missing pixels are ignored, or their colours would change which components the others get.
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

  // A block's near components, less those that cannot give more than the exponent `above`.
  struct List {
    std::span<const std::int32_t> components;
    float above;
  };

  // Whether the targets are the same all around the block, as they are in most of a mask.
  [[nodiscard]] HWY_INLINE bool is_constant(int x, const float* block) const {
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
      idle[i] = kTargets > 0 && is_constant(x + i * kBlock, blocks + i * kBlock);
      if (idle[i]) continue;
      std::int32_t* first = end;
      end = neighbours_.list_all(x + i * kBlock, first);
      float faint = -HUGE_VALF;
      if (const auto near = static_cast<float>(end - first); near > kFewComponents) {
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

  // If any pixel is isolated, the whole block reads out to the far radius, so that every vector
  // width gives the same result.
  HWY_INLINE void filter_block(int x, int y, List list, std::int32_t* spare, float* block) const {
    Patch patches[kBlockPatches];
    for (int v = 0; v < kBlockPatches; ++v) {
      Patch& patch = patches[v];
      patch.y = (all(static_cast<float>(y)) + patch_rows(v)) * all(plan_.y.step);
      for (int c = 0; c < kGuides; ++c) patch.levels[c] = plane(block, c, v);
    }
    const float strictness = 1 / neighbours_.tolerance(x);
    for (bool far = false;; far = true) {
      for (int first = 0; first < kBlockPatches; first += kPatchesAtOnce) {
        const Floats columns =
            (all(static_cast<float>(x)) + patch_columns(first)) * all(plan_.x.step);
        Patch together[kPatchesAtOnce];  // A copy stays in registers.
        for (int v = 0; v < kPatchesAtOnce; ++v) together[v] = patches[first + v];
        for (const std::ptrdiff_t index : list.components)
          weigh(components_ + index * Layout::kSize, columns, together);
        for (int v = 0; v < kPatchesAtOnce; ++v) patches[first + v] = together[v];
      }
      Floats least = all(HUGE_VALF);
      for (int v = 0; v < kBlockPatches; ++v)
        least = hn::IfThenElse(counts(block, v), hn::Min(least, patches[v].weight), least);
      if (far ||
          hn::AllFalse(kFloat, least < all(plan_.isolated * strictness * strictness * kUnitWeight)))
        break;
      const float negligible =
          hn::GetLane(rough_exponent(hn::MinOfLanes(kFloat, least) * all(plan_.negligible)));
      list.components = {
          spare, neighbours_.list_others(x, colour_box(block), negligible, list.above, spare)};
    }
    for (int v = 0; v < kBlockPatches; ++v)
      normalise(patches[v], kCoarseOwnWeight + (plan_.own_weight - kCoarseOwnWeight) * strictness,
                block, v);
  }

  // The patches' instructions are interleaved, to hide each other's latency.
  static HWY_INLINE void weigh(const float* component, Floats columns,
                               Patch (&patches)[kPatchesAtOnce]) {
    const auto number = [component](int index) HWY_ATTR { return all(component[index]); };
    const auto farther = [&](Floats exponent, Floats distance) HWY_ATTR {
      return hn::NegMulAdd(
          distance,
          Layout::kHasSpatialVariance ? distance * number(Layout::kSpatialPrecision) : distance,
          exponent);
    };
    const Floats across = farther(number(Layout::kExponent), columns - number(Layout::kX));
    Floats exponents[kPatchesAtOnce];
    Floats apart[kPatchesAtOnce][kGuides];
    Floats weighted[kPatchesAtOnce][kGuides];
    for (int v = 0; v < kPatchesAtOnce; ++v)
      exponents[v] = farther(across, patches[v].y - number(Layout::kY));
    for (int c = 0; c < kGuides; ++c) {
      for (int v = 0; v < kPatchesAtOnce; ++v)
        apart[v][c] = patches[v].levels[c] - number(Layout::kMean + c);
    }
    for_constants<kGuides>([&](auto c) HWY_ATTR {
      for (int v = 0; v < kPatchesAtOnce; ++v) {
        weighted[v][c] = apart[v][c] * number(Layout::kPrecision + c);
        for (int d = 0; Layout::kCovariant && d < kGuides; ++d) {
          if (d != c)
            weighted[v][c] = hn::MulAdd(
                apart[v][d], number(Layout::kPrecision + Layout::pair(c, d)), weighted[v][c]);
        }
        exponents[v] = hn::NegMulAdd(apart[v][c], weighted[v][c], exponents[v]);
      }
    });
    for (Floats& exponent : exponents) {
      exponent = rough_weight(exponent);
      settle(exponent);
    }
    for (int v = 0; v < kPatchesAtOnce; ++v)
      add_component(component, exponents[v], weighted[v], columns, patches[v]);
  }

  static HWY_INLINE void add_component(const float* component, Floats weight,
                                       const Floats* weighted, Floats columns, Patch& patch) {
    patch.weight += weight;
    for (int c = kFirstFiltered; c < kOffsetPlanes; ++c) {
      if constexpr (kTargets == 0) {
        patch.weighted_offsets[c] = hn::NegMulAdd(weight, weighted[c], patch.weighted_offsets[c]);
      } else {
        const float* spatial_covariance = component + Layout::kSpatialSlope + 2 * c;
        Floats level = hn::MulAdd(columns - all(component[Layout::kX]), all(spatial_covariance[0]),
                                  all(component[Layout::kMean + kGuides + c]));
        level = hn::MulAdd(patch.y - all(component[Layout::kY]), all(spatial_covariance[1]), level);
        for (int d = 0; d < kGuides; ++d)
          level =
              hn::MulAdd(weighted[d], all(component[Layout::kGuideSlope + c * kGuides + d]), level);
        patch.weighted_offsets[c] = hn::MulAdd(weight, level, patch.weighted_offsets[c]);
      }
    }
  }

  HWY_INLINE void normalise(Patch& sums, float own_weight, float* block, int patch) const {
    // However coarse the components, a pixel's neighbours weigh at least as much as it does itself.
    const Floats own = plan_.spec.weighted() ? hn::MulAdd(plane(block, Layout::kChannels, patch),
                                                          all(kUnitWeight), all(kNoWeight))
                                             : all(kUnitWeight);
    const Floats divisor = hn::Max(hn::MulAdd(own, all(own_weight), sums.weight), own);
    const Floats share = hn::IfThenElseZero(is_present(sums.levels[0]), all(1) / divisor);
    for (int c = 0; c < kTargets; ++c)
      sums.weighted_offsets[c] =
          hn::NegMulAdd(sums.weight, plane(block, kGuides + c, patch), sums.weighted_offsets[c]);
    for (int c = kFirstFiltered; c < kOffsetPlanes; ++c)
      store_patch(sums.weighted_offsets[c] * share * all(loader_.unit(c)),
                  block + c * kPlanePitch + patch_top(patch) * kPitch + patch_left(patch), kPitch);
  }

  const MixturePlan& plan_;
  const RowLoader& loader_;
  const float* components_;
  Neighbours<Layout> neighbours_;
  float* rows_;
  std::int32_t* lists_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
