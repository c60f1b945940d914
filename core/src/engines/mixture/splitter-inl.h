// The mixture engine's model fitting.
#if defined(FBL_ENGINES_MIXTURE_SPLITTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_MIXTURE_SPLITTER_INL_H
#undef FBL_ENGINES_MIXTURE_SPLITTER_INL_H
#else
#define FBL_ENGINES_MIXTURE_SPLITTER_INL_H
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "engines/mixture/components.h"
#include "engines/mixture/moments-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Fits each cell's components by recursive bisection, as in median-cut colour quantisation
// (Heckbert, 1982). It splits the pixels along the channel that varies most, until every component
// is within the tolerances or the cell has as many as it may.
template <typename Layout>
class Splitter {
 public:
  // `flatness` is the reciprocal of the largest variance that a component may have in each plane.
  Splitter(const MixturePlan& plan, const RowLoader& loader,
           const std::array<float, kMaxChannels>& flatness, Arena& arena)
      : plan_(plan),
        flatness_(flatness),
        cells_(plan, loader, arena),
        vectors_(arena.take<std::int32_t>(cells_.count * (MixturePlan::kMaxDepth + 2))),
        weights_(arena.take<float>(cells_.count * (MixturePlan::kMaxDepth + 1) * kLanes)),
        leaves_(arena.take<float>(cells_.cells_per_group * plan.most_components * kLeafSize)),
        sources_(arena.take<std::int32_t>(cells_.cells_per_group * plan.most_components)),
        ranks_(arena.take<std::int32_t>(cells_.cells_per_group * plan.most_components)) {}

  // Fills row j of the components.
  void split_row(int j, const ComponentRows& components) {
    std::iota(vectors_, vectors_ + cells_.count, 0);
    int* starts = components.starts(j);
    starts[0] = components.row_start(j);
    top_ = j * plan_.y.cell;
    for (int first = 0; first < components.columns(); first += cells_.cells_per_group) {
      const int count = std::min(cells_.cells_per_group, components.columns() - first);
      left_ = first * plan_.x.cell;
      pixels_ = cells_.group(first, j);
      const Floats texture = cells_.texture(first);
      hn::StoreU(hn::MulAdd(texture, texture * all(plan_.texture_gain), all(1)), kFloat,
                 tolerances_.data());
      split_group(count);
      for (int lane = 0; lane < count; ++lane)
        starts[first + lane + 1] = starts[first + lane] + counts_[lane];
      std::copy_n(tolerances_.begin(), count, components.tolerances(j) + first);
      store_components(starts + first, components);
    }
  }

 private:
  static constexpr int kGuides = Layout::kGuides;
  static constexpr int kChannels = Layout::kChannels;
  static constexpr std::ptrdiff_t kPixelSize = std::ptrdiff_t{kChannels + 1} * kLanes;
  static constexpr std::ptrdiff_t kLeafSize = std::ptrdiff_t{Layout::kSize} * kLanes;

  // The vectors in which a component has any pixel, and their weights in it.
  struct Members {
    const std::int32_t* vectors;
    const float* weights;
    std::ptrdiff_t weight_step;
    int count;
  };

  // Those of a component's pixels whose level in `channel` is in [low, high).
  struct Half {
    Floats channel;
    Floats low;
    Floats high;
    Floats origin[kChannels];  // See Moments.
  };

  void split_group(int count) {
    leaf_count_ = component_count_ = 0;
    counts_.fill(0);
    Half whole{.channel = all(0), .low = all(-HUGE_VALF), .high = all(HUGE_VALF), .origin = {}};
    const auto weighs = hn::Load(kFloat, pixels_ + kChannels * kLanes) > all(0);
    for (int c = 0; c < kChannels; ++c) {
      whole.origin[c] = hn::IfThenElseZero(weighs, hn::Load(kFloat, pixels_ + c * kLanes));
      if (!plan_.cell_per_lane) whole.origin[c] = all(hn::GetLane(whole.origin[c]));
    }
    const auto live = hn::FirstN(kFloat, plan_.cell_per_lane ? count : kLanes);
    const Floats tolerance = hn::LoadU(kFloat, tolerances_.data());
    const Floats budget =
        hn::Max(hn::Round(all(static_cast<float>(plan_.most_components)) / (tolerance * tolerance)),
                all(static_cast<float>(plan_.busy_components)));
    split({vectors_, pixels_ + kChannels * kLanes, kPixelSize, cells_.count}, whole, 0,
          hn::IfThenElseZero(live, budget));
  }

