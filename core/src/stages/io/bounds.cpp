#include "stages/io/bounds.h"

#include <algorithm>
#include <limits>

#include "base/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/io/bounds.cpp"
#include <hwy/foreach_target.h>

#include "image/io/plane_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// row_at(y) gives the samples of a row.
template <typename T, typename RowAt>
HWY_INLINE void add_rows(int top, int bottom, int width, const RowAt& row_at,
                         SharedBounds& bounds) {
  const hn::CappedTag<T, kCacheLine / sizeof(T)> tag;
  constexpr int kCount = static_cast<int>(hn::MaxLanes(tag));
  auto least = hn::Set(tag, std::numeric_limits<T>::max());
  auto most = hn::Set(tag, std::numeric_limits<T>::lowest());
  auto finite = hn::FirstN(tag, kCount);
  const auto measure = [&](const T* first) HWY_ATTR {
    const auto samples = hn::LoadU(tag, first);
    if constexpr (std::is_same_v<T, float>) {
      least = hn::Min(least, hn::IfThenElse(hn::IsFinite(samples), samples, least));
      most = hn::Max(most, hn::IfThenElse(hn::IsFinite(samples), samples, most));
      finite = hn::And(finite, hn::IsFinite(samples));
    } else {
      least = hn::Min(least, samples);
      most = hn::Max(most, samples);
    }
  };
  T lanes[kCount];
  for (int y = top; y < bottom; ++y) {
    const T* row = row_at(y);
    for (int x = 0; x + kCount < width; x += kCount) measure(row + x);
    if (width < kCount) std::fill(std::copy_n(row, width, lanes), lanes + kCount, row[0]);
    measure(width < kCount ? lanes : row + width - kCount);
  }
  hn::StoreU(least, tag, lanes);
  const T low = *std::min_element(lanes, lanes + kCount);
  hn::StoreU(most, tag, lanes);
  bounds.add(low, *std::max_element(lanes, lanes + kCount), hn::AllTrue(tag, finite));
}

}  // namespace

void add_image_bounds(Strip& /*strip*/, const ImageStrip& image, SharedBounds& bounds) {
  for_sample_type(image.type, [&]<typename T>(T) HWY_ATTR {
    add_rows<T>(
        image.top, image.bottom, image.width, [&](int y) { return image.row<T>(y); }, bounds);
  });
}

void add_plane_bounds(const Plane& plane, ThreadPool& thread_pool, SharedBounds& bounds) {
  for_sample_type(plane.type, [&]<typename T>(T) HWY_ATTR {
    const auto make = [&](Arena& arena) {
      return arena.take<T>(round_up(plane.width, kRowPadding));
    };
    run_tiles(thread_pool, Tiles(1, plane.height, 1, kStripHeight), make,
              [&](T* row, const Rect& strip) HWY_ATTR {
                const auto unpacked = [&](int y) HWY_ATTR {
                  unpack_row(plane, y, row);
                  return row;
                };
                add_rows<T>(strip.top, strip.bottom, plane.width, unpacked, bounds);
              });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(add_image_bounds);
HWY_EXPORT(add_plane_bounds);

void measure_bounds(Builder& builder, ImageRef image) {
  image->range->finite = image->type != SampleType::kF32;  // Until it has been measured.
  auto& bounds = builder.value<SharedBounds>();
  Stage& stage =
      builder.add_kernel("bounds", FBL_DISPATCH(add_image_bounds), reads(image), std::ref(bounds));
  stage.outputs = {image};
  stage.process_frame = [&bounds, image](FrameContext&) { bounds.finish(*image->range); };
}

SampleRange measure_bounds(const Plane& plane, ThreadPool& thread_pool) {
  SharedBounds bounds;
  HWY_DYNAMIC_DISPATCH(add_plane_bounds)(plane, thread_pool, bounds);
  SampleRange range{.max_value = plane.max_value()};
  bounds.finish(range);
  return range;
}

}  // namespace fbl
#endif
