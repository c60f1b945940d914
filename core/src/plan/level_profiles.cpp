#include "plan/level_profiles.h"

#include <algorithm>
#include <cmath>

namespace fbl {

LevelProfiles::LevelProfiles(const PassSpec& spec, const RangeTables& range, int cell_width) {
  if (spec.type != SampleType::kU8 || spec.targets > 0 || range.profile != kSliceGroup) return;
  const bool dense_rows_fit = range.slices <= kMaxDenseGroups * kSliceGroup;
  const bool histogram = cell_width >= (dense_rows_fit ? 16 : 12);
  if (!histogram && !dense_rows_fit) return;

  const int row_size = histogram ? kSliceGroup : range.slices;
  rows.resize(std::size_t{256} * row_size);
  for (int level = 0; level < 256; ++level) {
    // As the read-out finds it, in floats.
    const auto position = static_cast<int>(
        std::lrint(static_cast<float>(level) * static_cast<float>(range.phases() / range.spacing)));
    const int start = (position >> range.phase_bits) + range.profile_offset();
    const std::size_t phase = position & (range.phases() - 1);
    std::copy_n(&range.v[phase * kSliceGroup], kSliceGroup,
                &rows[level * row_size + (histogram ? 0 : start)]);
    if (histogram) starts.push_back(start);
  }
}

}  // namespace fbl
