#include "plan/level_profiles.h"

#include <cmath>

namespace fbl {
namespace {

// Rounding V loses the kernel's far tail, where a crowd of pixels can still outweigh a lone one.
// The error grows with the crowd and with the range sigma; under this product it is 2 levels.
constexpr double kCompactLimit = 8000;

template <typename T>
AlignedVector<T> spread(const RangeTables& range, float unit) {
  constexpr int kPerBlock = LevelProfiles::kBlockSize / sizeof(T);
  const int row = round_up(range.slices, kPerBlock);
  if (row > LevelProfiles::kMaxBlocks * kPerBlock) return {};
  AlignedVector<T> table(std::size_t{256} * row);
  for (int level = 0; level < 256; ++level) {
    // As the engine finds it, in floats.
    const auto position = static_cast<int>(
        std::lrint(static_cast<float>(level) * static_cast<float>(range.phases() / range.spacing)));
    const int first = level * row + (position >> range.phase_bits) + range.profile_offset();
    const int phase = position & (range.phases() - 1);
    for (int k = 0; k < range.profile; ++k) {
      const float value = range.v[phase * range.profile + k] * unit;
      table[first + k] = static_cast<T>(unit == 1 ? value : std::round(value));
    }
  }
  return table;
}

}  // namespace

LevelProfiles::LevelProfiles(const PassSpec& spec, const RangeTables& range) {
  if (spec.type != SampleType::kU8 || spec.targets > 0) return;
  if (spec.sigma_x * spec.sigma_y * spec.sigma_range <= kCompactLimit) {
    compact = spread<std::uint16_t>(range, kCompactUnit);
  } else {
    precise = spread<float>(range, 1);
  }
}

}  // namespace fbl
