// Dimension promotion: where a pixel lies along the z axis of slices.
#if defined(FBL_ENGINES_SAT_SLICES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FBL_ENGINES_SAT_SLICES_INL_H
#undef FBL_ENGINES_SAT_SLICES_INL_H
#else
#define FBL_ENGINES_SAT_SLICES_INL_H
#endif

#include "engines/pass/row_loader-inl.h"
#include "engines/sat/range_tables.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

// Takes the guide to positions among the slices, and each target to [-1, 1], so that its sums fit
// the integers that the weights' do.
inline Scales slice_scales(const RangeTables& range, const Pass& pass) {
  const BoundedImage& guide = pass.guide();
  Scales scales{{{static_cast<float>(range.phases() / range.spacing),
                  guide.type == SampleType::kF32 ? guide.low : 0}}};
  for (int c = 1; c < pass.channels.size(); ++c) {
    const BoundedImage& target = pass.channels[c].image;
    scales[c] = {1 / std::max(target.high / 2 - target.low / 2, 1e-30F),
                 target.low / 2 + target.high / 2};
  }
  return scales;
}

// For each pixel of a run, the first slice of its window and its row in the range tables.
class SliceLocator {
 public:
  SliceLocator(const RangeTables& range, const Pass& pass, int capacity, Arena& arena)
      : range_(range),
        pass_(pass),
        loader_(pass, slice_scales(range, pass)),
        levels_(arena.take<float>(capacity)),
        starts_(arena.take<std::int32_t>(capacity)),
        phases_(arena.take<std::int32_t>(capacity)) {}

  // Locates `count` pixels from (x, y), and adds origins[i], if given, to the start of pixel i.
  // Phases are multiplied by `row_size`. Lanes past the end get harmless values.
  void locate(int x, int y, int count, int row_size, const std::int32_t* origins = nullptr) {
    const auto last =
        static_cast<float>(((range_.slices - range_.window + 1) << range_.phase_bits) - 1);
    const int phase_bits = range_.phase_bits;
    const Ints phase_mask = hn::Set(kInt, range_.phases() - 1);
    const Ints row = hn::Set(kInt, row_size);
    std::int32_t* HWY_RESTRICT starts = starts_;
    std::int32_t* HWY_RESTRICT phases = phases_;
    const auto place = [&](int i, Floats exact) HWY_ATTR {
      const Ints position = round_to_ints(hn::Min(exact, all(last)));
      Ints start = hn::ShiftRightSame(position, phase_bits);
      if (origins != nullptr) start += hn::LoadU(kInt, origins + i);
      hn::Store(start, kInt, starts + i);
      return (position & phase_mask) * row;
    };

    if (pass_.guide().type != SampleType::kF32 && pass_.finite()) {
      for_sample_type(pass_.guide().type, [&]<typename T>(T) HWY_ATTR {
        const T* samples = pass_.guide().row<T>(y) + x;
        const Floats factor = all(static_cast<float>(range_.phases() / range_.spacing));
        for (int i = 0; i < count; i += kLanes) {
          hn::Store(place(i, load_floats(samples + i) * factor), kInt, phases + i);
        }
      });
      return;
    }

    loader_.load_channel(0, x, y, count, levels_);
    const Ints zero_row = hn::Set(kInt, range_.phases() * row_size);
    for (int i = 0; i < count; i += kLanes) {
      const Floats exact = hn::Load(kFloat, levels_ + i);
      const auto valid = hn::And(exact >= all(-0.25F), is_present(exact));
      const Ints phase = place(i, hn::IfThenElseZero(valid, exact));
      hn::Store(hn::IfThenElse(hn::RebindMask(kInt, valid), phase, zero_row), kInt, phases + i);
    }
  }

  [[nodiscard]] const RowLoader& loader() const { return loader_; }
  [[nodiscard]] const std::int32_t* starts() const { return starts_; }
  [[nodiscard]] const std::int32_t* phases() const { return phases_; }

 private:
  const RangeTables& range_;
  const Pass& pass_;
  RowLoader loader_;
  float* levels_;
  std::int32_t* starts_;
  std::int32_t* phases_;
};

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
