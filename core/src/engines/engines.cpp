#include "engines/engines.h"

namespace fbl {

void run_pass(const Plan& plan, const Pass& pass, Team& team, Buffer& shared) {
  if (const auto* sat = std::get_if<SatPlan>(&plan)) {
    run_sat(*sat, pass, team, shared);
  } else if (const auto* compact = std::get_if<CompactSatPlan>(&plan)) {
    run_compact_sat(*compact, pass, team);
  } else if (const auto* full = std::get_if<SatFullPlan>(&plan)) {
    run_sat_full(*full, pass, team);
  } else if (const auto* direct = std::get_if<DirectPlan>(&plan)) {
    run_direct(*direct, pass, team);
  } else {
    run_byte_direct(std::get<ByteDirectPlan>(plan), pass, team);
  }
}

}  // namespace fbl
