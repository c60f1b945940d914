#include "stages/temporal/motion_compensation.h"

#include <algorithm>
#include <cstring>

#include "stages/noise/model.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/temporal/motion_compensation.cpp"
#include <hwy/foreach_target.h>

#include "stages/temporal/warp-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

void copy_row(const Image& from, int y, std::byte* to) {
  std::memcpy(to, from.row<std::byte>(y), std::size_t{1} * from.width * sample_size(from.type));
}

// An image is cut into bands that threads move side by side. The rows that interpolation reads
// across a border between two bands are saved first.
class Bands {
 public:
  Bands(const MovingImage& moving, int most) : moving_(moving) {
    const LagrangeFilter down(moving.motion.down, 1);
    above_ = std::max(-down.first, 0);
    below_ = std::max(down.first + down.count - 1, 0);
    count_ = std::min(1 + moving.spare.height / std::max(above_ + below_, 1), most);
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int top(int band) const { return band * moving_.image.height / count_; }

  void save_borders() const {
    for (int band = 1; band < count_; ++band) {
      for (int y = std::max(top(band) - above_, 0);
           y < std::min(top(band) + below_, moving_.image.height); ++y)
        copy_row(moving_.image, y, saved_row(band, y));
    }
  }

  // Goes up or down, whichever needs at most two overwritten rows again, and keeps copies of those.
  template <typename T>
  HWY_INLINE void move(int band, Arena& arena) const {
    constexpr int kKeptRows = 3;
    const Image& image = moving_.image;
    const WarpedRows rows(image, moving_.motion, arena, moving_.step);
    auto* kept = arena.take<std::byte>(kKeptRows * image.stride);
    if (band < 0 || band >= count_) return;
    const bool downwards = above_ < kKeptRows;
    for (int i = top(band); i < top(band + 1); ++i) {
      const int y = downwards ? i : top(band) + top(band + 1) - 1 - i;
      const auto source = [&](int wanted) -> const std::byte* {
        const int j = std::clamp(wanted, 0, image.height - 1);
        if (j < top(band)) return saved_row(band, j);
        if (j >= top(band + 1)) return saved_row(band + 1, j);
        return (downwards ? j < y : j > y) ? kept + j % kKeptRows * image.stride
                                           : image.row<std::byte>(j);
      };
      if ((downwards ? above_ : below_) > 0)
        copy_row(image, y, kept + y % kKeptRows * image.stride);
      rows.fill(
          y, [&](int j) { return reinterpret_cast<const T*>(source(j)); }, image.row<T>(y));
    }
  }

 private:
  // A row near the top of a band.
  [[nodiscard]] std::byte* saved_row(int band, int y) const {
    return moving_.spare.row<std::byte>((band - 1) * (above_ + below_) + y - (top(band) - above_));
  }

  const MovingImage& moving_;
  int above_;  // How many rows interpolation reads on each side of its output.
  int below_;
  int count_;
};

}  // namespace

void move_bands(std::span<const MovingImage> images, ThreadPool& thread_pool) {
  const int most_bands = 2 * thread_pool.size();  // Enough for an idle thread to steal some.
  const auto move = [&](const MovingImage& moving, int band, Arena& arena) HWY_ATTR {
    for_mean_type(moving.image,
                  [&]<typename T>(T) HWY_ATTR { Bands(moving, most_bands).move<T>(band, arena); });
  };
  std::size_t scratch_bytes = 0;
  for (const MovingImage& moving : images) {
    Bands(moving, most_bands).save_borders();
    Arena measure;
    move(moving, -1, measure);
    scratch_bytes = std::max(scratch_bytes, measure.used());
  }
  const auto count = static_cast<int>(images.size());
  thread_pool.run(most_bands * count, scratch_bytes, [&](const ThreadPool::Task& task) HWY_ATTR {
    unpoison(task.scratch, scratch_bytes);  // The previous task's arrays ended elsewhere.
    Arena arena(task.scratch);
    move(images[task.index % count], task.index / count, arena);
  });
}

void fill_with_missing(const Image& image) {
  for_mean_type(image, [&]<typename T>(T) {
    for (int y = 0; y < image.height; ++y) std::fill_n(image.row<T>(y), image.width, kMissing<T>);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(move_bands);
HWY_EXPORT(fill_with_missing);

void move_in_place(std::span<const MovingImage> images, ThreadPool& thread_pool) {
  if (!images.empty()) HWY_DYNAMIC_DISPATCH(move_bands)(images, thread_pool);
}

void compensate_motion(Builder& builder, const PictureRef& picture, const History& history,
                       const GlobalMotion& motion) {
  // Each image is followed by its spare rows, as many as a fast pan needs for two threads.
  constexpr int kSpareRows = 104;
  std::vector<ImageRef> images;
  for (const ChannelHistory& channel : history.channels) {
    for (ImageRef image : {channel.mean, channel.variance}) {
      ImageSpec spare = image->like();
      spare.height = std::min(spare.height, kSpareRows);
      images.insert(images.end(), {image, builder.image(spare)});
    }
  }
  const auto compensate = [=, &motion](FrameContext& context) {
    ShortList<MovingImage, 2 * kFrameChannels> moving;
    for (int i = 0; i < picture.size(); ++i) {
      const auto view = [&](int k) { return view_of(images[4 * i + k]); };
      if (history.state->continuity == Continuity::kRestart)
        HWY_DYNAMIC_DISPATCH(fill_with_missing)(view(0));
      const GlobalMotion own = motion_of_channel(motion, picture, i);
      if (history.state->continuity != Continuity::kContinue || own.is_identity()) continue;
      moving.push_back({view(0), view(1), own, view(0).step});
      moving.push_back({view(2), view(3), {own.right / kNoiseBlock, own.down / kNoiseBlock}});
    }
    move_in_place(moving, context.thread_pool);
  };
  builder.add({.name = "motion compensation",
               .outputs = images,
               .process_frame = compensate,
               .needs_whole_frame = true});
}

}  // namespace fbl
#endif
