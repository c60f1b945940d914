#pragma once

#include <span>

#include "base/thread_pool.h"
#include "image/image.h"

namespace fbl {

// Unpacks a plane and finds its bounds. Samples above the plane's bit depth become white.
// Such a copy is what lets a filter work in place.
Image load_plane(const Plane& plane, ImageBuffer& buffer, ThreadPool& thread_pool);

// Whether the planes are three adjacent bytes of pixels of 3 or 4, in the order RGB or BGR.
bool are_interleaved_bytes(std::span<const Plane> planes);

// As load_plane and store_plane, for the channels of one picture. Packed RGB takes a single sweep.
void load_planes(std::span<const Plane> planes, std::span<ImageBuffer> buffers,
                 std::span<Image> images, ThreadPool& thread_pool);
void store_planes(std::span<const Image> images, std::span<const Plane> planes,
                  ThreadPool& thread_pool);

// As load_plane, but without a copy if the engines can read the plane where it lies. It must not
// change meanwhile, and must be readable for a row's padding past its end.
Image borrow_plane(const Plane& plane, ImageBuffer& buffer, ThreadPool& thread_pool);

// Whether all of a plane's integer samples are the same.
bool is_uniform(const Plane& plane, ThreadPool& thread_pool);

// The plane as an image for an engine to write, or one without data if it needs packing.
Image writable_view(const Plane& plane);

// Packs an image into a plane, unless it is a view of that plane.
void store_plane(const Image& image, const Plane& plane, ThreadPool& thread_pool);

}  // namespace fbl
