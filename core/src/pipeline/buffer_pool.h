#pragma once

#include "pipeline/graph.h"

namespace fbl {

// One block of memory for the images of whichever graph is running. Images whose lifetimes do not
// overlap share their bytes: each takes the lowest free offset, from the largest to the smallest.
class BufferPool {
 public:
  // Makes room for the graph's pooled images, in areas no wider or taller than `largest_area`.
  void reserve(Graph& graph, const Rect& largest_area);

  [[nodiscard]] std::byte* memory_of(const ImageNode& image) const { return block_ + image.offset; }

 private:
  Buffer buffer_;
  std::byte* block_ = nullptr;
};

}  // namespace fbl
