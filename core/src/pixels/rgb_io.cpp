#include "pixels/rgb_io.h"

#include <array>
#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pixels/rgb_io.cpp"
#include <hwy/foreach_target.h>

#include "pixels/packed_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

static_assert(std::endian::native == std::endian::little, "pixels are read as words");

constexpr int kGrey = 256;

// The frame's pixels from their first colour byte, with the channels in the order of memory.
struct Pixels {
  explicit Pixels(const Frame& frame)
      : red_first(frame.planes[0].data < frame.planes[2].data),
        plane(frame.planes[red_first ? 0 : 2]) {}

  // BT.601 in 256ths.
  [[nodiscard]] int first_weight() const { return red_first ? 77 : 29; }
  static constexpr int kGreenWeight = 150;
  [[nodiscard]] int third_weight() const { return red_first ? 29 : 77; }

  bool red_first;
  Plane plane;
};

constexpr hn::RebindToUnsigned<IntTag> kWord;
constexpr hn::Rebind<std::uint8_t, IntTag> kByte;
constexpr hn::Rebind<std::uint16_t, IntTag> kHalf;

// A vector of pixels, each in a 32-bit lane with its first channel lowest.
template <int kStep>
HWY_INLINE Ints load_pixels(const std::byte* bytes) {
  if constexpr (kStep == 4) {
    return hn::LoadU(kInt, reinterpret_cast<const std::int32_t*>(bytes));
  } else {
    hn::Vec<decltype(kByte)> first;
    hn::Vec<decltype(kByte)> second;
    hn::Vec<decltype(kByte)> third;
    hn::LoadInterleaved3(kByte, reinterpret_cast<const std::uint8_t*>(bytes), first, second, third);
    return hn::PromoteTo(kInt, first) | hn::ShiftLeft<8>(hn::PromoteTo(kInt, second)) |
           hn::ShiftLeft<16>(hn::PromoteTo(kInt, third));
  }
}

HWY_INLINE Ints channel(Ints pixels, int index) {
  return hn::ShiftRightSame(pixels, 8 * index) & hn::Set(kInt, 0xFF);
}

// Replaces the colour of the pixels at `bytes` with value(channel), held to a byte.
template <int kStep, typename Value>
HWY_INLINE void store_pixels(std::byte* bytes, const Value& value) {
  if constexpr (kStep == 4) {
    const auto held = [&](int c) HWY_ATTR {
      return hn::Min(hn::Max(value(c), hn::Zero(kInt)), hn::Set(kInt, 0xFF));
    };
    const Ints other = hn::AndNot(hn::Set(kInt, 0xFFFFFF), load_pixels<4>(bytes));
    hn::StoreU(other | held(0) | hn::ShiftLeft<8>(held(1)) | hn::ShiftLeft<16>(held(2)), kInt,
               reinterpret_cast<std::int32_t*>(bytes));
  } else {
    hn::StoreInterleaved3(hn::DemoteTo(kByte, value(0)), hn::DemoteTo(kByte, value(1)),
                          hn::DemoteTo(kByte, value(2)), kByte,
                          reinterpret_cast<std::uint8_t*>(bytes));
  }
}

template <typename T>
HWY_INLINE Ints load_ints(const T* samples) {
  return hn::PromoteTo(kInt, hn::LoadU(hn::Rebind<T, IntTag>(), samples));
}

std::array<std::uint16_t*, 3> difference_rows(const Layers& layers, int y) {
  if (layers.target_count == 0) return {};
  return {layers.targets[0].row<std::uint16_t>(y), layers.targets[1].row<std::uint16_t>(y),
          layers.targets[2].row<std::uint16_t>(y)};
}

template <int kStep>
void split_row(const Pixels& pixels, const Layers& layers, int y) {
  auto* lumas = layers.guide.row<std::uint8_t>(y);
  const auto differences = difference_rows(layers, y);
  const Ints first_weight = hn::Set(kInt, pixels.first_weight());
  const Ints third_weight = hn::Set(kInt, pixels.third_weight());
  for_each_block<kLanes, kStep, 3, false>(
      pixels.plane.row(y), pixels.plane.width, [=](const std::byte* bytes, int x) HWY_ATTR {
        const Ints colour = load_pixels<kStep>(bytes);
        const Ints luma = hn::ShiftRight<8>(
            channel(colour, 0) * first_weight + channel(colour, 2) * third_weight +
            channel(colour, 1) * hn::Set(kInt, Pixels::kGreenWeight) + hn::Set(kInt, 128));
        hn::StoreU(hn::U8FromU32(hn::BitCast(kWord, luma)), kByte, lumas + x);
        if (differences[0] == nullptr) return;
        for (int c = 0; c < 3; ++c) {
          const Ints difference = channel(colour, c) - luma + hn::Set(kInt, kGrey);
          hn::StoreU(hn::DemoteTo(kHalf, difference), kHalf, differences[c] + x);
        }
      });
}

template <int kStep>
void merge_row(const Image& loaded_luma, const Layers& result, const Pixels& pixels, int y) {
  const auto* before = loaded_luma.row<std::uint8_t>(y);
  const auto* after = result.guide.row<std::uint8_t>(y);
  const auto differences = difference_rows(result, y);
  const bool limited = loaded_luma.footroom > 0;
  for_each_block<kLanes, kStep, 3, true>(
      pixels.plane.row(y), pixels.plane.width, [=](std::byte* bytes, int x) HWY_ATTR {
        const Ints colour = load_pixels<kStep>(bytes);
        const Ints luma = load_ints(after + x);
        store_pixels<kStep>(bytes, [&](int c) HWY_ATTR {
          const Ints old = channel(colour, c);
          const Ints value = luma + (differences[0] == nullptr
                                         ? old - load_ints(before + x)
                                         : load_ints(differences[c] + x) - hn::Set(kInt, kGrey));
          if (!limited) return value;
          return hn::Clamp(value, hn::Min(old, hn::Set(kInt, 16)),
                           hn::Max(old, hn::Set(kInt, 235)));
        });
      });
}

}  // namespace

void split_rgb(const Frame& frame, Layers& layers, Team& team) {
  const Pixels pixels(frame);
  const auto split = pixels.plane.step == 3 ? split_row<3> : split_row<4>;
  fill_and_measure<std::uint8_t>(layers.guide, team, [&](int y) { split(pixels, layers, y); });
}

void merge_rgb(const Image& loaded_luma, const Layers& result, const Frame& frame, Team& team) {
  const Pixels pixels(frame);
  const auto merge = pixels.plane.step == 3 ? merge_row<3> : merge_row<4>;
  team.run_bands(frame.height(), [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) merge(loaded_luma, result, pixels, y);
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(split_rgb);
HWY_EXPORT(merge_rgb);

Layers load_rgb(const Frame& frame, Layers layers, LayerBuffers& buffers, Team& team) {
  layers.guide = buffers.guide.like(layers.guide);
  for (int i = 0; i < layers.target_count; ++i) {
    layers.targets[i] = buffers.targets[i].like({.width = frame.width(),
                                                 .height = frame.height(),
                                                 .type = SampleType::kU16,
                                                 .max_value = 511,
                                                 .high = 511});
  }
  HWY_DYNAMIC_DISPATCH(split_rgb)(frame, layers, team);
  return layers;
}

void store_rgb(const Image& loaded_luma, const Layers& result, const Frame& frame, Team& team) {
  HWY_DYNAMIC_DISPATCH(merge_rgb)(loaded_luma, result, frame, team);
}

}  // namespace fbl
#endif
