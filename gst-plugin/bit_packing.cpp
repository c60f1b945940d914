#include "bit_packing.h"

#include <array>
#include <cstdint>

#include "image/image.h"

namespace fbl::gst {
namespace {

constexpr int kBits = 10;
constexpr std::uint32_t kMask = (1 << kBits) - 1;

// One of the three samples of a word: its component, and its place in the group of pixels.
struct Field {
  int component;
  int index;
};

template <int kPixels, int kChromaSamples, int kWords>
struct Layout {
  static constexpr std::array kSamples{kPixels, kChromaSamples, kChromaSamples};
  std::array<std::array<Field, 3>, kWords> words;  // From the lowest bits.
};

enum Component { kY, kU, kV };
constexpr Layout<1, 1, 1> kY410{{{{{{kU, 0}, {kY, 0}, {kV, 0}}}}}};
constexpr Layout<6, 3, 4> kV210{{{{{{kU, 0}, {kY, 0}, {kV, 0}}},
                                  {{{kY, 1}, {kU, 1}, {kY, 2}}},
                                  {{{kV, 1}, {kY, 3}, {kU, 2}}},
                                  {{{kY, 4}, {kV, 2}, {kY, 5}}}}}};

bool is_v210(const GstVideoFrame& mapped) {
  return GST_VIDEO_FRAME_FORMAT(&mapped) == GST_VIDEO_FORMAT_v210;
}

// Calls visit(word, samples) for each word of the frame, with the addresses of its three samples in
// the planes. The planes' rows are padded, so they have room for the whole of the last group.
template <const auto& kLayout, typename Visit>
void for_each_word(const Plane& bytes, const Frame& frame, const Visit& visit) {
  constexpr auto kGroupBytes = static_cast<std::ptrdiff_t>(4 * kLayout.words.size());
  for (int y = 0; y < bytes.height; ++y) {
    std::byte* words = bytes.row(y);
    std::array<std::uint16_t*, 3> rows{};
    for (int c = 0; c < 3; ++c) rows[c] = reinterpret_cast<std::uint16_t*>(frame.planes[c].row(y));
    for (std::ptrdiff_t group = 0, count = bytes.width / kGroupBytes; group < count; ++group) {
      const auto address = [&](const Field& field) {
        return rows[field.component] + group * kLayout.kSamples[field.component] + field.index;
      };
#pragma GCC unroll 4
      for (const auto& fields : kLayout.words) {
        visit(words, std::array{address(fields[0]), address(fields[1]), address(fields[2])});
        words += 4;
      }
    }
  }
}

template <typename Visit>
void for_each_word(const GstVideoFrame& mapped, const Frame& frame, const Visit& visit) {
  if (is_v210(mapped)) return for_each_word<kV210>(packed_bytes(mapped), frame, visit);
  for_each_word<kY410>(packed_bytes(mapped), frame, visit);
}

}  // namespace

bool is_bit_packed(GstVideoFormat format) {
  return format == GST_VIDEO_FORMAT_v210 || format == GST_VIDEO_FORMAT_Y410;
}

Plane packed_bytes(const GstVideoFrame& mapped) {
  const int width = GST_VIDEO_FRAME_WIDTH(&mapped);
  return {.data = static_cast<std::byte*>(mapped.data[0]),
          .width = is_v210(mapped) ? 16 * divide_up(width, 6) : 4 * width,
          .height = GST_VIDEO_FRAME_COMP_HEIGHT(&mapped, 0),
          .stride = GST_VIDEO_FRAME_PLANE_STRIDE(&mapped, 0)};
}

void unpack_bits(const GstVideoFrame& mapped, Buffer& memory, Frame& frame) {
  const Plane bytes = packed_bytes(mapped);
  const int components = is_v210(mapped) ? 3 : 4;
  const std::ptrdiff_t stride = padded_stride(GST_VIDEO_FRAME_WIDTH(&mapped), SampleType::kU16);
  std::byte* block = memory.reserve(components * stride * bytes.height);
  for (int c = 0; c < components; ++c) {
    (c < 3 ? frame.planes[c] : frame.alpha) = {.data = block + c * stride * bytes.height,
                                               .width = GST_VIDEO_FRAME_COMP_WIDTH(&mapped, c),
                                               .height = bytes.height,
                                               .stride = stride,
                                               .step = 2,
                                               .type = SampleType::kU16,
                                               .bits = kBits};
  }
  for_each_word(mapped, frame,
                [](const std::byte* address, const std::array<std::uint16_t*, 3>& samples) {
                  const std::uint32_t word = GST_READ_UINT32_LE(address);
                  for (int i = 0; i < 3; ++i)
                    *samples[i] = static_cast<std::uint16_t>(word >> (kBits * i) & kMask);
                });
  for (int y = 0; y < frame.alpha.height; ++y) {
    auto* alphas = reinterpret_cast<std::uint16_t*>(frame.alpha.row(y));
    const std::byte* words = bytes.row(y);
    for (std::ptrdiff_t x = 0; x < frame.alpha.width; ++x)
      alphas[x] = static_cast<std::uint16_t>(std::to_integer<unsigned>(words[4 * x + 3] >> 6) *
                                             (kMask / 3));
  }
}

void pack_bits(const Frame& frame, const GstVideoFrame& mapped) {
  for_each_word(mapped, frame,
                [](std::byte* address, const std::array<std::uint16_t*, 3>& samples) {
                  std::uint32_t word = GST_READ_UINT32_LE(address) >> (3 * kBits) << (3 * kBits);
                  for (int i = 0; i < 3; ++i) word |= std::uint32_t{*samples[i]} << (kBits * i);
                  GST_WRITE_UINT32_LE(address, word);
                });
}

}  // namespace fbl::gst
