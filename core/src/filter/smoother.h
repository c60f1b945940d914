#pragma once

#include <array>
#include <string>

#include "base/thread_pool.h"
#include "engines/planner.h"
#include "image/channels.h"

namespace fbl {

// The passes of one iteration.
struct Plans {
  const Plan* full = nullptr;    // Over the channels of the full size.
  const Plan* chroma = nullptr;  // If null, any chroma stays as it is.
};

// Runs the filter's passes over a list of channels, and keeps the threads, plans and memory for it.
class Smoother {
 public:
  ThreadPool& thread_pool() { return thread_pool_; }

  // Only the channels' shapes and bounds are used. The plans last until the next call. There
  // are none for `denoise`, whose passes are the Denoiser's own.
  Plans plan(const Options& options, const ChannelList& channels);

  // Applies the options' iterations and amount. The result goes to the images of `destination`
  // that have data, and otherwise to memory that lasts until the next call.
  ChannelList smooth(const Options& options, const Plans& plans, const ChannelList& original,
                     const ChannelImages& destination = {});

  // The current plans, instruction set and thread count, for logs.
  [[nodiscard]] std::string description() const;

 private:
  const Plan* plan_pass(const Options& options, const ChannelList& channels);

  ThreadPool thread_pool_;
  Planner joint_planner_;
  Planner guided_planner_;
  FrameMemory memory_;
  ImageBuffer small_luma_;
  std::array<ChannelBuffers, 2> results_;
};

// The image that a pass over `source` should write: `wanted`, or memory from `spare` if it has
// none.
Image output_for(const Image& source, const Image& wanted, ImageBuffer& spare);

}  // namespace fbl
