#include "stages/upsampling.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/upsampling.cpp"
#include <hwy/foreach_target.h>

#include "engines/pass/weights-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

constexpr int kTaps = 4;  // Along each axis.

// Where the middle of a pixel lies among the samples of one axis.
struct SamplePosition {
  SamplePosition(int pixel, int pixels, int samples) {
    // In halves of a pixel, from the middle of sample -1.
    const std::int64_t distance = (2 * std::int64_t{pixel} + 1) * samples + pixels;
    first_tap = static_cast<int>(distance / (2 * pixels)) - 2;
    fraction = static_cast<float>(distance % (2 * pixels)) / static_cast<float>(2 * pixels);
  }

  [[nodiscard]] int nearest() const { return first_tap + (fraction < 0.5F ? 1 : 2); }

  int first_tap;
  float fraction;  // Of the way from the second tap to the third.
};

// The cubic B-spline's weights for the four taps.
HWY_INLINE void spline_weights(Floats fraction, Floats* weights) {
  const auto outer = [](Floats t) HWY_ATTR { return t * t * t * all(1.0F / 6); };
  const auto inner = [](Floats t) HWY_ATTR {
    return hn::MulAdd(t * t, hn::MulSub(t, all(0.5F), all(1)), all(2.0F / 3));
  };
  weights[0] = outer(all(1) - fraction);
  weights[1] = inner(fraction);
  weights[2] = inner(all(1) - fraction);
  weights[3] = outer(fraction);
}

// Upsamples tiles, a strip at a time. The rows of a strip lie among the same four rows of samples.
template <int kGuides>
class TileUpsampler {
 public:
  static constexpr int kTileWidth = 256;

  TileUpsampler(const Upsampling& images, const RowLoader& guides, const RowLoader& samples,
                float amount, Arena& arena)
      : images_(images),
        guide_loader_(guides),
        sample_loader_(samples),
        amount_(amount),
        samples_(arena.take<float>(kTaps * kPlanes * kPitch)),
        guides_(arena.take<float>(kStripHeight * (kGuides + 1) * kPitch)),
        sources_(arena.take<float>(kStripHeight * kPitch)),
        results_(arena.take<float>(kStripHeight * kPitch)) {}

  void upsample_tile(const Rect& tile) {
    for (int top = tile.top; top < tile.bottom;) {
      const int rows = load_strip({tile.left, top, tile.right, tile.bottom});
      for (int x = 0; x < tile.width(); x += kLanes) upsample_columns(tile.left, x, rows);
      for (int row = 0; row < rows; ++row) write(tile.left, top + row, tile.width(), row);
      top += rows;
    }
  }

 private:
  static constexpr int kStripHeight = 8;
  static constexpr std::ptrdiff_t kPitch = kTileWidth + 4 * kCacheLine / sizeof(float);

  // The planes of a row of samples, after those of the guides.
  static constexpr int kValue = kGuides;
  static constexpr int kWeight = kGuides + 1;
  static constexpr int kPlanes = kGuides + 2;

  using Taps = Floats[kTaps][kTaps][kPlanes];

  [[nodiscard]] SamplePosition across(int x) const {
    return {x, images_.output.width, images_.source.width};
  }
  [[nodiscard]] SamplePosition down(int y) const {
    return {y, images_.output.height, images_.source.height};
  }

  // Loads the strip at the top of an area, and returns its height.
  int load_strip(const Rect& area) {
    first_column_ = across(area.left).first_tap;
    const int end = across(area.right - 1).first_tap + kTaps;
    const int first_row = down(area.top).first_tap;
    // Lanes beyond the tile read as far as this too.
    const int loaded_end = end + 2 * kLanes;
    for (int j = 0; j < kTaps; ++j) {
      sample_loader_.load(first_column_, loaded_end, first_row + j, samples_ + j * kPlanes * kPitch,
                          kPitch, true);
    }
    int count = 0;
    for (; count < std::min(kStripHeight, area.height()); ++count) {
      const int y = area.top + count;
      const SamplePosition position = down(y);
      if (position.first_tap != first_row) break;
      Floats spline[kTaps];
      spline_weights(all(position.fraction), spline);
      for (int j = 0; j < kTaps; ++j) splines_[count][j] = hn::GetLane(spline[j]);
      guide_loader_.load(area.left, area.left + round_up(area.width(), kLanes), y,
                         guides_ + count * (kGuides + 1) * kPitch, kPitch, false);
      const int inside = std::max(first_column_, 0);
      load_row(images_.source, inside, position.nearest(),
               std::min(end, images_.source.width) - inside,
               sources_ + count * kPitch + inside - first_column_);
    }
    return count;
  }

