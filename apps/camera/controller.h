#pragma once

#include "devices.h"
#include "player.h"
#include "recorder.h"
#include "settings.h"
#include "virtual_camera.h"

namespace camera {

// The application without its window: it connects a source, the effects and the outputs. Call it
// from the main thread.
class Controller {
 public:
  Controller();
  ~Controller() { close(); }
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;

  // Gets each message for the user.
  std::function<void(const std::string& text, bool is_error)> on_message;
  // After any of the state below may have changed.
  Action on_change;
  // Gets each frame, after and before the effect, in the streaming thread. Set it before `start`.
  std::function<void(GstSample* frame, GstSample* input)> on_frame;

  void report(const std::string& text, bool is_error = false) const;

  // Tells the user what `action` throws.
  void attempt(const Action& action) const;

  // Loads the saved settings. Returns what was wrong with them, if anything.
  std::string restore();

  // From now on the settings are saved as they change.
  void start_saving_settings() { saves_settings_ = true; }

  // Opens a camera by its name or path, a file, or without either the usual camera.
  void start(const std::string& wanted);

  // Stops everything, and calls no handler again.
  void close();

  Effects& effects() { return effects_; }
  [[nodiscard]] const Preferences& preferences() const { return preferences_; }
  [[nodiscard]] const std::vector<Source>& cameras() const { return cameras_; }
  [[nodiscard]] const std::vector<Source>& microphones() const { return microphones_; }
  [[nodiscard]] const Source* microphone() const;  // The one that would be used, if any.
  // If it is playing.
  [[nodiscard]] const std::optional<Source>& source() const { return source_; }
  [[nodiscard]] const std::optional<Mode>& mode() const { return mode_; }
  [[nodiscard]] int frames() const { return player_ ? player_->frames() : 0; }  // Of that source.
  // Whether there is no source only because no camera has been plugged in yet.
  [[nodiscard]] bool expects_camera() const { return expects_camera_; }
  [[nodiscard]] bool recording() const { return recorder_ != nullptr; }
  [[nodiscard]] bool sending() const { return virtual_camera_ != nullptr || awaiting_picture_; }

  void open(const Source& source);
  void set_preferences(const Preferences& preferences);
  void redraw();  // A still picture.
  void take_snapshot();
  void set_recording(bool on);
  void set_sending(bool on);
  void send_when_playing() { awaiting_picture_ = true; }

  // The gst-launch line for the present source and settings.
  [[nodiscard]] std::string launch_line() const;

 private:
  void changed();
  void play(const Source& source);
  void start_player(Source opened);
  void list_devices();
  void hide_own_outputs();
  void follow_devices();
  void listen();
  Owned<GstSample> last_frame(GstClockTime* time = nullptr);
  template <typename T>
  std::unique_ptr<T> exchange(std::unique_ptr<T>& output, std::unique_ptr<T> other = nullptr);
  void forward_frame(GstSample* frame, GstSample* input, GstClockTime time);
  void forward_sound(GstSample* sound, GstClockTime time);
  void source_started();
  void source_failed(const GError* error);
  void recording_failed(const std::string& path) const;

  Devices devices_;
  std::vector<Source> cameras_;
  std::vector<Source> microphones_;
  Effects effects_;
  Preferences preferences_;
  SettingsFile settings_;
  bool saves_settings_ = false;
  Timer save_timer_;
  Timer retry_timer_;
  int retries_ = 0;  // How many more times the source will be tried.

  std::optional<Source> source_;
  std::optional<Mode> mode_;
  bool chosen_ = false;  // The source is the user's choice, and not ours.
  bool expects_camera_ = true;
  bool awaiting_picture_ = false;
  std::string loopback_;  // The device that we last fed.

  std::mutex mutex_;  // For the next four, which the streaming threads use.
  Owned<GstSample> frame_;
  GstClockTime frame_time_ = 0;
  std::unique_ptr<Recorder> recorder_;
  std::unique_ptr<VirtualCamera> virtual_camera_;

  std::atomic<bool> muted_ = false;
  std::unique_ptr<Microphone> open_microphone_;
  std::unique_ptr<Player> player_;
};

}  // namespace camera
