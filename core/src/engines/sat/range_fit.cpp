#include "engines/sat/range_fit.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "base/geometry.h"

namespace fbl {
namespace {

constexpr int kOverlap = 3;  // B-splines further apart than this share no support.
constexpr int kSamplesPerSlice = 8;
constexpr int kSweeps = 60;

// Errors count in proportion to 1 / (kernel + this), since a crowd of pixels in the kernel's tail
// can outweigh a lone one at its peak.
constexpr double kTailEmphasis = 0.02;

using BandRow = std::array<double, 2 * kOverlap + 1>;

// Projected Gauss-Seidel on the normal equations, keeping x[k] within bounds(k).
template <typename Bounds>
void solve(std::span<const BandRow> gram, std::span<const double> target, const Bounds& bounds,
           std::span<double> x) {
  const int size = static_cast<int>(x.size());
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (int k = 0; k < size; ++k) {
      double residual = target[k];
      for (int m = std::max(0, k - kOverlap); m <= std::min(size - 1, k + kOverlap); ++m) {
        residual -= gram[k][m - k + kOverlap] * x[m];
      }
      const auto [low, high] = bounds(k);
      x[k] = std::clamp(x[k] + residual / gram[k][kOverlap], low, high);
    }
  }
}

}  // namespace

RangeFit::RangeFit(TruncatedKernel kernel, int terms)
    : kernel_(std::move(kernel)),
      terms_(terms),
      window_(round_up(2 * terms + 2, 8)),
      u_(static_cast<std::size_t>(kPhases + 1) * window_),
      w_(u_.size()) {
  for (int phase = 0; phase <= kPhases; ++phase) fit_phase(phase);
}

double RangeFit::profile(double distance) {
  const double d = std::abs(distance);
  if (d < 1) return (4 - 6 * d * d + 3 * d * d * d) / 6;
  return d < 2 ? (2 - d) * (2 - d) * (2 - d) / 6 : 0;
}

void RangeFit::fit_phase(int phase) {
  const double spacing = slice_spacing(kernel_.radius, terms_);
  const double first_slice = slice_distance(window_, static_cast<double>(phase) / kPhases, 0);
  std::vector<BandRow> gram(window_);
  std::vector<double> u_target(window_);
  std::vector<double> w_target(window_);
  for (int n = -2 * kSamplesPerSlice; n < (window_ + 1) * kSamplesPerSlice; ++n) {
    const double position = (n + 0.5) / kSamplesPerSlice;
    const double difference = first_slice + position;
    const double value = kernel_(difference * spacing);
    const int first = std::max(0, static_cast<int>(std::floor(position)) - 1);
    const int last = std::min(window_ - 1, static_cast<int>(std::floor(position)) + 2);
    for (int k = first; k <= last; ++k) {
      const double weighted = profile(k - position) / (value + kTailEmphasis);
      u_target[k] += weighted * value;
      w_target[k] += weighted * value * difference;
      for (int m = first; m <= last; ++m) {
        gram[k][m - k + kOverlap] += weighted * profile(m - position);
      }
    }
  }

  const std::size_t row = static_cast<std::size_t>(phase) * window_;
  const std::span<double> u(&u_[row], window_);
  const std::span<double> w(&w_[row], window_);
  const auto non_negative = [](int /*k*/) { return std::pair{0.0, HUGE_VAL}; };
  solve(gram, u_target, non_negative, u);
  // A slice may move a pixel only towards levels that it holds, so that the quotient is bounded.
  const auto within_slice = [&](int k) {
    return std::pair{u[k] * (first_slice + k - 2), u[k] * (first_slice + k + 2)};
  };
  solve(gram, w_target, within_slice, w);
}

double RangeFit::sample(const std::vector<double>& table, double phase, int k) const {
  const int below = std::min(static_cast<int>(phase * kPhases), kPhases - 1);
  return std::lerp(table[below * window_ + k], table[(below + 1) * window_ + k],
                   phase * kPhases - below);
}

}  // namespace fbl
