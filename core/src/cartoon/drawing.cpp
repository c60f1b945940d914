#include "cartoon/drawing.h"

#include <algorithm>
#include <numbers>

#include "pass/tiles.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cartoon/drawing.cpp"
#include <hwy/foreach_target.h>

#include "base/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {
namespace {

// e^2x, so that tanh(x) = (e - 1) / (e + 1).
HWY_INLINE Floats exp_twice(Floats x) {
  return fast_exp2(hn::Clamp(x * all(2 * std::numbers::log2e_v<float>), all(-30), all(30)));
}

// A float copy of a tile of an image and a margin around it, which repeats the image's border.
class Patch {
 public:
  Patch(const Tiles& tiles, int margin, Arena& arena)
      : margin_(margin),
        side_(round_up(margin, kLanes)),
        pitch_(round_up(tiles.tile_width(), kLanes) + 2 * side_ + kLanes),
        samples_(arena.take<float>(pitch_ * (tiles.tile_height() + 2 * margin))) {}

  void load(const Image& image, const Rect& tile) const {
    const int left = std::max(tile.left - side_, 0);
    const int right = std::min(tile.right + side_, image.width);
    for (int y = -margin_; y < tile.height() + margin_; ++y) {
      float* begin = row(y) - side_;
      float* inside = row(y) + (left - tile.left);
      load_row(image, left, std::clamp(tile.top + y, 0, image.height - 1), right - left, inside);
      std::fill(begin, inside, inside[0]);
      std::fill(inside + (right - left), begin + pitch_, inside[right - left - 1]);
    }
  }

  // Both count from the tile's corner.
  [[nodiscard]] float* row(int y) const { return samples_ + (y + margin_) * pitch_ + side_; }
  [[nodiscard]] std::ptrdiff_t pitch() const { return pitch_; }
  [[nodiscard]] int side() const { return side_; }

 private:
  int margin_;
  int side_;
  std::ptrdiff_t pitch_;
  float* samples_;
};

class LumaTile {
 public:
  LumaTile(const CartoonPlan& plan, const Tiles& tiles, Arena& arena)
      : plan_(plan),
        per_sample_(100 / (plan.white - plan.black)),
        outlines_(tiles, plan.surround.radius, arena),
        shading_(tiles, plan.gradient_distance, arena),
        columns_(arena.take<float>(outlines_.pitch() + kStride)),
        centre_(arena.take<float>(tiles.tile_width() + kStride)),
        surround_(arena.take<float>(tiles.tile_width() + kStride)),
        inks_(arena.take<float>(tiles.tile_width())),
        lightness_(arena.take<float>(tiles.tile_width())) {}

  void draw(const Rect& tile, const Image& outlines, const Image& shading, const Image& output,
            const Image& ink) {
    const int width = tile.width();
    std::fill_n(inks_, round_up(width, kLanes), 1.0F);
    std::fill_n(lightness_, round_up(width, kLanes), 100.0F);
    if (plan_.line_strength > 0) outlines_.load(outlines, tile);
    if (!plan_.paper) shading_.load(shading, tile);
    for (int y = 0; y < tile.height(); ++y) {
      if (plan_.line_strength > 0) find_ink(y, width);
      if (!plan_.paper) find_lightness(y, width);
      for_sample_type(output.type, [&]<typename T>(T) HWY_ATTR {
        const Floats black = all(plan_.black);
        const Floats scale = all(1 / per_sample_);
        const Floats white = all(static_cast<float>(ink.max_value));
        const float* inks = inks_;
        const float* lightness = lightness_;
        store_row(output.row<T>(tile.top + y) + tile.left, width, [=](int x) HWY_ATTR {
          return hn::MulAdd(hn::Load(kFloat, lightness + x) * scale, hn::Load(kFloat, inks + x),
                            black);
        });
        store_row(ink.row<T>(tile.top + y) + tile.left, width,
                  [=](int x) HWY_ATTR { return hn::Load(kFloat, inks + x) * white; });
      });
    }
  }

