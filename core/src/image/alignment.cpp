#include "image/alignment.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/alignment.cpp"
#include <hwy/foreach_target.h>

#include "image/alignment-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void align_rows(const Image& earlier, const Alignment& alignment, const Image& output, Team& team) {
  const auto make = [&](Arena& arena) HWY_ATTR { return AlignedRows(earlier, alignment, arena); };
  run_rows(team, earlier.height, make, [&](const AlignedRows& rows, int y) HWY_ATTR {
    rows.fill(
        y, [&](int j) { return clamped_row(earlier, j); }, output.row<float>(y));
    if (output.is_sheet) pad_row(output.row<float>(y), output.width);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(align_rows);

void align(const Image& earlier, const Alignment& alignment, const Image& output, Team& team) {
  HWY_DYNAMIC_DISPATCH(align_rows)(earlier, alignment, output, team);
}

}  // namespace fbl
#endif
