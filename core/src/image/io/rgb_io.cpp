#include "image/io/rgb_io.h"

#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/io/rgb_io.cpp"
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

constexpr float kGrey = 32768;

// In 256ths.
HWY_INLINE Ints exact_luma(const Rgb& rgb) {
  return rgb.red * hn::Set(kInt, kRedShare) + rgb.green * hn::Set(kInt, kGreenShare) +
         rgb.blue * hn::Set(kInt, kBlueShare);
}

template <typename T, bool kChroma>
void split_row(const Frame& frame, const ChannelList& channels, int y) {
  T* lumas = channels[0].image.row<T>(y);
  auto* us = kChroma ? channels[1].image.row<std::uint16_t>(y) : nullptr;
  auto* vs = kChroma ? channels[2].image.row<std::uint16_t>(y) : nullptr;
  const float scale = 65535.0F / 256 / static_cast<float>(channels[0].image.max_value);
  visit_rgb_row<T, false>(frame, y, [=](const Rgb& rgb, int x) HWY_ATTR {
    const Ints luma = exact_luma(rgb);
    store_ints(hn::ShiftRight<8>(luma + hn::Set(kInt, 128)), lumas + x);
    if constexpr (kChroma) {
      const auto chroma = [&](Ints channel, float per) HWY_ATTR {
        return hn::MulAdd(hn::ConvertTo(kFloat, hn::ShiftLeft<8>(channel) - luma), all(scale / per),
                          all(kGrey));
      };
      store_samples(chroma(rgb.blue, kBluePerU), us + x);
      store_samples(chroma(rgb.red, kRedPerV), vs + x);
    }
  });
}

// Gives each channel the change from `loaded` to `result`, so that what did not change stays
// exactly as it was. Without samples in `loaded`, the result alone makes the pixel.
template <typename T, bool kChroma>
void merge_row(const ChannelList& loaded, const ChannelList& result, const Frame& frame, int y) {
  const bool relative = !kChroma || loaded.size() > 0;
  const ChannelList& origin = relative ? loaded : result;
  const auto chroma_row = [&](const ChannelList& channels, int i) {
    return kChroma ? channels[1 + i].image.row<std::uint16_t>(y) : nullptr;
  };
  const T* before = origin[0].image.row<T>(y);
  const T* after = result[0].image.row<T>(y);
  const std::array chroma{chroma_row(origin, 0), chroma_row(origin, 1), chroma_row(result, 0),
                          chroma_row(result, 1)};
  const int white = result[0].image.max_value;
  const int black = result[0].image.footroom;
  const int peak = white - result[0].image.headroom;
  const float scale = static_cast<float>(white) / 65535;
  visit_rgb_row<T, true>(frame, y, [=](Rgb& rgb, int x) HWY_ATTR {
    const Ints luma = load_ints(after + x) - load_ints(before + x);
    Rgb next{rgb.red + luma, rgb.green + luma, rgb.blue + luma};
    if constexpr (kChroma) {
      const auto change = [&](int i, float per) HWY_ATTR {
        return (load_floats(chroma[2 + i] + x) -
                (relative ? load_floats(chroma[i] + x) : all(kGrey))) *
               all(scale * per);
      };
      if (!relative) next.red = next.green = next.blue = load_ints(after + x);
      const Floats blue = change(0, kBluePerU);
      const Floats red = change(1, kRedPerV);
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

template <typename T>
void split_rows(const Frame& frame, ChannelList& channels, Team& team) {
  const auto split = channels.size() > 1 ? split_row<T, true> : split_row<T, false>;
  fill_and_measure<T>(channels[0].image, team, [&](int y) { split(frame, channels, y); });
}

template <typename T>
void merge_rows(const ChannelList& loaded, const ChannelList& result, const Frame& frame,
                Team& team) {
  const auto merge = result.size() > 1 ? merge_row<T, true> : merge_row<T, false>;
  team.run_bands(frame.height(), [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) merge(loaded, result, frame, y);
  });
}

}  // namespace

void split_rgb(const Frame& frame, ChannelList& channels, Team& team) {
  (channels[0].image.type == SampleType::kU8 ? split_rows<std::uint8_t>
                                             : split_rows<std::uint16_t>)(frame, channels, team);
}

void merge_rgb(const ChannelList& loaded, const ChannelList& result, const Frame& frame,
               Team& team) {
  (result[0].image.type == SampleType::kU8
       ? merge_rows<std::uint8_t>
       : merge_rows<std::uint16_t>)(loaded, result, frame, team);
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(split_rgb);
HWY_EXPORT(merge_rgb);

Image rgb_chroma_shape(const Frame& frame) {
  return {.width = frame.width(),
          .height = frame.height(),
          .type = SampleType::kU16,
          .max_value = 65535,
          .high = 65535};
}

void load_rgb(const Frame& frame, ChannelList& channels, ChannelBuffers& buffers, Team& team) {
  for (int i = 0; i < channels.size(); ++i)
    channels[i].image = buffers.images[i].like(channels[i].image);
  HWY_DYNAMIC_DISPATCH(split_rgb)(frame, channels, team);
}

void store_rgb(const ChannelList& loaded, const ChannelList& result, const Frame& frame,
               Team& team) {
  HWY_DYNAMIC_DISPATCH(merge_rgb)(loaded, result, frame, team);
}

}  // namespace fbl
#endif
