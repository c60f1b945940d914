// First stage of the mixture engine: halves each cell's pixels at the mean of the channel that
// varies most, and each half again, until the parts are flat or many. Each lane has its own cell.
#if defined(FBL_ENGINES_MIXTURE_SPLITTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_SPLITTER_INL_H
#undef FBL_ENGINES_MIXTURE_SPLITTER_INL_H
#else
#define FBL_ENGINES_MIXTURE_SPLITTER_INL_H
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "engines/mixture/parts.h"
#include "engines/mixture/plan.h"
#include "engines/mixture/scaled_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

template <int kGuides, int kTargets>
class Splitter {
 public:
  Splitter(const MixturePlan& plan, const GuideScale& scale, const Pass& pass, Arena& arena)
      : plan_(plan),
        rows_(scale, pass),
        across_(divide_up(plan.x.cell, plan.skip)),
        area_(std::ptrdiff_t{plan.y.cell} * across_),
        pitch_(std::ptrdiff_t{plan.x.cell + 2} * kLanes),
        row_(arena.take<float>(pitch_ * Rows::kPlanes)),
        pixels_(arena.take<float>(area_ * kPixel)),
        members_(arena.take<float>(area_ * kLanes * (plan.depth + 1))),
        leaves_(arena.take<float>(kFields * kLanes << (plan.depth + 1))) {
    detail_.fill(1 / (kUnitsPerSigma * kUnitsPerSigma));
    for (int t = 0; t < kTargets; ++t) {
      const Image& target = pass.outputs[t].source;
      const float span = std::max(
          target.high * scale.target_scales[t] - target.low * scale.target_scales[t], 1e-6F);
      detail_[kGuides + t] = kTargetSteps * kTargetSteps / (span * span);
    }
  }

  // Fills row j of the parts.
  void split_row(int j, const PartRows& parts) {
    int next = parts.row_start(j);
    top_ = j * plan_.y.cell;
    for (int first = parts.area.left; first < parts.area.right; first += kLanes) {
      const int count = std::min(kLanes, parts.area.right - first);
      left_ = first * plan_.x.cell;
      load();
      leaf_count_ = 0;
      taken_.fill(0);
      Half whole{.level = all(0), .channel = all(0), .side = all(0), .near = {}};
      const auto shown = hn::Load(kFloat, pixels_ + kChannels * kLanes) > all(0);
      for (int c = 0; c < kChannels; ++c)
        whole.near[c] = hn::IfThenElseZero(shown, hn::Load(kFloat, pixels_ + c * kLanes));
      split(whole, 0, hn::IfThenElseZero(hn::FirstN(kFloat, count), all(1)));
      for (int lane = 0; lane < count; ++lane) {
        parts.start(first + lane, j) = next;
        for (auto leaves = static_cast<unsigned>(taken_[lane]); leaves != 0; leaves &= leaves - 1) {
          const float* leaf = leaves_ + std::countr_zero(leaves) * kFields * kLanes + lane;
          for_constants<kFields>(
              [&](auto field) { parts.field(field)[next] = leaf[field * kLanes]; });
          ++next;
        }
      }
    }
    parts.start(parts.area.right, j) = next;
  }

 private:
  using Rows = ScaledRows<kGuides, kTargets>;
  static constexpr int kChannels = kGuides + kTargets;
  static constexpr std::ptrdiff_t kPixel = std::ptrdiff_t{Rows::kPlanes} * kLanes;
  using Field = PartFields<kGuides, kTargets>;
  static constexpr std::ptrdiff_t kFields = Field::kCount;
  static constexpr float kTargetSteps = 8;  // A target is split as if it spanned so many sigmas.

  // Which of its parent's pixels a part has: those whose `channel` is on that side of the level.
  struct Half {
    Floats level;
    Floats channel;
    Floats side;             // 1 for below, 0 for above.
    Floats near[kChannels];  // Levels about which to take the moments.
  };

  struct Moments {
    Floats weight;
    Floats x;
    Floats y;
    Floats mean[kChannels];
    Floats variance[kChannels];
  };

  // Where pixels are skipped, those that are taken meet every row and column alike.
  [[nodiscard]] int first_column(int row) const {
    return plan_.skip == 1 ? 0 : (row + row / plan_.skip) % plan_.skip;
  }

