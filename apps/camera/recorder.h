#pragma once

#include "sound.h"
#include "video_output.h"

namespace camera {

// Writes a new MP4 file in the user's Videos folder.
class Recorder {
 public:
  // `time` is the first frame's. Throws with a message for the user.
  Recorder(GstSample* first, GstClockTime time, bool with_sound, const Pipeline::Handler& on_error);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] bool has_sound() const { return track_.has_value(); }

  // From any thread.
  void push_frame(GstSample* frame, GstClockTime time) { output_->push(frame, time); }
  void push_sound(GstSample* sound, GstClockTime time);

  // Returns whether the file took all of it.
  [[nodiscard]] bool finish();

 private:
  void fill_sound(GstClockTime time);

  std::string path_;
  std::mutex mutex_;  // For the track.
  std::optional<SoundTrack> track_;
  std::unique_ptr<VideoOutput> output_;
};

}  // namespace camera
