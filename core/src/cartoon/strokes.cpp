#include "cartoon/strokes.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cartoon/strokes.cpp"
#include <hwy/foreach_target.h>

#include "image/sheet-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr hn::CappedTag<std::uint8_t, kCacheLine> kInk;
using Inks = hn::Vec<decltype(kInk)>;

HWY_INLINE Inks darkest_of_three(const std::uint8_t* middle, std::ptrdiff_t step) {
  return hn::Max(hn::Max(hn::LoadU(kInk, middle - step), hn::LoadU(kInk, middle + step)),
                 hn::LoadU(kInk, middle));
}

// Stores ink(offset) over an image that has a blank pixel all round it.
template <typename Ink>
HWY_INLINE void fill_inks(const Image& output, int top, int bottom, const Ink& ink) {
  for (int y = top; y < bottom; ++y) {
    auto* row = output.row<std::uint8_t>(y);
    for (int x = 0, width = output.width; x < width; x += static_cast<int>(hn::MaxLanes(kInk)))
      hn::Store(ink(y * output.stride + x), kInk, row + x);
    row[-1] = row[output.width] = 0;
  }
}

const std::uint8_t* inks_of(const Image& image) { return image.row<std::uint8_t>(0); }

}  // namespace

void to_inks(const Image& evidence, const Image& marks, ThreadPool& thread_pool) {
  thread_pool.run_strips(marks.height, [&](int top, int bottom) HWY_ATTR {
    for (int y = top; y < bottom; ++y) {
      auto* row = marks.row<std::uint8_t>(y);
      store_row(row, marks.width, [sure = evidence.row<float>(y)](int x) HWY_ATTR {
        return hn::MulAdd(at(sure, x), all(127), all(128));
      });
      row[-1] = row[marks.width] = 0;
    }
  });
}

// From the paths that begin at each pixel, downwards and rightwards, to those a pixel longer.
void lengthen_paths(const Image& marks, const std::array<Image, 2>& paths,
                    const std::array<Image, 2>& longer, ThreadPool& thread_pool) {
  thread_pool.run_strips(marks.height, [&](int top, int bottom) HWY_ATTR {
    for (int i = 0; i < 2; ++i) {
      const std::ptrdiff_t ahead = i == 0 ? marks.stride : 1;
      const std::ptrdiff_t aside = i == 0 ? 1 : marks.stride;
      fill_inks(longer[i], top, bottom,
                [own = inks_of(marks), next = inks_of(paths[i]) + ahead,
                 aside](std::ptrdiff_t offset) HWY_ATTR {
                  return hn::Min(hn::Load(kInk, own + offset),
                                 darkest_of_three(next + offset, aside));
                });
    }
  });
}

// Lets the ink of both seeds run a pixel further within the marks.
void spread_ink(const Image& marks, const std::array<Image, 2>& seeds, const Image& output,
                ThreadPool& thread_pool) {
  thread_pool.run_strips(marks.height, [&](int top, int bottom) HWY_ATTR {
    fill_inks(output, top, bottom,
              [own = inks_of(marks), first = inks_of(seeds[0]), second = inks_of(seeds[1]),
               stride = marks.stride](std::ptrdiff_t offset) HWY_ATTR {
                const auto around = [&](const std::uint8_t* seed) HWY_ATTR {
                  return hn::Max(hn::Max(darkest_of_three(seed - stride, 1),
                                         darkest_of_three(seed + stride, 1)),
                                 darkest_of_three(seed, 1));
                };
                const Inks near = around(first + offset);
                return hn::Min(hn::Load(kInk, own + offset),
                               first == second ? near : hn::Max(near, around(second + offset)));
              });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(to_inks);
HWY_EXPORT(lengthen_paths);
HWY_EXPORT(spread_ink);

Image StrokeSieve::sift(const Image& evidence, ThreadPool& thread_pool) {
  const std::ptrdiff_t stride = round_up(evidence.width, kRowPadding) + 2 * kRowPadding;
  const auto image = [&](int index) {
    std::byte* above = buffers_[index].reserve(stride * (evidence.height + 2));
    std::fill_n(above, stride, std::byte{});
    std::fill_n(above + stride * (evidence.height + 1), stride, std::byte{});
    return Image{above + stride + kRowPadding, evidence.width, evidence.height, stride};
  };
  const Image marks = image(0);
  HWY_DYNAMIC_DISPATCH(to_inks)(evidence, marks, thread_pool);
  std::array spares{std::array{image(1), image(2)}, std::array{image(3), image(4)}};
  std::array paths{marks, marks};
  for (int i = 1; i < kLength; ++i) {
    HWY_DYNAMIC_DISPATCH(lengthen_paths)(marks, paths, spares[0], thread_pool);
    paths = spares[0];
    std::swap(spares[0], spares[1]);
  }
  for (int i = 1; i < kLength; ++i) {
    HWY_DYNAMIC_DISPATCH(spread_ink)(marks, paths, spares[0][0], thread_pool);
    paths.fill(spares[0][0]);
    std::swap(spares[0], spares[1]);
  }
  return paths[0];
}

}  // namespace fbl
#endif
