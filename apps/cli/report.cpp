#include "report.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <utility>

namespace cli {
namespace {

std::string name_or(const std::filesystem::path& path, const char* stream) {
  return path == kStandardStream ? stream : path.string();
}

std::size_t terminal_columns() {
  constexpr std::size_t kUsualColumns = 80;
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                         : kUsualColumns;
}

// As 4:05 or 1:04:05.
std::string clock_text(double time) {
  const long seconds = std::lround(time);
  std::ostringstream text;
  text << std::setfill('0');
  if (seconds >= 3600) text << seconds / 3600 << ':' << std::setw(2);
  text << seconds / 60 % 60 << ':' << std::setw(2) << seconds % 60;
  return text.str();
}

}  // namespace

Report::Report(const Request& request, std::size_t job_index)
    : input_(name_or(request.jobs.at(job_index).input, "the standard input")),
      output_(name_or(request.jobs.at(job_index).output, "Y4M")),
      ignore_errors_(request.ignore_errors),
      on_terminal_(isatty(STDERR_FILENO) == 1) {
  if (request.jobs.size() > 1) {
    place_in_batch_ =
        "[" + std::to_string(job_index + 1) + "/" + std::to_string(request.jobs.size()) + "] ";
  }
  show_status(place_in_batch_ + input_);
}

Report::~Report() { show_status(""); }

void Report::warn(const std::string& text) {
  const std::lock_guard lock(mutex_);
  if (warnings_.insert(text).second) print_line("warning: " + text);
}

void Report::warn_of_loss(const std::string& what) { warn(output_ + " cannot hold " + what); }

void Report::damaged(const std::string& cause) {
  const std::string text = "the file is damaged: " + cause;
  if (!ignore_errors_) throw std::runtime_error(text + ". --ignore-errors uses what can be read");
  const std::lock_guard lock(mutex_);
  if (!std::exchange(damage_reported_, true)) print_line("warning: " + text);
}

void Report::fail(const std::string& cause) {
  const std::lock_guard lock(mutex_);
  print_line("error: " + cause);
}

void Report::show_progress(std::int64_t frames, std::optional<double> fraction) {
  constexpr std::chrono::milliseconds kUpdateInterval(250);  // Faster cannot be read.
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (!on_terminal_ || now < next_update_) return;
  next_update_ = now + kUpdateInterval;
  const double elapsed = std::chrono::duration<double>(now - start_).count();
  std::ostringstream text;
  text << place_in_batch_ << std::fixed << std::setprecision(1) << "frame " << frames << ", "
       << static_cast<double>(frames) / elapsed << " fps, ";
  if (fraction && *fraction > 0 && *fraction <= 1) {
    text << static_cast<int>(100 * *fraction) << "%, "
         << clock_text(elapsed * (1 - *fraction) / *fraction) << " left, ";
  }
  show_status(text.str() + input_);
}

void Report::print_line(const std::string& text) {
  show_status("");
  std::cerr << "fastbilateral: " + input_ + ": " + text + "\n";
}

// Replaces the terminal's last line. A line that wrapped could not be erased, so it is cut short.
void Report::show_status(const std::string& text) const {
  if (on_terminal_) std::cerr << "\r\033[K" + text.substr(0, terminal_columns() - 1);
}

}  // namespace cli
