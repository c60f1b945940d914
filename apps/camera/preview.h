#pragma once

#include <gtk/gtk.h>

#include <atomic>
#include <mutex>
#include <optional>

#include "frames.h"

namespace camera {

// Shows frames in the window. Mirroring and the before/after split affect only this preview.
//
// It scales frames itself. gtksink leaves that to Cairo, which takes as long as the cartoon does.
class Preview {
 public:
  Preview();

  [[nodiscard]] GtkWidget* widget() const { return widget_; }

  void set_mirrored(bool on);

  // The share of the width, from the left, that shows the input.
  void set_split(double share) { split_ = share; }

  // From any thread. The frame is in the limited range.
  void push(GstSample* frame, GstSample* input);

 private:
  void draw(cairo_t* canvas);

  GtkWidget* widget_ = gtk_drawing_area_new();
  std::atomic<bool> mirrored_ = false;
  std::atomic<double> split_ = 0;
  std::mutex mutex_;  // For the frame.
  Owned<GstSample> frame_;
  GstVideoInfo format_{};
  std::optional<Letterboxer> letterboxer_;
};

}  // namespace camera
