// Pixels in square blocks, each of which fills whole vectors.
#if defined(FBL_ENGINES_MIXTURE_BLOCKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_BLOCKS_INL_H
#undef FBL_ENGINES_MIXTURE_BLOCKS_INL_H
#else
#define FBL_ENGINES_MIXTURE_BLOCKS_INL_H
#endif

#include <cstring>

#include "engines/mixture/plan.h"
#include "engines/mixture/scaled_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

inline constexpr std::ptrdiff_t kBlock = MixturePlan::kBlock;
inline constexpr std::ptrdiff_t kBlockPixels = kBlock * kBlock;
inline constexpr int kBlockVectors = kBlockPixels / kLanes;

// Where each pixel lies in its block.
alignas(kCacheLine) inline constexpr float kBlockColumns[] = {0, 1, 2, 3, 0, 1, 2, 3,
                                                              0, 1, 2, 3, 0, 1, 2, 3};
alignas(kCacheLine) inline constexpr float kBlockRows[] = {0, 0, 0, 0, 1, 1, 1, 1,
                                                           2, 2, 2, 2, 3, 3, 3, 3};

// A block holds kBlockPixels floats for each plane of ScaledRows in turn.
template <int kGuides, int kTargets>
class Blocks {
 public:
  using Rows = ScaledRows<kGuides, kTargets>;
  static constexpr std::ptrdiff_t kSize = Rows::kPlanes * kBlockPixels;

  Blocks(const GuideScale& scale, const Pass& pass, int max_blocks, Arena& arena)
      : rows_(scale, pass),
        pitch_(round_up(max_blocks * MixturePlan::kBlock, kLanes) + kLanes),
        row_(arena.take<float>(pitch_ * Rows::kPlanes)) {}

  // Loads `count` blocks from the pixel (x, y).
  HWY_NOINLINE void load(int x, int y, int count, float* HWY_RESTRICT blocks) const {
    for (int j = 0; j < kBlock; ++j) {
      rows_.load(x, x + count * MixturePlan::kBlock, y + j, row_, pitch_);
      for (std::ptrdiff_t i = 0; i < count; ++i) {
        for (std::ptrdiff_t plane = 0; plane < Rows::kPlanes; ++plane) {
          std::memcpy(blocks + i * kSize + plane * kBlockPixels + j * kBlock,
                      row_ + plane * pitch_ + i * kBlock, kBlock * sizeof(float));
        }
      }
    }
  }

  // Writes an area that is one block high, from blocks whose first planes hold the changes.
  HWY_NOINLINE void write(const Rect& area, const float* blocks) const {
    for (int j = 0; j < area.height(); ++j) {
      for (std::ptrdiff_t i = 0; i * kBlock < area.width(); ++i) {
        for (std::ptrdiff_t plane = 0; plane < Rows::kPulls; ++plane) {
          std::memcpy(row_ + plane * pitch_ + i * kBlock,
                      blocks + i * kSize + plane * kBlockPixels + j * kBlock,
                      kBlock * sizeof(float));
        }
      }
      rows_.write(area.left, area.top + j, area.width(), row_, pitch_);
    }
  }

 private:
  Rows rows_;
  std::ptrdiff_t pitch_;
  float* row_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
