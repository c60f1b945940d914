#include "image/plane.h"

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <cstdlib>

#include "base/error.h"

namespace fbl {

bool Plane::is_planar() const {
  const int size = sample_size(type);
  return step == size && shift == 0 && stride % size == 0 &&
         reinterpret_cast<std::uintptr_t>(data) % size == 0;
}

bool Plane::has_same_format_as(const Plane& other) const {
  return width == other.width && height == other.height && type == other.type &&
         bits == other.bits && is_planar() == other.is_planar();
}

Plane Plane::cropped(const Rect& area) const {
  assert((Rect{0, 0, width, height}.contains(area)));
  Plane part = *this;
  part.data = row(area.top) + std::ptrdiff_t{area.left} * step;
  part.width = area.width();
  part.height = area.height();
  return part;
}

Plane Plane::field(int parity) const {
  Plane part = *this;
  part.data = row(parity);
  part.stride *= 2;
  part.height = (height + 1 - parity) / 2;
  return part;
}

bool are_interleaved_bytes(const std::array<Plane, 3>& planes) {
  const auto like_first = [&](const Plane& plane) {
    return plane.has_same_format_as(planes[0]) && plane.step == planes[0].step &&
           plane.stride == planes[0].stride;
  };
  const auto address = [&](int c) { return reinterpret_cast<std::intptr_t>(planes[c].data); };
  return planes[0].type == SampleType::kU8 && (planes[0].step == 3 || planes[0].step == 4) &&
         std::ranges::all_of(planes, like_first) && std::abs(address(1) - address(0)) == 1 &&
         address(2) - address(1) == address(1) - address(0);
}

void validate(const Plane& plane, const char* name) {
  require(plane.data != nullptr, name, " has no data");
  require(plane.width > 0 && plane.height > 0, name, " has the empty size ", plane.width, "x",
          plane.height);
  require_within_limit(plane.width <= kMaxDimension && plane.height <= kMaxDimension, name, " is ",
                       plane.width, "x", plane.height, " but no side may exceed ", kMaxDimension);
  const int size = sample_size(plane.type);
  require(plane.step >= size, name, " has a step of ", plane.step, " bytes but samples of ", size);
  const std::ptrdiff_t row_bytes = std::ptrdiff_t{plane.width - 1} * plane.step + size;
  require(plane.height == 1 || plane.stride >= row_bytes || plane.stride <= -row_bytes, name,
          " has a stride of ", plane.stride, " bytes but rows of ", row_bytes);
  if (plane.type == SampleType::kF32) return;
  require(plane.bits >= 8 && plane.bits <= 8 * size && plane.shift >= 0 &&
              plane.shift <= 8 * size - plane.bits,
          name, " has ", plane.bits, " bits shifted by ", plane.shift, ", but needs from 8 to ",
          8 * size, " bits inside each sample");
}

void require_same_size(const Plane& a, const char* a_name, const Plane& b, const char* b_name) {
  require(a.width == b.width && a.height == b.height, a_name, " is ", a.width, "x", a.height,
          " but ", b_name, " is ", b.width, "x", b.height);
}

void require_same_samples(const Plane& a, const char* a_name, const Plane& b, const char* b_name) {
  require(a.type == b.type && a.max_value() == b.max_value(), a_name, " and ", b_name,
          " differ in sample type or bit depth");
}

}  // namespace fbl
