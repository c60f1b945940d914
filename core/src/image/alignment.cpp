#include "image/alignment.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/alignment.cpp"
#include <hwy/foreach_target.h>

#include "image/alignment-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void align_rows(const Image& earlier, const Alignment& alignment, const Image& output, int top,
                int bottom, ThreadPool& thread_pool) {
  constexpr int kRows = 16;  // Fewer than a band, so that a part of the image still shares out.
  const auto make = [&](Arena& arena) HWY_ATTR { return AlignedRows(earlier, alignment, arena); };
  run_tiles(thread_pool, Tiles(1, bottom - top, 1, kRows), make,
            [&](const AlignedRows& rows, const Rect& band) HWY_ATTR {
              for (int y = top + band.top; y < top + band.bottom; ++y) {
                for_type_with_gaps(earlier, [&]<typename T>(T) HWY_ATTR {
                  rows.fill(
                      y, [&](int j) { return clamped_row<T>(earlier, j); }, output.row<T>(y));
                });
                if (output.is_sheet) pad_row(output.row<float>(y), output.width);
              }
            });
}

void fill_with_gaps(const Image& image) {
  for_type_with_gaps(image, [&]<typename T>(T) {
    for (int y = 0; y < image.height; ++y) std::fill_n(image.row<T>(y), image.width, kGap<T>);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(align_rows);
HWY_EXPORT(fill_with_gaps);

void align(const Image& earlier, const Alignment& alignment, const Image& output,
           ThreadPool& thread_pool) {
  HWY_DYNAMIC_DISPATCH(align_rows)(earlier, alignment, output, 0, earlier.height, thread_pool);
}

void MovingImage::reset(Image model) {
  constexpr int kSpareRows = 160;  // Half as many again as the fastest pan that is looked for.
  const int height = model.height;
  spare_rows_ = std::min(height, kSpareRows);
  model.height += spare_rows_;
  image_ = buffer_.like(model);
  image_.height = height;
  at_top_ = true;
  HWY_DYNAMIC_DISPATCH(fill_with_gaps)(image_);
}

// It slides to the other end of its memory in steps, each of which overwrites only rows that no
// later step reads.
void MovingImage::align(const Alignment& alignment, ThreadPool& thread_pool) {
  constexpr int kAround = 4;  // Rows that interpolation reads beside the nearest.
  const Image earlier = image_;
  const int height = image_.height;
  const int reach = static_cast<int>(std::abs(alignment.down)) + kAround;
  const int step = spare_rows_ == height ? height : spare_rows_ - reach;
  if (step < 1) return HWY_DYNAMIC_DISPATCH(fill_with_gaps)(image_);
  image_.data = earlier.row<std::byte>(at_top_ ? spare_rows_ : -spare_rows_);
  at_top_ = !at_top_;
  for (int done = 0; done < height; done += step) {
    const int rows = std::min(step, height - done);
    const int top = at_top_ ? done : height - done - rows;
    HWY_DYNAMIC_DISPATCH(align_rows)(earlier, alignment, image_, top, top + rows, thread_pool);
  }
}

}  // namespace fbl
#endif