  // Whether all the samples that a vector of pixels can reach are equal, as in most of a mask.
  [[nodiscard]] static HWY_INLINE bool is_constant(const float* samples) {
    const float* values = samples + kValue * kPitch;
    auto equal = hn::FirstN(kFloat, kLanes);
    for (int j = 0; j < kTaps; ++j) {
      for (int i = 0; i < kTaps; i += std::min(kLanes, kTaps - 1))
        equal =
            hn::And(equal, hn::LoadU(kFloat, values + j * kPlanes * kPitch + i) == all(*values));
    }
    return hn::AllTrue(kFloat, equal);
  }

  // Works out a vector of pixels in each row of the strip, from `x` pixels into the tile.
  HWY_INLINE void upsample_columns(int left, int x, int rows) const {
    const SamplePosition first = across(left + x);
    const std::ptrdiff_t column = first.first_tap - first_column_;
    const float step =
        static_cast<float>(images_.source.width) / static_cast<float>(images_.output.width);
    const Floats positions = hn::MulAdd(hn::Iota(kFloat, 0), all(step), all(first.fraction));
    const Floats whole = hn::Min(hn::Floor(positions), all(kLanes - 1));
    const Floats fraction = positions - whole;
    // Pixels are closer together than samples, so one vector of samples has a tap for every lane.
    const auto lanes = hn::IndicesFromVec(kInt, hn::ConvertTo(kInt, whole));
    const auto tap = [&](const float* row, int i) HWY_ATTR {
      const Ints samples = hn::BitCast(kInt, hn::LoadU(kFloat, row + column + i));
      return hn::BitCast(kFloat, hn::TableLookupLanes(samples, lanes));
    };
    const auto nearest = [&](const float* row) HWY_ATTR {
      return hn::IfThenElse(fraction < all(0.5F), tap(row, 1), tap(row, 2));
    };

    // mean_at(guide, row) gives the upsampled values for those levels of the guide.
    const auto store_results = [&](const auto& mean_at) HWY_ATTR {
      for (int row = 0; row < rows; ++row) {
        const float* guide = guides_ + row * (kGuides + 1) * kPitch + x;
        const Floats source = nearest(sources_ + row * kPitch);
        const Floats mean = mean_at(guide, row) * all(sample_loader_.unit(0));
        const auto valid =
            hn::And(is_present(hn::Load(kFloat, guide)), hn::IsFinite(source + mean));
        const Floats bounded = hn::Clamp(mean, all(images_.source.low), all(images_.source.high));
        const Floats blended =
            amount_ == 1 ? bounded : hn::MulAdd(all(amount_), bounded - source, source);
        hn::Store(hn::IfThenElse(valid, blended, source), kFloat, results_ + row * kPitch + x);
      }
    };

    if (is_constant(samples_ + column)) {
      return store_results([&](const float* /*guide*/, int /*row*/)
                               HWY_ATTR { return all(samples_[kValue * kPitch + column]); });
    }
    Floats spline[kTaps];
    spline_weights(fraction, spline);
    Taps taps;
    for (int j = 0; j < kTaps; ++j) {
      for (int i = 0; i < kTaps; ++i) {
        for (int plane = 0; plane < kPlanes; ++plane)
          taps[j][i][plane] = tap(samples_ + (j * kPlanes + plane) * kPitch, i);
        taps[j][i][kWeight] *= spline[i];
      }
    }
    store_results([&](const float* guide, int row)
                      HWY_ATTR { return weighted_mean(taps, guide, splines_[row]); });
  }

  // NaN where no sample has weight.
  static HWY_INLINE Floats weighted_mean(const Taps& taps, const float* guide,
                                         const float* spline) {
    Floats levels[kGuides];
    for (int c = 0; c < kGuides; ++c) levels[c] = hn::Load(kFloat, guide + c * kPitch);
    Floats weights = all(0);
    Floats sum = all(0);
    for (int j = 0; j < kTaps; ++j) {
      Floats row_weights = all(0);
      Floats row_sum = all(0);
      for (const auto& tap : taps[j]) {
        Floats inverse = all(1);  // Of the Lorentzian, which is then squared.
        for (int c = 0; c < kGuides; ++c)
          inverse = hn::MulAdd(levels[c] - tap[c], levels[c] - tap[c], inverse);
        const Floats weight = hn::ApproximateReciprocal(inverse * inverse) * tap[kWeight];
        row_weights += weight;
        row_sum = hn::MulAdd(weight, tap[kValue], row_sum);
      }
      weights = hn::MulAdd(row_weights, all(spline[j]), weights);
      sum = hn::MulAdd(row_sum, all(spline[j]), sum);
    }
    return sum / weights;
  }

