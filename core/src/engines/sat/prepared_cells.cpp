#include "engines/sat/prepared_cells.h"

#include <algorithm>
#include <cmath>

#include "engines/sat/compact/plan.h"
#include "engines/sat/wide/plan.h"

namespace fbl {
namespace {

// Range sigmas from about 5 to 80 levels, placed so that two rungs just fit 32 and 64 slices.
constexpr int kRungs = 20;
constexpr int kRungsPerOctave = 5;
constexpr double kLowestRung = 5.62 / 255;

// Finer lattices take longer to fetch from memory than to accumulate afresh.
constexpr int kLeastSide = 4;

int nearest_rung(const PassSpec& spec) {
  // A sigma above the slices' own loses its tail, which shows on lone pixels sooner than the
  // aliasing of a sigma below. So more than half of a step rounds up.
  constexpr double kShareRoundedUp = 0.68;
  const double exact = kRungsPerOctave * std::log2(spec.sigma_range() / rung_sigma(spec, 0));
  return static_cast<int>(std::floor(exact + kShareRoundedUp));
}

}  // namespace

double rung_sigma(const PassSpec& spec, int rung) {
  return spec.span() * kLowestRung * std::exp2(static_cast<double>(rung) / kRungsPerOctave);
}

PreparedCells::PreparedCells(const Image& picture, std::size_t budget, Team& team) {
  PassSpec spec = PassSpec::make({}, {{picture}});
  std::vector<RangeTables> ladder;
  for (int rung = 0; rung < kRungs; ++rung) {
    spec.channels[0].sigma = rung_sigma(spec, rung);
    ladder.push_back(gaussian_range_tables(spec, spec.sigma_range()));
  }
  for (auto side = kCellSizes.rbegin(); *side >= kLeastSide; ++side) {
    for (int rung = kRungs - 1; rung >= 0; --rung) {
      FrameCells sums{.grid = {picture, *side, *side, ladder[rung].slices},
                      .in_16_bits = *side <= CompactSatPlan::kMaxCell};
      if (sums.bytes() > budget) break;
      budget -= sums.bytes();
      Buffer memory;
      sums.data = memory.reserve(sums.bytes());
      accumulate_cells(sums, ladder[rung], {}, {{{picture}}, {}}, team);
      entries_.push_back({sums, rung, std::move(memory)});
    }
  }
}

const PreparedCells::Entry* PreparedCells::find(const PassSpec& spec,
                                                const Lattice& lattice) const {
  if (!spec.pure_gaussian(spec.range_kernel) || spec.range_terms > 0 || spec.iterations > 1)
    return nullptr;
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return entry.sums.grid.cell_width == lattice.cell_width && entry.rung == nearest_rung(spec);
  });
  return found == entries_.end() ? nullptr : &*found;
}

}  // namespace fbl
