#pragma once

#include <optional>
#include <vector>

#include "engines/sat/compact/plan.h"
#include "engines/sat/wide/plan.h"

namespace fbl {

// The paper's pre-computation (its case 1): a picture's cells, accumulated before the sigmas are
// known, for each cell size and for a ladder of slice spacings (the paper's predefined T_r).
class PreparedPicture {
 public:
  static constexpr std::size_t kDefaultBudget = std::size_t{256} << 20;

  // Keeps a copy of the picture, and as many lattices as fit in `budget` bytes, coarsest first.
  PreparedPicture(const Plane& plane, std::size_t budget, Team& team);

  [[nodiscard]] const Image& image() const { return image_; }

  // Writes the output, whose source is image(), and returns true, if it has cells for the
  // options.
  bool filter(const Options& options, const Output& output, Team& team);

 private:
  struct Cells {
    FrameCells sums;
    int rung;
    Buffer memory;
  };

  void replan(const PassSpec& spec);

  ImageBuffer buffer_;
  Image image_;
  std::vector<Cells> lattices_;
  PassSpec spec_;
  const Cells* cells_ = nullptr;
  std::optional<SatPlan> plan_;
  std::unique_ptr<CompactSatPlan> compact_plan_;
};

}  // namespace fbl
