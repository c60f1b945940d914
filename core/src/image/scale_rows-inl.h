// A padded row of floats at another width, which each function returns.
#if defined(FBL_IMAGE_SCALE_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_IMAGE_SCALE_ROWS_INL_H
#undef FBL_IMAGE_SCALE_ROWS_INL_H
#else
#define FBL_IMAGE_SCALE_ROWS_INL_H
#endif

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Lane i of each is pixel 2i or 2i + 1.
struct PixelPairs {
  Floats even;
  Floats odd;
};

// Linear interpolation to twice the width, for the samples from x on.
HWY_INLINE PixelPairs doubled(const float* row, std::ptrdiff_t x) {
  const Floats own = at(row, x) * all(0.75F);
  return {hn::MulAdd(at(row, x - 1), all(0.25F), own), hn::MulAdd(at(row, x + 1), all(0.25F), own)};
}

HWY_INLINE int double_row(const float* from, int width, float* HWY_RESTRICT to,
                          const RowAhead<> ahead) {
  for (std::ptrdiff_t x = 0; x < width; x += kLanes) {
    ahead.fetch(x);
    const PixelPairs pairs = doubled(from, x);
    hn::StoreInterleaved2(pairs.even, pairs.odd, kFloat, to + 2 * x);
  }
  return 2 * width;
}

HWY_INLINE int halve_row(const float* from, int width, float* HWY_RESTRICT to) {
  for (std::ptrdiff_t x = 0; 2 * x < width; x += kLanes) {
    hn::Store(sums_of_two(from + 2 * x) * all(0.5F), kFloat, to + x);
  }
  return divide_up(width, 2);
}

// Lane i of each is about samples 2i and 2i + 1.
struct PairAndSides {
  explicit HWY_INLINE PairAndSides(const float* samples)
      : before(all(0)), first(before), second(before), after(before) {
    hn::LoadInterleaved2(kFloat, samples - 1, before, first);
    hn::LoadInterleaved2(kFloat, samples + 1, second, after);
  }

  Floats before;
  Floats first;
  Floats second;
  Floats after;
};

HWY_INLINE int halve_row_by_tent(const float* from, int width, float* HWY_RESTRICT to) {
  for (std::ptrdiff_t x = 0; 2 * x < width; x += kLanes) {
    const auto [before, first, second, after] = PairAndSides(from + 2 * x);
    hn::Store(hn::MulAdd(first + second, all(0.375F), (before + after) * all(0.125F)), kFloat,
              to + x);
  }
  return divide_up(width, 2);
}

HWY_INLINE int two_to_three(const float* from, int width, float* HWY_RESTRICT to) {
  for (std::ptrdiff_t x = 0; 2 * x < width; x += kLanes) {
    const auto [before, first, second, after] = PairAndSides(from + 2 * x);
    hn::StoreInterleaved3(hn::MulAdd(before - first, all(1.0F / 6), first),
                          (first + second) * all(0.5F),
                          hn::MulAdd(after - second, all(1.0F / 6), second), kFloat, to + 3 * x);
  }
  return divide_up(3 * width, 2);
}

HWY_INLINE int three_to_two(const float* from, int width, float* HWY_RESTRICT to) {
  for (std::ptrdiff_t x = 0; 3 * x < width; x += kLanes) {
    Floats taps[6];
    hn::LoadInterleaved3(kFloat, from + 3 * x - 1, taps[0], taps[1], taps[2]);
    hn::LoadInterleaved3(kFloat, from + 3 * x + 2, taps[3], taps[4], taps[5]);
    const auto tent = [&](int outer, int near) HWY_ATTR {
      return hn::MulAdd(taps[near], all(5.0F / 9),
                        hn::MulAdd(taps[outer], all(1.0F / 9), taps[2] * all(3.0F / 9)));
    };
    hn::StoreInterleaved2(tent(0, 1), tent(4, 3), kFloat, to + 2 * x);
  }
  return divide_up(2 * width, 3);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