  // Makes at most `budget` components of a half, and returns how many.
  // NOLINTNEXTLINE(misc-no-recursion): it ends at kMaxDepth.
  HWY_NOINLINE Floats split(const Members& parent, Half half, int depth, Floats budget) {
    half.high = hn::IfThenElse(budget > all(0), half.high, all(-HUGE_VALF));
    Members members{};
    const Moments<Layout> component = measure(parent, half, depth, members);

    const auto present = component.weight > all(kLeastWeight);
    Floats level;
    Floats mean;
    const auto coarse = choose_cut(component, half.channel, level, mean);
    const auto halved = hn::And(hn::And(present, coarse),
                                budget >= all(depth < MixturePlan::kMaxDepth ? 2 : HUGE_VALF));
    const auto whole = hn::AndNot(halved, present);
    if (!hn::AllFalse(kFloat, whole)) emit(component, whole);
    Floats made = hn::IfThenElseZero(whole, all(1));
    if (hn::AllFalse(kFloat, halved)) return made;

    // The side away from the mean tends to need fewer components, and leaves the rest to the other.
    for (int c = 0; c < kChannels; ++c) half.origin[c] = component.mean[c];
    for (const bool first : {true, false}) {
      const auto upper = first ? level > mean : level <= mean;
      half.low = hn::IfThenElse(upper, level, all(-HUGE_VALF));
      half.high = hn::IfThenElse(upper, all(HUGE_VALF), level);
      made +=
          split(members, half, depth + 1,
                hn::IfThenElseZero(halved, first ? hn::Floor(budget * all(0.5F)) : budget - made));
    }
    return made;
  }

  // Returns whether the component must be split. The cut lies between the channel's mean and the
  // middle of its range, which separates outliers sooner.
  HWY_INLINE auto choose_cut(const Moments<Layout>& component, Floats& channel, Floats& level,
                             Floats& mean) const {
    const Floats tolerance = hn::LoadU(kFloat, tolerances_.data());
    Floats variances = all(0);
    Floats extents = all(0);
    Floats worst = all(-1);
    level = mean = all(0);
    for_constants<kChannels>([&](auto c) HWY_ATTR {
      Floats excess = component.variance[c] * all(flatness_[c]);
      Floats cut = component.mean[c];
      if constexpr (c < kGuides) {
        const Floats per_radius =
            all(Moments<Layout>::kPerSquare / (plan_.radius[c] * plan_.radius[c]));
        const Floats extent = hn::Max(component.high[c] - cut, cut - component.low[c]);
        variances += excess;
        extents = hn::MulAdd(extent, extent * per_radius, extents);
        excess = hn::Max(excess, extent * (extent * per_radius));
        cut = hn::MulAdd(component.low[c] + component.high[c], all(0.25F), cut * all(0.5F));
      }
      channel = hn::IfThenElse(excess > worst, all(static_cast<float>(c)), channel);
      level = hn::IfThenElse(excess > worst, cut, level);
      mean = hn::IfThenElse(excess > worst, component.mean[c], mean);
      worst = hn::Max(worst, excess);
    });
    return hn::Max(hn::Max(variances, extents), worst) > tolerance;
  }

  // Computes a half's moments, and lists its members for the next split.
  HWY_INLINE Moments<Layout> measure(const Members& parent, Half& half, int depth,
                                     Members& members) const {
    // If the origin is this far from the mean, in squared tolerances, cancellation ruins the
    // variance and it is summed again. That happens beside an outlier.
    constexpr float kDrowningShift = 2000;
    for (bool again = false;; again = true) {
      const Moments<Layout> component = sum_moments(parent, half, depth, members);
      Floats squares = all(0);
      for (int c = 0; c < kChannels; ++c) {
        const Floats shift = component.mean[c] - half.origin[c];
        squares = hn::MulAdd(shift, shift * all(flatness_[c]), squares);
      }
      const auto drowned = squares > all(kDrowningShift);
      if (again || hn::AllFalse(kFloat, drowned)) return component;
      for (int c = 0; c < kChannels; ++c)
        half.origin[c] = hn::IfThenElse(drowned, component.mean[c], half.origin[c]);
    }
  }

