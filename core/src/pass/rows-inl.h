// How every engine reads a row of a pass and writes one.
#if defined(FBL_PASS_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_PASS_ROWS_INL_H
#undef FBL_PASS_ROWS_INL_H
#else
#define FBL_PASS_ROWS_INL_H
#endif

#include <algorithm>

#include "base/simd-inl.h"
#include "pass/pass.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Whether a sample of the pass can be NaN or infinite.
inline bool has_floats(const Pass& pass) {
  bool floats = pass.guide.type == SampleType::kF32;
  for (const Channel& channel : pass.channels) floats |= channel.source.type == SampleType::kF32;
  return floats;
}

// The guide as floats, with NaN for a pixel that is not finite in the guide or in any target.
inline void load_guide_row(const Pass& pass, int x, int y, int count, float* HWY_RESTRICT row) {
  load_row(pass.guide, x, y, count, row);
  const auto mark = [&](const Image& image) HWY_ATTR {
    if (image.type != SampleType::kF32) return;
    for (int i = 0; i < count; i += kLanes) {
      const auto finite = hn::IsFinite(hn::LoadU(kFloat, image.row<float>(y) + x + i));
      hn::StoreU(hn::IfThenElse(finite, hn::LoadU(kFloat, row + i), hn::NaN(kFloat)), kFloat,
                 row + i);
    }
  };
  mark(pass.guide);
  for (int i = 0; i < pass.targets(); ++i) mark(pass.channels[i].source);
}

#if FBL_AVX
// The usual case of write_row, for at least 32 pixels. The last vector overlaps the one before.
HWY_INLINE void write_bytes(const Channel& channel, const std::uint8_t* source, int count,
                            const float* changes, std::uint8_t* output) {
  const __m256i low = _mm256_set1_epi8(static_cast<char>(static_cast<int>(channel.source.low)));
  const __m256i high = _mm256_set1_epi8(static_cast<char>(static_cast<int>(channel.source.high)));
  // Packing works within 128-bit blocks, which shuffles groups of four pixels like this.
  const __m256i shuffled = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
  const __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
  const __m256i zero = _mm256_setzero_si256();
  for (std::ptrdiff_t next = 0; next < count; next += 32) {
    const std::ptrdiff_t x = std::min<std::ptrdiff_t>(next, count - 32);
    const auto change = [&](int first) HWY_ATTR {
      return _mm256_packs_epi32(_mm256_cvtps_epi32(_mm256_loadu_ps(changes + x + first)),
                                _mm256_cvtps_epi32(_mm256_loadu_ps(changes + x + first + 8)));
    };
    const __m256i samples = _mm256_permutevar8x32_epi32(
        _mm256_loadu_si256(reinterpret_cast<const __m256i*>(source + x)), shuffled);
    const __m256i changed =
        _mm256_packus_epi16(_mm256_adds_epi16(_mm256_unpacklo_epi8(samples, zero), change(0)),
                            _mm256_adds_epi16(_mm256_unpackhi_epi8(samples, zero), change(16)));
    const __m256i bounded = _mm256_min_epu8(_mm256_max_epu8(changed, low), high);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(output + x),
                        _mm256_permutevar8x32_epi32(bounded, in_order));
  }
}
#endif

// Writes `count` pixels from (x, y), given by how much the filter changes each. A float change that
// is NaN, or a source that is not finite, leaves the source as it is.
inline void write_row(const Channel& channel, int x, int y, int count,
                      const float* HWY_RESTRICT changes) {
  for_sample_type(channel.source.type, [&]<typename T>(T) HWY_ATTR {
    const T* source = channel.source.row<T>(y) + x;
    T* output = channel.output.row<T>(y) + x;
    const Floats low = all(channel.source.low);
    const Floats high = all(channel.source.high);
    const auto filtered = [&](int i) HWY_ATTR {
      const Floats sample = load_floats(source + i);
      const Floats changed = sample + hn::Load(kFloat, changes + i);
      const Floats bounded = hn::Min(hn::Max(changed, low), high);
      if constexpr (std::is_same_v<T, float>) {
        return hn::IfThenElse(hn::AndNot(hn::IsNaN(changed), hn::IsFinite(sample)), bounded,
                              sample);
      } else {
        return bounded;
      }
    };
#if FBL_AVX
    if constexpr (sizeof(T) == 1) {
      if (channel.amount == 1) {
        if (count >= 32) return write_bytes(channel, source, count, changes, output);
        // Rounds as that does, so that a pixel does not depend on the width of its tile.
        return store_row(output, count, [&](int i) HWY_ATTR {
          const Floats change = hn::Round(hn::Load(kFloat, changes + i));
          return hn::Min(hn::Max(load_floats(source + i) + change, low), high);
        });
      }
    }
#endif
    if (channel.amount == 1) return store_row(output, count, filtered);

    const T* bases = channel.base.row<T>(y) + x;
    const Floats amount = all(channel.amount);
    const Floats black = all(static_cast<float>(channel.base.footroom));
    const Floats white = all(static_cast<float>(channel.base.max_value - channel.base.headroom));
    const bool lifts = channel.amount < 0;
    store_row(output, count, [&](int i) HWY_ATTR {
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
