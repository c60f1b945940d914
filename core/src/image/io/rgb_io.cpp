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
void split_row(const Frame& frame, const ChannelList& channels, int y) {
  T* lumas = channels[0].image.row<T>(y);
  auto* us = kChroma ? channels[1].image.row<std::uint16_t>(y) : nullptr;
  auto* vs = kChroma ? channels[2].image.row<std::uint16_t>(y) : nullptr;
  const float scale = chroma_scale(channels[0].image.max_value);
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
void merge_row(const ChannelList& result, const Frame& frame, Storing storing, int y) {
  const bool relative = !kChroma || storing == Storing::kChanges;
  const T* lumas = result[0].image.row<T>(y);
  const auto* us = kChroma ? result[1].image.row<std::uint16_t>(y) : nullptr;
  const auto* vs = kChroma ? result[2].image.row<std::uint16_t>(y) : nullptr;
  const int white = result[0].image.max_value;
  const int black = result[0].image.footroom;
  const int peak = white - result[0].image.headroom;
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

template <typename T>
void split_rows(const Frame& frame, ChannelList& channels, ThreadPool& thread_pool) {
  const auto split = channels.size() > 1 ? split_row<T, true> : split_row<T, false>;
  fill_and_measure<T>(channels[0].image, thread_pool, [&](int y) { split(frame, channels, y); });
}

template <typename T>
void merge_rows(const ChannelList& result, const Frame& frame, Storing storing,
                ThreadPool& thread_pool) {
  const auto merge = result.size() > 1 ? merge_row<T, true> : merge_row<T, false>;
  thread_pool.run_strips(frame.height(), [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) merge(result, frame, storing, y);
  });
}

}  // namespace

void split_rgb(const Frame& frame, ChannelList& channels, ThreadPool& thread_pool) {
  (channels[0].image.type == SampleType::kU8
       ? split_rows<std::uint8_t>
       : split_rows<std::uint16_t>)(frame, channels, thread_pool);
}

void merge_rgb(const ChannelList& result, const Frame& frame, Storing storing,
               ThreadPool& thread_pool) {
  (result[0].image.type == SampleType::kU8
       ? merge_rows<std::uint8_t>
       : merge_rows<std::uint16_t>)(result, frame, storing, thread_pool);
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

void load_rgb(const Frame& frame, ChannelList& channels, ChannelBuffers& buffers,
              ThreadPool& thread_pool) {
  for (int i = 0; i < channels.size(); ++i)
    channels[i].image = buffers.images[i].like(channels[i].image);
  HWY_DYNAMIC_DISPATCH(split_rgb)(frame, channels, thread_pool);
}

void store_rgb(const ChannelList& result, const Frame& frame, Storing storing,
               ThreadPool& thread_pool) {
  HWY_DYNAMIC_DISPATCH(merge_rgb)(result, frame, storing, thread_pool);
}

}  // namespace fbl
#endif
