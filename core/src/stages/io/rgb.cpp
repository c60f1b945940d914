#include "stages/io/rgb.h"

#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/io/rgb.cpp"
#include <hwy/foreach_target.h>

#include "image/io/rgb_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// BT.601 in 256ths.
constexpr int kRedShare = 77;
constexpr int kGreenShare = 150;
constexpr int kBlueShare = 29;

// From U and V to the differences of blue and red from luma.
constexpr float kBluePerU = 2 * (1 - kBlueShare / 256.0F);
constexpr float kRedPerV = 2 * (1 - kRedShare / 256.0F);

constexpr int kGrey = 32768;

// In 256ths.
HWY_INLINE Ints exact_luma(const Rgb& rgb) {
  return rgb.red * hn::Set(kInt, kRedShare) + rgb.green * hn::Set(kInt, kGreenShare) +
         rgb.blue * hn::Set(kInt, kBlueShare);
}

HWY_INLINE Ints rounded_luma(Ints exact) { return hn::ShiftRight<8>(exact + hn::Set(kInt, 128)); }

// From 256ths of a channel's samples to 16 bits.
float chroma_scale(int white) { return 65535.0F / 256 / static_cast<float>(white); }

HWY_INLINE Ints chroma_of(Ints channel, Ints exact, float scale) {
  const Floats apart = hn::ConvertTo(kFloat, hn::ShiftLeft<8>(channel) - exact);
  return hn::Min(round_to_ints(hn::MulAdd(apart, all(scale), all(kGrey))), hn::Set(kInt, 65535));
}

template <typename T, bool kChroma>
void split_row(const Frame& frame, const ChannelStrips& channels, int y) {
  T* lumas = channels[0].row<T>(y);
  auto* us = kChroma ? channels[1].row<std::uint16_t>(y) : nullptr;
  auto* vs = kChroma ? channels[2].row<std::uint16_t>(y) : nullptr;
  const float scale = chroma_scale(channels[0].max_value);
  visit_rgb_row<T, false>(frame, y, [=](const Rgb& rgb, int x) HWY_ATTR {
    const Ints luma = exact_luma(rgb);
    store_ints(rounded_luma(luma), lumas + x);
    if constexpr (kChroma) {
      store_ints(chroma_of(rgb.blue, luma, scale / kBluePerU), us + x);
      store_ints(chroma_of(rgb.red, luma, scale / kRedPerV), vs + x);
    }
  });
}

template <typename T, bool kChroma>
void merge_row(const ChannelStrips& result, const Frame& frame, RgbPacking packing, int y) {
  const bool relative = !kChroma || packing == RgbPacking::kChanges;
  const T* lumas = result[0].row<T>(y);
  const auto* us = kChroma ? result[1].row<std::uint16_t>(y) : nullptr;
  const auto* vs = kChroma ? result[2].row<std::uint16_t>(y) : nullptr;
  const int white = result[0].max_value;
  const int black = result[0].footroom;
  const int peak = white - result[0].headroom;
  const float scale = static_cast<float>(white) / 65535;
  const float loading = chroma_scale(white);
  visit_rgb_row<T, true>(frame, y, [=](Rgb& rgb, int x) HWY_ATTR {
    const Ints before = exact_luma(rgb);
    const Ints luma = load_ints(lumas + x) - rounded_luma(before);
    Rgb next{rgb.red + luma, rgb.green + luma, rgb.blue + luma};
    if constexpr (kChroma) {
      const auto change = [&](const std::uint16_t* chroma, Ints channel, float per) HWY_ATTR {
        const Ints old =
            relative ? chroma_of(channel, before, loading / per) : hn::Set(kInt, kGrey);
        return hn::ConvertTo(kFloat, load_ints(chroma + x) - old) * all(scale * per);
      };
      if (!relative) next.red = next.green = next.blue = load_ints(lumas + x);
      const Floats blue = change(us, rgb.blue, kBluePerU);
      const Floats red = change(vs, rgb.red, kRedPerV);
      next.red += round_to_ints(red);
      next.blue += round_to_ints(blue);
      next.green -= round_to_ints(hn::MulAdd(red, all(1.0F * kRedShare / kGreenShare),
                                             blue * all(1.0F * kBlueShare / kGreenShare)));
    }
    const auto legal = [&](Ints value, Ints old) HWY_ATTR {
      return hn::Clamp(value, hn::Min(old, hn::Set(kInt, black)),
                       hn::Max(old, hn::Set(kInt, peak)));
    };
    rgb = {legal(next.red, rgb.red), legal(next.green, rgb.green), legal(next.blue, rgb.blue)};
  });
}

}  // namespace

void split_rgb(Strip& /*strip*/, const Frame& frame, const ChannelStrips& yuv) {
  const bool has_chroma = yuv[1].width > 0;
  const auto split =
      yuv[0].type == SampleType::kU8
          ? (has_chroma ? split_row<std::uint8_t, true> : split_row<std::uint8_t, false>)
          : (has_chroma ? split_row<std::uint16_t, true> : split_row<std::uint16_t, false>);
  const Frame part = frame.cropped(yuv[0].area);
  for (int y = yuv[0].top; y < yuv[0].bottom; ++y) split(part, yuv, y);
}

void merge_rgb(Strip& /*strip*/, const ChannelStrips& yuv, const Frame& frame, RgbPacking packing) {
  const bool has_chroma = yuv[1].width > 0;
  const auto merge =
      yuv[0].type == SampleType::kU8
          ? (has_chroma ? merge_row<std::uint8_t, true> : merge_row<std::uint8_t, false>)
          : (has_chroma ? merge_row<std::uint16_t, true> : merge_row<std::uint16_t, false>);
  const Frame part = frame.cropped(yuv[0].area);
  for (int y = yuv[0].top; y < yuv[0].bottom; ++y) merge(yuv, part, packing, y);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(split_rgb);
HWY_EXPORT(merge_rgb);

void unpack_rgb(Builder& builder, const Frame& frame, ChannelMaps yuv) {
  builder.add_kernel("unpack", FBL_DISPATCH(split_rgb), std::cref(frame), writes(yuv));
}

void pack_rgb(Builder& builder, const PictureRef& yuv, const Frame& frame, RgbPacking packing) {
  builder.add_kernel("pack", FBL_DISPATCH(merge_rgb), reads(yuv), std::cref(frame), packing);
}

}  // namespace fbl
#endif
