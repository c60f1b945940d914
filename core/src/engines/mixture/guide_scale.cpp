#include "engines/mixture/guide_scale.h"

#include <algorithm>
#include <cmath>

namespace fbl {
namespace {

using Matrix = GuideScale::Matrix;

// Of the differences between nearby pixels. Those of many sigmas count no more than those of one.
Matrix local_covariance(const GuideScale& scale, const Pass& pass) {
  constexpr int kSamples = 48;  // Along each side.
  constexpr int kApart = 3;
  const int width = pass.guide().width;
  const int height = pass.guide().height;
  Matrix sum{};
  for (int n = 0; n < kSamples * kSamples; ++n) {
    const int x = n % kSamples * width / kSamples;
    const int y = n / kSamples * height / kSamples;
    const int other_x = std::min(x + kApart, width - 1);
    const int other_y = std::min(y + kApart, height - 1);
    if (pass.weighted() && (pass.channels.weights.sample(x, y) == 0 ||
                            pass.channels.weights.sample(other_x, other_y) == 0))
      continue;
    std::array<float, kMaxGuides> d{};
    for (int c = 0; c < scale.count; ++c) {
      d[c] = (scale.guides[c].sample(x, y) - scale.guides[c].sample(other_x, other_y)) *
             scale.scales[c];
    }
    const float size = kUnitsPerSigma * kUnitsPerSigma + d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
    if (!std::isfinite(size)) continue;
    for (int i = 0; i < kMaxGuides * kMaxGuides; ++i)
      sum[i / 3][i % 3] += d[i / 3] * d[i % 3] / size;
  }
  return sum;
}

void rotate_rows(Matrix& matrix, int p, int q, float angle) {
  for (int k = 0; k < kMaxGuides; ++k) {
    const float first = std::cos(angle) * matrix[p][k] + std::sin(angle) * matrix[q][k];
    matrix[q][k] = std::cos(angle) * matrix[q][k] - std::sin(angle) * matrix[p][k];
    matrix[p][k] = first;
  }
}

}  // namespace

GuideScale::GuideScale(const PassSpec& spec, const Pass& pass) : count(spec.guides()) {
  for (int c = 0; c < count; ++c) {
    guides[c] = pass.channels[c].image;
    scales[c] = static_cast<float>(kUnitsPerSigma / spec.channels[c].sigma);
    finite &= guides[c].finite;
  }
  for (int t = 0; t < pass.targets(); ++t) {
    const Image& target = pass.outputs[t].source;
    target_scales[t] = 1 / std::clamp(std::max(-target.low, target.high), 1e-30F, 1e37F);
    finite &= target.finite;
  }
}

// Jacobi's method for the eigenvectors.
void GuideScale::align_with(const Pass& pass) {
  Matrix covariance = local_covariance(*this, pass);
  for (int step = 0; step < 9; ++step) {
    const int p = step % 3;
    const int q = (step + 1) % 3;
    if (covariance[p][q] == 0) continue;
    const float angle = std::atan(2 * covariance[p][q] / (covariance[p][p] - covariance[q][q])) / 2;
    rotate_rows(axes, p, q, angle);
    rotate_rows(covariance, p, q, angle);
    for (int i = 0; i < kMaxGuides; ++i)
      std::swap(covariance[i][(i + 1) % 3], covariance[(i + 1) % 3][i]);
    rotate_rows(covariance, p, q, angle);
    turned = true;
  }
}

}  // namespace fbl
