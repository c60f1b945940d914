#include "stages/exposure/base_layer.h"

#include <cmath>

#include "stages/bilateral.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/exposure/base_layer.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// The square root of the brightest of red, green and blue, as bytes. The root gives shadows a
// narrower range kernel, since their differences are the ones that the gain multiplies.
void take_roots(Strip& /*strip*/, const ChannelStrips& yuv, float black, float white,
                const ImageStrip& roots) {
  const bool coloured = yuv[1].data != nullptr;
  const float luma_scale = 1 / (white - black);
  const float chroma_scale = coloured ? 1 / static_cast<float>(yuv[1].max_value + 1) : 0;
  for (int y = roots.top; y < roots.bottom; ++y) {
    const float* luma = yuv[0].row<float>(y);
    const float* u = yuv[coloured ? 1 : 0].row<float>(y);
    const float* v = yuv[coloured ? 2 : 0].row<float>(y);
    store_row(roots.row<std::uint8_t>(y), round_up(roots.width, kLanes), [=](int x) HWY_ATTR {
      const Floats blue = hn::MulSub(at(u, x), all(chroma_scale), all(0.5F)) * all(kBlueOfU);
      const Floats red = hn::MulSub(at(v, x), all(chroma_scale), all(0.5F)) * all(kRedOfV);
      const Floats brightest = hn::MulAdd(at(luma, x) - all(black), all(luma_scale),
                                          hn::ZeroIfNegative(hn::Max(blue, red)));
      return hn::Sqrt(hn::ZeroIfNegative(brightest)) * all(255);
    });
  }
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(take_roots);

ImageRef find_base_layer(Builder& builder, const MeteringRequest& scene, const GainCurve& curve) {
  // Of the picture's side, which is about the size of a cheek in a call.
  constexpr double kSigmaSpatial = 0.03;
  constexpr double kSigmaRange = 24;  // More puts a dark halo around what is bright.
  ImageRef luma = scene.picture.image(0);
  Options base;
  base.sigma_spatial = kSigmaSpatial * std::sqrt(luma->width * luma->height);
  base.sigma_range = kSigmaRange;
  const auto brightens = [&curve] { return curve.brightens(); };
  return builder.only_if(brightens, [&] {
    PictureRef roots;
    roots.push_back({image_of_bytes(builder, *luma)});
    builder.add_kernel("base layer", FBL_DISPATCH(take_roots), reads(scene.picture), scene.black,
                       scene.white, writes(roots.image(0)));
    return bilateral_filter(builder, roots, base).image(0);
  });
}

}  // namespace fbl
#endif
