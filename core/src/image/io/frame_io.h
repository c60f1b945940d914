#pragma once

#include <optional>

#include "base/thread_pool.h"
#include "image/channels.h"
#include "image/frame.h"

namespace fbl {

// The frame, without its alpha if that is the same everywhere and so weighs nothing.
Frame without_idle_alpha(Frame frame, ThreadPool& thread_pool);

// What load_frame would give, without the samples.
ChannelList frame_shapes(const Frame& frame, std::optional<Role> chroma);

// The frame's luma, its alpha as weights, and its chroma if that has a role.
ChannelList load_frame(const Frame& frame, std::optional<Role> chroma, ChannelBuffers& buffers,
                       ThreadPool& thread_pool);

// Those of the frame's channels that an engine can write in place; the others have no data.
ChannelImages writable_views(const Frame& frame);

// How RGB is stored. With kChanges each channel gets the change from the pixel's own Y, U and V, so
// that what did not change stays exactly as it was. With kWhole the result alone makes the pixel.
enum class Storing { kChanges, kWhole };

// Puts `result` into the frame that it came from.
void store_frame(const ChannelList& result, const Frame& frame, Storing storing,
                 ThreadPool& thread_pool);

}  // namespace fbl
