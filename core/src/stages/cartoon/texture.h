#pragma once

#include <algorithm>
#include <vector>

#include "pipeline/builder.h"
#include "stages/cartoon/plan.h"

namespace fbl {

// A square of noise that tiles the plane. It is fixed to the frame, so it cannot flicker.
class Texture {
 public:
  Texture() = default;

  // White noise. The side is a power of two, and the seed gives the same samples everywhere.
  Texture(int side, unsigned seed);

  // These return noise with a mean of 0 and a deviation of 1. A stroke's slope is 1 or -1.
  [[nodiscard]] Texture blurred(double sigma) const;
  [[nodiscard]] Texture drawn_out(double sigma, int slope) const;

  [[nodiscard]] Texture scaled(double factor) const;

  // Each sample is function(this one's, the other's).
  template <typename Function>
  [[nodiscard]] Texture combined_with(const Texture& other, const Function& function) const {
    Texture result = *this;
    std::ranges::transform(samples_, other.samples_, result.samples_.begin(), function);
    return result;
  }

  // The samples from that pixel on. A whole vector of them follows if x is a multiple of its size.
  [[nodiscard]] const float* at(int x, int y) const { return samples_.data() + index(x, y); }

 private:
  [[nodiscard]] std::ptrdiff_t index(int x, int y) const {
    return std::ptrdiff_t{y & (side_ - 1)} * side_ + (x & (side_ - 1));
  }
  void blur_along(int dx, int dy, double sigma);
  void normalise();

  int side_ = 0;
  std::vector<float> samples_;
};

// The textures that make a style's medium. The files of the styles say what they are.
using Textures = std::vector<Texture>;

// The textures that make(side, unit) gives for the plan's style, where the unit is in the frame's
// pixels. They are made again only when the style or the unit changes.
const Textures& textures_for(Builder& builder, const CartoonPlan& plan,
                             Textures (*make)(int side, double unit));

}  // namespace fbl
