#pragma once

#include <cstdint>

#include "base/thread_pool.h"
#include "image/channels.h"

namespace fbl {

// A hash of every sample and weight, by which a repeated frame is known.
std::uint64_t fingerprint(const ChannelList& channels, ThreadPool& thread_pool);

}  // namespace fbl
