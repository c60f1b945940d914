#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "request.h"

namespace cli {

// Tells the user about one job, on the standard error stream. Any thread may call it.
class Report {
 public:
  Report(const Request& request, std::size_t job_index);
  ~Report();
  Report(const Report&) = delete;
  Report& operator=(const Report&) = delete;

  // Prints one line, unless it has been printed before.
  void warn(const std::string& text);

  // Warns that the output's format cannot hold something, such as "the chapters".
  void warn_of_loss(const std::string& what);

  // The input is damaged. Throws, unless the user has asked to ignore errors.
  void damaged(const std::string& cause);

  void fail(const std::string& cause);

  // Only a terminal shows this. `fraction` is how much of the video is done, if that is known.
  void show_progress(std::int64_t frames, std::optional<double> fraction);

 private:
  using Clock = std::chrono::steady_clock;

  void print_line(const std::string& text);
  void show_status(const std::string& text) const;

  std::string input_;
  std::string output_;
  std::string place_in_batch_;
  bool ignore_errors_;
  bool on_terminal_;
  std::mutex mutex_;
  std::set<std::string> warnings_;
  bool damage_reported_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_update_ = start_;
};

}  // namespace cli
