#include "base/tiles.h"
#include "engines/direct/exponents/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/direct/exponents/kernel.cpp"
#include <hwy/foreach_target.h>

#include "pass/scaled_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

template <int kGuides, int kTargets>
class GaussianDirectTile {
 public:
  GaussianDirectTile(const GaussianDirectPlan& plan, const GuideScale& scale, const Pass& pass,
                     Arena& arena)
      : plan_(plan),
        rows_(scale, pass),
        weighted_(pass.weighted()),
        pitch_(plan.pitch),
        side_(round_up(plan.reach, kLanes)),
        planes_(arena.take<float>(pitch_ * Rows::kPlanes *
                                  (GaussianDirectPlan::kTileHeight + 2 * plan.reach))),
        changes_(arena.take<float>(pitch_ * Rows::kPulls)) {}

  void filter(const Rect& tile) {
    const auto row = [&](int y) {
      return planes_ + (y - tile.top + plan_.reach) * pitch_ * Rows::kPlanes;
    };
    const int right = tile.left + round_up(tile.width(), kLanes) + side_;
    int loaded = tile.top - plan_.reach;
    for (int y = tile.top; y < tile.bottom; ++y) {
      for (; loaded <= y + plan_.reach; ++loaded) {
        rows_.load(tile.left - side_, right, loaded, row(loaded), pitch_);
        if (weighted_)
          to_exponents(row(loaded) + Rows::kWeight * pitch_, right - tile.left + side_);
      }
      if (weighted_) {
        find_changes<true>(row(y) + side_, tile.width());
      } else {
        find_changes<false>(row(y) + side_, tile.width());
      }
      rows_.write(tile.left, y, tile.width(), changes_, pitch_);
    }
  }

 private:
  using Rows = ScaledRows<kGuides, kTargets>;

  // The inverse of weight_of, with 0 for a weight of 1.
  static void to_exponents(float* weights, int count) {
    for (int x = 0; x < count; x += kLanes) {
      const Floats weight = hn::Load(kFloat, weights + x);
      const Floats exponent = hn::ConvertTo(kFloat, hn::BitCast(kInt, weight)) - all(127 * kOctave);
      hn::Store(hn::IfThenElse(weight > all(0), exponent, all(-kUnitExponent)), kFloat,
                weights + x);
    }
  }

  struct Sums {
    Floats weight;
    Floats pulls[Rows::kPulls];
  };

  template <bool kWeighted>
  HWY_INLINE static void add(const float* tap, std::ptrdiff_t pitch, const Floats* own,
                             Floats exponent, Sums& sums) {
    if constexpr (kWeighted) exponent += hn::LoadU(kFloat, tap + Rows::kWeight * pitch);
    Floats apart[kGuides];
    for (int c = 0; c < kGuides; ++c) {
      apart[c] = own[c] - hn::LoadU(kFloat, tap + c * pitch);
      exponent = hn::NegMulAdd(apart[c], apart[c], exponent);
    }
    const Floats weight = weight_of(exponent);
    sums.weight += weight;
    for (int c = 0; c < Rows::kPulls; ++c) {
      if constexpr (kTargets == 0) {
        sums.pulls[c] = hn::NegMulAdd(weight, apart[c], sums.pulls[c]);
      } else {
        sums.pulls[c] =
            hn::MulAdd(weight, hn::LoadU(kFloat, tap + (kGuides + c) * pitch), sums.pulls[c]);
      }
    }
  }

  template <bool kWeighted>
  HWY_NOINLINE void find_changes(const float* row, int width) {
    const std::ptrdiff_t pitch = pitch_;
    for (int x = 0; x < width; x += kLanes) {
      const float* pixels = row + x;
      Floats own[kGuides];
      for (int c = 0; c < kGuides; ++c) own[c] = hn::Load(kFloat, pixels + c * pitch);
      // Two sums side by side hide the latency of each.
      Sums ahead{all(0), {}};
      for (Floats& pull : ahead.pulls) pull = all(kNoPull);
      Sums behind = ahead;
      add<kWeighted>(pixels, pitch, own, all(kUnitExponent), ahead);
      for (const GaussianDirectPlan::Pair& pair : plan_.pairs) {
        add<kWeighted>(pixels + pair.offset, pitch, own, all(pair.exponent), ahead);
        add<kWeighted>(pixels - pair.offset, pitch, own, all(pair.exponent), behind);
      }
      const Floats weight = ahead.weight + behind.weight;
      const Floats share =
          hn::IfThenElseZero(own[0] < all(2 * kFar), all(1) / (weight + all(kNoWeight)));
      for (int c = 0; c < Rows::kPulls; ++c) {
        Floats pull = ahead.pulls[c] + behind.pulls[c];
        if constexpr (kTargets > 0)
          pull = hn::NegMulAdd(weight, hn::Load(kFloat, pixels + (kGuides + c) * pitch), pull);
        hn::Store(pull * share, kFloat, changes_ + c * pitch + x);
      }
    }
  }

  const GaussianDirectPlan& plan_;
  Rows rows_;
  bool weighted_;
  std::ptrdiff_t pitch_;
  int side_;
  float* planes_;
  float* changes_;
};

}  // namespace

void filter_gaussian_direct(const GaussianDirectPlan& plan, const Pass& pass, Team& team) {
  const GuideScale scale(plan.spec, pass);
  const Tiles tiles(divide_up(pass.guide().width, kLanes), pass.guide().height,
                    GaussianDirectPlan::kTileWidth / kLanes, GaussianDirectPlan::kTileHeight);
  with_channel_counts(pass, [&](auto guides, auto targets) HWY_ATTR {
    using Worker = GaussianDirectTile<guides, targets>;
    const auto make = [&](Arena& arena) HWY_ATTR { return Worker(plan, scale, pass, arena); };
    run_tiles(team, tiles, make, [&](Worker& worker, const Rect& tile) HWY_ATTR {
      worker.filter({tile.left * kLanes, tile.top,
                     std::min(tile.right * kLanes, pass.guide().width), tile.bottom});
    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_gaussian_direct);

void GaussianDirectPlan::run(const Pass& pass, Team& team, Buffer& /*shared*/) const {
  HWY_DYNAMIC_DISPATCH(filter_gaussian_direct)(*this, pass, team);
}

}  // namespace fbl
#endif
