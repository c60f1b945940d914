// write_row for 8-bit samples, on AVX2 and AVX-512.
#if defined(FBL_ENGINES_PASS_X86_WRITE_BYTES_AVX2_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_PASS_X86_WRITE_BYTES_AVX2_INL_H
#undef FBL_ENGINES_PASS_X86_WRITE_BYTES_AVX2_INL_H
#else
#define FBL_ENGINES_PASS_X86_WRITE_BYTES_AVX2_INL_H
#endif

#include <algorithm>

#include "base/simd-inl.h"
#include "engines/pass/pass.h"

#if FBL_AVX
HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The usual case of write_row, for at least 32 pixels. The last vector overlaps the one before.
HWY_INLINE void write_bytes(const Output& output, const std::uint8_t* source, int count,
                            const float* changes, std::uint8_t* written) {
  const __m256i low = _mm256_set1_epi8(static_cast<char>(static_cast<int>(output.source.low)));
  const __m256i high = _mm256_set1_epi8(static_cast<char>(static_cast<int>(output.source.high)));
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
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(written + x),
                        _mm256_permutevar8x32_epi32(bounded, in_order));
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
