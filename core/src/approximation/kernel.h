#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace fbl {

enum class KernelShape { kGaussian, kBox, kLaplace, kTukey, kLorentz, kCustom };

// A weight as a function of u = distance / sigma, with a peak of 1: the paper's K_s or K_r.
class Kernel {
 public:
  // No kernel is followed further than this many sigmas.
  static constexpr double kMaxRadius = 64;

  Kernel() = default;
  explicit Kernel(KernelShape shape);

  // Samples the caller's function, which is not needed afterwards. Throws if it is negative or
  // not finite anywhere, is zero at the centre, or does not decay.
  explicit Kernel(const std::function<double(double)>& function);

  [[nodiscard]] KernelShape shape() const { return shape_; }
  [[nodiscard]] double operator()(double u) const;

  // As a spatial kernel: the box is a square, and every other kernel is round.
  [[nodiscard]] double operator()(double u, double v) const;

  // The sigma at which a continuous copy of the kernel has the same effect as the kernel itself
  // has on whole-numbered distances. The box's edge lies half-way to the first one it leaves out.
  [[nodiscard]] double continuous_sigma(double sigma) const;

  bool operator==(const Kernel&) const = default;

 private:
  KernelShape shape_ = KernelShape::kGaussian;
  std::shared_ptr<const std::vector<double>> samples_;
};

}  // namespace fbl
