#include "stages/cartoon/texture.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace fbl {
namespace {

struct KeptTextures {
  CartoonStyle style = CartoonStyle::kCartoon;
  double unit = 0;
  Textures textures;
};

}  // namespace

Texture::Texture(int side, unsigned seed) : side_(side), samples_(std::size_t{1} * side * side) {
  // The standard fixes this generator's numbers, but not those of its distributions.
  std::mt19937 random(seed);
  std::ranges::generate(samples_, [&] { return static_cast<float>(random() >> 16); });
  normalise();
}

Texture Texture::blurred(double sigma) const {
  Texture result = *this;
  result.blur_along(1, 0, sigma);
  result.blur_along(0, 1, sigma);
  result.normalise();
  return result;
}

Texture Texture::drawn_out(double sigma, int slope) const {
  Texture result = *this;
  result.blur_along(1, -slope, sigma);
  result.normalise();
  return result;
}

Texture Texture::scaled(double factor) const {
  Texture result = *this;
  for (float& sample : result.samples_) sample *= static_cast<float>(factor);
  return result;
}

// The "a trous" scheme: three taps, twice as far apart in each pass, until they make up the
// variance.
void Texture::blur_along(int dx, int dy, double sigma) {
  std::vector<float> before(samples_.size());
  double variance = sigma * sigma;
  for (int step = 1; variance > 0; step *= 2) {
    const auto weight = static_cast<float>(std::min(variance / (2 * step * step), 0.25));
    variance -= step * step / 2.0;
    before.swap(samples_);
    for (int y = 0; y < side_; ++y) {
      for (int x = 0; x < side_; ++x) {
        const float sides = before[index(x - step * dx, y - step * dy)] +
                            before[index(x + step * dx, y + step * dy)];
        samples_[index(x, y)] = (1 - 2 * weight) * before[index(x, y)] + weight * sides;
      }
    }
  }
}

void Texture::normalise() {
  const auto count = static_cast<double>(samples_.size());
  const double mean = std::accumulate(samples_.begin(), samples_.end(), 0.0) / count;
  double squares = 0;
  for (const float sample : samples_) squares += (sample - mean) * (sample - mean);
  const double scale = std::sqrt(count / squares);
  for (float& sample : samples_) sample = static_cast<float>((sample - mean) * scale);
}

const Textures& textures_for(Builder& builder, const CartoonPlan& plan,
                             Textures (*make)(int side, double unit)) {
  // A tile is then at least 170 units wide, so that its repeats are not noticed.
  constexpr double kLargestUnit = 6;
  const double unit = std::min(plan.frame_unit, kLargestUnit);
  auto& kept = builder.state<KeptTextures>();
  if (kept.style != plan.style || kept.unit != unit)
    kept = {plan.style, unit, make(unit > 2.5 ? 1024 : 512, unit)};
  return kept.textures;
}

}  // namespace fbl
