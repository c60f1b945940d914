#include "filter/prepared_picture.h"

#include <algorithm>
#include <cmath>

#include "image/io/plane_io.h"

namespace fbl {
namespace {

// Range sigmas from about 5 to 80 levels, placed so that two rungs just fit 32 and 64 slices.
constexpr int kRungs = 20;
constexpr int kRungsPerOctave = 5;
constexpr double kLowestRung = 5.62 / 255;

// Finer lattices take longer to fetch from memory than to accumulate afresh.
constexpr int kLeastSide = 4;

double rung_sigma(const PassSpec& spec, int rung) {
  return spec.span() * kLowestRung * std::exp2(static_cast<double>(rung) / kRungsPerOctave);
}

// A sigma above the slices' own loses its tail, which shows on lone pixels sooner than the aliasing
// of a sigma below.
int nearest_rung(const PassSpec& spec) {
  const double exact = kRungsPerOctave * std::log2(spec.sigma_range() / rung_sigma(spec, 0));
  return static_cast<int>(std::floor(exact + 0.68));
}

}  // namespace

PreparedPicture::PreparedPicture(const Plane& plane, std::size_t budget, Team& team)
    : image_(load_plane(plane, buffer_, team)) {
  PassSpec spec = PassSpec::make({}, {{image_}});
  std::vector<RangeTables> ladder;
  for (int rung = 0; rung < kRungs; ++rung) {
    spec.channels[0].sigma = rung_sigma(spec, rung);
    ladder.push_back(gaussian_range_tables(spec, spec.sigma_range()));
  }
  for (auto side = kCellSizes.rbegin(); *side >= kLeastSide; ++side) {
    for (int rung = kRungs - 1; rung >= 0; --rung) {
      FrameCells sums{.grid = {image_, *side, *side, ladder[rung].slices},
                      .in_16_bits = *side <= CompactSatPlan::kMaxCell};
      if (sums.bytes() > budget) break;
      budget -= sums.bytes();
      Buffer memory;
      sums.data = memory.reserve(sums.bytes());
      accumulate_cells(sums, ladder[rung], {}, {{{image_}}, {}}, team);
      lattices_.push_back({sums, rung, std::move(memory)});
    }
  }
}

bool PreparedPicture::filter(const Options& options, const Output& output, Team& team) {
  const PassSpec spec = PassSpec::make(options, {{image_}});
  if (spec != spec_) replan(spec);
  if (cells_ == nullptr) return false;
  const Pass pass{{{image_}}, {output}};
  if (compact_plan_) {
    compact_plan_->run_on(&cells_->sums, pass, team);
  } else if (plan_) {
    plan_->run_on(&cells_->sums, pass, team);
  }
  return true;
}

void PreparedPicture::replan(const PassSpec& spec) {
  spec_ = {};
  cells_ = nullptr;
  if ((spec.method == Method::kAuto || spec.method == Method::kSat) &&
      spec.pure_gaussian(spec.range_kernel) && spec.range_terms == 0 && spec.iterations == 1) {
    Lattice lattice = make_lattice(spec);
    const int rung = nearest_rung(spec);
    const auto found = std::ranges::find_if(lattices_, [&](const Cells& cells) {
      return cells.sums.grid.cell_width == lattice.cell_width && cells.rung == rung;
    });
    if (found != lattices_.end()) {
      plan_.emplace(spec, std::move(lattice), gaussian_range_tables(spec, rung_sigma(spec, rung)));
      compact_plan_ = CompactSatPlan::make(spec, plan_->lattice, plan_->range);
      cells_ = &*found;
    }
  }
  spec_ = spec;
}

}  // namespace fbl
