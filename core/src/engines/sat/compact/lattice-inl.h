// The lattice of the `sat` engine in 16-bit lanes: cells, running sums and boxes.
#if defined(FBL_ENGINES_SAT_COMPACT_LATTICE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_COMPACT_LATTICE_INL_H
#undef FBL_ENGINES_SAT_COMPACT_LATTICE_INL_H
#else
#define FBL_ENGINES_SAT_COMPACT_LATTICE_INL_H
#endif

#include <algorithm>
#include <array>

#include "engines/sat/compact/row-inl.h"
#include "engines/sat/compact/x86/loads_avx-inl.h"
#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Every running sum here may wrap, as in SummedAreaTable.
class CompactLattice {
 public:
  // Sums the picture's pixels itself, if `ready` is null. The target is null for the slices of the
  // weight.
  CompactLattice(const CompactSatPlan& plan, const Image& picture, const Image* target,
                 const FrameCells* ready, int max_nodes, Arena& arena)
      : plan_(plan),
        picture_(picture),
        target_(target),
        ready_(ready),
        depth_(2 * plan.reach + 1),
        pitch_(round_up((max_nodes + 2 * plan.reach) * plan.node_size, kShortLanes)),
        indices_(arena.take<std::uint16_t>(kIndexPitch * plan.cell)),
        shares_(arena.take<std::uint32_t>(target == nullptr ? 0 : kIndexPitch * plan.cell)),
        across_(arena.take<std::uint16_t>(pitch_)),
        down_(arena.take<std::uint16_t>(pitch_ * depth_)) {}

  // Chooses the nodes from the left edge of cell `first`.
  void start(int first, int nodes, bool continues) {
    if (!continues) std::fill_n(down_, pitch_ * depth_, 0);
    left_ = (first - plan_.reach) * plan_.cell;
    nodes_ = nodes;
  }

  // Adds row `j` of cells, and gives the nodes that lie `reach` rows of cells above its bottom.
  // The last slices go first, since their vector may run into the next entry.
  void advance(int j, std::uint16_t* nodes) {
    if (j < 0 || j * plan_.cell >= picture_.height) {
      std::fill_n(across_, pitch_, 0);
    } else if (ready_ != nullptr) {
      for (int vector = divide_up(plan_.node_size, kShortLanes) - 1; vector >= 0; --vector)
        sum_ready_cells(j, vector * kShortLanes);
    } else {
      for (int y = 0; y < plan_.cell; ++y) index_row(j * plan_.cell + y, y * kIndexPitch);
      for (int batch = divide_up(plan_.node_size, kBatch * kShortLanes) - 1; batch >= 0; --batch)
        sum_across(batch * kBatch * kShortLanes);
    }
    newest_ = (j + depth_) % depth_;
    with_constant<3, 4, 5, 6>(plan_.reach, [&](auto reach) HWY_ATTR {
      with_constant<16, 24, 32, 40, 48, 64, 80, 96, 112, CompactSatPlan::kMaxNodeSize>(
          plan_.node_size,
          [&](auto size) HWY_ATTR { read_boxes<decltype(reach)::value, size>(nodes); });
    });
  }

 private:
  static constexpr hn::RebindToUnsigned<IntTag> kWord{};
  static constexpr int kBatch = 3;  // Vectors of slices that one sweep over the pixels sums.
  static constexpr std::ptrdiff_t kIndexPitch =
      CompactSatPlan::kMaxTileWidth + 2 * CompactSatPlan::kMaxReach * CompactSatPlan::kMaxCell + 40;

  [[nodiscard]] int cells() const { return nodes_ - 1 + 2 * plan_.reach; }

  static HWY_INLINE std::ptrdiff_t index_at(const std::uint16_t* indices, int i) {
#if FBL_AVX512
    return load_index_in_word(indices, i);
#else
    return indices[i];
#endif
  }

