#include "plan/planner.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/error.h"

namespace fbl {
namespace {

// A frame is refused if it needs both more cycles than kMaxFrameCost, which is ten seconds or so
// on two cores, and more per pixel and pass than kAlwaysAffordable, which large frames stay under.
constexpr double kMaxFrameCost = 6e10;
constexpr double kAlwaysAffordable = 400;

template <typename... Visitors>
struct Overloaded : Visitors... {
  using Visitors::operator()...;
};
template <typename... Visitors>
Overloaded(Visitors...) -> Overloaded<Visitors...>;

bool affordable(const PassSpec& spec, double cost) {
  return cost <= kAlwaysAffordable ||
         cost * spec.width * spec.height * spec.iterations <= kMaxFrameCost;
}

void require_affordable(const PassSpec& spec, double cost, const char* method, const char* advice) {
  require_within_limit(affordable(spec, cost), "the ", method, " method would take too long on ",
                       spec.width, "x", spec.height, " pixels with a spatial sigma of ",
                       spec.sigma_y, ": ", advice);
}

std::string describe(const Plan& plan) {
  return std::visit(
      Overloaded{[](const SatPlan& sat) {
                   return join("method sat, cells ", sat.lattice.cell_width, "x",
                               sat.lattice.cell_height, ", slices ", sat.range.slices, ", window ",
                               sat.range.window, ", Haar terms ", sat.lattice.terms,
                               sat.separable() ? " (separable)" : "");
                 },
                 [](const SatFullPlan& full) {
                   return join("method sat-full, cells 1x1, slices ", full.range.slices,
                               ", window ", full.range.window, ", Haar terms ", full.terms);
                 },
                 [](const DirectPlan& direct) {
                   return join("method direct, floats, taps ", 2 * direct.pairs.size() + 1);
                 },
                 [](const ByteDirectPlan& direct) {
                   return join("method direct, bytes, reach ", direct.reach);
                 }},
      plan);
}

}  // namespace

const Plan& Planner::plan(const PassSpec& spec) {
  if (!plan_ || spec != spec_) {
    plan_.reset();
    plan_.emplace(choose(spec));
    spec_ = spec;
    description_ = describe(*plan_);
  }
  return *plan_;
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

int reach(const Plan& plan) {
  return std::visit(
      Overloaded{
          [](const SatPlan& sat) {
            return std::max((sat.reach_x() + 1) * sat.lattice.cell_width,
                            (sat.reach_y() + 1) * sat.lattice.cell_height);
          },
          [](const SatFullPlan& full) { return std::max(full.reach_x, full.tiers.back().reach); },
          [](const DirectPlan& direct) { return std::max(direct.reach_x, direct.reach_y); },
          [](const ByteDirectPlan& direct) { return direct.reach; }},
      plan);
}

int alignment(const Plan& plan) {
  const auto* sat = std::get_if<SatPlan>(&plan);
  return sat == nullptr ? 1 : std::lcm(sat->lattice.cell_width, sat->lattice.cell_height);
}

}  // namespace fbl
