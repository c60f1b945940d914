#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <string>

#include "outlet.h"
#include "player.h"

namespace camera {

// All that the application does, without its window. Its calls are for the main thread.
class Studio {
 public:
  Studio();
  ~Studio();
  Studio(const Studio&) = delete;
  Studio& operator=(const Studio&) = delete;

  // Gets each message for the user, after which the state below may have changed.
  std::function<void(const std::string& text, bool trouble)> on_message;
  void tell(const std::string& text, bool trouble = false) const;

  Player& player() { return player_; }
  [[nodiscard]] const std::optional<Source>& source() const {
    return source_;
  }  // If it is playing.
  [[nodiscard]] bool recording() const { return recorder_ != nullptr; }
  [[nodiscard]] bool sending() const { return sender_ != nullptr; }

  void open(const Source& source);
  void take_snapshot();
  void set_recording(bool on);
  void set_sending(bool on);

  // The gst-launch line for the present source and settings.
  [[nodiscard]] std::string launch_line() const;

 private:
  // Tells the user what `action` throws.
  void attempt(const std::function<void()>& action) const;
  Owned<GstSample> last_frame();
  std::unique_ptr<Outlet> exchange(std::unique_ptr<Outlet>& outlet, std::unique_ptr<Outlet> other);
  void pass_on(GstSample* frame);
  void source_failed(const GError& error);
  void recording_failed();

  std::mutex mutex_;  // For the next three, which the streaming thread uses.
  Owned<GstSample> frame_;
  std::unique_ptr<Outlet> recorder_;
  std::unique_ptr<Outlet> sender_;
  std::string clip_;
  std::optional<Source> source_;
  Player player_;
};

}  // namespace camera