 private:
  // Vectors that a blur sums side by side, to hide the latency of each sum.
  static constexpr int kSums = 4;
  static constexpr int kStride = kSums * kLanes;

  // Blurs `count` samples along the axis on which they are `step` apart.
  static HWY_NOINLINE void convolve(const CartoonPlan::Blur& blur, const float* samples,
                                    std::ptrdiff_t step, int count, float* HWY_RESTRICT blurred) {
    const auto run = [&](int x, auto vectors) HWY_ATTR {
      Floats sums[kSums];
      for (int k = 0; k < vectors; ++k) {
        sums[k] = hn::LoadU(kFloat, samples + x + k * kLanes) * all(blur.weights[0]);
      }
      for (int i = 1; i <= blur.radius; ++i) {
        const float* before = samples + x - i * step;
        const float* after = samples + x + i * step;
        for (std::ptrdiff_t k = 0; k < vectors; ++k) {
          const Floats pair =
              hn::LoadU(kFloat, before + k * kLanes) + hn::LoadU(kFloat, after + k * kLanes);
          sums[k] = hn::MulAdd(pair, all(blur.weights[i]), sums[k]);
        }
      }
      for (int k = 0; k < vectors; ++k) hn::Store(sums[k], kFloat, blurred + x + k * kLanes);
    };
    int x = 0;
    for (; x + kStride <= count; x += kStride) run(x, std::integral_constant<int, kSums>());
    for (; x < count; x += kLanes) run(x, std::integral_constant<int, 1>());
  }

  void blur(const CartoonPlan::Blur& blur, int y, int width, float* blurred) {
    const int side = round_up(blur.radius, kLanes);
    convolve(blur, outlines_.row(y) - side, outlines_.pitch(), width + 2 * side, columns_);
    convolve(blur, columns_ + side, 1, width, blurred);
  }

  HWY_NOINLINE void find_ink(int y, int width) {
    blur(plan_.centre, y, width, centre_);
    blur(plan_.surround, y, width, surround_);
    const Floats offset =
        all((1 - plan_.tau) * plan_.black - CartoonPlan::kLeastContrast / per_sample_);
    const Floats tau = all(plan_.tau);
    const Floats scale = all(CartoonPlan::kEdgeSharpness * per_sample_);
    const Floats strength = all(plan_.line_strength);
    const float* centre = centre_;
    const float* surround = surround_;
    float* HWY_RESTRICT inks = inks_;
    for (int x = 0; x < width; x += kLanes) {
      const Floats difference =
          hn::NegMulAdd(tau, hn::Load(kFloat, surround + x), hn::Load(kFloat, centre + x) - offset);
      const Floats e = exp_twice(hn::Min(difference * scale, hn::Zero(kFloat)));
      hn::Store(hn::MulAdd(strength, (e - all(1)) / (e + all(1)), all(1)), kFloat, inks + x);
    }
  }

