#pragma once

#include <vector>

#include "base/team.h"
#include "engines/sat/cells.h"
#include "engines/sat/lattice.h"

namespace fbl {

// The paper's pre-computation (its case 1): a picture's cells, accumulated before the sigmas are
// known, for each cell size and for a ladder of slice spacings (the paper's predefined T_r).
class PreparedCells {
 public:
  struct Entry {
    FrameCells sums;
    int rung;
    Buffer memory;
  };

  // Keeps as many lattices as fit in `budget` bytes, coarsest first.
  PreparedCells(const Image& picture, std::size_t budget, Team& team);

  // Null if none suits the pass.
  [[nodiscard]] const Entry* find(const PassSpec& spec, const Lattice& lattice) const;

 private:
  std::vector<Entry> entries_;
};

// The range sigma that a rung's slices are spaced for.
double rung_sigma(const PassSpec& spec, int rung);

}  // namespace fbl
