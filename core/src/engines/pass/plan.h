#pragma once

#include <cassert>
#include <string>

#include "base/memory.h"
#include "base/thread_pool.h"
#include "engines/pass/pass.h"

namespace fbl {

// How a plan lies on the picture, for callers that filter only part of a frame.
struct Footprint {
  int radius;     // How many pixels away a sample can still change the result.
  int alignment;  // Part of a frame is filtered as the whole is if its corner is on this grid.
};

// Memory for whole frames, which the caller keeps between passes.
struct FrameMemory {
  Buffer cells;
  Buffer quantised;  // See quantised_plan.
};

// How one engine would do a pass. It does not change once it is made.
class Plan {
 public:
  Plan() = default;
  Plan(const Plan&) = default;
  Plan(Plan&&) = default;
  Plan& operator=(const Plan&) = default;
  Plan& operator=(Plan&&) = default;
  virtual ~Plan() = default;

  // A rough count of CPU cycles per pixel, to compare engines by.
  [[nodiscard]] virtual double estimated_cost() const = 0;
  [[nodiscard]] virtual Footprint footprint() const = 0;
  [[nodiscard]] virtual std::string description() const = 0;

  void run(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const {
    assert(pass.valid());
    execute(pass, thread_pool, memory);
  }

 private:
  virtual void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const = 0;
};

}  // namespace fbl
