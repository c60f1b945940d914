#pragma once

#include <gtk/gtk.h>

#include <atomic>
#include <functional>

#include "sources.h"

namespace camera {

// source -> fastcartoon or fastbilateral -> a GTK widget, with the left of the picture unfiltered.
class Player {
 public:
  // `on_frame` gets each whole filtered frame, in the streaming thread. Throws if an element is not
  // installed.
  Player(std::function<void(GstSample*)> on_frame, std::function<void(const GError&)> on_error);
  ~Player() { stop(); }
  Player(const Player&) = delete;
  Player& operator=(const Player&) = delete;

  [[nodiscard]] GtkWidget* widget() const { return widget_.get(); }
  [[nodiscard]] GstElement* cartoon() const { return pipeline_.element("cartoon"); }
  [[nodiscard]] GstElement* smoother() const { return pipeline_.element("smoother"); }

  // One of those two.
  [[nodiscard]] GstElement* effect() const { return effect_; }
  void choose(GstElement* effect);

  // A file plays in a loop.
  void play(const Source& source);
  void stop();

  // The share of the width that shows the input.
  void set_split(double share) { split_ = share; }

  // Since play.
  [[nodiscard]] int frames() const { return frames_; }

 private:
  void handle(const GError* error);
  void show(GstPad* pad, GstPadProbeInfo* info);

  std::function<void(GstSample*)> on_frame_;
  std::function<void(const GError&)> on_error_;
  Pipeline pipeline_;
  Owned<GtkWidget> widget_;
  GstElement* source_ = nullptr;
  GstElement* effect_ = nullptr;
  Owned<GstBuffer> input_;  // The frame that the effect is working on.
  std::atomic<double> split_ = 0;
  std::atomic<int> frames_ = 0;
  int frames_at_loop_ = 0;
};

}  // namespace camera
