#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace fbl {

inline constexpr std::size_t kCacheLine = 64;

template <typename T>
struct CacheAlignedAllocator {
  using value_type = T;

  CacheAlignedAllocator() = default;
  template <typename U>
  explicit CacheAlignedAllocator(const CacheAlignedAllocator<U>& /*other*/) {}

  static T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{kCacheLine}));
  }
  static void deallocate(T* data, std::size_t /*count*/ = 0) {
    ::operator delete (data, std::align_val_t{kCacheLine});
  }
  bool operator==(const CacheAlignedAllocator&) const = default;
};

template <typename T>
using AlignedVector = std::vector<T, CacheAlignedAllocator<T>>;

// Memory that only grows, so that a steady stream of frames allocates nothing.
class Buffer {
 public:
  // The contents are lost when the buffer grows.
  std::byte* reserve(std::size_t size) {
    if (size > size_) grow(size);
    return data_.get();
  }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct Free {
    void operator()(std::byte* data) const { CacheAlignedAllocator<std::byte>::deallocate(data); }
  };

  void grow(std::size_t size);

  std::unique_ptr<std::byte, Free> data_;
  std::size_t size_ = 0;
};

// Cuts arrays from a block. Without a block it only measures, so one function can both size and
// lay out an engine's scratch memory.
class Arena {
 public:
  Arena() = default;
  explicit Arena(std::byte* block) : block_(block) {}

  // Each array is followed by a spare cache line, which a vector loop may run into.
  template <typename T>
  T* take(std::size_t count) {
    T* array = block_ == nullptr ? nullptr : reinterpret_cast<T*>(block_ + used_);
    used_ += ((count * sizeof(T) + kCacheLine - 1) / kCacheLine + 1) * kCacheLine;
    return array;
  }
  [[nodiscard]] std::size_t used() const { return used_; }

 private:
  std::byte* block_ = nullptr;
  std::size_t used_ = 0;
};

}  // namespace fbl
