// The mixture engine: cells -> parts -> pixels. See MixturePlan.

#include "base/tiles.h"
#include "engines/mixture/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/mixture/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/mixture/read_out-inl.h"
#include "engines/mixture/splitter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

template <int kGuides, int kTargets>
class MixturePass {
 public:
  MixturePass(const MixturePlan& plan, const GuideScale& scale, const Pass& pass)
      : plan_(plan),
        scale_(scale),
        pass_(pass),
        frame_{0, 0, pass.guide().width, pass.guide().height},
        cells_{0, 0, divide_up(frame_.right, plan.x.cell), divide_up(frame_.bottom, plan.y.cell)} {}

  // Each tile splits its own cells, and those of its margin.
  void run_in_tiles(Team& team) const {
    struct Worker {
      Split splitter;
      PartRows parts;
      Read read_out;
    };
    constexpr int kSide = MixturePlan::kBlock;
    const Tiles tiles(divide_up(frame_.right, kSide), divide_up(frame_.bottom, kSide), 160, 48);
    const int margin = std::max(plan_.x.margin, plan_.y.margin);
    const auto make = [&](Arena& arena) HWY_ATTR {
      return Worker{{plan_, scale_, pass_, arena},
                    {tiles.tile_width() * kSide / plan_.x.cell + 2 * margin + 2,
                     tiles.tile_height() * kSide / plan_.y.cell + 2 * margin + 2, plan_.depth,
                     kFields, arena},
                    {plan_, scale_, pass_, arena}};
    };
    run_tiles(team, tiles, make, [&](Worker& worker, const Rect& blocks) HWY_ATTR {
      const Rect tile{blocks.left * kSide, blocks.top * kSide, blocks.right * kSide,
                      blocks.bottom * kSide};
      const Rect own{tile.left / plan_.x.cell, tile.top / plan_.y.cell,
                     divide_up(tile.right, plan_.x.cell), divide_up(tile.bottom, plan_.y.cell)};
      const Rect area = worker.parts.area = own.grown(margin).clipped_to(cells_);
      int split = area.top;
      for (int y = tile.top; y < tile.bottom; y += kSide) {
        for (; split < area.bottom && split <= y / plan_.y.cell + margin; ++split)
          worker.splitter.split_row(split, worker.parts);
        worker.read_out.filter(frame_.clipped_to({tile.left, y, tile.right, y + kSide}),
                               worker.parts);
      }
    });
  }

  void run_shared(Team& team, Buffer& shared) const {
    Arena measure;
    static_cast<void>(PartRows(cells_.right, cells_.bottom, plan_.depth, kFields, measure));
    Arena memory(shared.reserve(measure.used()));
    PartRows parts(cells_.right, cells_.bottom, plan_.depth, kFields, memory);
    parts.area = cells_;
    run_tiles(
        team, Tiles(1, cells_.bottom, 1, 1),
        [&](Arena& arena) HWY_ATTR { return Split(plan_, scale_, pass_, arena); },
        [&](Split& splitter, const Rect& row) HWY_ATTR { splitter.split_row(row.top, parts); });

    constexpr int kSide = MixturePlan::kBlock;
    run_tiles(
        team, Tiles(1, divide_up(frame_.bottom, kSide), 1, 4),
        [&](Arena& arena) HWY_ATTR { return Read(plan_, scale_, pass_, arena); },
        [&](Read& read_out, const Rect& rows) HWY_ATTR {
          read_out.filter(
              frame_.clipped_to({0, rows.top * kSide, frame_.right, rows.bottom * kSide}), parts);
        });
  }

 private:
  using Split = Splitter<kGuides, kTargets>;
  using Read = MixtureReadOut<kGuides, kTargets>;
  static constexpr int kFields = PartFields<kGuides, kTargets>::kCount;

  const MixturePlan& plan_;
  const GuideScale& scale_;
  const Pass& pass_;
  Rect frame_;
  Rect cells_;
};

}  // namespace

void filter_mixture(const MixturePlan& plan, const Pass& pass, Team& team, Buffer& shared) {
  // Parts keep no covariance, which R, G and B have much of. Y, U and V have little, and a video's
  // regions must not depend on the rest of the frame.
  GuideScale scale(plan.spec, pass);
  if (scale.count > 1 && plan.spec.filters() != Role::kChroma) scale.align_with(pass);
  with_plane_counts(pass, [&](auto guides, auto targets) HWY_ATTR {
    const MixturePass<guides, targets> mixture(plan, scale, pass);
    if (plan.shares_cells()) return mixture.run_shared(team, shared);
    mixture.run_in_tiles(team);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_mixture);

void MixturePlan::run(const Pass& pass, Team& team, Buffer& shared) const {
  HWY_DYNAMIC_DISPATCH(filter_mixture)(*this, pass, team, shared);
}

}  // namespace fbl
#endif
