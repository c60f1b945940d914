#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <utility>
#include <vector>

// GCC and Clang announce AddressSanitizer in different ways.
#if defined(__SANITIZE_ADDRESS__)
#define FBL_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define FBL_ASAN
#endif
#endif

#ifdef FBL_ASAN
#include <sanitizer/asan_interface.h>
#endif

namespace fbl {

inline constexpr std::size_t kCacheLine = 64;

// AddressSanitizer knows only the ends of whole allocations. These tell it which bytes inside one
// are in use, and do nothing in other builds.
#ifdef FBL_ASAN
inline void poison(const std::byte* first, std::size_t size) {
  __asan_poison_memory_region(first, size);
}
inline void unpoison(const std::byte* first, std::size_t size) {
  __asan_unpoison_memory_region(first, size);
}
inline constexpr std::size_t kRedZone = 2 * kCacheLine;  // Poisoned, after each array of an arena.
#else
inline void poison(const std::byte* /*first*/, std::size_t /*size*/) {}
inline void unpoison(const std::byte* /*first*/, std::size_t /*size*/) {}
inline constexpr std::size_t kRedZone = 0;
#endif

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
    unpoison(data_.get(), size);
    poison(data_.get() + size, size_ - size);
    return data_.get();
  }
  [[nodiscard]] std::byte* data() const { return data_.get(); }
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
    const std::size_t usable = count * sizeof(T) + kCacheLine;
    const std::size_t size = (usable + kCacheLine - 1) / kCacheLine * kCacheLine + kRedZone;
    const std::size_t offset = std::exchange(used_, used_ + size);
    if (block_ == nullptr) return nullptr;
    poison(block_ + offset + usable, size - usable);
    return reinterpret_cast<T*>(block_ + offset);
  }
  [[nodiscard]] std::size_t used() const { return used_; }

 private:
  std::byte* block_ = nullptr;
  std::size_t used_ = 0;
};

}  // namespace fbl
