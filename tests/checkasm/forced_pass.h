#pragma once

#include <memory>
#include <vector>

#include "checkasm/cases.h"
#include "engines/pass/pass.h"
#include "support/picture.h"

namespace fbl::test {

// One pass of a case's engine, without the planner. Its outputs lie between guard bytes.
class ForcedPass {
 public:
  // The guides come first among the pictures.
  ForcedPass(const Case& test_case, const std::vector<Picture>& pictures, int threads = 1);

  [[nodiscard]] const PassSpec& spec() const { return spec_; }
  [[nodiscard]] const Plan* plan() const { return plan_.get(); }

  void run() { plan_->run(pass_, thread_pool_, memory_); }

  [[nodiscard]] std::vector<Picture> results() const;
  [[nodiscard]] bool guards_are_intact() const;

 private:
  struct GuardedPlane {
    std::vector<std::byte> bytes;
    Plane plane;
  };

  ThreadPool thread_pool_;
  FrameMemory memory_;
  std::array<Buffer, kMaxChannels> buffers_;
  std::vector<GuardedPlane> outputs_;
  Pass pass_;
  PassSpec spec_;
  std::unique_ptr<Plan> plan_;
};

}  // namespace fbl::test
