// The `direct` engine in floats: the paper's equation 1, summed over a small window.

#include "base/tiles.h"
#include "engines/direct/floats/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/direct/floats/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/direct/floats/ranges-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Finds the changes of one row, from a scaled copy of the rows around it.
template <int kGuides, int kTargets, bool kWeighted, typename Range>
class WindowSum {
 public:
  HWY_NOINLINE static void find_changes(const FloatDirectPlan& plan, const RowLoader& loader,
                                        const float* row, int width, float* changes) {
    for (int x = 0; x < width; x += kLanes) {
      const WindowSum window(plan, row + x);
      // Two sums side by side hide the latency of each.
      Sums ahead{all(0), {}};
      for (Floats& offset : ahead.weighted_offsets) offset = all(kNoOffset);
      Sums behind = ahead;
      window.add(0, plan.centre_weight, ahead);
      for (const FloatDirectPlan::Pair& pair : plan.pairs) {
        window.add(pair.offset, pair.weight, ahead);
        window.add(-pair.offset, pair.weight, behind);
      }
      const Floats weight = ahead.weight + behind.weight;
      const Floats share =
          hn::IfThenElseZero(is_present(window.own_[0]), all(1) / (weight + all(kNoWeight)));
      for (int c = 0; c < kOffsetPlanes; ++c) {
        Floats offset = ahead.weighted_offsets[c] + behind.weighted_offsets[c];
        if constexpr (kSumsLevels) offset = hn::NegMulAdd(weight, window.own_[kGuides + c], offset);
        hn::Store(offset * share * all(loader.unit(c)), kFloat, changes + c * plan.pitch + x);
      }
    }
  }

 private:
  static constexpr int kOffsetPlanes = offset_planes(kGuides, kTargets);
  // A target's levels are quicker to sum than its differences, but round more in a large window.
  static constexpr bool kSumsLevels = kTargets > 0 && Range::kInExponents;

  struct Sums {
    Floats weight;
    Floats weighted_offsets[kOffsetPlanes];
  };

  HWY_INLINE WindowSum(const FloatDirectPlan& plan, const float* pixels) {
    if constexpr (std::is_same_v<Range, TableRange>)
      range_ = {plan.table.data(), FloatDirectPlan::kTableEntries};
    for (std::ptrdiff_t c = 0; c <= kGuides + kTargets; ++c) planes_[c] = pixels + c * plan.pitch;
    for (int c = 0; c < kGuides + kTargets; ++c) own_[c] = hn::Load(kFloat, planes_[c]);
  }

  HWY_INLINE void add(std::ptrdiff_t offset, float spatial, Sums& sums) const {
    const auto plane = [&](int index)
                           HWY_ATTR { return hn::LoadU(kFloat, planes_[index] + offset); };
    Floats weight = all(spatial);
    if constexpr (kWeighted) {
      const Floats given = plane(kGuides + kTargets);
      weight = Range::kInExponents ? weight + given : weight * given;
    }
    Floats apart[kGuides];
    for (int c = 0; c < kGuides; ++c) apart[c] = own_[c] - plane(c);
    weight = range_(weight, apart);
    sums.weight += weight;
    for (int c = 0; c < kOffsetPlanes; ++c) {
      if constexpr (kTargets == 0) {
        sums.weighted_offsets[c] = hn::NegMulAdd(weight, apart[c], sums.weighted_offsets[c]);
      } else {
        const Floats level = plane(kGuides + c);
        sums.weighted_offsets[c] = hn::MulAdd(
            weight, kSumsLevels ? level : level - own_[kGuides + c], sums.weighted_offsets[c]);
      }
    }
  }

  Floats own_[kGuides + kTargets];
  const float* planes_[kGuides + kTargets + 1];
  Range range_{};
};

using FindChanges = void (*)(const FloatDirectPlan&, const RowLoader&, const float*, int, float*);

FindChanges choose_window_sum(const FloatDirectPlan& plan, const Pass& pass) {
  FindChanges chosen = nullptr;
  with_plane_counts(pass, [&](auto guides, auto targets) HWY_ATTR {
    const auto choose = [&]<typename Range>(Range) HWY_ATTR {
      chosen = pass.weighted() ? WindowSum<guides, targets, true, Range>::find_changes
                               : WindowSum<guides, targets, false, Range>::find_changes;
    };
    choose(RoughRange{});
    if constexpr (guides == 1) {
      if (plan.range == FloatDirectPlan::Range::kGaussian) choose(GaussianRange{});
      if (plan.range == FloatDirectPlan::Range::kTable) choose(TableRange{});
    }
  });
  return chosen;
}

// With 0 for a weight of 1.
void weights_to_exponents(float* weights, int count) {
  for (int x = 0; x < count; x += kLanes) {
    const Floats weight = hn::Load(kFloat, weights + x);
    const Floats exponent = rough_exponent(weight) - rough_exponent(all(1));
    hn::Store(hn::IfThenElse(weight > all(0), exponent, all(-kUnitExponent)), kFloat, weights + x);
  }
}

}  // namespace

void filter_float_direct(const FloatDirectPlan& plan, const Pass& pass, ThreadPool& thread_pool) {
  const RowLoader loader(pass, scales_by_sigma(plan.spec, pass, plan.units_per_sigma));
  const FindChanges find_changes = choose_window_sum(plan, pass);
  const bool exponents = pass.weighted() && plan.range == FloatDirectPlan::Range::kRough;
  const std::ptrdiff_t row_size = plan.pitch * loader.planes();
  const int side = round_up(plan.radius_x, kLanes);
  const Tiles tiles(divide_up(pass.guide().width, kLanes), pass.guide().height,
                    FloatDirectPlan::kTileWidth / kLanes, FloatDirectPlan::kTileHeight);
  // The first row of the scratch memory is for the changes.
  const auto make = [&](Arena& arena) {
    return arena.take<float>(row_size * (1 + tiles.tile_height() + 2 * plan.radius_y));
  };
  run_tiles(thread_pool, tiles, make, [&](float* scratch, const Rect& tile) HWY_ATTR {
    const auto row = [&](int y) { return scratch + (1 + y - tile.top + plan.radius_y) * row_size; };
    const int left = tile.left * kLanes;
    const int width = std::min(tile.right * kLanes, pass.guide().width) - left;
    int loaded = tile.top - plan.radius_y;
    for (int y = tile.top; y < tile.bottom; ++y) {
      for (; loaded <= y + plan.radius_y; ++loaded) {
        loader.load(left - side, tile.right * kLanes + side, loaded, row(loaded), plan.pitch,
                    pass.weighted());
        if (exponents) weights_to_exponents(row(loaded + 1) - plan.pitch, width + 2 * side);
      }
      find_changes(plan, loader, row(y) + side, width, scratch);
      loader.write(left, y, width, scratch, plan.pitch);
    }
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_float_direct);

void FloatDirectPlan::execute(const Pass& pass, ThreadPool& thread_pool,
                              FrameMemory& /*memory*/) const {
  HWY_DYNAMIC_DISPATCH(filter_float_direct)(*this, pass, thread_pool);
}

}  // namespace fbl
#endif