  HWY_NOINLINE void load() {
    const std::ptrdiff_t cell = plan_.x.cell;
    float* HWY_RESTRICT pixel = pixels_;
    for (int row = 0; row < plan_.y.cell; ++row) {
      rows_.load(left_, left_ + kLanes * plan_.x.cell, top_ + row, row_, pitch_);
      std::ptrdiff_t x = first_column(row);
      for (int i = 0; i < across_; ++i, x += plan_.skip) {
        for (std::ptrdiff_t plane = 0; plane < Rows::kPlanes; ++plane, pixel += kLanes) {
          const float* values = row_ + plane * pitch_ + std::min(x, cell - 1);
          for_constants<kLanes>([&](auto lane) { pixel[lane] = values[lane * cell]; });
        }
        if (x >= cell) hn::Store(all(0), kFloat, pixel - kLanes);
      }
    }
  }

  // `live` is 1 in the lanes whose parent part was split.
  // NOLINTNEXTLINE(misc-no-recursion): it ends at the plan's depth.
  HWY_NOINLINE void split(Half half, int depth, Floats live) {
    Moments part = measure(half, depth);
    // Squares about a distant level drown the variance, as beside an outlier.
    Floats apart = all(0);
    for (int c = 0; c < kChannels; ++c) {
      const Floats shift = part.mean[c] - half.near[c];
      apart = hn::MulAdd(shift * live, shift * all(detail_[c]), apart);
    }
    if (const auto drowned = apart > all(2000); !hn::AllFalse(kFloat, drowned)) {
      for (int c = 0; c < kChannels; ++c)
        half.near[c] = hn::IfThenElse(drowned, part.mean[c], half.near[c]);
      part = measure(half, depth);
    }

    Floats widest = all(-1);
    for (int c = 0; c < kChannels; ++c) {
      const Floats variance = part.variance[c] * all(detail_[c] / plan_.flat[c]);
      half.level = hn::IfThenElse(variance > widest, part.mean[c], half.level);
      half.channel = hn::IfThenElse(variance > widest, all(static_cast<float>(c)), half.channel);
      half.near[c] = part.mean[c];
      widest = hn::Max(widest, variance);
    }
    const auto present = part.weight * live > all(kLeastWeight);
    const auto halved = hn::And(present, widest > all(depth < plan_.depth ? 1 : HUGE_VALF));
    if (const auto whole = hn::AndNot(halved, present); !hn::AllFalse(kFloat, whole))
      emit(part, whole);
    if (hn::AllFalse(kFloat, halved)) return;
    for (const float side : {0.0F, 1.0F}) {
      half.side = all(side);
      split(half, depth + 1, hn::IfThenElseZero(halved, all(1)));
    }
  }

  // Also keeps each pixel's weight in the part, for the part's own halves.
  HWY_INLINE Moments measure(const Half& half, int depth) const {
    // On NEON, empty braces leave a vector uninitialised.
    Moments sums{all(0), all(0), all(0), {}, {}};
    for (int c = 0; c < kChannels; ++c) sums.mean[c] = sums.variance[c] = all(0);
    float* members = members_ + depth * area_ * kLanes;
    const float* parents = depth == 0 ? pixels_ + kChannels * kLanes : members - area_ * kLanes;
    const std::ptrdiff_t parent_step = depth == 0 ? kPixel : kLanes;
    const Floats level = depth == 0 ? all(-HUGE_VALF) : half.level;
    const auto lower = half.side > all(0);
    const float* pixel = pixels_;
    const int across = across_;
    const Floats skip = all(static_cast<float>(plan_.skip));
    for (int row = 0; row < plan_.y.cell; ++row) {
      Floats row_weight = all(0);
      Floats column = all(static_cast<float>(first_column(row)));
      for (int x = 0; x < across; ++x, pixel += kPixel, parents += parent_step, members += kLanes) {
        Floats chosen = hn::Load(kFloat, pixel);
        for (int c = 1; c < kChannels; ++c)
          chosen = hn::IfThenElse(half.channel == all(static_cast<float>(c)),
                                  hn::Load(kFloat, pixel + c * kLanes), chosen);
        const Floats weight =
            hn::IfThenZeroElse(hn::Xor(chosen < level, lower), hn::Load(kFloat, parents));
        hn::Store(weight, kFloat, members);
        row_weight += weight;
        sums.x = hn::MulAdd(weight, column, sums.x);
        column += skip;
        for (int c = 0; c < kChannels; ++c) {
          const Floats apart = hn::Load(kFloat, pixel + c * kLanes) - half.near[c];
          const Floats pull = weight * apart;
          sums.mean[c] += pull;
          sums.variance[c] = hn::MulAdd(pull, apart, sums.variance[c]);
        }
      }
      sums.weight += row_weight;
      sums.y = hn::MulAdd(row_weight, all(static_cast<float>(row)), sums.y);
    }
    const Floats share = all(1) / hn::Max(sums.weight, all(kLeastWeight));
    sums.x *= share;
    sums.y *= share;
    for (int c = 0; c < kChannels; ++c) {
      const Floats shift = sums.mean[c] * share;
      sums.mean[c] = half.near[c] + shift;
      sums.variance[c] = hn::ZeroIfNegative(hn::NegMulAdd(shift, shift, sums.variance[c] * share));
    }
    return sums;
  }

