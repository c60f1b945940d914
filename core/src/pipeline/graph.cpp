#include "pipeline/graph.h"

#include <algorithm>
#include <cmath>
#include <string_view>

namespace fbl {

Rect Graph::area_of(const ImageSpec& image, const Rect& area) const {
  const auto end = [](int pixel, int pixels, double scale, int samples) {
    return pixel == pixels ? samples
                           : std::min(samples, static_cast<int>(std::ceil(pixel * scale)));
  };
  return {static_cast<int>(area.left * image.scale_x), static_cast<int>(area.top * image.scale_y),
          end(area.right, width, image.scale_x, image.width),
          end(area.bottom, height, image.scale_y, image.height)};
}

std::string Graph::description() const {
  std::string text;
  for (const StageGroup& group : groups) {
    for (const Stage& stage : group.stages) {
      const Stage& first =
          *std::ranges::find(group.stages, std::string_view(stage.name), &Stage::name);
      if (&first != &stage) continue;
      text += &stage == group.stages.data() ? "" : ", ";
      text += stage.name;
      if (stage.details) text += " (" + stage.details() + ")";
    }
    text += " | ";
  }
  return text;
}

std::vector<StageTime> Graph::stage_times() const {
  std::vector<StageTime> times;
  for (const StageGroup& group : groups) {
    for (const Stage& stage : group.stages) {
      const auto same = std::ranges::find(times, std::string_view(stage.name), &StageTime::name);
      StageTime& time = same != times.end() ? *same : times.emplace_back(StageTime{stage.name, 0});
      time.microseconds += static_cast<double>(stage.nanoseconds) / 1000;
    }
  }
  return times;
}

}  // namespace fbl
