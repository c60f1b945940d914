#pragma once

#include <string>

#include "cartoon/plan.h"
#include "effects/smoother.h"

namespace fbl {

// Video abstraction: two passes of the filter, lines from the first and soft bands from the second.
// Like Filter, it keeps its memory between frames and serves one thread at a time.
class Cartoon {
 public:
  void set_options(const CartoonOptions& options);
  void set_threads(int threads) { smoother_.team().resize(threads); }

  void draw(const Frame& frame);

  [[nodiscard]] std::string description() const { return smoother_.description(); }

 private:
  CartoonOptions options_;
  Smoother smoother_;
  LayerBuffers loaded_;
  LayerBuffers drawn_;
  ImageBuffer outlines_;
  ImageBuffer ink_;
  ImageBuffer small_ink_;
};

}  // namespace fbl
