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

// By plane. See Splitter.
std::array<float, kMaxChannels> find_flatness(const MixturePlan& plan, const Pass& pass,
                                              const Scales& scales) {
  constexpr float kLeastSpan = 1e-6F;  // Of a scaled target. Under this, rounding would split it.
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

// Goes down the frame in strips, so that only the parts of one strip and its margins are kept.
template <typename Layout>
void filter_strips(const MixturePlan& plan, const Pass& pass, ThreadPool& thread_pool,
                   Buffer& shared) {
  // Enough to share out, and few enough for the parts to stay in the last cache.
  constexpr int kStripRowsPerThread = 16;
  constexpr int kMostStripRows = 64;
  const Scales scales = scales_by_sigma(plan.spec, pass, kUnitsPerSigma);
  const RowLoader loader(pass, scales);
  const auto flatness = find_flatness(plan, pass, scales);
  const int height = pass.guide().height;
  const int rows = divide_up(height, plan.y.cell);
  const int strip = std::min(kStripRowsPerThread * thread_pool.size(), kMostStripRows);
  const auto lay_out = [&](Arena& arena) {
    return PartRows(divide_up(pass.guide().width, plan.x.cell), rows,
                    std::min(rows, strip + 2 * plan.y.margin), plan.most_parts, Layout::kSize,
                    Layout::kSummary, arena);
  };
  Arena measure;
  lay_out(measure);
  Arena memory(shared.reserve(measure.used()));
  const PartRows parts = lay_out(memory);

  for (int split = 0, blocks = 0, end = strip; blocks * kBlock < height; end += strip) {
    const int to_split = std::min(end + plan.y.margin, rows) - split;
    if (to_split > 0) {
      run_tiles(
          thread_pool, Tiles(1, to_split, 1, 1),
          [&](Arena& arena) HWY_ATTR { return Splitter<Layout>(plan, loader, flatness, arena); },
          [&](auto& splitter, const Rect& row)
              HWY_ATTR { splitter.split_row(split + row.top, parts); });
    }
    const int to_read = divide_up(std::min(end * plan.y.cell, height), kBlock) - blocks;
    run_tiles(
        thread_pool, Tiles(1, to_read, 1, 1),
        [&](Arena& arena) HWY_ATTR { return MixtureReadOut<Layout>(plan, loader, parts, arena); },
        [&](auto& read_out, const Rect& row)
            HWY_ATTR { read_out.filter_row((blocks + row.top) * kBlock); });
    split += to_split;
    blocks += to_read;
  }
}

}  // namespace

void filter_mixture(const MixturePlan& plan, const Pass& pass, ThreadPool& thread_pool,
                    Buffer& shared) {
  // Red, green and blue vary together. Y, U and V do so too little to be worth the time.
  if (plan.spec.filters() == Role::kChroma)
    return filter_strips<PartLayout<kMaxGuides, 0, false>>(plan, pass, thread_pool, shared);
  with_plane_counts(pass, [&](auto guides, auto targets) HWY_ATTR {
    filter_strips<PartLayout<guides, targets, (guides > 1)>>(plan, pass, thread_pool, shared);
  });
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
