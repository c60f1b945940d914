#include "stages/io/unpack.h"

#include "stages/io/bounds.h"
#include "stages/io/rgb.h"
#include "stages/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/io/unpack.cpp"
#include <hwy/foreach_target.h>

#include "image/io/plane_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

void unpack_packed_rgb(const std::array<Plane, 3>& planes, const ChannelStrips& images) {
  const TripleTag tag;
  const int first = planes[0].data < planes[2].data ? 0 : 2;
  for (int y = images[0].top; y < images[0].bottom; ++y) {
    const std::array rows{images[first].row<std::uint8_t>(y), images[1].row<std::uint8_t>(y),
                          images[2 - first].row<std::uint8_t>(y)};
    for_each_block<hn::MaxLanes(TripleTag()), 3, 3, false>(
        planes[first].row(y), planes[first].width, [&](const std::byte* bytes, int x) HWY_ATTR {
          hn::Vec<TripleTag> parts[3];
          hn::LoadInterleaved3(tag, reinterpret_cast<const std::uint8_t*>(bytes), parts[0],
                               parts[1], parts[2]);
          for (int c = 0; c < 3; ++c) hn::StoreU(parts[c], tag, rows[c] + x);
        });
  }
}

}  // namespace

void unpack_strip(Strip& /*strip*/, const PlaneRefs& sources, const ChannelStrips& images) {
  const std::array<Plane, 3> planes = planes_under(sources, images);
  if (are_interleaved_bytes(planes) && planes[0].step == 3)
    return unpack_packed_rgb(planes, images);
  for (int c = 0; c < kFrameChannels; ++c) {
    for_sample_type(images[c].type, [&]<typename T>(T) HWY_ATTR {
      for (int y = images[c].top; y < images[c].bottom; ++y)
        unpack_row(planes[c], y, images[c].row<T>(y));
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(unpack_strip);

namespace {

ImageRef image_for(Builder& builder, const Plane& plane, double scale_x = 1, double scale_y = 1) {
  auto& range = builder.value<SampleRange>(
      SampleRange{.max_value = plane.max_value(), .high = static_cast<float>(plane.max_value())});
  return builder.image({plane.width, plane.height, plane.type, scale_x, scale_y, &range});
}

ImageRef chroma_image_for(Builder& builder, const Frame& frame) {
  if (frame.model == ColorModel::kYuv)
    return image_for(builder, frame.planes[1], 1.0 / (1 << frame.chroma.x.shift),
                     1.0 / (1 << frame.chroma.y.shift));
  // The U and V of RGB have 16 bits at every depth.
  ImageRef image = image_for(
      builder,
      {.width = frame.width(), .height = frame.height(), .type = SampleType::kU16, .bits = 16});
  image->range->fixed_point = frame.planes[0].bits == 8;
  return image;
}

// `top` is the highest legal level at 8 bits.
void limit_range(SampleRange& range, int top) {
  const int level = (range.max_value + 1) / 256;
  range.footroom = 16 * level;
  range.headroom = range.max_value - top * level;
}

void unpack_planes(Builder& builder, const PlaneRefs& planes, const ChannelMaps& images) {
  builder.add_kernel("unpack", FBL_DISPATCH(unpack_strip), planes, writes(images));
}

// A separate source of luma is read in place, unless it could hold samples above white.
void unpack_yuv(Builder& builder, const Frame& frame, ChannelMaps images) {
  const Plane& luma = frame.luma_source.data != nullptr ? frame.luma_source : frame.planes[0];
  if (&luma == &frame.luma_source && luma.is_planar() && luma.bits == 8 * sample_size(luma.type))
    std::exchange(images[0], nullptr)->external = [&luma] { return view_of(luma); };
  if (images != ChannelMaps{})
    unpack_planes(builder, {&luma, &frame.planes[1], &frame.planes[2]}, images);
}

}  // namespace

PictureRef unpack_frame(Builder& builder, const Frame& frame, std::optional<Role> chroma) {
  PictureRef picture{{}, frame.chroma};
  picture.push_back({image_for(builder, frame.planes[0])});
  for (int i = 1; chroma && i < frame.plane_count(); ++i)
    picture.push_back({chroma_image_for(builder, frame), *chroma});
  const bool is_rgb = frame.model == ColorModel::kRgb;
  (is_rgb ? unpack_rgb : unpack_yuv)(builder, frame,
                                     {picture.image(0), picture.image(1), picture.image(2)});

  const bool has_alpha = frame.alpha.data != nullptr;
  for (int i = 0; i < (is_rgb ? 1 : picture.size()); ++i) {
    if (frame.limited_range) limit_range(*picture.image(i)->range, i == 0 ? 235 : 240);
    // Hidden pixels must not decide where the others are clipped.
    if (!has_alpha) measure_bounds(builder, picture.image(i));
  }
  if (!has_alpha) return picture;
  picture.weighting = Weighting::kAlpha;
  picture.weights = unpack_plane(builder, frame.alpha, frame.bounds());
  if (picture.size() > 1) picture.chroma_weights = subsample(builder, picture.weights, picture);
  return picture;
}

PictureRef unpack_picture(Builder& builder, const Guide& picture, Role role) {
  PictureRef result;
  for (int i = 0; i < picture.count; ++i) {
    const Subsampling own = i > 0 ? picture.chroma : Subsampling{};
    result.push_back({image_for(builder, picture.channels[i], 1.0 / (1 << own.x.shift),
                                1.0 / (1 << own.y.shift)),
                      role, picture.sigmas[i]});
  }
  const auto& [first, second, third] = picture.channels;
  unpack_planes(builder, {&first, &second, &third},
                {result.image(0), result.image(1), result.image(2)});
  for (const ChannelRef& channel : result) measure_bounds(builder, channel.image);
  for (int i = 1; i < picture.count && picture.chroma.any(); ++i)
    result[i].image =
        resample(builder, result.image(i), {picture.chroma.x.shift, picture.chroma.y.shift},
                 result.image(i)->sized_like(*result.image(0)));
  if (picture.weights.data == nullptr) return result;
  result.weighting = Weighting::kConfidence;
  result.weights = unpack_plane(builder, picture.weights, picture.bounds());
  result.has_missing = picture.has_missing;
  return result;
}

ImageRef unpack_plane(Builder& builder, const Plane& plane, const Rect& frame) {
  ImageRef image = image_for(builder, plane, 1.0 * plane.width / frame.width(),
                             1.0 * plane.height / frame.height());
  unpack_planes(builder, {&plane}, {image});
  measure_bounds(builder, image);
  return image;
}

}  // namespace fbl
#endif
