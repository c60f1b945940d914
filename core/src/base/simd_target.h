#pragma once

namespace fbl {

// The instruction set that the kernels run on, such as "AVX2".
const char* simd_target();

// False if that is the portable code, which has one lane.
bool has_vectors();

}  // namespace fbl