  // The step is divided by its value at the band's end, so that bands meet however soft they are.
  HWY_NOINLINE void find_lightness(int y, int width) {
    const float* row = shading_.row(y);
    const int across = plan_.gradient_distance;
    const std::ptrdiff_t down = across * shading_.pitch();
    const bool banded = plan_.band_step > 0;
    const Floats black = all(plan_.black);
    const Floats per_sample = all(per_sample_);
    const Floats peak = (all(plan_.peak) - black) * per_sample;
    const Floats step = all(plan_.band_step);
    const Floats per_step = all(banded ? 1 / plan_.band_step : 0);
    const Floats half_step = all(plan_.band_step / 2);
    const Floats gradient_scale =
        all(plan_.gradient_scale * per_sample_ / CartoonPlan::kMaxGradient);
    const Floats soft = all(plan_.soft_bands);
    const Floats sharper = all(plan_.sharp_bands - plan_.soft_bands);
    float* HWY_RESTRICT result = lightness_;
    for (int x = 0; x < width; x += kLanes) {
      Floats lightness =
          hn::Clamp((hn::Load(kFloat, row + x) - black) * per_sample, hn::Zero(kFloat), peak);
      if (banded) {
        const Floats dx = hn::LoadU(kFloat, row + x + across) - hn::LoadU(kFloat, row + x - across);
        const Floats dy = hn::Load(kFloat, row + x + down) - hn::Load(kFloat, row + x - down);
        const Floats gradient = hn::Sqrt(hn::MulAdd(dx, dx, dy * dy)) * gradient_scale;
        const Floats slope = hn::MulAdd(hn::Min(gradient, all(1)), sharper, soft);
        const Floats nearest = hn::Round(lightness * per_step) * step;
        const Floats here = exp_twice(slope * (lightness - nearest));
        const Floats end = exp_twice(slope * half_step);
        const Floats share = (here - all(1)) * (end + all(1)) / ((here + all(1)) * (end - all(1)));
        lightness = hn::MulAdd(share, half_step, nearest);
      }
      hn::Store(hn::Min(lightness, peak), kFloat, result + x);
    }
  }

  const CartoonPlan& plan_;
  float per_sample_;  // Lightness per sample unit.
  Patch outlines_;
  Patch shading_;
  float* columns_;
  float* centre_;
  float* surround_;
  float* inks_;
  float* lightness_;
};

}  // namespace

void draw_luma_tiles(const CartoonPlan& plan, const Image& outlines, const Image& shading,
                     const Image& output, const Image& ink, Team& team) {
  const Tiles tiles(output.width, output.height, 256, 128);
  const auto make = [&](Arena& arena) HWY_ATTR { return LumaTile(plan, tiles, arena); };
  run_tiles(team, tiles, make, [&](LumaTile& worker, const Rect& tile) HWY_ATTR {
    worker.draw(tile, outlines, shading, output, ink);
  });
}

void draw_chroma_rows(const CartoonPlan& plan, const Image& chroma, const Image& ink,
                      const Image& output, Team& team) {
  const float grey = static_cast<float>(chroma.max_value + 1) / 2;
  const float low = grey - grey * plan.chroma_margin;
  const float high =
      std::min(grey + grey * plan.chroma_margin, static_cast<float>(chroma.max_value));
  const float gain = plan.saturation / static_cast<float>(ink.max_value);
  const auto draw_row = [&]<typename T, typename Ink>(T, Ink, int y) HWY_ATTR {
    const T* samples = chroma.row<T>(y);
    const Ink* inks = ink.row<Ink>(y);
    store_row(output.row<T>(y), output.width, [=](int x) HWY_ATTR {
      const Floats colour = (load_floats(samples + x) - all(grey)) * all(gain);
      return hn::Clamp(hn::MulAdd(colour, load_floats(inks + x), all(grey)), all(low), all(high));
    });
  };
  team.run_bands(output.height, [&](int top, int bottom) HWY_ATTR {
    for_sample_type(chroma.type, [&](auto sample) HWY_ATTR {
      for_sample_type(ink.type, [&](auto ink_sample) HWY_ATTR {
        for (int y = top; y < bottom; ++y) draw_row(sample, ink_sample, y);
      });
    });
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(draw_luma_tiles);
HWY_EXPORT(draw_chroma_rows);

void draw_luma(const CartoonPlan& plan, const Image& outlines, const Image& shading,
               const Image& output, const Image& ink, Team& team) {
  HWY_DYNAMIC_DISPATCH(draw_luma_tiles)(plan, outlines, shading, output, ink, team);
}

void draw_chroma(const CartoonPlan& plan, const Image& chroma, const Image& ink,
                 const Image& output, Team& team) {
  HWY_DYNAMIC_DISPATCH(draw_chroma_rows)(plan, chroma, ink, output, team);
}

}  // namespace fbl
#endif
