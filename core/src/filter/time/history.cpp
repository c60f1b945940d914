#include "filter/time/history.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "filter/time/fingerprint.h"
#include "image/resample.h"

namespace fbl {
namespace {

// Whether a channel's own samples are fine enough for its mean, as the U and V of 8-bit RGB are.
bool is_fine(const ChannelList& frame, int channel) {
  // With so many steps to each of the picture's, rounding stops no mean short of its goal.
  constexpr int kStepsPerLevel = 256;
  return is_chroma(frame[channel].role) && frame[channel].image.type == SampleType::kU16 &&
         frame[channel].image.max_value / kStepsPerLevel >= frame[0].image.max_value;
}

// See RunningMean::begin. Others can read a mean where it lies only if it is not in fractions.
float step_of_mean(const ChannelList& frame, int channel, bool copied) {
  if (is_fine(frame, channel)) return 1;
  const bool bytes = frame[channel].image.type == SampleType::kU8 && !frame.weighted();
  return bytes && copied ? RunningMean::kByteStep : 0;
}

}  // namespace

// Chroma's noise follows the luma's level, as the light's does.
void History::look_at(const ChannelList& frame, ThreadPool& thread_pool) {
  assert(frame.size() <= kMostChannels && !is_chroma(frame[0].role));
  for (int i = 0; i < frame.size(); ++i) {
    NoisyImage& own = tracks_[i].frame;
    own.image = frame[i].image;
    own.weights = frame.weights_of(frame[i]);
    SheetBuffer& buffer = tracks_[i].levels;
    if (!is_chroma(frame[i].role)) {
      own.levels = block_levels(own.image, own.weights, buffer, thread_pool);
    } else if (i > 1 || !frame.chroma.any()) {
      own.levels = tracks_[i - 1].frame.levels;
    } else {
      own.levels = resample(tracks_[0].frame.levels, {-frame.chroma.x.shift, -frame.chroma.y.shift},
                            block_sheet(own.image, buffer), thread_pool);
    }
  }
}

void History::limit_noise(int channel, float most, ThreadPool& thread_pool) {
  // So little that any change of a count is motion.
  constexpr float kLeastCounts = 0.1F;
  constexpr float kLeastShare = 1e-5F;  // Of the limit, since floats have no step.
  Track& track = tracks_[channel];
  const float least = track.frame.image.max_value > 0 ? kLeastCounts : kLeastShare * most;
  track.frame.noise = track.steady.noise().scaled(1, least, most);
  track.frame.sigmas = map_noise(track.frame.noise, track.frame.levels,
                                 track.sigmas.like(track.frame.levels), thread_pool);
}

void History::measure_alone(const ChannelList& frame, const MostNoise& most,
                            ThreadPool& thread_pool) {
  forget();
  look_at(frame, thread_pool);
  for (int i = 0; i < frame.size(); ++i) {
    const NoisyImage& own = tracks_[i].frame;
    tracks_[i].steady =
        SteadyNoise(tracks_[i].meter.measure({own.image, own.weights, own.levels}, thread_pool));
    limit_noise(i, most[i], thread_pool);
  }
}

void History::begin(const ChannelList& frame, const Shapes& shapes, const MostNoise& most,
                    ThreadPool& thread_pool) {
  measure_alone(frame, most, thread_pool);
  camera_.begin(frame[0].image, frame.weights, thread_pool);
  for (int i = 0; i < frame.size(); ++i)
    tracks_[i].mean.begin(frame[i].image, shapes[i].step, scratch_, thread_pool);
}

// Returns false at a cut.
bool History::go_on(const ChannelList& frame, const MostNoise& most, double reach,
                    ThreadPool& thread_pool) {
  const Alignment camera = camera_.follow(frame[0].image, frame.weights, tracks_[0].mean.mean(),
                                          tracks_[0].frame.noise.overall, thread_pool);
  look_at(frame, thread_pool);
  for (int i = 0; i < frame.size(); ++i) {
    Track& track = tracks_[i];
    const Alignment chroma{camera.right / static_cast<float>(1 << frame.chroma.x.shift),
                           camera.down / static_cast<float>(1 << frame.chroma.y.shift)};
    const Alignment& own = is_chroma(frame[i].role) ? chroma : camera;
    const Noise noise = track.meter.measure(
        {track.frame.image, track.frame.weights, track.frame.levels, own}, thread_pool);
    if (i == 0 && track.meter.relation() == NoiseMeter::Relation::kUnrelated) return false;
    const bool repeats = track.meter.relation() == NoiseMeter::Relation::kRepeats;
    track.mean.follow(own, scratch_, thread_pool);
    track.steady.take(noise, repeats);
    limit_noise(i, most[i], thread_pool);
    track.mean.weigh(track.frame, reach, repeats && track.steady.noise().overall > 0,
                     i == 0 ? nullptr : &tracks_[0].mean, scratch_, thread_pool);
  }
  return true;
}

bool History::average(const ChannelList& frame, const MostNoise& most, double reach,
                      const ChannelImages& outputs, ThreadPool& thread_pool) {
  Shapes shapes;
  for (int i = 0; i < frame.size(); ++i) {
    const Image& image = frame[i].image;
    shapes.push_back({image.width, image.height, image.type, image.max_value,
                      step_of_mean(frame, i, outputs[i].data != nullptr)});
  }
  // Until the frame is in, a failure must leave nothing to go on from.
  const bool alike = std::exchange(shapes_, {}) == shapes;
  const std::uint64_t print = fingerprint(frame, thread_pool);
  // A repeat is no new sample of the noise, and averages none away.
  const bool repeated = std::exchange(fingerprint_, print) == print && alike;
  const bool continues = repeated || (alike && go_on(frame, most, reach, thread_pool));
  if (!continues) begin(frame, shapes, most, thread_pool);
  if (repeated) look_at(frame, thread_pool);
  for (int i = 0; i < frame.size(); ++i) {
    if (repeated) limit_noise(i, most[i], thread_pool);
    tracks_[i].mean.update(tracks_[i].frame, repeated, outputs[i], thread_pool);
  }
  shapes_ = shapes;
  return continues;
}

ChannelImages History::means_with(const ChannelList& frame, const MostNoise& most, double reach,
                                  bool unrounded, ThreadPool& thread_pool) {
  ChannelImages means{};
  for (int i = 0; i < frame.size(); ++i) {
    const Image& image = frame[i].image;
    const bool gaps = frame.weighted() || image.type == SampleType::kF32;
    if (!gaps && (unrounded || is_fine(frame, i))) continue;
    const Image floats{.width = image.width, .height = image.height, .type = SampleType::kF32};
    means[i] = tracks_[i].copy.like(unrounded ? floats : image);
  }
  average(frame, most, reach, means, thread_pool);
  for (int i = 0; i < frame.size(); ++i) {
    const Image& own = tracks_[i].mean.mean();
    if (means[i].data == nullptr)
      means[i] = own.zero_is_gap ? frame[i].image.with_rows_of(own) : own;
  }
  return means;
}

}  // namespace fbl
