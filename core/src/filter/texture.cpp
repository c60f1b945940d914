#include "filter/texture.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "image/blur.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/texture.cpp"
#include <hwy/foreach_target.h>

#include "engines/pass/write_row-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Turns a sheet into the size of the detail that its blur lacks.
void find_detail(const Image& sheet, const Image& blurred, ThreadPool& thread_pool) {
  fill_sheets<1>({sheet}, thread_pool, [&](int y) HWY_ATTR {
    return [row = sheet.row<float>(y), around = blurred.row<float>(y)](int x, Floats* out)
               HWY_ATTR { out[0] = finite_or_zero(hn::Abs(at(row, x) - at(around, x))); };
  });
}

// Turns the detail's mean size into how busy the frame is, given the levels and the noise's size.
void judge_detail(const Image& frame, const Image& detail, const Image& levels, const Image& noise,
                  ThreadPool& thread_pool) {
  // Shares of the level. Skin is mostly under the first, and hair over the second.
  constexpr float kSmooth = 0.026F;
  constexpr float kBusy = 0.046F;
  constexpr float kToe = 20.0F / 255;  // Of white. Under it, less and less is seen.
  const float black = std::min(frame.low, 0.0F) + static_cast<float>(frame.footroom);
  const float white = frame.max_value > 0 ? static_cast<float>(frame.max_value) : frame.high;
  const float toe = std::max(kToe * (white - black), 1e-30F);
  fill_sheets<1>({detail}, thread_pool, [&](int y) HWY_ATTR {
    return [=, sizes = detail.row<float>(y), around = levels.row<float>(y),
            noises = noise.row<float>(y)](int x, Floats* out) HWY_ATTR {
      const Floats scale =
          all(1) / (hn::ZeroIfNegative(finite_or_zero(at(around, x) - all(black))) + all(toe));
      const Floats size = at(sizes, x) * scale;
      const Floats chance = at(noises, x) * scale;
      out[0] = ramp(hn::Sqrt(hn::ZeroIfNegative(hn::NegMulAdd(chance, chance, size * size))),
                    kSmooth, kBusy);
    };
  });
}

void restore_busy(const Image& source, const Image& smoothed, const Image& busy, Zoom zoom,
                  const Rect& area, float share, const Output& output, ThreadPool& thread_pool) {
  const int width = smoothed.width;
  const auto make = [&](Arena& arena) HWY_ATTR {
    return std::pair(ResampledRows(busy, zoom, arena), arena.take<float>(width));
  };
  run_rows(thread_pool, smoothed.height, make, [&](auto& worker, int y) HWY_ATTR {
    float* changes = worker.second;
    load_row(source, 0, y, width, changes);
    for_sample_type(smoothed.type, [&]<typename T>(T) HWY_ATTR {
      store_row(changes, round_up(width, kLanes),
                [=, frame = output.source.row<T>(y), after = smoothed.row<T>(y),
                 row = worker.first.row(area.top + y) + area.left](int x) HWY_ATTR {
                  const Floats back = finite_or_zero(at(changes, x) - load_floats(after + x));
                  return hn::MulAdd(back, at(row, x) * all(share),
                                    load_floats(after + x) - load_floats(frame + x));
                });
    });
    write_row(output, 0, y, width, changes);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(find_detail);
HWY_EXPORT(judge_detail);
HWY_EXPORT(restore_busy);

void TextureKeeper::measure(const NoisyImage& frame, ThreadPool& thread_pool) {
  // In pixels of a frame that is 480 high, where a face is about 250 wide: the size of the detail,
  // and of the area over which it is averaged.
  constexpr double kDetail = 2;
  constexpr double kArea = 3;
  constexpr double kHeight = 480;
  constexpr double kTallest = 4.0 / 3;  // A face in an upright frame goes by its width.
  constexpr double kFinest = 0.7;       // Of such a pixel, in those that are measured.
  // The mean size of the detail that a camera's noise of 1 gives.
  constexpr float kOfNoise = 0.6F;

  const Image& image = frame.image;
  double unit = std::max(std::min<double>(image.height, kTallest * image.width) / kHeight, kFinest);
  halvings_ = static_cast<int>(std::log2(unit / kFinest));
  const int side = 1 << halvings_;
  unit /= side;
  const Image small =
      resample(image, {-halvings_, -halvings_},
               sheets_[0].sheet(divide_up(image.width, side), divide_up(image.height, side)),
               thread_pool, frame.weights);
  const Image levels = blur(small, Blur(kDetail * unit), sheets_[1].like(small), thread_pool);
  HWY_DYNAMIC_DISPATCH(find_detail)(small, levels, thread_pool);
  busy_ = blur(small, Blur(kArea * unit), sheets_[2].like(small), thread_pool);
  const float left = std::sqrt(frame.noise.coarseness(side)) / static_cast<float>(side);
  const Image noise =
      map_noise(frame.noise.scaled(kOfNoise * left, 0, HUGE_VALF), levels, small, thread_pool);
  HWY_DYNAMIC_DISPATCH(judge_detail)(image, busy_, levels, noise, thread_pool);
}

void TextureKeeper::withhold(const Image& source, const Image& smoothed, Zoom shifts,
                             const Rect& area, double share, const Output& output,
                             ThreadPool& thread_pool) const {
  HWY_DYNAMIC_DISPATCH(restore_busy)
  (source, smoothed, busy_, {halvings_ - shifts.x, halvings_ - shifts.y}, area,
   static_cast<float>(share), output, thread_pool);
}

}  // namespace fbl
#endif
