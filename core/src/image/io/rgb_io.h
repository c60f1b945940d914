#pragma once

#include "image/io/frame_io.h"

namespace fbl {

// RGB goes through its full-range Y, U and V. The last two have 16 bits at every depth.
Image rgb_chroma_shape(const Frame& frame);

// load_frame, given its shapes, and store_frame for RGB.
void load_rgb(const Frame& frame, ChannelList& channels, ChannelBuffers& buffers,
              ThreadPool& thread_pool);
void store_rgb(const ChannelList& result, const Frame& frame, Storing storing,
               ThreadPool& thread_pool);

}  // namespace fbl
