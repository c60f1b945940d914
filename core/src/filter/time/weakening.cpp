#include "filter/time/weakening.h"

#include <utility>

#include "image/blur.h"
#include "image/noise/differences.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/time/weakening.cpp"
#include <hwy/foreach_target.h>

#include "engines/pass/write_row-inl.h"
#include "image/resample-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The Wiener gain of the spatial filter's change at the mean's noise, over that at a frame's.
void weigh_changes(const Image& squares, const Image& variance, float weakening,
                   ThreadPool& thread_pool) {
  constexpr float kDetailGain = 2.5F;  // Losing detail is worse than keeping as much noise.
  fill_sheets<1>({squares}, thread_pool, [&](int y) HWY_ATTR {
    return [=, changes = squares.row<float>(y), variances = variance.row<float>(y)](
               int x, Floats* out) HWY_ATTR {
      const Floats left = at(variances, x);
      const Floats detail = hn::ZeroIfNegative(at(changes, x) - left) * all(kDetailGain);
      out[0] = hn::NegMulAdd(all(weakening), detail * (all(1) - left) / (left + detail), all(1));
    };
  });
}

void apply_changes(const Image& smoothed, const Image& gains, const Output& output,
                   ThreadPool& thread_pool) {
  const auto make = [&](Arena& arena) HWY_ATTR {
    return std::pair(ResampledRows(gains, kToRowPairs, arena), arena.take<float>(smoothed.width));
  };
  run_rows(thread_pool, smoothed.height, make, [&](auto& worker, int y) HWY_ATTR {
    for_sample_type(smoothed.type, [&]<typename T>(T) HWY_ATTR {
      store_row(worker.second, round_up(smoothed.width, kLanes),
                [after = smoothed.row<T>(y), before = output.source.row<T>(y),
                 row = worker.first.row(y / 2)](int x) HWY_ATTR {
                  return (load_floats(after + x) - load_floats(before + x)) * at(row, x);
                });
    });
    write_row(output, 0, y, smoothed.width, worker.second);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(weigh_changes);
HWY_EXPORT(apply_changes);

void write_weakened(const NoisyImage& smoothed, const Image& variance, float weakening,
                    const Output& output, std::span<SheetBuffer> scratch, ThreadPool& thread_pool) {
  const Blur around(0.6);  // In blocks: just enough to hide them.
  const auto blocks = [&](int i) { return block_sheet(smoothed.image, scratch[i]); };
  sum_differences(smoothed, output.source, {}, blocks(0), blocks(1), thread_pool);
  const Image gains = blur(blocks(1), around, blocks(0), thread_pool);
  HWY_DYNAMIC_DISPATCH(weigh_changes)(gains, variance, weakening, thread_pool);
  HWY_DYNAMIC_DISPATCH(apply_changes)(smoothed.image, gains, output, thread_pool);
}

}  // namespace fbl
#endif