  // Where each pixel's profile lies in the table.
  void index_row(int y, std::ptrdiff_t offset) const {
    std::uint16_t* HWY_RESTRICT indices = indices_ + offset;
    const auto pitch = static_cast<std::uint16_t>(plan_.profile_pitch / CompactSatPlan::kIndexUnit);
    const int width = cells() * plan_.cell;
    const int begin = std::max(0, -left_);
    const int end = y < picture_.height ? std::min(width, picture_.width - left_) : begin;
    if (begin < end) {
      prefetch_row(picture_, left_ + begin, y + plan_.cell, end - begin);
      for_levels(plan_, picture_, left_ + begin, y, end - begin,
                 [=](std::ptrdiff_t x, Shorts levels) HWY_ATTR {
                   hn::StoreU(levels * hn::Set(kShort, pitch), kShort, indices + begin + x);
                 });
      if (target_ != nullptr) share_row(left_ + begin, y, end - begin, shares_ + offset + begin);
    }
    const auto outside = static_cast<std::uint16_t>(plan_.levels() * pitch);
    std::fill(indices, indices + begin, outside);
    std::fill(indices + end, indices + width, outside);
  }

  void share_row(int x, int y, int count, std::uint32_t* HWY_RESTRICT shares) const {
    prefetch_row(*target_, x, y + plan_.cell, count);
    const std::uint8_t* samples = target_->row<std::uint8_t>(y) + x;
    for (int i = 0; i < count; i += kLanes) {
      const auto bytes = hn::LoadU(hn::Rebind<std::uint8_t, IntTag>(), samples + i);
      hn::StoreU(hn::PromoteTo(kWord, bytes) * hn::Set(kWord, 0x01010101), kWord, shares + i);
    }
  }

  static HWY_INLINE Shorts share_of(Shorts profile, std::uint32_t share) {
#if HWY_TARGET == HWY_SCALAR
    return hn::MulHigh(profile, hn::Set(kShort, static_cast<std::uint16_t>(share)));
#else
    return hn::MulHigh(profile, hn::BitCast(kShort, hn::Set(kWord, share)));
#endif
  }

  void sum_across(int slice) {
    const int batch = std::min(kBatch, divide_up(plan_.node_size - slice, kShortLanes));
    with_cell(plan_, target_ != nullptr, [&](auto cell, auto target) HWY_ATTR {
      with_constant<1, 2, kBatch>(batch, [&](auto vectors) HWY_ATTR {
        sum_cells<decltype(cell)::value, vectors, decltype(target)::value>(&plan_.profiles[slice],
                                                                           across_ + slice);
      });
    });
  }

