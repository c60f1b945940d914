#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "effects/cartoon.h"
#include "effects/joint.h"
#include "effects/smooth.h"
#include "pipeline/pipeline.h"

namespace fbl {

// The core's C++ interface, under the C API and the elements. It checks each call, and runs it
// through its effect's pipeline. It allocates only when the format or the settings change, and
// outputs may be the inputs' own memory. One thread may use it at a time.
class Filter {
 public:
  void set_options(const Options& options);
  void set_threads(int threads) { thread_pool().resize(threads); }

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

  // The same for one source of any size, with a video frame as the guide. U and V guide if
  // sigma_color is set. `weights` have the source's size, or no data.
  void filter_guided_by_frame(const Frame& frame, const Plane& source, const Plane& weights,
                              const Plane& output);

  // In the next three, `shared` may hold what an earlier filter measured in this frame. That is
  // used if it suffices, and is then replaced by what is known of the output, which may be nothing.
  void filter_frame(const Frame& frame, Measurements* shared = nullptr);

  // Filters only the regions, which may overlap and leave the frame, and a border around them.
  // Without regions the frame is only read, which keeps the history of sigma_temporal up to date.
  void filter_regions(const Frame& frame, std::span<const Region> regions, int feather,
                      Measurements* shared = nullptr);

  void draw_cartoon(const Frame& frame, const CartoonOptions& options,
                    Measurements* shared = nullptr);

  // Keeps a copy of the picture, and up to `budget` bytes of PreparedCells.
  static constexpr std::size_t kDefaultBudget = std::size_t{256} << 20;
  void prepare(const Plane& source, std::size_t budget = kDefaultBudget);
  void filter_prepared(const Plane& output);

  // Drops the earlier frames of sigma_temporal.
  void reset_history();

  // The next few describe the last call that filtered. The noise is that of the luma, or else of
  // all channels, in the units of sigma_range. It is 0 if it was not measured.
  [[nodiscard]] double noise_level() const { return noise_level_; }
  [[nodiscard]] std::string description() const;  // See Graph::description.

  void set_timing(bool timing) { executor_.set_timing(timing); }
  [[nodiscard]] std::vector<StageTime> stage_times() const;

  ThreadPool& thread_pool() { return executor_.thread_pool(); }

 private:
  struct PreparedPicture {
    Buffer memory;
    Plane plane;
    std::optional<PreparedCells> cells;
    Planner planner;
    Pipeline<SmoothFrameJob> pipeline;
  };

  template <typename Job>
  void run(Pipeline<Job>& pipeline, const Job& job);
  void run_joint(const Guide& guide, std::span<const Plane> sources,
                 std::span<const Plane> outputs);
  const Measurements* take_measurements(Measurements* shared, const Frame& frame,
                                        double sigma_temporal);
  Frame without_uniform_alpha(Frame frame);
  Guide checked_guide(Guide guide);

  Options options_;
  Executor executor_;
  double noise_level_ = 0;
  Measurements given_;
  Measurements published_;
  const Graph* last_graph_ = nullptr;

  // Each field of interlaced video is a stream of its own.
  std::array<Pipeline<SmoothFrameJob>, 2> frames_;
  std::array<Pipeline<CartoonJob>, 2> cartoons_;
  Pipeline<SmoothPictureJob> pictures_;
  Pipeline<SmoothPictureJob> planes_;
  Pipeline<JointJob> joints_;
  std::unique_ptr<PreparedPicture> prepared_;

  // These keep their memory between calls.
  JointJob joint_job_;
  std::vector<Region> regions_;
  std::vector<Rect> wanted_;
};

}  // namespace fbl
