// How the engines for Gaussians read a row of a pass, weigh its pixels, and write it.
#if defined(FBL_ENGINES_MIXTURE_SCALED_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_SCALED_ROWS_INL_H
#undef FBL_ENGINES_MIXTURE_SCALED_ROWS_INL_H
#else
#define FBL_ENGINES_MIXTURE_SCALED_ROWS_INL_H
#endif

#include <algorithm>

#include "engines/mixture/guide_scale.h"
#include "pass/weights-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// A row is kPlanes planes of floats: the guides, the targets, and the weight.
template <int kGuides, int kTargets>
class ScaledRows {
 public:
  static constexpr int kWeight = kGuides + kTargets;
  static constexpr int kPlanes = kWeight + 1;
  static constexpr int kPulls = kTargets + (kTargets == 0 ? kGuides : 0);

  ScaledRows(const GuideScale& scale, const Pass& pass) : scale_(scale), pass_(pass) {}

  // Loads the pixels [left, right) of row y into planes that are `pitch` apart, each with a vector
  // to spare. Those that lie outside the frame, or are not finite, are far away and have no weight.
  HWY_NOINLINE void load(int left, int right, int y, float* row, std::ptrdiff_t pitch) const {
    const bool inside = y >= 0 && y < pass_.guide().height;
    const int begin = inside ? std::clamp(0, left, right) : right;
    const int end = std::clamp(pass_.guide().width, begin, right);
    if (begin < end) load_inside(begin, y, end - begin, row + (begin - left), pitch);
    if (begin == left && end == right) return;
    for (int plane = 0; plane < kPlanes; ++plane, row += pitch) {
      std::fill(row, row + (begin - left), absent(plane));
      std::fill(row + (end - left), row + (right - left), absent(plane));
    }
  }

  // Writes `count` pixels from (x, y), given kPulls planes of scaled changes, which it overwrites.
  HWY_NOINLINE void write(int x, int y, int count, float* changes, std::ptrdiff_t pitch) const {
    if (kTargets == 0 && scale_.turned) turn<true>(changes, count, pitch);
    int plane = kTargets == 0 ? scale_.count - pass_.outputs.size() : 0;
    for (const Output& output : pass_.outputs) {
      float* row = changes + plane * pitch;
      const Floats unit =
          all(1 / (kTargets == 0 ? scale_.scales[plane] : scale_.target_scales[plane]));
      for (int i = 0; i < count; i += kLanes)
        hn::Store(hn::Load(kFloat, row + i) * unit, kFloat, row + i);
      write_row(output, x, y, count, row);
      ++plane;
    }
  }

 private:
  static constexpr float absent(int plane) { return plane == 0 ? 4 * kFarthest : 0; }

  [[nodiscard]] const Image& image(int plane) const {
    return plane < kGuides ? scale_.guides[plane] : pass_.outputs[plane - kGuides].source;
  }

  void load_inside(int x, int y, int count, float* row, std::ptrdiff_t pitch) const {
    for (int plane = 0; plane < kWeight; ++plane) {
      float* values = row + plane * pitch;
      if (image(plane).data == nullptr) {
        std::fill_n(values, round_up(count, kLanes), 0.0F);
        continue;
      }
      prefetch_row(image(plane), x, y + 4, count);
      const Floats scale =
          all(plane < kGuides ? scale_.scales[plane] : scale_.target_scales[plane - kGuides]);
      for_sample_type(image(plane).type, [&]<typename T>(T) HWY_ATTR {
        const T* samples = image(plane).template row<T>(y) + x;
        for (int i = 0; i < count; i += kLanes) {
          Floats scaled = load_floats(samples + i) * scale;
          if constexpr (std::is_same_v<T, float>)
            scaled = hn::Clamp(scaled, all(-kFarthest), all(kFarthest));
          hn::StoreU(scaled, kFloat, values + i);
        }
      });
    }
    if (pass_.weighted()) {
      RowLoader(pass_, {}).load_weights(x, y, count, row + kWeight * pitch);
    } else {
      for (int i = 0; i < count; i += kLanes) hn::StoreU(all(1), kFloat, row + kWeight * pitch + i);
    }
    if (scale_.turned) turn<false>(row, count, pitch);
    if (!scale_.finite) hide_non_finite(x, y, count, row, pitch);
  }

  void hide_non_finite(int x, int y, int count, float* row, std::ptrdiff_t pitch) const {
    for (int source = 0; source < kWeight; ++source) {
      for (int i = 0; i < count && !image(source).finite; i += kLanes) {
        const auto finite =
            hn::IsFinite(hn::LoadU(kFloat, image(source).template row<float>(y) + x + i));
        for (int plane = 0; plane < kPlanes; ++plane) {
          float* values = row + plane * pitch + i;
          hn::StoreU(hn::IfThenElse(finite, hn::LoadU(kFloat, values), all(absent(plane))), kFloat,
                     values);
        }
      }
    }
  }

  template <bool kBack>
  void turn(float* row, int count, std::ptrdiff_t pitch) const {
    const GuideScale::Matrix axes = scale_.axes;
    for (int i = 0; i < count; i += kLanes) {
      Floats values[kGuides];
      for (int c = 0; c < kGuides; ++c) values[c] = hn::LoadU(kFloat, row + c * pitch + i);
      for (int to = 0; to < kGuides; ++to) {
        Floats sum = hn::Zero(kFloat);
        for (int c = 0; c < kGuides; ++c)
          sum = hn::MulAdd(values[c], all(kBack ? axes[c][to] : axes[to][c]), sum);
        hn::StoreU(sum, kFloat, row + to * pitch + i);
      }
    }
  }

  const GuideScale& scale_;
  const Pass& pass_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
