#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "effects/prepared_picture.h"
#include "effects/smoother.h"

namespace fbl {

// The bilateral filter. It keeps its plans and memory between calls, so a stream of like frames
// allocates nothing. One thread may use it at a time. Outputs may be the inputs' own memory.
class Filter {
 public:
  void set_options(const Options& options);
  void set_threads(int threads) { smoother_.team().resize(threads); }

  void filter_plane(const Plane& source, const Plane& output);

  // Filters each source with range weights from the guide.
  void filter_joint(const Plane& guide, std::span<const Plane> sources,
                    std::span<const Plane> outputs);

  void filter_frame(const Frame& frame);

  // Filters only the regions, which may overlap and leave the frame, and a border around them.
  void filter_regions(const Frame& frame, std::span<const Rect> regions, int feather);

  // See PreparedPicture.
  void prepare(const Plane& source, std::size_t budget = PreparedPicture::kDefaultBudget);
  void filter_prepared(const Plane& output);

  [[nodiscard]] std::string description() const { return smoother_.description(); }

 private:
  LayerPlans plan_frame(const Frame& frame);
  void filter_image(const Image& image, const Plane& output);

  Options options_;
  Smoother smoother_;
  LayerBuffers loaded_;
  std::optional<PreparedPicture> prepared_;
  std::vector<Rect> regions_;
  std::vector<Rect> areas_;
};

}  // namespace fbl
