#include "engines/sat/lookup/table_format.h"

#include <cmath>
#include <numbers>

namespace fbl {
namespace {

// A finite difference and linear interpolation both blur the entries along the range axis. This
// much of their second difference is taken off, which is what suits photographs best.
constexpr double kSharpening = 0.15;

TableFormat with_constants(const RangeAxis& range, TableFormat format) {
  constexpr double kEntryPerFullScale = (256 << kEntryFractionBits) / kFullScale;
  format.gain = range.sensitivity() * std::numbers::ln2 / (1 << kLogFractionBits) *
                kEntryPerFullScale / format.unit;
  for (int i = 0; i < 2 * range.slices; ++i) {
    const int k = i % range.slices;
    // No pixel reads an entry that is more than one past white, and its level would not fit.
    const double level =
        std::min(k * range.spacing(), kFullScale + range.spacing()) - kFullScale / 2;
    format.offsets.push_back(static_cast<std::int16_t>(
        format.holds_changes ? 0 : std::lround(level * kEntryPerFullScale)));
    const bool has_neighbours = k > 0 && k < range.slices - 2;
    format.sharpening.push_back(
        static_cast<std::int16_t>(has_neighbours ? kSharpening * 32768 : 0));
  }
  return format;
}

}  // namespace

TableFormat TableFormat::of_results(const RangeAxis& range, int bytes) {
  return with_constants(range, {.bytes = bytes});
}

TableFormat TableFormat::of_changes(const RangeAxis& range, double unit) {
  // Reconstruction multiplies by a whole number of 256ths.
  return with_constants(range, {.holds_changes = true, .unit = std::ceil(unit * 256) / 256});
}

}  // namespace fbl
