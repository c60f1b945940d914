#pragma once

#include <atomic>

#include "effects.h"
#include "sources.h"

namespace camera {

// Plays one source through the effects for as long as it exists. A file plays in a loop.
class Player {
 public:
  struct Handlers {
    // In streaming threads. Frames are I420, after and before the effect.
    std::function<void(GstSample* frame, GstSample* input, GstClockTime)> on_frame;
    Pipeline::Receiver on_sound;

    // In the main loop. The second may destroy the player, and gets null if a camera ends.
    Action on_start;
    Pipeline::Handler on_error;
  };

  // Throws if an element is not installed.
  Player(const Source& source, const std::optional<Mode>& mode, Effects& effects,
         Handlers handlers);
  ~Player() { pipeline_.set_state(GST_STATE_NULL); }
  Player(const Player&) = delete;
  Player& operator=(const Player&) = delete;

  [[nodiscard]] int frames() const { return frames_; }
  [[nodiscard]] bool has_sound() const { return has_sound_; }

  // Draws a still picture again, if the effects have changed.
  void refresh();

 private:
  void link(GstPad* decoded);
  void prepare(GstBuffer* input);
  void handle(const GError* error);

  bool live_;
  Effects& effects_;
  Handlers handlers_;
  Pipeline pipeline_;
  Owned<GstBuffer> input_;  // The frame that the effects are working on.
  unsigned version_ = 0;    // Of their settings.
  std::atomic<int> frames_ = 0;
  std::atomic<bool> has_sound_ = false;
  int frames_at_loop_ = 0;
  bool paused_on_still_ = false;  // At the end of a still picture.
  bool stale_ = false;
};

}  // namespace camera
