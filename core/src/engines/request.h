#pragma once

#include <optional>
#include <string>

#include "engines/sat/lattice.h"
#include "engines/sat/range_tables.h"

namespace fbl {

// A pass that engines are asked to bid for, with the parts that several of them would each make.
class Request {
 public:
  // `fit` is kept from one request to the next.
  Request(const PassSpec& spec, double budget, std::optional<RangeFit>& fit)
      : spec(spec), budget(budget), fit_(fit) {}

  const PassSpec& spec;
  double budget;  // A plan that costs more will not be taken, so it need not be made.

  // From an engine that the options ask for but that cannot serve, for the error if none does.
  std::optional<std::string> refusal{};

  // For another pass, which an engine would have done in this one's place.
  Request again(const PassSpec& other) { return {other, budget, fit_}; }

  bool can_have_slices() {
    refusal = why_no_slices(spec);
    return !refusal;
  }

  const Lattice& lattice() {
    if (!lattice_) lattice_ = make_lattice(spec);
    return *lattice_;
  }
  const RangeTables& range() {
    if (!range_) range_ = sparse_range_tables(spec, fit_);
    return *range_;
  }

 private:
  std::optional<RangeFit>& fit_;
  std::optional<Lattice> lattice_;
  std::optional<RangeTables> range_;
};

}  // namespace fbl
