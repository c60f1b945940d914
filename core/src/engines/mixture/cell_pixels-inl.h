// Arranges the pixels of cells for the splitter. It splits a group of cells at once: one cell in
// each lane if cells are small, or else a single cell across all lanes.
#if defined(FBL_ENGINES_MIXTURE_CELL_PIXELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_CELL_PIXELS_INL_H
#undef FBL_ENGINES_MIXTURE_CELL_PIXELS_INL_H
#else
#define FBL_ENGINES_MIXTURE_CELL_PIXELS_INL_H
#endif

#include <algorithm>
#include <utility>

#include "engines/mixture/patches-inl.h"
#include "engines/pass/row_loader-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Loads a row of cells a few groups at a time, and measures each cell's texture on the way.
class CellPixels {
 public:
  // A group has `count` vectors of pixels. Each vector has the loader's planes, and a position
  // relative to its cell's corner: x, y, and the squared distance in the units of kUnitsPerSigma.
  static constexpr std::ptrdiff_t kPlaceSize = std::ptrdiff_t{3} * kLanes;

  CellPixels(const MixturePlan& plan, const RowLoader& loader, Arena& arena)
      : cells_per_group(plan.cell_per_lane ? kLanes : 1),
        count(plan.x.cell * plan.y.cell * cells_per_group / kLanes),
        plan_(plan),
        loader_(loader),
        width_(plan.x.cell * cells_per_group),
        groups_(std::max(1, std::min(kRunWidth, kRunPixels / plan.y.cell) / width_)),
        size_(std::ptrdiff_t{loader.planes()} * kLanes),
        pitch_(round_up(groups_ * width_ + 2 * kLead, kLanes) + kLanes),
        rows_(arena.take<float>(pitch_ * kBlock * loader.planes())),
        pixels_(arena.take<float>(size_ * groups_ * count)),
        oscillations_(arena.take<float>(pitch_)),
        places_(arena.take<float>(kPlaceSize * count)) {}

  const int cells_per_group;
  const int count;

  [[nodiscard]] const float* places() const { return places_; }

  // The group that begins with cell i of row j. Groups must be asked for in order, from a row's
  // first.
  const float* group(int i, int j) {
    const int index = i / cells_per_group % groups_;
    if (i == 0) find_places();
    if (index == 0) {
      const int left = i * plan_.x.cell;
      const int top = j * plan_.y.cell;
      const bool even =
          loader_.evenly_weighted({left, top, left + groups_ * width_, top + plan_.y.cell});
      weighs_ = !std::exchange(even_, even) || !even;
      std::fill_n(oscillations_, pitch_, 0.0F);
      if (plan_.cell_per_lane) {
        load_transposed(left, top);
      } else {
        load_blocks(left, top);
      }
    }
    return pixels_ + size_ * index * count;
  }

  // The texture of each lane's cell, in the group that was last asked for: the mean height, in
  // sigmas, of the first guide's local extrema along rows. Texture and noise have these everywhere,
  // an edge has none, and a sparkle has too few to count.
  [[nodiscard]] Floats texture(int i) const {
    const std::ptrdiff_t cell = plan_.x.cell;
    const int span = (plan_.x.cell + 2 * kContext) / 4 * 4;
    const float* oscillations =
        oscillations_ + kContext + i / cells_per_group % groups_ * width_ - (span - cell) / 2;
    // Sums every fourth column, and then four of those sums. The rows have been transposed already,
    // so their memory is free.
    float* combs = rows_;
    for (int x = 0; x < (cells_per_group - 1) * cell + 4; x += kLanes) {
      Floats sum = all(0);
      for (int k = 0; k < span; k += 4) sum += hn::LoadU(kFloat, oscillations + x + k);
      hn::StoreU(sum, kFloat, combs + x);
    }
    const Floats sums =
        cells_per_group == 1
            ? all(combs[0] + combs[1] + (combs[2] + combs[3]))
            : block_sums([&](int k) HWY_ATTR { return load_patch(combs + k * cell, 4 * cell); });
    return sums * all(1 / (kUnitsPerSigma * static_cast<float>(span * plan_.y.cell)));
  }

 private:
  // Groups are loaded in runs. Longer runs overflow the L1 cache, and shorter ones have more
  // overhead for each row.
  static constexpr int kRunWidth = 256;
  static constexpr int kRunPixels = 2048;
  static constexpr int kContext = MixturePlan::kTextureContext;
  static constexpr int kLead = kCacheLine / sizeof(float);  // At least kContext.

  // Loads a row of the run from kLead on, and adds its oscillations to those of the rows above. One
  // counts for at most a sigma, and for nothing beside a missing pixel.
  HWY_INLINE void load_row(int left, int y, float* row, std::ptrdiff_t pitch) {
    const int width = groups_ * width_;
    loader_.load(left - kLead, left + width + kLead, y, row, pitch, weighs_);
    const std::ptrdiff_t to_weights = (loader_.planes() - 1) * pitch;
    for (int x = 0; x < width + 2 * kContext; x += kLanes) {
      const float* pixel = row + kLead - kContext + x;
      const Floats before = hn::LoadU(kFloat, pixel) - hn::LoadU(kFloat, pixel - 1);
      const Floats after = hn::LoadU(kFloat, pixel) - hn::LoadU(kFloat, pixel + 1);
      const Floats oscillation = hn::Max(hn::Min(before, after), hn::Neg(hn::Max(before, after)));
      Floats counted = hn::Clamp(oscillation, all(0), all(kUnitsPerSigma));
      for (int i = -1; plan_.spec.weighted() && i <= 1; ++i)
        counted = hn::IfThenElseZero(hn::LoadU(kFloat, pixel + to_weights + i) > all(0), counted);
      hn::Store(hn::Load(kFloat, oscillations_ + x) + counted, kFloat, oscillations_ + x);
    }
  }

