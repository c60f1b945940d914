#include "base/memory.h"

#include <cstring>

namespace fbl {
namespace {

// Vector loops read a row's padding, and drop those lanes later. Valgrind cannot follow that, and
// would report the output as uninitialised, so new memory is filled. Test builds fill it with NaNs
// and the largest integers, which show up any result that does depend on it.
#ifdef NDEBUG
constexpr int kFillByte = 0;
#else
constexpr int kFillByte = 0xFF;
#endif

}  // namespace

void Buffer::grow(std::size_t size) {
  size_ = 0;
  data_.reset();  // First, so that both blocks are never held at once.
  data_.reset(CacheAlignedAllocator<std::byte>::allocate(size));
  std::memset(data_.get(), kFillByte, size);
  size_ = size;
}

}  // namespace fbl
