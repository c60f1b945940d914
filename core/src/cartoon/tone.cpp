#include "cartoon/tone.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/histogram.h"

namespace fbl {
namespace {

constexpr float kMaxGain = 4;
constexpr float kMaxBend = 1.6F;
constexpr float kMostNoise = 12;  // No gain takes the noise past this.

float centrality(int position, int size) {
  const float off = static_cast<float>(2 * position + 1) / static_cast<float>(size) - 1;
  const float bump = (1 - off * off) * (1 - off * off);
  return bump * bump;
}

}  // namespace

Tone measure_tone(const CartoonPlan& plan, const Image& luma, const Image& visibility,
                  float sigma) {
  const int step = std::max(1, static_cast<int>(std::sqrt(luma.width * luma.height / 12000.0)));
  const float scale = 1 / (plan.white - plan.black);
  Histogram levels(1);
  Histogram subject(1);  // As a camera meters it: the middle counts most.
  for (int y = 0; y < luma.height; y += step) {
    const float* row = luma.row<float>(y);
    for (int x = y / step % step; x < luma.width; x += step) {
      const float weight = visibility.data == nullptr ? 1 : visibility.row<float>(y)[x];
      levels.add((row[x] - plan.black) * scale, weight);
      subject.add((row[x] - plan.black) * scale,
                  weight * centrality(x, luma.width) * centrality(y, luma.height));
    }
  }
  const float noise = 255 * sigma * scale;
  const float most_gain = std::clamp(kMostNoise / std::max(noise, 0.1F), 1.0F, kMaxGain);
  const float darkest = levels.mean_between(0, 0.03F);
  const float lightest = levels.mean_between(0.97F, 1);

  // The margins leave a well exposed picture alone.
  const float margin = 0.1F * (lightest - darkest) + 0.005F;
  const float low = std::max(darkest - margin, 0.0F);
  const float span = std::min(lightest + margin, 1.0F) - low;
  Tone tone{.gain = std::min(1 / std::max(span, 1e-3F), most_gain)};
  tone.low = std::max(0.0F, low - (1 / tone.gain - span) * low / std::max(1 - span, 1e-3F));
  const float shadows = (subject.mean_between(0.3F, 0.8F) - tone.low) * tone.gain;
  tone.bend =
      std::clamp((0.45F - shadows) * 7, 0.0F, std::min(kMaxBend, most_gain / tone.gain - 1));
  tone.noise = noise * tone.gain * (1 + tone.bend / 2);
  // A flat or black frame has no picture to bring out.
  tone.lift = 0.85F * std::clamp((lightest - darkest - 6 * noise / 255 - 0.04F) / 0.2F, 0.0F, 1.0F);
  return tone;
}

}  // namespace fbl
