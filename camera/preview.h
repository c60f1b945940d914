#pragma once

#include <gtk/gtk.h>

#include <atomic>

#include "pipeline.h"

namespace camera {

// The picture on the screen, which alone is mirrored and split.
class Preview {
 public:
  // Throws if an element is not installed.
  Preview();

  // It must be in a window before anything is shown.
  [[nodiscard]] GtkWidget* widget() const { return widget_.get(); }

  void set_showing(bool on);  // Or else it is black.
  void set_mirrored(bool on);

  // The share of the width, from the left, that shows the input.
  void set_split(double share) { split_ = share; }

  // From any thread. The frame is in the limited range.
  void push(GstSample* frame, GstSample* input);

 private:
  Pipeline pipeline_;
  Owned<GtkWidget> widget_;
  bool showing_ = false;
  std::atomic<bool> mirrored_ = false;
  std::atomic<double> split_ = 0;
};

}  // namespace camera