  // log2 in units of kOctave, within a hundredth.
  static HWY_INLINE Floats octaves(Floats value) {
    const Ints bits = hn::BitCast(kInt, value);
    const Floats rest = hn::ConvertTo(kFloat, bits & hn::Set(kInt, 0x7FFFFF));
    return hn::MulAdd(rest, hn::NegMulAdd(rest, all(0.344F / kOctave), all(0.344F)),
                      hn::ConvertTo(kFloat, bits - hn::Set(kInt, 127 << 23)));
  }

  // Keeps the fields of a part, for the lanes that take it.
  HWY_INLINE void emit(const Moments& part, hn::Mask<FloatTag> lanes) {
    float* fields = leaves_ + leaf_count_ * kFields * kLanes;
    const auto keep_field = [&](int index, Floats values)
                                HWY_ATTR { hn::Store(values, kFloat, fields + index * kLanes); };
    // To a quarter of a pixel; see MixturePlan::Axis::step.
    const auto position = [](Floats origin, Floats offset, float step) HWY_ATTR {
      return hn::MulAdd(origin, all(4), hn::Round(offset * all(4))) * all(step / 4);
    };
    const Floats lefts = hn::MulAdd(hn::Iota(kFloat, 0), all(static_cast<float>(plan_.x.cell)),
                                    all(static_cast<float>(left_)));
    keep_field(Field::kX, position(lefts, part.x, plan_.x.step));
    keep_field(Field::kY, position(all(static_cast<float>(top_)), part.y, plan_.y.step));
    for (int c = 0; c < kChannels; ++c) keep_field(Field::kMean + c, part.mean[c]);
    Floats product = all(1);
    for (int c = 0; c < kGuides; ++c) {
      const Floats keep = all(1) / hn::MulAdd(part.variance[c], all(detail_[c]), all(1));
      keep_field(Field::kKeep + c, keep);
      product *= keep;
    }
    keep_field(Field::kExponent,
               all(kUnitExponent) +
                   octaves(part.weight * all(static_cast<float>(plan_.skip)) * hn::Sqrt(product)));
    const Ints bit =
        hn::IfThenElseZero(hn::RebindMask(kInt, lanes), hn::Set(kInt, 1 << leaf_count_++));
    hn::StoreU(hn::LoadU(kInt, taken_.data()) | bit, kInt, taken_.data());
  }

  static constexpr float kLeastWeight = 1e-20F;

  const MixturePlan& plan_;
  Rows rows_;
  int across_;           // Pixels that are taken from a cell's row,
  std::ptrdiff_t area_;  // and from all of it.
  std::ptrdiff_t pitch_;
  float* row_;
  float* pixels_;
  float* members_;
  float* leaves_;
  int leaf_count_ = 0;
  std::array<std::int32_t, kLanes> taken_{};  // A bit for each leaf that the lane's cell has.
  std::array<float, kChannels> detail_{};     // From a variance to sigmas squared.
  int left_ = 0;
  int top_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
