#include "approximation/kernel.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace fbl {
namespace {

constexpr int kSamplesPerSigma = 256;
constexpr int kLastSample = static_cast<int>(Kernel::kMaxRadius) * kSamplesPerSigma;

// A kernel has decayed if the last quarter of its radius stays under this share of its peak.
constexpr double kDecayed = 0.002;

double interpolate(const std::vector<double>& samples, double u) {
  const double position = u * kSamplesPerSigma;
  if (position >= kLastSample) return 0;
  const auto index = static_cast<std::size_t>(position);
  return std::lerp(samples[index], samples[index + 1], position - static_cast<double>(index));
}

}  // namespace

Kernel::Kernel(KernelShape shape) : shape_(shape) {
  require(shape != KernelShape::kCustom, "a custom kernel needs a function");
}

Kernel::Kernel(const std::function<double(double)>& function) : shape_(KernelShape::kCustom) {
  require(function != nullptr, "a custom kernel needs a function");
  std::vector<double> samples(kLastSample + 1);
  for (int i = 0; i <= kLastSample; ++i) {
    const double u = static_cast<double>(i) / kSamplesPerSigma;
    samples[i] = function(u);
    require(std::isfinite(samples[i]), "the kernel function is not finite at u = ", u);
    require(samples[i] >= 0, "the kernel function is negative at u = ", u);
  }
  const double peak = *std::max_element(samples.begin(), samples.end());
  const double tail = *std::max_element(samples.end() - kLastSample / 4, samples.end());
  require(tail <= kDecayed * peak, "the kernel function does not decay: it must stay under ",
          kDecayed, " of its peak from u = ", 0.75 * kMaxRadius);
  require(samples[0] > kDecayed * peak, "the kernel function is zero, or nearly, at u = 0");
  for (double& sample : samples) sample /= peak;
  samples_ = std::make_shared<const std::vector<double>>(std::move(samples));
}

double Kernel::operator()(double u) const {
  u = std::abs(u);
  switch (shape_) {
    case KernelShape::kGaussian:
      return std::exp(-u * u / 2);
    case KernelShape::kBox:
      return u <= 1 ? 1 : 0;
    case KernelShape::kLaplace:
      return std::exp(-u);
    case KernelShape::kTukey:
      return u * u <= 5 ? (1 - u * u / 5) * (1 - u * u / 5) : 0;
    case KernelShape::kLorentz:
      return 1 / (1 + u * u / 2);
    case KernelShape::kCustom:
      break;
  }
  return interpolate(*samples_, u);
}

double Kernel::operator()(double u, double v) const {
  if (shape_ == KernelShape::kBox) return (*this)(std::max(std::abs(u), std::abs(v)));
  return (*this)(std::sqrt(u * u + v * v));
}

double Kernel::continuous_sigma(double sigma) const {
  return shape_ == KernelShape::kBox ? std::floor(sigma) + 0.5 : sigma;
}

}  // namespace fbl
