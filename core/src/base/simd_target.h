#pragma once

namespace fbl {

// The instruction set that the kernels run on, such as "AVX2".
const char* simd_target();

}  // namespace fbl
