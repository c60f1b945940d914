#include "support/exact_filter.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

namespace fbl::test {
namespace {

using Function = double (*)(double);

Function kernel_named(const std::string& name) {
  if (name == "gaussian") return [](double u) { return std::exp(-0.5 * u * u); };
  if (name == "box") return [](double u) { return u <= 1 ? 1.0 : 0.0; };
  if (name == "laplace") return [](double u) { return std::exp(-u); };
  if (name == "tukey") return [](double u) { return u * u > 5 ? 0 : std::pow(1 - u * u / 5, 2); };
  if (name == "lorentz") return [](double u) { return 2 / (2 + u * u); };
  if (name == "triangle") return [](double u) { return std::max(0.0, 1 - u / 2); };
  throw std::invalid_argument("no kernel is called " + name);
}

// Weights at (|dx|, |dy|).
Picture spatial_weights(const Exact& exact, const Picture& frame) {
  const Function kernel = kernel_named(exact.spatial);
  const double sigmas = exact.spatial == "laplace" ? 8 : 4;
  const double sigma_y = exact.sigma_s * exact.aspect;
  const auto weight = [&](int dx, int dy) {
    const double u = dx / exact.sigma_s;
    const double v = dy / sigma_y;
    return kernel(exact.spatial == "box" ? std::max(u, v) : std::hypot(u, v));
  };
  return Picture::make(
      std::min(frame.width, static_cast<int>(std::ceil(sigmas * exact.sigma_s)) + 1),
      std::min(frame.height, static_cast<int>(std::ceil(sigmas * sigma_y)) + 1), weight);
}

template <typename Range>
double filter_pixel(const Picture& guide, const Picture& target, const Picture& space,
                    const Range& range, int x, int y) {
  const double centre = guide.at(x, y);
  if (!std::isfinite(centre + target.at(x, y))) return target.at(x, y);
  double sum = 0;
  double total = 0;
  const int left = std::max(0, x - space.width + 1);
  const int right = std::min(guide.width, x + space.width);
  for (int j = std::max(0, y - space.height + 1); j < std::min(guide.height, y + space.height);
       ++j) {
    const double* levels = guide.row(j);
    const double* values = target.row(j);
    const double* weights = space.row(std::abs(j - y));
    for (int i = left; i < right; ++i) {
      if (!std::isfinite(levels[i] + values[i])) continue;
      const double weight = weights[std::abs(i - x)] * range(std::abs(levels[i] - centre));
      sum += weight * values[i];
      total += weight;
    }
  }
  return sum / total;
}

// A choice of pixels that no grid lines up with.
bool scattered(int x, int y, int every) {
  return ((x * 0x9E3779B1U + y * 0x85EBCA77U) * 0xC2B2AE3DU >> 12) % every == 0;
}

double squared_distance(const std::vector<Picture>& guide, const std::vector<double>& per_sigma,
                        std::size_t a, std::size_t b) {
  double sum = 0;
  for (std::size_t c = 0; c < guide.size(); ++c) {
    const double difference = (guide[c].samples[a] - guide[c].samples[b]) * per_sigma[c];
    sum += difference * difference;
  }
  return sum;
}

}  // namespace

std::vector<Picture> ExactColour::guided(const std::vector<Picture>& guide,
                                         const std::vector<Picture>& targets) const {
  const int width = guide[0].width;
  const Picture space = spatial_weights({.sigma_s = sigma_s, .aspect = aspect}, guide[0]);
  std::vector<double> per_sigma(guide.size());
  for (std::size_t c = 0; c < guide.size(); ++c)
    per_sigma[c] = (guide[c].max_value == 0 ? 1 : 255.0 / guide[c].max_value) / sigmas[c];

  std::vector<Picture> results = targets;
  for (Picture& result : results) std::ranges::fill(result.samples, NAN);
  for (int pixel = 0; pixel < width * guide[0].height; ++pixel) {
    const int x = pixel % width;
    const int y = pixel / width;
    if (!scattered(x, y, every)) continue;
    std::vector<double> sums(targets.size());
    double total = 0;
    const Rect window =
        Rect{x - space.width + 1, y - space.height + 1, x + space.width, y + space.height}
            .clipped_to({0, 0, width, guide[0].height});
    for (int n = 0; n < window.width() * window.height(); ++n) {
      const int i = window.left + n % window.width();
      const int j = window.top + n / window.width();
      const double distance = squared_distance(guide, per_sigma, pixel, j * width + i);
      if (!std::isfinite(distance + targets[0].at(i, j))) continue;
      const double weight = space.at(std::abs(i - x), std::abs(j - y)) * std::exp(-distance / 2) *
                            (weights == nullptr ? 1 : weights->at(i, j));
      for (std::size_t t = 0; t < targets.size(); ++t) sums[t] += weight * targets[t].at(i, j);
      total += weight;
    }
    for (std::size_t t = 0; t < targets.size(); ++t) results[t].at(x, y) = sums[t] / total;
  }
  return results;
}

Picture Exact::joint(const Picture& guide, const Picture& target) const {
  const Picture space = spatial_weights(*this, guide);
  const Function kernel = kernel_named(range);
  const double sigma = guide.max_value == 0 ? sigma_r : sigma_r * guide.max_value / 255;
  std::vector<double> table(guide.max_value + 1);
  for (int d = 0; d <= guide.max_value; ++d) table[d] = kernel(d / sigma);
  const auto computed = [=](double difference) { return kernel(difference / sigma); };
  const auto tabulated = [&](double difference) { return table[static_cast<int>(difference)]; };

  Picture result = target;
  for (int y = 0; y < guide.height; ++y) {
    for (int x = 0; x < guide.width; ++x) {
      const bool chosen = only ? only(x, y) : scattered(x, y, every);
      result.at(x, y) = !chosen ? NAN
                        : guide.max_value == 0
                            ? filter_pixel(guide, target, space, computed, x, y)
                            : filter_pixel(guide, target, space, tabulated, x, y);
    }
  }
  return result;
}

Difference compare(const Picture& actual, const Picture& expected) {
  if (actual.width != expected.width || actual.height != expected.height) {
    throw std::invalid_argument("the pictures differ in size");
  }
  const auto level = [](const Picture& picture, std::size_t i) {
    return picture.samples[i] * (picture.max_value == 0 ? 1 : 255.0 / picture.max_value);
  };
  double squares = 0;
  double sum = 0;
  double worst = 0;
  double count = 0;
  for (std::size_t i = 0; i < actual.samples.size(); ++i) {
    if (!std::isfinite(expected.samples[i])) continue;
    const double error =
        std::isnan(actual.samples[i]) ? HUGE_VAL : std::abs(level(actual, i) - level(expected, i));
    squares += error * error;
    sum += error;
    worst = std::max(worst, error);
    ++count;
  }
  if (count == 0) throw std::invalid_argument("there is no pixel to compare");
  return {10 * std::log10(255.0 * 255 * count / squares), worst, sum / count};
}

Difference compare(const std::vector<Picture>& actual, const std::vector<Picture>& expected) {
  const auto count = static_cast<double>(expected.size());
  double noise = 0;
  Difference all{};
  for (std::size_t c = 0; c < expected.size(); ++c) {
    const Difference one = compare(actual.at(c), expected[c]);
    noise += std::pow(10, -one.psnr / 10) / count;
    all.worst = std::max(all.worst, one.worst);
    all.mean += one.mean / count;
  }
  all.psnr = -10 * std::log10(noise);
  return all;
}

}  // namespace fbl::test