  void find_places() {
    for (int v = 0; v < count; ++v) {
      const auto number = [](int value) HWY_ATTR { return all(static_cast<float>(value)); };
      const int across = plan_.x.cell / (plan_.cell_per_lane ? 1 : kBlock);
      const int unit = plan_.cell_per_lane ? v : v / kBlockPatches;
      Floats x = number(unit % across);
      Floats y = number(unit / across);
      if (!plan_.cell_per_lane) {
        x = hn::MulAdd(x, all(kBlock), patch_columns(v % kBlockPatches));
        y = hn::MulAdd(y, all(kBlock), patch_rows(v % kBlockPatches));
      }
      float* place = places_ + v * kPlaceSize;
      hn::Store(x, kFloat, place);
      hn::Store(y, kFloat, place + kLanes);
      x *= all(plan_.x.step);
      y *= all(plan_.y.step);
      hn::Store(hn::MulAdd(x, x, y * y), kFloat, place + kLanes + kLanes);
    }
  }

  // Transposes a row, so that vector i of the result has pixel i of each lane's cell.
  HWY_INLINE void transpose(const float* HWY_RESTRICT row, float* HWY_RESTRICT result) const {
    const std::ptrdiff_t cell = plan_.x.cell;
#if HWY_TARGET == HWY_SCALAR
    for (std::ptrdiff_t i = 0; i < cell; ++i) result[i * size_] = row[i];
#else
    // Four pixels of four cells at a time are transposed in each block of the vectors.
    const hn::Repartition<double, FloatTag> pairs;
    for (std::ptrdiff_t i = 0; i < cell; i += 4) {
      Floats cells[4];
      for (int k = 0; k < 4; ++k) cells[k] = load_patch(row + k * cell + i, 4 * cell);
      const auto two = [&](auto upper, std::ptrdiff_t first) HWY_ATTR {
        const auto mixed = [&](int k) HWY_ATTR {
          return hn::BitCast(pairs, upper ? hn::InterleaveUpper(kFloat, cells[k], cells[k + 1])
                                          : hn::InterleaveLower(kFloat, cells[k], cells[k + 1]));
        };
        if (first < cell)
          hn::Store(hn::BitCast(kFloat, hn::InterleaveLower(pairs, mixed(0), mixed(2))), kFloat,
                    result + first * size_);
        if (first + 1 < cell)
          hn::Store(hn::BitCast(kFloat, hn::InterleaveUpper(pairs, mixed(0), mixed(2))), kFloat,
                    result + (first + 1) * size_);
      };
      two(std::false_type(), i);
      two(std::true_type(), i + 2);
    }
#endif
  }

  HWY_NOINLINE void load_transposed(int left, int top) {
    const std::ptrdiff_t planes = loader_.planes() - (weighs_ ? 0 : 1);
    for (int y = 0; y < plan_.y.cell; ++y) {
      load_row(left, top + y, rows_, pitch_);
      for (std::ptrdiff_t group = 0; group < groups_; ++group) {
        float* first = pixels_ + (group * count + y * plan_.x.cell) * size_;
        for (std::ptrdiff_t plane = 0; plane < planes; ++plane)
          transpose(rows_ + kLead + plane * pitch_ + group * width_, first + plane * kLanes);
      }
    }
  }

  HWY_NOINLINE void load_blocks(int left, int top) {
    const std::ptrdiff_t planes = loader_.planes() - (weighs_ ? 0 : 1);
    const std::ptrdiff_t pitch = pitch_;
    for (int y = 0; y < plan_.y.cell; y += kBlock) {
      for (int row = 0; row < kBlock; ++row)
        load_row(left, top + y + row, rows_ + row * pitch, kBlock * pitch);
      for (std::ptrdiff_t group = 0; group < groups_; ++group) {
        float* next = pixels_ + (group * count + y * width_ / kLanes) * size_;
        for (int v = 0; v < width_ * kBlock / kLanes; ++v) {
          const int patch = v % kBlockPatches;
          const float* corner = rows_ + kLead + patch_top(patch) * pitch + group * width_ +
                                v / kBlockPatches * kBlock + patch_left(patch);
          for (std::ptrdiff_t plane = 0; plane < planes; ++plane)
            hn::Store(load_patch(corner + plane * kBlock * pitch, pitch), kFloat,
                      next + v * size_ + plane * kLanes);
        }
      }
    }
  }

  const MixturePlan& plan_;
  const RowLoader& loader_;
  int width_;   // Of a group, in pixels.
  int groups_;  // In one run.
  std::ptrdiff_t size_;
  std::ptrdiff_t pitch_;
  float* rows_;
  float* pixels_;
  float* oscillations_;  // By column.
  float* places_;
  bool even_ = false;   // Whether every weight of the last run was 1.
  bool weighs_ = true;  // False if this run's weights are 1 too, and need no loading.
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
