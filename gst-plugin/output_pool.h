#pragma once

#include <gst/video/video.h>

namespace fbl::gst {

// Buffers to filter into when upstream still holds the input, as a decoder or a tee does. The base
// class would allocate and copy a whole frame each time.
class OutputPool {
 public:
  OutputPool() = default;
  ~OutputPool() { clear(); }
  OutputPool(const OutputPool&) = delete;
  OutputPool& operator=(const OutputPool&) = delete;

  // Whether the input is shared, and in plain memory whose layout a copy can have too.
  static bool suits(GstBuffer* input);

  // Null if there is no memory.
  GstBuffer* acquire(gsize size);

  // A buffer with the input's layout, metas, flags and times, but not yet its bytes. Null if there
  // is no memory.
  GstBuffer* acquire_like(GstBuffer* input);

  void clear();

 private:
  GstBufferPool* pool_ = nullptr;
  gsize size_ = 0;
};

// Copies the input's bytes to the output. If `may_skip_luma`, and the luma is a plane of its own
// that the core can read where it lies, that is left out and the result is true.
bool copy_to_output(const GstVideoInfo& info, GstBuffer* input, GstBuffer* output,
                    bool may_skip_luma);

}  // namespace fbl::gst
