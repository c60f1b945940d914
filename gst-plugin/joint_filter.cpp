#include "joint_filter.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/median.h"
#include "mapped_frame.h"

namespace fbl::gst {
namespace {

int sample_at(const Plane& plane, std::ptrdiff_t x, int y) {
  const std::byte* row = plane.row(y);
  return plane.type == SampleType::kU8 ? std::to_integer<int>(row[x])
                                       : GST_READ_UINT16_LE(row + 2 * x);
}

}  // namespace

JointSettings::JointSettings() { options.sigma_color = 10; }

void JointFilter::apply(const JointSettings& settings, const VideoBuffer& source,
                        const VideoBuffer& guide, const VideoBuffer& output) {
  const MappedFrame mapped_source(source.info, source.buffer, GST_MAP_READ, unpacked_guide_);
  const MappedFrame mapped_guide(guide.info, guide.buffer, GST_MAP_READ, unpacked_guide_);
  const MappedFrame mapped_output(output.info, output.buffer, GST_MAP_WRITE, unpacked_guide_);
  const Plane plane = mapped_source.whole().planes[0];
  Options options = settings.options;
  if (settings.zero_is_missing && options.sigma_depth == 0)
    options.sigma_depth = choose_sigma_depth(plane);
  filter_.set_threads(settings.threads);
  filter_.set_options(options);
  filter_.filter_guided_by_frame(mapped_guide.whole(), plane,
                                 settings.zero_is_missing ? mark_measured(plane) : Plane{},
                                 mapped_output.whole().planes[0]);
}

Plane JointFilter::mark_measured(const Plane& depth) {
  measured_.resize(std::size_t{1} * depth.width * depth.height);
  const Plane weights{reinterpret_cast<std::byte*>(measured_.data()), depth.width, depth.height,
                      depth.width};
  for (int y = 0; y < depth.height; ++y) {
    std::byte* row = weights.row(y);
    const Plane own = depth;  // A copy cannot alias the stores, so the loop is vectorised.
    for (int x = 0; x < own.width; ++x)
      row[x] = sample_at(own, x, y) != 0 ? std::byte{255} : std::byte{0};
  }
  return weights;
}

// Three times the noise, which second differences show on a slanted surface too.
double JointFilter::choose_sigma_depth(const Plane& depth) {
  constexpr int kSide = 40;
  constexpr int kDistance = 3;  // A stereo matcher's errors are alike in neighbouring pixels.
  constexpr double kSigmaOfMedian = 0.605;  // For a second difference of Gaussian noise.
  constexpr double kSigmas = 3;
  constexpr double kLeastShareOfDepth = 0.01;  // A camera's steps of depth are about this large.
  // Each change of the sigma has the filter planned again, so small ones are ignored.
  constexpr double kChangeThatCounts = 1.3;
  std::array<float, std::size_t{kSide} * kSide> differences{};
  std::size_t count = 0;
  double sum = 0;
  for (int i = 0; i < kSide * kSide && depth.width > 2 * kDistance; ++i) {
    const int x = kDistance + i % kSide * (depth.width - 2 * kDistance) / kSide;
    const int y = i / kSide * depth.height / kSide;
    const std::array three{sample_at(depth, x - kDistance, y), sample_at(depth, x, y),
                           sample_at(depth, x + kDistance, y)};
    if (std::ranges::min(three) == 0) continue;
    differences[count++] = static_cast<float>(std::abs(three[0] - 2 * three[1] + three[2]));
    sum += three[1];
  }
  if (count == 0) return std::max(sigma_depth_, 1.0);
  const double wanted = std::max({kSigmas * kSigmaOfMedian * median({differences.data(), count}),
                                  kLeastShareOfDepth * sum / static_cast<double>(count), 1.0});
  if (std::max(wanted, sigma_depth_) > kChangeThatCounts * std::min(wanted, sigma_depth_))
    sigma_depth_ = wanted;
  return sigma_depth_;
}

}  // namespace fbl::gst
