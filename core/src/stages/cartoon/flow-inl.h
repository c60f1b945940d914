// Reads a Flow's bytes.
#if defined(FBL_STAGES_CARTOON_FLOW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_STAGES_CARTOON_FLOW_INL_H
#undef FBL_STAGES_CARTOON_FLOW_INL_H
#else
#define FBL_STAGES_CARTOON_FLOW_INL_H
#endif

#include "base/simd-inl.h"
#include "image/image.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

struct FlowVector {
  Floats cosine;
  Floats sine;
  Floats certainty;  // The length of the two.
};

class FlowRow {
 public:
  FlowRow(const Image& cosine, const Image& sine, int y)
      : cosines_(cosine.row<std::uint8_t>(y)), sines_(sine.row<std::uint8_t>(y)) {}

  [[nodiscard]] HWY_INLINE FlowVector operator[](int x) const {
    const Floats cosine = decode(cosines_ + x);
    const Floats sine = decode(sines_ + x);
    return {cosine, sine, hn::Sqrt(hn::MulAdd(cosine, cosine, sine * sine))};
  }

  // From a cosine or a sine to the value of its byte.
  static HWY_INLINE Floats encode(Floats value) { return hn::MulAdd(value, all(127), all(128)); }

 private:
  static HWY_INLINE Floats decode(const std::uint8_t* bytes) {
    return hn::MulSub(load_floats(bytes), all(1.0F / 127), all(128.0F / 127));
  }

  const std::uint8_t* cosines_;
  const std::uint8_t* sines_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
