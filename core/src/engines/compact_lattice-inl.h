// The lattice of the `sat` engine in 16-bit lanes: cells, running sums and boxes.
#if defined(FBL_ENGINES_COMPACT_LATTICE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_COMPACT_LATTICE_INL_H
#undef FBL_ENGINES_COMPACT_LATTICE_INL_H
#else
#define FBL_ENGINES_COMPACT_LATTICE_INL_H
#endif

#include <algorithm>
#include <array>

#include "base/simd-inl.h"
#include "engines/engines.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

using ShortTag = hn::CappedTag<std::uint16_t, CompactSatPlan::kPlaneSlices>;
using Shorts = hn::Vec<ShortTag>;
inline constexpr ShortTag kShort;
inline constexpr int kShortLanes = static_cast<int>(hn::MaxLanes(kShort));
inline constexpr std::ptrdiff_t kPlaneSlices = CompactSatPlan::kPlaneSlices;

HWY_INLINE Shorts load_levels(const std::uint8_t* pixels) {
  return hn::PromoteTo(kShort, hn::LoadU(hn::Rebind<std::uint8_t, ShortTag>(), pixels));
}

// Every running sum here may wrap, as in SummedAreaTable.
class CompactLattice {
 public:
  // Sums the picture's pixels itself, unless `ready` has cells.
  CompactLattice(const CompactSatPlan& plan, const Image& picture, const FrameCells& ready,
                 int max_nodes, Arena& arena)
      : plan_(plan),
        picture_(picture),
        ready_(ready),
        depth_(2 * plan.reach + 1),
        pitch_((max_nodes + 2 * plan.reach) * kPlaneSlices),
        indices_(arena.take<std::uint16_t>(kIndexPitch * plan.cell)),
        across_(arena.take<std::uint16_t>(pitch_ * plan.planes)),
        down_(arena.take<std::uint16_t>(pitch_ * plan.planes * depth_)) {}

  // Chooses the nodes from the left edge of cell `first`.
  void start(int first, int nodes) {
    left_ = (first - plan_.reach) * plan_.cell;
    nodes_ = nodes;
    newest_ = 0;
    std::fill_n(down_, pitch_ * plan_.planes, 0);
  }

  // Adds row `j` of cells, and gives the nodes that lie `reach` rows of cells above its bottom.
  void advance(int j, std::uint16_t* nodes) {
    if (j < 0 || j * plan_.cell >= picture_.height) {
      std::fill_n(across_, pitch_ * plan_.planes, 0);
    } else if (ready_.sums != nullptr) {
      for (int slice = 0; slice < plan_.planes * kPlaneSlices; slice += kLanes)
        sum_ready_cells(j, slice);
    } else {
      for (int y = 0; y < plan_.cell; ++y)
        index_row(j * plan_.cell + y, indices_ + y * kIndexPitch);
      for (int plane = 0; plane < plan_.planes; plane += kBatch) sum_across(plane);
    }
    newest_ = (newest_ + 1) % depth_;
    with_constant<3, 4, 5, 6>(plan_.reach, [&](auto reach) HWY_ATTR {
      for (int plane = 0; plane < plan_.planes; ++plane) read_boxes<reach>(plane, nodes);
    });
  }

 private:
  static constexpr std::ptrdiff_t kPlaneSize = CompactSatPlan::kRows * kPlaneSlices;
  static constexpr int kBatch = 3;  // Planes that one sweep over the pixels sums.
  static constexpr std::ptrdiff_t kIndexPitch =
      CompactSatPlan::kMaxTileWidth + 2 * CompactSatPlan::kMaxReach * CompactSatPlan::kMaxCell + 24;

  [[nodiscard]] int cells() const { return nodes_ - 1 + 2 * plan_.reach; }

  // Where each pixel's profile lies in a plane of the table.
  void index_row(int y, std::uint16_t* HWY_RESTRICT indices) const {
    constexpr auto kOutside = static_cast<std::uint16_t>(256 * kPlaneSlices);
    const int width = cells() * plan_.cell;
    const int begin = std::max(0, -left_);
    const int end = y < picture_.height ? std::min(width, picture_.width - left_) : begin;
    if (begin < end) {
      const std::uint8_t* pixels = picture_.row<std::uint8_t>(y) + (left_ + begin);
      prefetch_row(picture_, left_ + begin, y + plan_.cell, end - begin);
      HWY_UNROLL(2)
      for (std::ptrdiff_t x = 0; x < end - begin; x += kShortLanes) {
        hn::StoreU(hn::ShiftLeft<4>(load_levels(pixels + x)), kShort, indices + begin + x);
      }
    }
    std::fill(indices, indices + begin, kOutside);
    std::fill(indices + end, indices + width, kOutside);
  }

  void sum_across(int plane) {
    const int batch = std::min(kBatch, plan_.planes - plane);
    with_constant<2, 3, 4, 6, 8, 12>(plan_.cell, [&](auto cell) HWY_ATTR {
      with_constant<1, 2, kBatch>(batch, [&](auto planes) HWY_ATTR {
        for (int lane = 0; lane < kPlaneSlices; lane += kShortLanes) {
          sum_cells<decltype(cell)::value, planes>(&plan_.profiles[plane * kPlaneSize + lane],
                                                   across_ + plane * pitch_ + lane);
        }
      });
    });
  }