  // Entry i becomes the sum of the cells left of cell i. A vector that is wider than what is left
  // of a node runs into the next entry, which is stored after it.
  template <int kCell, int kVectors, bool kTarget>
  HWY_NOINLINE void sum_cells(const std::uint16_t* profiles,
                              std::uint16_t* HWY_RESTRICT entry) const {
    constexpr int kPatchRows = CompactSatPlan::patch_rows(kCell);
    // Sums that grow side by side, to hide the latency of each addition.
    constexpr int kChains = kCell > 2 ? 4 / kVectors : 1;
    const Shorts scale = hn::Set(kShort, plan_.patch_scale);
    const Shorts half = hn::Set(kShort, CompactSatPlan::half_unit(plan_.patch_scale));
    const std::ptrdiff_t node_size = plan_.node_size;
    const std::uint16_t* indices = indices_;
    Shorts sums[kVectors];
    for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
      sums[v] = hn::Zero(kShort);
      hn::StoreU(sums[v], kShort, entry + v * kShortLanes);
    }
    for (int left = cells(); left > 0; --left, indices += kCell) {
      for (int top = 0; top < kCell; top += kPatchRows) {
        Shorts patch[kChains][kVectors];
        for (int v = 0; v < kChains * kVectors; ++v)
          patch[v / kVectors][v % kVectors] = v < kVectors ? half : hn::Zero(kShort);
        HWY_UNROLL(36)
        for (int i = 0; i < kPatchRows * kCell; ++i) {
          const std::ptrdiff_t index =
              index_at(indices + (top + i / kCell) * kIndexPitch, i % kCell);
          const std::uint16_t* profile = profiles + index * CompactSatPlan::kIndexUnit;
          for (std::ptrdiff_t v = 0; v < kVectors; ++v) {
            Shorts added = hn::Load(kShort, profile + v * kShortLanes);
            if constexpr (kTarget)
              added = share_of(
                  added, shares_[indices - indices_ + (top + i / kCell) * kIndexPitch + i % kCell]);
            patch[i % kChains][v] += added;
            settle(patch[i % kChains][v]);
          }
        }
        for (int v = 0; v < kVectors; ++v) {
          for (int chain = 1; chain < kChains; ++chain) patch[0][v] += patch[chain][v];
          sums[v] += hn::MulHigh(patch[0][v], scale);
        }
      }
      entry += node_size;
      for (std::ptrdiff_t v = 0; v < kVectors; ++v)
        hn::StoreU(sums[v], kShort, entry + v * kShortLanes);
    }
  }

  // As sum_cells, for the slices from `slice` of cells that were accumulated beforehand. Lanes past
  // a cell's last slice take the next cell's, and no window reads them.
  HWY_NOINLINE void sum_ready_cells(int j, int slice) const {
    const CellGrid grid = ready_->grid;
    const auto factor = static_cast<std::uint16_t>(65536 * plan_.cell_scale / ready_->unit());
    const Shorts scale = hn::Set(kShort, factor);
    const Shorts half = hn::Set(kShort, CompactSatPlan::half_unit(factor));
    const int first = left_ / plan_.cell;
    const int columns = slice < grid.node_size ? grid.columns : 0;
    const std::uint16_t* row = ready_->at<std::uint16_t>(0, j) + slice;
    const std::uint16_t* next_row =
        ready_->at<std::uint16_t>(0, std::min(j + 1, grid.rows - 1)) + slice;
    std::uint16_t* HWY_RESTRICT entry = across_ + slice;
    const std::ptrdiff_t node_size = plan_.node_size;
    Shorts sum = hn::Zero(kShort);
    hn::StoreU(sum, kShort, entry);
    for (std::ptrdiff_t i = first, end = first + cells(); i < end; ++i) {
      if (i >= 0 && i < columns) {
        hwy::Prefetch(next_row + i * grid.node_size);
        sum += hn::MulHigh(hn::LoadU(kShort, row + i * grid.node_size) + half, scale);
      }
      entry += node_size;
      hn::StoreU(sum, kShort, entry);
    }
  }

  // Reads the boxes across, adds that to the running sums downwards, and reads the boxes down.
  template <int kReach, std::ptrdiff_t kNodeSize>
  HWY_NOINLINE void read_boxes(std::uint16_t* HWY_RESTRICT nodes) {
    std::array<std::uint16_t*, 2 * kReach + 1> rows{};  // By age.
    for (int age = 0; age <= 2 * kReach; ++age) {
      rows[age] = down_ + (newest_ + 2 * kReach + 1 - age) % (2 * kReach + 1) * pitch_;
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
    const std::uint16_t* centre = across_ + kReach * kNodeSize;
    for (std::ptrdiff_t i = 0, count = nodes_ * kNodeSize; i < count; i += kShortLanes) {
      Shorts newest = hn::Load(kShort, rows[1] + i);
      for (int k = 1; k <= kReach; ++k) {
        const Shorts box = hn::LoadU(kShort, centre + i + k * kNodeSize) -
                           hn::LoadU(kShort, centre + i - k * kNodeSize);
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
      hn::Store(sum, kShort, nodes + i);
    }
  }

  const CompactSatPlan& plan_;
  const Image& picture_;
  const Image* target_;
  const FrameCells* ready_;
  int depth_;
  std::ptrdiff_t pitch_;
  std::uint16_t* indices_;
  std::uint32_t* shares_;  // Of white, in both halves, since 32 bits are quicker to broadcast.
  std::uint16_t* across_;
  std::uint16_t* down_;
  int left_ = 0;
  int nodes_ = 0;
  int newest_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
