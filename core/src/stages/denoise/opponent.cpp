#include "stages/denoise/opponent.h"

#include <algorithm>

#include "stages/io/bounds.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/denoise/opponent.cpp"
#include <hwy/foreach_target.h>

#include "image/float_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void split_colours(Strip& /*strip*/, const ChannelStrips& rgb, const ChannelStrips& opponent) {
  const float grey = static_cast<float>(rgb[0].max_value) / 2;
  for_sample_type(rgb[0].type, [&]<typename T>(T) HWY_ATTR {
    fill_rows(opponent, [&](int y) HWY_ATTR {
      return [grey, rows = std::array{rgb[0].row<T>(y), rgb[1].row<T>(y), rgb[2].row<T>(y)}](
                 int x, Floats* out) HWY_ATTR {
        const Floats red = load_floats(rows[0] + x);
        const Floats green = load_floats(rows[1] + x);
        const Floats blue = load_floats(rows[2] + x);
        out[0] = (red + blue + green) * all(1.0F / 3);
        out[1] = hn::MulAdd(red - blue, all(0.5F), all(grey));
        out[2] = hn::MulAdd(red + blue - green - green, all(0.25F), all(grey));
      };
    });
  });
}

// Adds the change of the mean, and so much of each difference's. Only changes are converted, so a
// float that is huge or missing does not spoil the pixel's other channels.
void merge_colours(Strip& /*strip*/, const ChannelStrips& before, const ChannelStrips& after,
                   std::array<float, 3> factors, const Image& input, const ImageStrip& output) {
  for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
    for (int y = output.top; y < output.bottom; ++y) {
      store_row(output.row<T>(y), output.width,
                [&, y, low = output.low, high = output.high](int x) HWY_ATTR {
                  const Floats sample = load_floats(input.row<T>(y) + x);
                  Floats level = sample;
                  for (int i = 0; i < 3; ++i)
                    level =
                        hn::MulAdd(at(after[i].row<float>(y), x) - at(before[i].row<float>(y), x),
                                   all(factors[i]), level);
                  return hn::IfThenElse(hn::IsFinite(level), hn::Clamp(level, all(low), all(high)),
                                        sample);
                });
    }
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(split_colours);
HWY_EXPORT(merge_colours);

bool has_opponent_colours(const PictureRef& picture) {
  const auto is_like_first = [&first = picture[0]](const ChannelRef& channel) {
    return channel.role == Role::kJoint && channel.sigma == first.sigma &&
           channel.image->type == first.image->type &&
           channel.image->range->max_value == first.image->range->max_value;
  };
  return picture.size() == 3 && std::ranges::all_of(picture, is_like_first);
}

PictureRef to_opponent_colours(Builder& builder, const PictureRef& picture) {
  const int white = picture.image(0)->range->max_value;
  PictureRef opponent = picture.with_images([&](int) {
    ImageSpec floats = picture.image(0)->float_map();
    floats.range = &builder.value<SampleRange>(
        SampleRange{.max_value = white, .high = static_cast<float>(white)});
    return builder.image(floats);
  });
  opponent[1].role = opponent[2].role = Role::kChroma;
  opponent.chroma_weights = picture.weights;
  builder.add_kernel("opponent colours", FBL_DISPATCH(split_colours), reads(picture),
                     writes({opponent.image(0), opponent.image(1), opponent.image(2)}));
  for (int i = 0; i < 3 && white == 0; ++i) measure_bounds(builder, opponent.image(i));
  return opponent;
}

PictureRef from_opponent_colours(Builder& builder, const PictureRef& before,
                                 const PictureRef& after, const PictureRef& picture) {
  constexpr std::array<std::array<float, 3>, 3> kFactors{
      {{1, 1, 2.0F / 3}, {1, 0, -4.0F / 3}, {1, -1, 2.0F / 3}}};
  return picture.with_images([&](int i) {
    ImageRef output = builder.image(picture.image(i)->result());
    builder.add_kernel("opponent colours", FBL_DISPATCH(merge_colours), reads(before), reads(after),
                       kFactors[i], reads(picture.image(i)), writes(output));
    return output;
  });
}

}  // namespace fbl
#endif
