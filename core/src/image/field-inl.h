// How kernels fill fields, and read them at another size.
#if defined(FBL_IMAGE_FIELD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_FIELD_INL_H
#undef FBL_IMAGE_FIELD_INL_H
#else
#define FBL_IMAGE_FIELD_INL_H
#endif

#include <algorithm>
#include <array>
#include <cmath>

#include "base/tiles.h"
#include "image/field.h"
#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

template <typename T = float>
HWY_INLINE const T* clamped_row(const Image& image, int y) {
  return image.row<T>(std::clamp(y, 0, image.height - 1));
}

HWY_INLINE Floats at(const float* row, std::ptrdiff_t x) { return hn::LoadU(kFloat, row + x); }

HWY_INLINE void pad_row(float* row, int width, int left = 1, int right = kFieldPadding) {
  std::fill(row - left, row, row[0]);
  const Floats last = all(row[width - 1]);
  for (int i = 0; i < right; i += kLanes) hn::StoreU(last, kFloat, row + width + i);
}

// Fills fields of one size. row(y) returns a function that takes x and each field's vector there.
template <std::size_t kCount, typename Row>
void fill_fields(const std::array<Image, kCount>& fields, Team& team, const Row& row) {
  team.run_bands(fields[0].height, [&](int top, int bottom) HWY_ATTR {
    const int width = fields[0].width;
    for (int y = top; y < bottom; ++y) {
      const auto compute = row(y);
      std::array<float*, kCount> outputs;
      for (std::size_t i = 0; i < kCount; ++i) outputs[i] = fields[i].template row<float>(y);
      for (int x = 0; x < width; x += kLanes) {
        Floats values[kCount];
        compute(x, values);
        for (std::size_t i = 0; i < kCount; ++i) hn::Store(values[i], kFloat, outputs[i] + x);
      }
      for (float* output : outputs) pad_row(output, width);
    }
  });
}

// Calls work(worker, y) for each row. make(arena) builds a worker on a thread's scratch memory.
template <typename Make, typename Work>
void run_rows(Team& team, int height, const Make& make, const Work& work) {
  run_tiles(team, Tiles(1, height, 1, 32), make, [&](auto& worker, const Rect& band) HWY_ATTR {
    for (int y = band.top; y < band.bottom; ++y) work(worker, y);
  });
}

// The rows of an image at another size, as floats.
class ZoomedRows {
 public:
  ZoomedRows(const Image& image, Zoom zoom, Arena& arena) : image_(image), zoom_(zoom) {
    const int size = (image.width << std::max(zoom.x, 0)) + kLead + 3 * kFieldPadding;
    for (float*& row : rows_) row = arena.take<float>(size);
  }

  // It is padded as a field's, and lasts until the next call.
  [[nodiscard]] HWY_NOINLINE const float* row(int y) {
    if (y == last_) return rows_[std::abs(zoom_.x) % 2] + kLead;
    last_ = y;
    float* from = rows_[0] + kLead;
    float* to = rows_[1] + kLead;
    int width = image_.width;
    for_sample_type(image_.type, [&]<typename T>(T) HWY_ATTR { zoom_down_columns<T>(y, from); });
    pad_row(from, width);
    for (int n = 0; n < std::abs(zoom_.x); ++n) {
      width = zoom_.x > 0 ? double_row(from, width, to) : halve_row(from, width, to);
      pad_row(to, width);
      std::swap(from, to);
    }
    return from;
  }

 private:
  static constexpr int kLead = kCacheLine / sizeof(float);

  template <typename T>
  HWY_INLINE void zoom_down_columns(int y, float* HWY_RESTRICT row) const {
    const int width = image_.width;
    if (zoom_.y >= 0) {
      const int position = 2 * y + 1 - (1 << zoom_.y);  // In halves of an output row.
      const T* upper = clamped_row<T>(image_, position >> (zoom_.y + 1));
      const T* lower = clamped_row<T>(image_, (position >> (zoom_.y + 1)) + 1);
      const Floats share = all(static_cast<float>(position & ((2 << zoom_.y) - 1)) /
                               static_cast<float>(2 << zoom_.y));
      for (int x = 0; x < width; x += kLanes) {
        const Floats first = load_floats(upper + x);
        hn::Store(hn::MulAdd(load_floats(lower + x) - first, share, first), kFloat, row + x);
      }
      return;
    }
    const int count = 1 << -zoom_.y;
    const Floats share = all(1 / static_cast<float>(count));
    for (int i = 0; i < count; i += 2) {
      const T* upper = clamped_row<T>(image_, y * count + i);
      const T* lower = clamped_row<T>(image_, y * count + i + 1);
      for (int x = 0; x < width; x += kLanes) {
        hn::Store(hn::MulAdd(load_floats(upper + x) + load_floats(lower + x), share,
                             i == 0 ? all(0) : at(row, x)),
                  kFloat, row + x);
      }
    }
  }

  static HWY_INLINE int double_row(const float* from, int width, float* HWY_RESTRICT to) {
    for (std::ptrdiff_t x = 0; x < width; x += kLanes) {
      const Floats own = at(from, x) * all(0.75F);
      hn::StoreInterleaved2(hn::MulAdd(at(from, x - 1), all(0.25F), own),
                            hn::MulAdd(at(from, x + 1), all(0.25F), own), kFloat, to + 2 * x);
    }
    return 2 * width;
  }

  static HWY_INLINE int halve_row(const float* from, int width, float* HWY_RESTRICT to) {
    for (std::ptrdiff_t x = 0; 2 * x < width; x += kLanes) {
      Floats even;
      Floats odd;
      hn::LoadInterleaved2(kFloat, from + 2 * x, even, odd);
      hn::Store((even + odd) * all(0.5F), kFloat, to + x);
    }
    return divide_up(width, 2);
  }

  Image image_;
  Zoom zoom_;
  std::array<float*, 2> rows_{};
  int last_ = -1;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
