#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <ostream>
#include <string>

#include "support/exact_filter.h"

namespace fbl::test {

// NOLINTNEXTLINE(readability-identifier-naming): named by GoogleTest.
inline void PrintTo(const Picture& picture, std::ostream* out) {
  *out << "a " << picture.width << "x" << picture.height << " picture";
}

inline testing::AssertionResult accurate(const Difference& error, double psnr, double worst = 12) {
  if (error.psnr >= psnr && error.worst <= worst) return testing::AssertionSuccess();
  return testing::AssertionFailure() << error.psnr << " dB, worst pixel " << error.worst;
}

inline testing::AssertionResult within_bounds(const Picture& output, const Picture& input) {
  const auto [low, high] = std::ranges::minmax(input.samples);
  for (const double sample : output.samples) {
    if (!(sample >= low && sample <= high)) {
      return testing::AssertionFailure() << sample << " is outside " << low << " to " << high;
    }
  }
  return testing::AssertionSuccess();
}

inline testing::AssertionResult mentions(const std::string& message, const std::string& cause) {
  if (message.find(cause) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << '"' << message << "\" does not mention \"" << cause << '"';
}

inline testing::AssertionResult fails_naming(const std::string& cause,
                                             const std::function<void()>& call) {
  try {
    call();
  } catch (const std::exception& error) {
    return mentions(error.what(), cause);
  }
  return testing::AssertionFailure() << "no error about " << cause;
}

}  // namespace fbl::test
