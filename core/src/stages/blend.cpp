#include "stages/blend.h"

#include <cassert>
#include <cmath>

#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/blend.cpp"
#include <hwy/foreach_target.h>

#include "image/fixed_point-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// The gains have 15 fractional bits. The difference of halves fits a signed lane.
template <typename T>
HWY_INLINE void blend_fixed_row(const T* from, const T* to, const std::uint16_t* gains, int width,
                                T* HWY_RESTRICT result) {
  for (int x = 0; x < width; x += kShortLanes) {
    const Shorts base = load_fixed(from + x);
    const Shorts half_change = hn::ShiftRight<1>(load_fixed(to + x)) - hn::ShiftRight<1>(base);
    const SignedShorts scaled = hn::MulFixedPoint15(
        hn::BitCast(kSignedShort, half_change), hn::BitCast(kSignedShort, load_fixed(gains + x)));
    store_fixed(base + hn::BitCast(kShort, scaled + scaled), width - x, result + x);
  }
}

// `gains` may be null.
template <typename T>
HWY_INLINE void blend_float_row(const BoundedImage& from, const T* to, const float* gains,
                                float factor, int y, T* HWY_RESTRICT result) {
  const auto black = static_cast<float>(from.footroom);
  const auto white = static_cast<float>(from.max_value - from.headroom);
  store_row(result, from.width, [=, bases = from.row<T>(y)](int x) HWY_ATTR {
    const Floats base = load_floats(bases + x);
    const Floats gain = gains == nullptr ? all(factor) : at(gains, x) * all(factor);
    const Floats blended = hn::MulAdd(gain, load_floats(to + x) - base, base);
    if constexpr (std::is_same_v<T, float>) {
      return hn::IfThenElse(hn::IsFinite(blended), blended, base);
    } else {
      if (factor >= 0) return blended;
      return hn::Clamp(blended, hn::Min(all(black), base), hn::Max(all(white), base));
    }
  });
}

}  // namespace

// `zoom` is from the gains to the images.
void blend_strip(Strip& strip, const BoundedImage& from, const Image& to, const Image& gains,
                 Scaling scaling, float factor, const ImageStrip& result) {
  const bool has_gains = gains.width > 0;
  const bool in_pairs = !has_gains || (scaling.x > 0 && scaling.y > 0);
  if (!from.suits_fixed_point() || !in_pairs || factor < 0) {
    ResampledRows gain_rows(gains, scaling, strip.scratch);
    return for_sample_type(from.type, [&]<typename T>(T) HWY_ATTR {
      for (int y = result.top; y < result.bottom; ++y) {
        blend_float_row(from, to.row<T>(y), has_gains ? gain_rows.row(y) : nullptr, factor, y,
                        result.row<T>(y));
      }
    });
  }
  ResampledRows gain_rows(gains, {scaling.x - 1, scaling.y - 1}, strip.scratch);
  auto* fixed_gains = strip.scratch.take<std::uint16_t>(result.width);
  const float scale = factor * INT16_MAX;
  for (int y = result.top; y < result.bottom; ++y) {
    if (y == result.top || (has_gains && y % 2 == 0)) {
      const float* row = has_gains ? gain_rows.row(y / 2) : nullptr;
      store_twice(fixed_gains, result.width, [=](std::ptrdiff_t i) HWY_ATTR {
        return has_gains ? at(row, i) * all(scale) : all(scale);
      });
    }
    for_integer_type(from.type, [&]<typename T>(T) HWY_ATTR {
      blend_fixed_row(from.row<T>(y), to.row<T>(y), fixed_gains, result.width, result.row<T>(y));
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(blend_strip);

ImageRef blend(Builder& builder, ImageRef from, ImageRef to, ImageRef gains, double factor) {
  if (gains == nullptr && factor == 1) return to;
  assert(from->type == to->type);
  const Scaling scaling = gains == nullptr ? Scaling{}
                                           : Scaling{std::ilogb(from->scale_x / gains->scale_x),
                                                     std::ilogb(from->scale_y / gains->scale_y)};
  ImageRef result = builder.image(from->result());
  builder.add_kernel("blend", FBL_DISPATCH(blend_strip), reads(from), reads(to),
                     reads(gains, scaling), scaling, static_cast<float>(factor), writes(result));
  return result;
}

}  // namespace fbl
#endif
