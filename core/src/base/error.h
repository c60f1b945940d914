#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace fbl {

enum class ErrorKind {
  kInvalidArgument,  // The call is wrong whatever the machine.
  kLimitExceeded,    // The call is well formed, but would take unreasonable time or memory.
};

// What the core throws, besides std::bad_alloc. The message names the cause.
class Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  [[nodiscard]] ErrorKind kind() const { return kind_; }

 private:
  ErrorKind kind_;
};

// Kept out of line, since a copy for every message would slow the build.
template <typename... Parts>
[[gnu::noinline]] std::string join(const Parts&... parts) {
  std::ostringstream text;
  text.exceptions(std::ios::badbit);  // Or running out of memory would cut the text short silently.
  (text << ... << parts);
  return text.str();
}

template <typename... Parts>
void require(bool condition, const Parts&... message) {
  if (!condition) throw Error(ErrorKind::kInvalidArgument, join(message...));
}

template <typename... Parts>
void require_within_limit(bool condition, const Parts&... message) {
  if (!condition) throw Error(ErrorKind::kLimitExceeded, join(message...));
}

// NaN is in no range.
template <typename T>
void require_in_range(const char* name, T value, T low, T high) {
  require(value >= low && value <= high, name, " is ", value, " but must be from ", low, " to ",
          high);
}

}  // namespace fbl