  void write(int x, int y, int count, int row) const {
    const BoundedImage& output = images_.output;
    const float* results = results_ + row * kPitch;
    for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
      const Floats white = all(static_cast<float>(output.max_value));
      store_row(output.row<T>(y) + x, count, [&](int i) HWY_ATTR {
        const Floats result = hn::Load(kFloat, results + i);
        return std::is_same_v<T, float> ? result : hn::Min(result, white);
      });
    });
  }

  const Upsampling& images_;
  const RowLoader& guide_loader_;
  const RowLoader& sample_loader_;
  float amount_;
  float* samples_;  // Four rows of planes, from first_column_ on.
  float* guides_;   // These three have each row of the strip.
  float* sources_;  // The row of the source that is nearest, from first_column_ on.
  float* results_;
  float splines_[kStripHeight][kTaps]{};  // Its vertical weights.
  int first_column_ = 0;
};

}  // namespace

void upsample_tiles(const Upsampling& images, const Options& options, ThreadPool& thread_pool) {
  const Pass small{images.filtered, {}};
  const Pass large{images.guides, {}};
  // 1 / (1 + (u / 2)^2)^2 begins as a Gaussian of u does.
  Scales scales = scales_by_sigma(PassSpec::make(options, small.channels), small, 0.5);
  // Scaling by a power of two is exact, which keeps constant areas of floats as they are.
  float& factor = scales[large.guides()].factor;
  factor = std::exp2(std::floor(std::log2(factor)));
  const RowLoader samples(small, scales);
  const RowLoader guides(large, scales);
  const int width = images.output.width;

  with_constant<1, kMaxGuides>(guide_planes(large.guides()), [&](auto planes) HWY_ATTR {
    using Worker = TileUpsampler<planes>;
    const Tiles tiles(divide_up(width, kLanes), images.output.height, Worker::kTileWidth / kLanes,
                      ThreadPool::kStripHeight);
    const auto make = [&](Arena& arena) HWY_ATTR {
      return Worker(images, guides, samples, static_cast<float>(options.amount), arena);
    };
    run_tiles(thread_pool, tiles, make, [&](Worker& worker, const Rect& tile) HWY_ATTR {
      worker.upsample_tile(
          {tile.left * kLanes, tile.top, std::min(tile.right * kLanes, width), tile.bottom});
    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(upsample_tiles);

Options options_before_upsampling(Options options, const PictureRef& small,
                                  const ImageSpec& guide) {
  constexpr double kSplineVariance = 1.0 / 3;
  // Step 2 neither fills holes nor weighs by confidence, so weights need a window of one sample.
  // Otherwise the least is one that changes nothing.
  const double least_variance = small.weights != nullptr ? 1 : 0.01;
  const auto in_samples = [=, sigma = options.sigma_spatial](int samples, int pixels) {
    const double variance = std::pow(sigma * samples / pixels, 2) - kSplineVariance;
    return std::sqrt(std::max(variance, least_variance));
  };
  options.sigma_spatial = in_samples(small.image(0)->width, guide.width);
  options.sigma_aspect = in_samples(small.image(0)->height, guide.height) / options.sigma_spatial;
  options.amount = 1;
  return options;
}

PictureRef upsample(Builder& builder, const PictureRef& guide, const PictureRef& small,
                    const PictureRef& filtered, const Options& options) {
  PictureRef guides = guide;
  guides.weighting = Weighting::kNone;
  guides.weights = nullptr;
  PictureRef samples;
  for (int i = 0; i <= guide.size(); ++i) samples.push_back(filtered[i]);
  if (small.has_missing) {
    samples.weighting = Weighting::kConfidence;
    samples.weights = filtered.image(filtered.size() - 1);
  }

  PictureRef result;
  for (int i = guide.size(); i < small.size() - (small.has_missing ? 1 : 0); ++i) {
    samples[guide.size()] = filtered[i];
    ImageRef source = small.image(i);
    ImageRef output =
        result.push_back({builder.image(source->sized_like(*guide.image(0)).result())}).image;
    Stage& stage = builder.add(
        {.name = "joint bilateral upsampling", .inputs = samples.as_inputs(), .outputs = {output}});
    for (const Input& input : guides.as_inputs()) stage.inputs.push_back(input);
    stage.inputs.push_back({source});
    stage.process_frame = [=](FrameContext& context) {
      HWY_DYNAMIC_DISPATCH(upsample_tiles)
      ({guides.views(), samples.views(), view_of(source), view_of(output)}, options,
       context.thread_pool);
    };
  }
  return result;
}

}  // namespace fbl
#endif
