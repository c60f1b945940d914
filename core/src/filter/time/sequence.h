#pragma once

#include <array>

#include "filter/smoother.h"
#include "filter/time/history.h"

namespace fbl {

// Smooths channels in time and then in space, and keeps the earlier frames for that.
class Sequence {
 public:
  void forget() {
    for (History& history : histories_) history.forget();
  }

  // As Smoother::smooth. Each field of interlaced video has a history of its own.
  ChannelList smooth(Smoother& smoother, const Options& options, const Plans& plans,
                     const ChannelList& original, const ChannelImages& destination = {},
                     int parity = 0);

 private:
  std::array<History, 2> histories_;
  std::array<ImageBuffer, 3> means_;
  std::array<ImageBuffer, 3> results_;
};

}  // namespace fbl
