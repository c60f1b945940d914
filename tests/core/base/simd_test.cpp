#include "base/simd-inl.h"
#include "support/checks.h"
#include "support/filtering.h"
#include "support/simd_targets.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

int sum_of_chosen_constants(int value) {
  int sum = 0;
  with_constant<2, 3, 8>(value, [&](auto constant) HWY_ATTR { sum += constant; });
  return sum;
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

namespace fbl::test {
namespace {

TEST(SimdDeathTest, WithConstantCallsTheOneThatMatchesAndStopsAtAValueThatItLacks) {
  EXPECT_EQ(HWY_NAMESPACE::sum_of_chosen_constants(3), 3);
  EXPECT_DEATH(HWY_NAMESPACE::sum_of_chosen_constants(4), "no kernel was compiled for 4");
}

#if HWY_ARCH_ARM_A64
// Every CPU model in qemu has AES, so Highway is told what it would find on a Raspberry Pi 4.
TEST(Simd, NeonRunsWithoutAes) {
#ifdef HWY_NEON_WITHOUT_AES
  hwy::SetSupportedTargetsForTest(HWY_NEON_WITHOUT_AES | HWY_EMU128 | HWY_SCALAR);
#endif
  EXPECT_TRUE(mentions(simd_target(), "NEON"));
  EXPECT_TRUE(accurate(error_of(photograph("camera.pgm"), sigmas(4, 20), 61), 55));
  hwy::SetSupportedTargetsForTest(0);
}
#elif HWY_ARCH_X86_64
TEST(Simd, AMachineWithAvx2UsesIt) {
  if ((hwy::SupportedTargets() & HWY_AVX2) == 0) GTEST_SKIP();
  EXPECT_TRUE(mentions(simd_target(), "AVX"));
}
#endif

}  // namespace
}  // namespace fbl::test