  HWY_INLINE Moments<Layout> sum_moments(const Members parent, const Half& half, int depth,
                                         Members& members) const {
    std::int32_t* HWY_RESTRICT vectors = vectors_ + (depth + 1) * cells_.count;
    float* HWY_RESTRICT weights = weights_ + depth * cells_.count * kLanes;
    const float* pixels = pixels_;
    const float* places = cells_.places();
    Moments<Layout> component(half.origin);
    std::ptrdiff_t count = 0;
    for (std::ptrdiff_t i = 0; i < parent.count; ++i) {
      const std::int32_t vector = parent.vectors[i];
      Floats levels[kChannels];
      for (int c = 0; c < kChannels; ++c)
        levels[c] = hn::Load(kFloat, pixels + vector * kPixelSize + c * kLanes);
      Floats chosen = levels[0];
      for (int c = 1; c < kChannels; ++c)
        chosen = hn::IfThenElse(half.channel == all(static_cast<float>(c)), levels[c], chosen);
      const Floats given = hn::Load(kFloat, parent.weights + i * parent.weight_step);
      const auto inside = hn::And(hn::And(chosen >= half.low, chosen < half.high), given > all(0));
      const Floats weight = hn::IfThenElseZero(inside, given);
      component.add(levels, places + vector * CellPixels::kPlaceSize, weight, inside);
      vectors[count] = vector;
      hn::Store(weight, kFloat, weights + count * kLanes);
      count += hn::AllFalse(kFloat, inside) ? 0 : 1;
    }
    members = {vectors, weights, kLanes, static_cast<int>(count)};
    if (!plan_.cell_per_lane) component.join_lanes();
    component.finish();
    return component;
  }

  // A leaf of the recursion holds a finished component for several cells, each in its own lane.
  HWY_INLINE void emit(const Moments<Layout>& component, hn::Mask<FloatTag> lanes) {
    const Floats lefts = hn::MulAdd(hn::Iota(kFloat, 0), all(static_cast<float>(plan_.x.cell)),
                                    all(static_cast<float>(left_)));
    const auto first = static_cast<int>(leaf_count_++ * kLeafSize);
    component.describe(plan_, lefts, all(static_cast<float>(top_)), leaves_ + first);
    const auto cells =
        hn::And(hn::RebindMask(kInt, lanes), hn::FirstN(kInt, cells_.cells_per_group));
    const Ints counts = hn::LoadU(kInt, counts_.data());
    const Ints chosen = lanes_of(cells);
    hn::StoreU(hn::TableLookupLanes(counts, hn::IndicesFromVec(kInt, chosen)), kInt,
               ranks_ + component_count_);
    hn::StoreU(chosen + hn::Set(kInt, first), kInt, sources_ + component_count_);
    component_count_ += static_cast<int>(hn::CountTrue(kInt, cells));
    hn::StoreU(counts - hn::VecFromMask(kInt, cells), kInt, counts_.data());
  }

  // Sorts the group's components by their cells, which begin at `starts`.
  HWY_NOINLINE void store_components(const int* starts, const ComponentRows components) const {
    for (int i = 0, count = component_count_; i < count; ++i) {
      const float* HWY_RESTRICT leaf = leaves_ + sources_[i];
      const std::ptrdiff_t index = starts[sources_[i] & (kLanes - 1)] + ranks_[i];
      for_constants<Layout::kSize>([&](auto number) {
        const float value = leaf[number * kLanes];
        components.records()[index * Layout::kSize + number] = value;
        if constexpr (number < Layout::kSummary) components.summaries(number)[index] = value;
      });
    }
  }

  const MixturePlan& plan_;
  const std::array<float, kMaxChannels>& flatness_;
  CellPixels cells_;
  const float* pixels_ = nullptr;
  std::int32_t* vectors_;  // Members for each depth, after a list of all.
  float* weights_;
  float* leaves_;
  std::int32_t* sources_;  // For each component, its offset among the leaves.
  std::int32_t* ranks_;    // For each component, its index within its cell.
  std::array<std::int32_t, kLanes> counts_{};
  std::array<float, kLanes> tolerances_{};
  int leaf_count_ = 0;
  int component_count_ = 0;
  int left_ = 0;
  int top_ = 0;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