  // Entry i of each plane becomes the sum of the cells left of cell i.
  template <int kCell, int kPlanes>
  HWY_NOINLINE void sum_cells(const std::uint16_t* profiles,
                              std::uint16_t* HWY_RESTRICT entry) const {
    constexpr int kPatchRows = CompactSatPlan::patch_rows(kCell);
    const Shorts scale = hn::Set(kShort, plan_.patch_scale);
    const Shorts half = hn::Set(kShort, CompactSatPlan::half_unit(plan_.patch_scale));
    const std::ptrdiff_t pitch = pitch_;
    const std::uint16_t* indices = indices_;
    Shorts sums[kPlanes];
    for (int p = 0; p < kPlanes; ++p) {
      sums[p] = hn::Zero(kShort);
      hn::Store(sums[p], kShort, entry + p * pitch);
    }
    for (int left = cells(); left > 0; --left, indices += kCell) {
      for (int top = 0; top < kCell; top += kPatchRows) {
        Shorts patch[kPlanes];
        for (int p = 0; p < kPlanes; ++p) patch[p] = half;
        HWY_UNROLL(36)
        for (int i = 0; i < kPatchRows * kCell; ++i) {
          const std::uint16_t* profile =
              profiles + indices[(top + i / kCell) * kIndexPitch + i % kCell];
          for (int p = 0; p < kPlanes; ++p) {
            patch[p] += hn::Load(kShort, profile + p * kPlaneSize);
            settle(patch[p]);
          }
        }
        for (int p = 0; p < kPlanes; ++p) sums[p] += hn::MulHigh(patch[p], scale);
      }
      entry += kPlaneSlices;
      for (int p = 0; p < kPlanes; ++p) hn::Store(sums[p], kShort, entry + p * pitch);
    }
  }

  // As sum_cells, for the slices from `slice` of cells that were accumulated beforehand.
  HWY_NOINLINE void sum_ready_cells(int j, int slice) const {
    const hn::Rebind<std::uint16_t, FloatTag> tag;
    const CellGrid grid = *ready_.grid;
    const Floats scale = all(plan_.cell_scale);
    const int first = left_ / plan_.cell;
    const int columns = slice < grid.node_size ? grid.columns : 0;
    const float* row = ready_.sums + j * grid.row_size() + slice;
    std::uint16_t* HWY_RESTRICT entry =
        across_ + slice / kPlaneSlices * pitch_ + slice % kPlaneSlices;
    auto sum = hn::Zero(tag);
    hn::Store(sum, tag, entry);
    for (std::ptrdiff_t i = first, end = first + cells(); i < end; ++i) {
      if (i >= 0 && i < columns) {
        sum += hn::DemoteTo(tag, round_to_ints(hn::Load(kFloat, row + i * grid.node_size) * scale));
      }
      entry += kPlaneSlices;
      hn::Store(sum, tag, entry);
    }
  }

  // Reads the boxes across, adds that to the running sums downwards, and reads the boxes down.
  template <int kReach>
  HWY_NOINLINE void read_boxes(int plane, std::uint16_t* HWY_RESTRICT nodes) {
    std::array<std::uint16_t*, 2 * kReach + 1> rows{};  // By age.
    for (int age = 0; age <= 2 * kReach; ++age) {
      rows[age] =
          down_ +
          ((newest_ + 2 * kReach + 1 - age) % (2 * kReach + 1) * plan_.planes + plane) * pitch_;
    }
    Shorts weights_x[kReach];
    Shorts weights_y[kReach];
    Shorts halves_x[kReach];
    Shorts halves_y[kReach];
    for (int k = 0; k < kReach; ++k) {
      weights_x[k] = hn::Set(kShort, plan_.weights_x[k]);
      weights_y[k] = hn::Set(kShort, plan_.weights_y[k]);
      halves_x[k] = hn::Set(kShort, CompactSatPlan::half_unit(plan_.weights_x[k]));
      halves_y[k] = hn::Set(kShort, CompactSatPlan::half_unit(plan_.weights_y[k]));
    }
    // With few boxes, a lone pixel has so many units that the products may simply be cut short.
    const auto scaled = [](Shorts box, Shorts weight, Shorts half) HWY_ATTR {
      return hn::MulHigh(kReach > CompactSatPlan::kLeastReach ? box + half : box, weight);
    };
    const std::uint16_t* centre = across_ + plane * pitch_ + kReach * kPlaneSlices;
    const std::ptrdiff_t node_size = plan_.planes * kPlaneSlices;
    const std::ptrdiff_t count = nodes_ * kPlaneSlices;
    std::uint16_t* node = nodes + plane * kPlaneSlices;
    for (std::ptrdiff_t first = 0; first < count; first += kPlaneSlices, node += node_size) {
      for (std::ptrdiff_t lane = 0; lane < kPlaneSlices; lane += kShortLanes) {
        const std::ptrdiff_t i = first + lane;
        Shorts newest = hn::Load(kShort, rows[1] + i);
        for (int k = 1; k <= kReach; ++k) {
          const Shorts box = hn::Load(kShort, centre + i + k * kPlaneSlices) -
                             hn::Load(kShort, centre + i - k * kPlaneSlices);
          newest += scaled(box, weights_x[k - 1], halves_x[k - 1]);
        }
        Shorts sum = scaled(newest - hn::Load(kShort, rows.back() + i), weights_y[kReach - 1],
                            halves_y[kReach - 1]);
        for (int k = 1; k < kReach; ++k) {
          const Shorts box =
              hn::Load(kShort, rows[kReach - k] + i) - hn::Load(kShort, rows[kReach + k] + i);
          sum += scaled(box, weights_y[k - 1], halves_y[k - 1]);
        }
        hn::Store(newest, kShort, rows[0] + i);
        hn::Store(sum, kShort, node + lane);
      }
    }
  }

  const CompactSatPlan& plan_;
  const Image& picture_;
  const FrameCells& ready_;
  int depth_;
  std::ptrdiff_t pitch_;
  std::uint16_t* indices_;
  std::uint16_t* across_;
  std::uint16_t* down_;
  int left_ = 0;
  int nodes_ = 0;
  int newest_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
