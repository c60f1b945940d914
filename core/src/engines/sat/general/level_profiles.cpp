#include "engines/sat/general/level_profiles.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace fbl {

LevelProfiles::LevelProfiles(const PassSpec& spec, const RangeTables& range, int cell_width) {
  if (spec.type != SampleType::kU8 || spec.targets() > 0 || spec.weighted() ||
      range.profile != kSliceGroup)
    return;
  const bool few_slices = range.slices <= kDenseSlices;
  // From these sides on, counting a cell's levels is faster than adding each pixel's profile.
  constexpr int kBesideDense = 16;
  constexpr int kBesideSparse = 12;
  const bool histogram = cell_width >= (few_slices ? kBesideDense : kBesideSparse);
  if (!histogram && !few_slices) return;

  dense.resize(histogram ? 0 : 256 * kDenseSlices);
  for (int level = 0; level < 256; ++level) {
    // As the reconstruction finds it, in floats.
    const auto position = static_cast<int>(
        std::lrint(static_cast<float>(level) * static_cast<float>(range.phases() / range.spacing)));
    const int start = (position >> range.phase_bits) + range.profile_offset();
    const std::size_t phase = position & (range.phases() - 1);
    const auto profile = std::span(range.v).subspan(phase * kSliceGroup, kSliceGroup);
    if (histogram) {
      windows.insert(windows.end(), profile.begin(), profile.end());
      starts.push_back(start);
    } else {
      std::ranges::transform(profile, &dense[level * kDenseSlices + start], [](float value) {
        return static_cast<std::uint16_t>(std::lrint(value * kDenseUnit));
      });
    }
  }
}

}  // namespace fbl
