#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "filter/guide.h"
#include "filter/holes.h"
#include "filter/regions.h"
#include "filter/sequence.h"
#include "image/frame.h"

namespace fbl {

// The bilateral filter. It keeps its plans and memory between calls, so a stream of like frames
// allocates nothing. One thread may use it at a time. Outputs may be the inputs' own memory.
class Filter {
 public:
  void set_options(const Options& options);
  void set_threads(int threads) { smoother_.thread_pool().resize(threads); }

  void filter_plane(const Plane& source, const Plane& output);

  // Filters the picture's channels by their joint distance.
  void filter_colour(const Guide& picture, std::span<const Plane> outputs);

  // Filters each source with range weights from the guide. A smaller source is upsampled.
  void filter_guided(const Guide& guide, std::span<const Plane> sources,
                     std::span<const Plane> outputs);
  void filter_joint(const Plane& guide, std::span<const Plane> sources,
                    std::span<const Plane> outputs) {
    filter_guided({.channels = {guide}}, sources, outputs);
  }

  void filter_frame(const Frame& given);

  // Filters only the regions, which may overlap and leave the frame, and a border around them.
  // Without regions the frame is only read, which keeps the history of sigma_temporal up to date.
  void filter_regions(const Frame& given, std::span<const Region> regions, int feather);

  // Drops the earlier frames that sigma_temporal reaches back to.
  void forget() { sequence_.forget(); }

  // Of the last call that filtered. See Sequence.
  [[nodiscard]] double noise_level() const { return noise_level_; }

  // Keeps a copy of the picture, and up to `budget` bytes of PreparedCells.
  static constexpr std::size_t kDefaultBudget = std::size_t{256} << 20;
  void prepare(const Plane& source, std::size_t budget = kDefaultBudget);
  void filter_prepared(const Plane& output);

  [[nodiscard]] std::string description() const { return smoother_.description(); }

 private:
  struct PreparedPicture {
    PreparedPicture(const Plane& plane, std::size_t budget, ThreadPool& thread_pool);

    ImageBuffer buffer;
    Image image;
    PreparedCells cells;
    Planner planner{&cells};
  };

  ChannelList load_guide(const Guide& guide, Role role);
  void fill_holes(ChannelList& channels, double sigma_spatial, HoleFiller::Which which);
  ChannelList downsample(ChannelList channels, int width, int height);
  void filter_batch(const Options& options, const ChannelList& guides,
                    std::span<const Plane> sources, std::span<const Plane> outputs);
  void filter_and_upsample(const Options& options, const ChannelList& guides, ChannelList small,
                           std::span<const Plane> outputs);
  void filter_image(const Image& image, const Plane& output, Planner* own_planner);

  Options options_;
  Smoother smoother_;
  Sequence sequence_;
  Sequence still_;  // For the calls that are no part of a stream.
  double noise_level_ = 0;
  ChannelBuffers loaded_;
  ChannelBuffers resized_;
  ImageBuffer upsampled_;
  ChannelBuffers filled_;
  HoleFiller holes_;
  std::unique_ptr<PreparedPicture> prepared_;
  std::vector<Region> regions_;
  std::vector<Rect> areas_;
};

}  // namespace fbl
