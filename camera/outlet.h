#pragma once

#include <string>

#include "pipeline.h"

namespace camera {

// Sends frames through a pipeline of its own, so that neither side's failure stops the other. They
// are timed by the clock, and keep the size of the first, whatever the source does meanwhile.
class Outlet {
 public:
  // `sink` takes raw video of that format.
  Outlet(GstSample* first, const std::string& format, const std::string& sink,
         Pipeline::Handler on_error);

  // From any thread. Frames are dropped if the sink falls behind.
  void push(GstSample* frame) const;

  // Ends the stream, and returns whether the sink took all of it.
  [[nodiscard]] bool finish() const;

 private:
  Pipeline pipeline_;
  GstElement* entry_;
};

}  // namespace camera
