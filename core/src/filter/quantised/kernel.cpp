#include "filter/quantised/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/quantised/kernel.cpp"
#include <hwy/foreach_target.h>

#include "base/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void quantise_floats(const Image& floats, double unit, const Image& copy, Team& team) {
  team.run_bands(floats.height, [&](int top, int bottom) HWY_ATTR {
    const Floats low = all(floats.low);
    const Floats scale = all(static_cast<float>(1 / unit));
    for (int y = top; y < bottom; ++y) {
      const float* row = floats.row<float>(y);
      store_row(copy.row<std::uint16_t>(y), copy.width,
                [=](int x) HWY_ATTR { return (load_floats(row + x) - low) * scale; });
    }
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(quantise_floats);

void QuantisedPlan::run(const Pass& pass, Team& team, Buffer& shared) const {
  const Image copy = allocate_like({.width = pass.guide().width,
                                    .height = pass.guide().height,
                                    .type = SampleType::kU16,
                                    .max_value = kWhite},
                                   shared);
  HWY_DYNAMIC_DISPATCH(quantise_floats)(pass.guide(), unit, copy, team);
  Output output = pass.outputs[0];
  output.unit = static_cast<float>(unit);
  Buffer unused;  // Neither engine in narrow lanes shares memory.
  integers->run({{{copy}}, {output}}, team, unused);
}

}  // namespace fbl
#endif
