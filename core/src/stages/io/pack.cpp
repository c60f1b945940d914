#include "stages/io/pack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/io/pack.cpp"
#include <hwy/foreach_target.h>

#include "image/io/plane_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

void pack_packed_rgb(const ChannelStrips& images, const std::array<Plane, 3>& planes) {
  const TripleTag tag;
  const int first = planes[0].data < planes[2].data ? 0 : 2;
  for (int y = images[0].top; y < images[0].bottom; ++y) {
    const std::array rows{images[first].row<std::uint8_t>(y), images[1].row<std::uint8_t>(y),
                          images[2 - first].row<std::uint8_t>(y)};
    for_each_block<hn::MaxLanes(TripleTag()), 3, 3, true>(
        planes[first].row(y), planes[first].width, [&](std::byte* bytes, int x) HWY_ATTR {
          hn::StoreInterleaved3(hn::LoadU(tag, rows[0] + x), hn::LoadU(tag, rows[1] + x),
                                hn::LoadU(tag, rows[2] + x), tag,
                                reinterpret_cast<std::uint8_t*>(bytes));
        });
  }
}

}  // namespace

void pack_strip(Strip& /*strip*/, const ChannelStrips& images, const PlaneRefs& outputs) {
  const std::array<Plane, 3> planes = planes_under(outputs, images);
  if (are_interleaved_bytes(planes) && planes[0].step == 3) return pack_packed_rgb(images, planes);
  for (int c = 0; c < kFrameChannels; ++c) {
    for_sample_type(images[c].type, [&]<typename T>(T) HWY_ATTR {
      for (int y = images[c].top; y < images[c].bottom; ++y)
        pack_row(images[c].row<T>(y), planes[c], y);
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(pack_strip);

void pack_frame(Builder& builder, const PictureRef& result, const Frame& frame,
                RgbPacking packing) {
  if (frame.model == ColorModel::kRgb) return pack_rgb(builder, result, frame, packing);
  pack_planes(builder, result, std::span(frame.planes).first(result.size()));
}

void pack_planes(Builder& builder, const PictureRef& result, std::span<const Plane> planes) {
  std::array<Input, kFrameChannels> images{};
  PlaneRefs outputs{};
  for (int c = 0; c < std::ssize(planes); ++c) {
    ImageRef image = result.image(result.size() - static_cast<int>(planes.size()) + c);
    if (image->unpadded && planes[c].is_planar()) {
      image->external = [&plane = planes[c]] { return view_of(plane); };
    } else {
      images[c] = reads(image);
      outputs[c] = &planes[c];
    }
  }
  if (outputs != PlaneRefs{}) builder.add_kernel("pack", FBL_DISPATCH(pack_strip), images, outputs);
}

}  // namespace fbl
#endif
