#pragma once

#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "engines/pass/options.h"
#include "engines/pass/pass_spec.h"
#include "engines/pass/plan.h"

namespace fbl::test {

// How far an engine's design lets it stray from the exact filter.
//
// If the weights of a mean are wrong by a relative error e, the mean moves by at most rms(e) times
// the standard deviation of what it averages (Cauchy-Schwarz). So a pixel may be off by
//
//   weight_error * that deviation + sigma_error * range sigma + levels + half a step of its
//   samples.
//
// No relative error covers neighbours whose true weight is nearly 0. So the first term is at least
// how far the pixel moves when the range kernel is made wider by `widening`.
struct Tolerance {
  double weight_error = 0;
  double sigma_error = 0;  // From sampling the range axis.
  double widening = 0;
  double levels = 0;  // From fixed-point arithmetic.
};

struct Engine {
  const char* name;
  std::unique_ptr<Plan> (*plan)(const PassSpec& spec);  // Null if it does not serve the pass.
  Tolerance (*tolerance)(const PassSpec& spec);
  bool needs_vectors = false;
};

// One way through an engine's kernels.
struct Case {
  Engine engine;
  std::string variant;
  Options options;
  int white = 255;  // Of every channel; 0 for floats.
  int guides = 1;
  int targets = 0;
  Role target_role = Role::kTarget;

  [[nodiscard]] std::string name() const { return engine.name + ("_" + variant); }
};

inline std::ostream& operator<<(std::ostream& out, const Case& test_case) {
  return out << test_case.name();
}

std::vector<Case> all_cases();

}  // namespace fbl::test
