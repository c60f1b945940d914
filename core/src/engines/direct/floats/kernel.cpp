// The `direct` engine in floats: the paper's equation 1, summed over a small window.

#include <algorithm>
#include <array>
#include <limits>

#include "base/tiles.h"
#include "engines/direct/floats/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/direct/floats/kernel.cpp"
#include <hwy/foreach_target.h>

#include "pass/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// Both range kernels give a NaN difference no weight.
struct GaussianRange {
  float scale;

  HWY_INLINE Floats operator()(Floats difference) const {
    const Floats u = difference * all(scale);
    const Floats exponent = hn::Neg(u * u);
    return hn::IfThenElseZero(exponent > all(-40), fast_exp2(exponent));
  }
};

struct TableRange {
  float scale;
  float last;
  const float* table;

  HWY_INLINE Floats operator()(Floats difference) const {
    const Floats position = hn::Abs(difference) * all(scale);
    const Floats bounded = hn::IfThenElse(position < all(last), position, all(last));
    return hn::GatherIndex(kFloat, table, hn::ConvertTo(kInt, bounded));
  }
};

// Works on float copies of the tile and its margin, where the guide is NaN outside the frame.
class DirectTile {
 public:
  DirectTile(const DirectPlan& plan, const Pass& pass, const Tiles& tiles, Arena& arena)
      : plan_(plan),
        pass_(pass),
        pitch_(round_up(tiles.tile_width() + 2 * plan.reach_x, kLanes) + kLanes),
        plane_size_(pitch_ * (tiles.tile_height() + 2 * plan.reach_y)),
        planes_(arena.take<float>(plane_size_ * (1 + pass.targets()))),
        weights_(arena.take<float>(pass.weighted() ? plane_size_ : 0)),
        changes_(arena.take<float>(pitch_ * kMaxTargets)) {}

  void filter(const Rect& tile) {
    load(tile);
    if (plan_.table.empty()) return filter(tile, GaussianRange{plan_.scale});
    filter(tile,
           TableRange{plan_.scale, static_cast<float>(plan_.table.size() - 1), plan_.table.data()});
  }

 private:
  void load(const Rect& tile) {
    const Rect area{tile.left - plan_.reach_x, tile.top - plan_.reach_y, tile.right + plan_.reach_x,
                    tile.bottom + plan_.reach_y};
    const Rect inside = area.clipped_to({0, 0, pass_.guide().width, pass_.guide().height});
    std::fill_n(planes_, plane_size_ * (1 + pass_.targets()), kOutside);
    if (pass_.weighted()) std::fill_n(weights_, plane_size_, 0.0F);
    for (int y = inside.top; y < inside.bottom; ++y) {
      float* row = planes_ + (y - area.top) * pitch_ + (inside.left - area.left);
      load_guide_row(pass_, inside.left, y, inside.width(), row);
      if (pass_.weighted()) {
        float* weights = weights_ + (row - planes_);
        load_weight_row(pass_, inside.left, y, inside.width(), weights);
        std::fill(weights + inside.width(), weights + round_up(inside.width(), kLanes), 0.0F);
      }
      std::fill(row + inside.width(), row + round_up(inside.width(), kLanes), kOutside);
      for (int target = 0; target < pass_.targets(); ++target) {
        load_row(pass_.outputs[target].source, inside.left, y, inside.width(),
                 row + (target + 1) * plane_size_);
      }
    }
  }

  template <typename Range>
  void filter(const Rect& tile, const Range& range) {
    for (int y = tile.top; y < tile.bottom; ++y) {
      const float* row = planes_ + (y - tile.top + plan_.reach_y) * pitch_ + plan_.reach_x;
      with_constant<0, 1, 2, kMaxTargets>(pass_.targets(), [&](auto targets) HWY_ATTR {
        find_changes<targets>(row, tile.width(), range);
      });
      const float* changes = changes_;
      for (const Output& output : pass_.outputs) {
        write_row(output, tile.left, y, tile.width(), changes);
        changes += pitch_;
      }
    }
  }

  template <int kTargets, typename Range>
  HWY_NOINLINE void find_changes(const float* row, int width, const Range range) {
    constexpr int kChannels = std::max(kTargets, 1);
    const auto plane = [size = plane_size_](int channel) {
      return kTargets == 0 ? 0 : (channel + 1) * size;
    };
    const auto weighed = [&, weighted = pass_.weighted()](Floats weight,
                                                          const float* tap) HWY_ATTR {
      return weighted ? weight * hn::LoadU(kFloat, weights_ + (tap - planes_)) : weight;
    };
    for (int x = 0; x < width; x += kLanes) {
      const float* pixels = row + x;
      const Floats centre = hn::LoadU(kFloat, pixels);
      Floats divisor = weighed(all(plan_.centre_weight), pixels);
      Floats own[kChannels];
      Floats pulls[kChannels];
      for (int c = 0; c < kChannels; ++c) {
        own[c] = hn::LoadU(kFloat, pixels + plane(c));
        pulls[c] = hn::Zero(kFloat);
      }
      for (const TapPair& pair : plan_.pairs) {
        const float* ahead = pixels + (pair.dy * pitch_ + pair.dx);
        const float* behind = pixels - (pair.dy * pitch_ + pair.dx);
        const Floats ahead_weight = weighed(range(hn::LoadU(kFloat, ahead) - centre), ahead);
        const Floats behind_weight = weighed(range(hn::LoadU(kFloat, behind) - centre), behind);
        const Floats spatial = all(pair.weight);
        divisor = hn::MulAdd(ahead_weight + behind_weight, spatial, divisor);
        for (int c = 0; c < kChannels; ++c) {
          const auto pull = [&](Floats weight, const float* tap) HWY_ATTR {
            return hn::IfThenElseZero(weight > hn::Zero(kFloat),
                                      weight * (hn::LoadU(kFloat, tap + plane(c)) - own[c]));
          };
          pulls[c] = hn::MulAdd(pull(ahead_weight, ahead) + pull(behind_weight, behind), spatial,
                                pulls[c]);
        }
      }
      for (int c = 0; c < kChannels; ++c) {
        hn::Store(quotient(pulls[c], divisor), kFloat, changes_ + c * pitch_ + x);
      }
    }
  }

  static constexpr float kOutside = std::numeric_limits<float>::quiet_NaN();

  const DirectPlan& plan_;
  const Pass& pass_;
  std::ptrdiff_t pitch_;
  std::ptrdiff_t plane_size_;
  float* planes_;
  float* weights_;
  float* changes_;
};

}  // namespace

void filter_direct(const DirectPlan& plan, const Pass& pass, Team& team) {
  const Tiles tiles(pass.guide().width, pass.guide().height, 256, 64);
  const auto make = [&](Arena& arena) HWY_ATTR { return DirectTile(plan, pass, tiles, arena); };
  run_tiles(team, tiles, make,
            [](DirectTile& worker, const Rect& tile) HWY_ATTR { worker.filter(tile); });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_direct);

void DirectPlan::run(const Pass& pass, Team& team, Buffer& /*shared*/) const {
  HWY_DYNAMIC_DISPATCH(filter_direct)(*this, pass, team);
}

}  // namespace fbl
#endif
