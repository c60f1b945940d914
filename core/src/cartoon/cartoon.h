#pragma once

#include <string>

#include "cartoon/canvas.h"
#include "cartoon/flow.h"
#include "cartoon/strokes.h"
#include "filter/smoother.h"

namespace fbl {

// Video abstraction, after Winnemoeller, Olsen and Gooch (2006): the colour filter flattens the
// picture, and lines and bands then follow its flow.
// Like Filter, it keeps its memory between frames and serves one thread at a time.
class Cartoon {
 public:
  void set_options(const CartoonOptions& options);
  void set_threads(int threads) { smoother_.thread_pool().resize(threads); }

  void draw(const Frame& given);
  void forget() { canvas_.forget(); }

  // Of the last frame's luma, in 8-bit levels.
  [[nodiscard]] double noise_level() const {
    return options_.neutral() ? 0 : canvas_.noise_level();
  }

  [[nodiscard]] std::string description() const { return smoother_.description(); }

 private:
  ChannelList flatten(const CartoonPlan& plan, const ChannelList& canvas);

  CartoonOptions options_;
  Smoother smoother_;
  Canvas canvas_;
  FlowFinder flow_;
  StrokeSieve sieve_;
  ChannelBuffers loaded_;
  ChannelBuffers drawn_;
  ImageBuffer first_pass_;
  std::array<SheetBuffer, 3> blurred_;
  std::array<SheetBuffer, 2> evidence_;
};

}  // namespace fbl
