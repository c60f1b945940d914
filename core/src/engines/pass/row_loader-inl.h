// How the engines read a row of a pass as scaled floats, and write its scaled changes.
#if defined(FBL_ENGINES_PASS_ROW_LOADER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_PASS_ROW_LOADER_INL_H
#undef FBL_ENGINES_PASS_ROW_LOADER_INL_H
#else
#define FBL_ENGINES_PASS_ROW_LOADER_INL_H
#endif

#include <algorithm>
#include <array>
#include <cassert>

#include "engines/pass/scales.h"
#include "engines/pass/write_row-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// No scaled sample is further from 0, so that squares do not overflow.
inline constexpr float kFarthest = 1e14F;

// A pixel that lies outside the frame, or is not finite in some channel, is missing. The engines'
// inner loops cannot afford to test for NaN, so it is loaded with no weight, and with this level in
// the first channel, which no range kernel reaches.
inline constexpr float kAbsent = 4 * kFarthest;

HWY_INLINE auto is_present(Floats first_channel) { return first_channel < all(kAbsent); }

// Loads rows of a pass as scaled floats, and writes their changes. A row needs a vector to spare.
class RowLoader {
 public:
  RowLoader(const Pass& pass, const Scales& scales)
      : pass_(pass), scales_(scales), guides_(pass.guides()) {
    const int first = pass.targets() > 0 ? guides_ : 0;
    for (int c = first; c < pass.channels.size(); ++c) units_[c - first] = 1 / scales[c].factor;
  }

  // A part of a frame is smaller than its plan says.
  [[nodiscard]] int width() const { return pass_.guide().width; }
  [[nodiscard]] int height() const { return pass_.guide().height; }

  // These two load `count` pixels from (x, y), inside the frame.
  void load_channel(int channel, int x, int y, int count, float* HWY_RESTRICT row) const {
    const Image& image = pass_.channels[channel].image;
    assert((Rect{0, 0, image.width, image.height}.contains({x, y, x + count, y + 1})));
    const Scale scale = scales_[channel];
    prefetch_row(image, x, y + 4, count);
    for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
      const T* samples = image.row<T>(y) + x;
      for (int i = 0; i < count; i += kLanes)
        hn::StoreU(scaled(samples + i, scale), kFloat, row + i);
    });
    replace_absent(channel == 0 ? kAbsent : 0, x, y, count, row);
  }

  // With 1 for the largest.
  void load_weights(int x, int y, int count, float* HWY_RESTRICT row) const {
    if (pass_.weighted()) {
      load_row(pass_.channels.weights, x, y, count, row);
      const Floats scale = all(1 / std::max(pass_.channels.weights.high, 1e-30F));
      for (int i = 0; i < count; i += kLanes)
        hn::StoreU(hn::LoadU(kFloat, row + i) * scale, kFloat, row + i);
    } else {
      for (int i = 0; i < count; i += kLanes) hn::StoreU(all(1), kFloat, row + i);
    }
    replace_absent(0, x, y, count, row);
  }

  // A whole row has a plane for each of guide_planes, for each target, and for the weights.
  [[nodiscard]] int planes() const { return plane_of(pass_.channels.size(), guides_) + 1; }

  // Whether every pixel of an area has a weight of 1.
  [[nodiscard]] bool evenly_weighted(const Rect& area) const {
    return !pass_.weighted() && pass_.finite() && area.left >= 0 && area.right <= width() &&
           area.bottom <= height();
  }

  // Loads the pixels [left, right) of row y, which may leave the frame, into planes `pitch` apart.
  HWY_NOINLINE void load(int left, int right, int y, float* row, std::ptrdiff_t pitch,
                         bool weights) const {
    const bool inside = y >= 0 && y < pass_.guide().height;
    const int begin = inside ? std::clamp(0, left, right) : right;
    const int end = std::clamp(pass_.guide().width, begin, right);
    if (begin < end) {
      float* first = row + (begin - left);
      for (int c = 0; c < pass_.channels.size(); ++c)
        load_channel(c, begin, y, end - begin, first + plane_of(c, guides_) * pitch);
      for (int empty = guides_; empty < guide_planes(guides_); ++empty)
        std::fill_n(first + empty * pitch, end - begin, 0.0F);
      if (weights) load_weights(begin, y, end - begin, first + (planes() - 1) * pitch);
    }
    if (begin == left && end == right) return;
    for (int plane = 0; plane < planes(); ++plane, row += pitch) {
      std::fill(row, row + (begin - left), plane == 0 ? kAbsent : 0);
      std::fill(row + (end - left), row + (right - left), plane == 0 ? kAbsent : 0);
    }
  }

  // What a plane's scaled change is multiplied by, to be written.
  [[nodiscard]] float unit(int offset) const { return units_[offset]; }

  // Writes `count` pixels from (x, y), from the planes of their changes: one for each target or, if
  // there is none, for each guide.
  HWY_NOINLINE void write(int x, int y, int count, const float* changes,
                          std::ptrdiff_t pitch) const {
    if (const int channel = pass_.channels.size() - pass_.outputs.size(); channel < guides_)
      changes += channel * pitch;
    for (const Output& output : pass_.outputs) {
      write_row(output, x, y, count, changes);
      changes += pitch;
    }
  }

 private:
  template <typename T>
  static HWY_INLINE Floats scaled(const T* samples, Scale scale) {
    if constexpr (std::is_same_v<T, float>) {
      // Halves, because the difference of two floats can overflow.
      const Floats half = hn::MulSub(load_floats(samples), all(0.5F), all(scale.offset / 2));
      return hn::Clamp(half * all(2 * scale.factor), all(-kFarthest), all(kFarthest));
    } else {
      return (load_floats(samples) - all(scale.offset)) * all(scale.factor);
    }
  }

  void replace_absent(float value, int x, int y, int count, float* HWY_RESTRICT row) const {
    for (const Channel& channel : pass_.channels) {
      for (int i = 0; !channel.image.finite && i < count; i += kLanes) {
        const auto finite = hn::IsFinite(hn::LoadU(kFloat, channel.image.row<float>(y) + x + i));
        hn::StoreU(hn::IfThenElse(finite, hn::LoadU(kFloat, row + i), all(value)), kFloat, row + i);
      }
    }
  }

  const Pass& pass_;
  Scales scales_;
  int guides_;
  std::array<float, kMaxChannels> units_{};
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
