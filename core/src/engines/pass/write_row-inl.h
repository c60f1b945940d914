// How every engine writes a row of a pass.
#if defined(FBL_ENGINES_PASS_WRITE_ROW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_PASS_WRITE_ROW_INL_H
#undef FBL_ENGINES_PASS_WRITE_ROW_INL_H
#else
#define FBL_ENGINES_PASS_WRITE_ROW_INL_H
#endif

#include <algorithm>
#include <cassert>

#include "engines/pass/pass.h"
#include "engines/pass/x86/write_bytes_avx2-inl.h"
#include "image/samples-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

#if !FBL_AVX && HWY_TARGET != HWY_SCALAR
// The usual case of write_row, in 16-bit lanes. The last vector overlaps the one before.
HWY_INLINE void write_bytes(const Output& output, const std::uint8_t* source, int count,
                            const float* changes, std::uint8_t* written) {
  const hn::Rebind<std::uint8_t, ShortTag> bytes;
  const auto low = hn::Set(bytes, static_cast<std::uint8_t>(output.source.low));
  const auto high = hn::Set(bytes, static_cast<std::uint8_t>(output.source.high));
  for (std::ptrdiff_t next = 0; next < count; next += kShortLanes) {
    const std::ptrdiff_t x = std::min<std::ptrdiff_t>(next, count - kShortLanes);
    const auto half = [&](int first) HWY_ATTR {
      return hn::DemoteTo(hn::Rebind<std::int16_t, IntTag>(),
                          round_to_ints(hn::LoadU(kFloat, changes + x + first)));
    };
    const auto changed = hn::SaturatedAdd(hn::PromoteTo(kSignedShort, hn::LoadU(bytes, source + x)),
                                          hn::Combine(kSignedShort, half(kLanes), half(0)));
    hn::StoreU(hn::Clamp(hn::DemoteTo(bytes, changed), low, high), bytes, written + x);
  }
}
#endif

// Writes `count` pixels from (x, y), given by how much the filter changes each. A float change that
// is NaN, or a source that is not finite, leaves the source as it is.
inline void write_row(const Output& output, int x, int y, int count,
                      const float* HWY_RESTRICT changes) {
  assert((Rect{0, 0, output.image.width, output.image.height}.contains({x, y, x + count, y + 1})));
  for_sample_type(output.source.type, [&]<typename T>(T) HWY_ATTR {
    const T* source = output.source.row<T>(y) + x;
    T* written = output.image.row<T>(y) + x;
    const Floats low = all(output.source.low);
    const Floats high = all(output.source.high);
    const Floats unit = all(output.unit);
    const auto filtered = [&](int i) HWY_ATTR {
      const Floats sample = load_floats(source + i);
      const Floats changed = hn::MulAdd(hn::Load(kFloat, changes + i), unit, sample);
      const Floats bounded = hn::Min(hn::Max(changed, low), high);
      if constexpr (std::is_same_v<T, float>) {
        return hn::IfThenElse(hn::AndNot(hn::IsNaN(changed), hn::IsFinite(sample)), bounded,
                              sample);
      } else {
        return bounded;
      }
    };
#if HWY_TARGET != HWY_SCALAR
    if constexpr (sizeof(T) == 1) {
      if (output.amount == 1) {
        if (count >= 32) return write_bytes(output, source, count, changes, written);
        // Rounds as that does, so that a pixel does not depend on the width of its tile.
        return store_row(written, count, [&](int i) HWY_ATTR {
          const Floats change = hn::Round(hn::Load(kFloat, changes + i));
          return hn::Min(hn::Max(load_floats(source + i) + change, low), high);
        });
      }
    }
#endif
    if (output.amount == 1) return store_row(written, count, filtered);

    const T* bases = output.base.row<T>(y) + x;
    const Floats amount = all(output.amount);
    const Floats black = all(static_cast<float>(output.base.footroom));
    const Floats white = all(static_cast<float>(output.base.max_value - output.base.headroom));
    const bool lifts = output.amount < 0;
    store_row(written, count, [&](int i) HWY_ATTR {
      const Floats base = load_floats(bases + i);
      const Floats blended = hn::MulAdd(amount, filtered(i) - base, base);
      if constexpr (std::is_same_v<T, float>) {
        return hn::IfThenElse(hn::IsFinite(blended), blended, base);
      } else {
        return lifts ? hn::Clamp(blended, hn::Min(black, base), hn::Max(white, base)) : blended;
      }
    });
  });
}

// Zero where nothing has weight.
HWY_INLINE Floats quotient(Floats dividend, Floats divisor) {
  return hn::IfThenElseZero(divisor > hn::Zero(kFloat), dividend / divisor);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
