#include "engines/quantised.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engines/quantised.cpp"
#include <hwy/foreach_target.h>

#include "base/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fbl::HWY_NAMESPACE {

void quantise_floats(const BoundedImage& floats, double unit, const Image& copy,
                     ThreadPool& thread_pool) {
  thread_pool.run_strips(floats.height, [&](int top, int bottom) HWY_ATTR {
    const Floats low = all(floats.low);
    const Floats scale = all(static_cast<float>(1 / unit));
    for (int y = top; y < bottom; ++y) {
      const float* row = floats.row<float>(y);
      store_row(copy.row<std::uint16_t>(y), copy.width,
                [=](int x) HWY_ATTR { return (load_floats(row + x) - low) * scale; });
    }
  });
}

}  // namespace fbl::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fbl {

HWY_EXPORT(quantise_floats);

namespace {

constexpr int kCopyWhite = 65535;

// Quantises floats to 16 bits, and runs an integer plan on the copy.
class QuantisedPlan final : public Plan {
 public:
  QuantisedPlan(std::unique_ptr<Plan> integers, double unit)
      : integers_(std::move(integers)), unit_(unit) {}

  [[nodiscard]] double estimated_cost() const override {
    return integers_->estimated_cost() + kCopyCost;
  }
  [[nodiscard]] Footprint footprint() const override { return integers_->footprint(); }
  [[nodiscard]] std::string description() const override {
    return "quantised, " + integers_->description();
  }

  void execute(const Pass& pass, ThreadPool& thread_pool, FrameMemory& memory) const override {
    const Image shape{
        .width = pass.guide().width, .height = pass.guide().height, .type = SampleType::kU16};
    const BoundedImage copy{padded_image(shape, memory.quantised), {.max_value = kCopyWhite}};
    HWY_DYNAMIC_DISPATCH(quantise_floats)(pass.guide(), unit_, copy, thread_pool);
    Pass quantised = pass;
    quantised.channels[0].image = copy;
    quantised.outputs[0].unit = static_cast<float>(unit_);
    integers_->run(quantised, thread_pool, memory);
  }

 private:
  static constexpr double kCopyCost = 1.5;

  std::unique_ptr<Plan> integers_;
  double unit_;  // One step of the copy.
};

}  // namespace

std::optional<PassSpec> quantised_spec(const PassSpec& floats) {
  // As shares of the span. The integer lanes weigh by too few of the copy's bits for a narrower
  // one.
  constexpr double kLeastSigma = 0.02;
  constexpr double kMostSigma = 1;
  // Past these a step of the copy is no normal float.
  constexpr double kLeastSpan = 1e-25;
  constexpr double kMostSpan = 1e30;
  const double span = floats.span();
  const double sigma = floats.sigma_range() / span;
  // Who names a method wants it for its accuracy.
  if (floats.integer() || !floats.plain() || !floats.finite || floats.method != Method::kAuto ||
      sigma < kLeastSigma || sigma > kMostSigma || span < kLeastSpan || span > kMostSpan) {
    return std::nullopt;
  }
  PassSpec copy = floats;
  copy.type = SampleType::kU16;
  copy.channels[0] = {Role::kJoint, sigma * kCopyWhite, kCopyWhite};
  return copy;
}

std::unique_ptr<Plan> quantised_plan(const PassSpec& floats, std::unique_ptr<Plan> integers) {
  if (!integers) return nullptr;
  return std::make_unique<QuantisedPlan>(std::move(integers), floats.span() / kCopyWhite);
}

}  // namespace fbl
#endif
