#include "checkasm/forced_pass.h"

#include "stages/io/bounds.h"
#include "support/stages.h"

namespace fbl::test {
namespace {

constexpr std::ptrdiff_t kGuardBytes = 64;  // Before and after each row.
constexpr std::byte kGuard{0xA5};

}  // namespace

ForcedPass::ForcedPass(const Case& test_case, const std::vector<Picture>& pictures, int threads) {
  thread_pool_.resize(threads);
  outputs_.reserve(pictures.size());
  for (int i = 0; i < std::ssize(pictures); ++i) {
    const Packed packed(pictures[i]);
    const BoundedImage image{image_of(pictures[i], packed.plane().type, buffers_[i]),
                             measure_bounds(packed.plane(), thread_pool_)};
    const Role role = i >= test_case.guides   ? test_case.target_role
                      : test_case.targets > 0 ? Role::kGuide
                                              : Role::kJoint;
    pass_.channels.push_back({image, role});
    if (!is_filtered(role)) continue;

    GuardedPlane& output = outputs_.emplace_back();
    output.plane = packed.plane();
    output.plane.stride += kGuardBytes;
    output.bytes.assign(kGuardBytes + (image.height + 1) * output.plane.stride, kGuard);
    output.plane.data = output.bytes.data() + kGuardBytes;
    pass_.outputs.push_back(
        {image, view_of(output.plane), image, static_cast<float>(test_case.options.amount)});
  }
  spec_ = PassSpec::make(test_case.options, pass_.channels);
  plan_ = test_case.engine.plan(spec_);
}

std::vector<Picture> ForcedPass::results() const {
  std::vector<Picture> pictures;
  pictures.reserve(outputs_.size());
  for (const GuardedPlane& output : outputs_) pictures.push_back(read_plane(output.plane));
  return pictures;
}

bool ForcedPass::guards_are_intact() const {
  for (const auto& [bytes, plane] : outputs_) {
    for (std::ptrdiff_t i = 0; i < std::ssize(bytes); ++i) {
      const bool in_picture = i % plane.stride >= kGuardBytes && i / plane.stride < plane.height;
      if (!in_picture && bytes[i] != kGuard) return false;
    }
  }
  return true;
}

}  // namespace fbl::test
