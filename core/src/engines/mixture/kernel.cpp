// Fits a Gaussian mixture model to each cell, and reconstructs the pixels. See MixturePlan.

#include "base/tiles.h"
#include "engines/mixture/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/mixture/kernel.cpp"
#include <hwy/foreach_target.h>

#include "engines/mixture/reconstruct-inl.h"
#include "engines/mixture/splitter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// For each plane, the reciprocal of the largest variance that a component may have.
std::array<float, kMaxChannels> find_flatness(const MixturePlan& plan, const Pass& pass,
                                              const Scales& scales) {
  // A scaled target that spans less would be split by rounding errors.
  constexpr float kLeastSpan = 1e-6F;
  std::array<float, kMaxChannels> flatness{};
  for (int c = 0; c < pass.channels.size(); ++c) {
    const BoundedImage& image = pass.channels[c].image;
    const bool guides = is_guide(pass.channels[c].role);
    const float unit =
        guides ? kUnitsPerSigma
               : std::max(image.high * scales[c].factor - image.low * scales[c].factor, kLeastSpan);
    flatness[plane_of(c, pass.guides())] = 1 / (unit * unit * plan.flat[c]);
  }
  return flatness;
}

// One pass, with the components of a given layout.
template <typename Layout>
class MixturePass {
 public:
  MixturePass(const MixturePlan& plan, const Pass& pass, const Scales& scales)
      : plan_(plan),
        loader_(pass, scales),
        flatness_(find_flatness(plan, pass, scales)),
        cell_rows_(divide_up(loader_.height(), plan.y.cell)),
        block_rows_(divide_up(loader_.height(), kBlock)) {}

  void run(ThreadPool& thread_pool, Buffer& shared) const {
    // With fewer rows of cells, a thread would spend too long on the margins of its band.
    const int least_band = 4 * plan_.y.margin;
    if (cell_rows_ >= least_band * thread_pool.size()) return run_in_bands(thread_pool);
    run_on_whole_grid(thread_pool, shared);
  }

 private:
  ComponentRows take_rows(int kept, Arena& arena) const {
    return {divide_up(loader_.width(), plan_.x.cell),
            cell_rows_,
            kept,
            plan_.most_components,
            Layout::kSize,
            Layout::kSummary,
            arena};
  }

  // The rows of cells that a row of blocks reads end before this one.
  [[nodiscard]] int cells_end(int block_row) const {
    return std::min(block_row * kBlock / plan_.y.cell + plan_.y.margin + 1, cell_rows_);
  }

  // Each thread goes down a band of the picture, and keeps only the rows of cells that its present
  // row of blocks reads, so they stay in its cache.
  void run_in_bands(ThreadPool& thread_pool) const {
    struct Worker {
      ComponentRows components;
      Splitter<Layout> splitter;
      MixtureReconstructor<Layout> reconstructor;
    };
    const int kept = 2 * plan_.y.margin + 1;
    const auto make = [&](Arena& arena) HWY_ATTR {
      const ComponentRows components = take_rows(kept, arena);
      return Worker{
          components, {plan_, loader_, flatness_, arena}, {plan_, loader_, components, arena}};
    };
    const int least_height = divide_up(plan_.y.margin * plan_.y.cell, kBlock);
    run_tiles(thread_pool, Tiles::stacked(1, block_rows_, 1, least_height, thread_pool.size()),
              make, [&](Worker& worker, const Tile& tile) HWY_ATTR {
                int next = tile.continues ? cells_end(tile.top - 1)
                                          : std::max(cells_end(tile.top) - kept, 0);
                for (int row = tile.top; row < tile.bottom; ++row) {
                  for (; next < cells_end(row); ++next)
                    worker.splitter.split_row(next, worker.components);
                  worker.reconstructor.filter_row(row * kBlock);
                }
              });
  }

  // The threads share all the rows of cells.
  void run_on_whole_grid(ThreadPool& thread_pool, Buffer& shared) const {
    Arena measure;
    take_rows(cell_rows_, measure);
    Arena memory(shared.reserve(measure.used()));
    const ComponentRows components = take_rows(cell_rows_, memory);
    run_tiles(
        thread_pool, Tiles(1, cell_rows_, 1, 1),
        [&](Arena& arena) HWY_ATTR { return Splitter<Layout>(plan_, loader_, flatness_, arena); },
        [&](auto& splitter, const Rect& row) HWY_ATTR { splitter.split_row(row.top, components); });
    run_tiles(
        thread_pool, Tiles(1, block_rows_, 1, 1),
        [&](Arena& arena)
            HWY_ATTR { return MixtureReconstructor<Layout>(plan_, loader_, components, arena); },
        [&](auto& reconstructor, const Rect& row)
            HWY_ATTR { reconstructor.filter_row(row.top * kBlock); });
  }

  const MixturePlan& plan_;
  RowLoader loader_;
  std::array<float, kMaxChannels> flatness_;
  int cell_rows_;
  int block_rows_;
};

}  // namespace

void filter_mixture(const MixturePlan& plan, const Pass& pass, ThreadPool& thread_pool,
                    Buffer& shared) {
  const Scales scales = scales_by_sigma(plan.spec, pass, kUnitsPerSigma);
  const auto run = [&]<typename Layout>(Layout) HWY_ATTR {
    MixturePass<Layout>(plan, pass, scales).run(thread_pool, shared);
  };
  // Red, green and blue vary together. Y, U and V do so too little to be worth the time.
  if (plan.spec.filters() == Role::kChroma) return run(ComponentLayout<kMaxGuides, 0, false>());
  with_plane_counts(pass, [&](auto guides, auto targets)
                              HWY_ATTR { run(ComponentLayout<guides, targets, (guides > 1)>()); });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(filter_mixture);

void MixturePlan::execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const {
  HWY_DYNAMIC_DISPATCH(filter_mixture)(*this, pass, thread_pool, memory.cells);
}

}  // namespace fbl
#endif
