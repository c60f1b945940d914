#pragma once

#include <span>
#include <vector>

#include "stages/noise/samples.h"

namespace fbl {

// The product's one estimator of noise. It keeps some of each image, to compare the next with.
//
// Noise is what the quietest squares of each level show both in space and, given a previous frame,
// in time. Bars, clipped areas and graphics have none of the camera's, and are left out.
class NoiseMeter {
 public:
  Noise measure(const NoiseInput& input, ThreadPool& thread_pool);

  // How the last image stood to the one before.
  enum class Relation {
    kFollows,
    kRepeats,  // But for an overlay or the like, so that it shows no noise. So does a clean, still
               // scene.
    kUnrelated,  // As after a cut.
  };
  [[nodiscard]] Relation relation() const { return relation_; }

 private:
  using Samples = std::span<NoiseSample>;

  Samples keep_camera_samples(const SampleRange& image);
  float measure_levels(Samples samples, bool in_time, Noise& noise);
  template <typename Value>
  float quantile(Samples samples, float rank, const Value& value);

  Buffer strips_;
  std::vector<NoiseSample> samples_;
  std::vector<float> values_;
  Relation relation_ = Relation::kFollows;
};

}  // namespace fbl
