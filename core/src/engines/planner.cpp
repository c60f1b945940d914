#include "engines/planner.h"

#include <cmath>

#include "base/error.h"

namespace fbl {
namespace {

// A frame is refused if it needs both more cycles than kMaxFrameCost, which is ten seconds or so
// on two cores, and more per pixel and pass than kAlwaysAffordable, which large frames stay under.
constexpr double kMaxFrameCost = 6e10;
constexpr double kAlwaysAffordable = 400;

bool affordable(const PassSpec& spec, double cost) {
  return cost <= kAlwaysAffordable ||
         cost * spec.width * spec.height * spec.iterations <= kMaxFrameCost;
}

void require_affordable(const PassSpec& spec, double cost, const char* method, const char* advice) {
  require_within_limit(affordable(spec, cost), "the ", method, " method would take too long on ",
                       spec.width, "x", spec.height, " pixels with a spatial sigma of ",
                       spec.sigma_y, ": ", advice);
}

}  // namespace

const Plan& Planner::plan(const PassSpec& spec) {
  if (!plan_ || spec != spec_) {
    plan_.reset();
    plan_.emplace(choose(spec));
    spec_ = spec;
  }
  return *plan_;
}

std::string Planner::description() const {
  return plan_ ? std::visit([](const auto& chosen) { return chosen.description(); }, *plan_) : "";
}

Plan Planner::choose(const PassSpec& spec) {
  constexpr const char* kFewerTerms = "use fewer terms or iterations";
  // The paper has no guided filter, so guided passes of sat-full take the lattice.
  if (spec.method == Method::kSatFull && spec.targets == 0) {
    SatFullPlan full(spec);
    require_affordable(spec, full.cost(), "sat-full", kFewerTerms);
    return full;
  }

  const bool free_choice =
      spec.method == Method::kAuto && spec.range_terms == 0 && spec.spatial_terms == 0;
  std::optional<ByteDirectPlan> bytes;
  double direct_cost = HUGE_VAL;
  if (free_choice || spec.method == Method::kDirect) {
    bytes = ByteDirectPlan::make(spec);
    direct_cost = bytes ? bytes->cost() : DirectPlan::cost(spec);
  }

  if (spec.method != Method::kDirect) {
    try {
      SatPlan sat(spec, make_lattice(spec), sparse_range_tables(spec, fit_));
      if (auto compact = CompactSatPlan::make(spec, sat);
          compact && compact->cost() <= direct_cost) {
        return *std::move(compact);
      }
      if (sat.cost() <= direct_cost) {
        require_affordable(spec, sat.cost(), "sat", kFewerTerms);
        return sat;
      }
    } catch (const Error&) {
      // Floats that span too many slices can still be summed directly.
      if (!affordable(spec, direct_cost)) throw;
    }
  }
  require_affordable(spec, direct_cost, "direct", "use the sat method");
  if (bytes) return *std::move(bytes);
  return DirectPlan(spec);
}

Footprint footprint(const Plan& plan) {
  return std::visit([](const auto& chosen) { return chosen.footprint(); }, plan);
}

}  // namespace fbl
