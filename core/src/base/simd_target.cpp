#include "base/simd_target.h"

#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/simd_target.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace fbl::HWY_NAMESPACE {

std::int64_t running_target() { return HWY_TARGET; }

}  // namespace fbl::HWY_NAMESPACE

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(running_target);

const char* simd_target() { return hwy::TargetName(HWY_DYNAMIC_DISPATCH(running_target)()); }

bool has_vectors() { return HWY_DYNAMIC_DISPATCH(running_target)() != HWY_SCALAR; }

}  // namespace fbl
#endif
