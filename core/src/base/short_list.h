#pragma once

#include <array>
#include <cassert>
#include <initializer_list>

namespace fbl {

// A list that never allocates. Its owner sees that it stays within its capacity.
template <typename T, int kCapacity>
class ShortList {
 public:
  ShortList() = default;
  ShortList(std::initializer_list<T> items) {
    for (const T& item : items) push_back(item);
  }

  T& push_back(const T& item) {
    assert(size_ < kCapacity);
    return items_[size_++] = item;
  }

  [[nodiscard]] int size() const { return size_; }
  T& operator[](int index) {
    assert(index >= 0 && index < size_);
    return items_[index];
  }
  const T& operator[](int index) const {
    assert(index >= 0 && index < size_);
    return items_[index];
  }
  T* begin() { return items_.data(); }
  T* end() { return items_.data() + size_; }
  [[nodiscard]] const T* begin() const { return items_.data(); }
  [[nodiscard]] const T* end() const { return items_.data() + size_; }

  bool operator==(const ShortList&) const = default;

 private:
  std::array<T, kCapacity> items_{};
  int size_ = 0;
};

}  // namespace fbl
