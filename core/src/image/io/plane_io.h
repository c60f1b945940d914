#pragma once

#include "base/team.h"
#include "image/image.h"

namespace fbl {

// Unpacks a plane and finds its bounds. Samples above the plane's bit depth become white.
// Such a copy is what lets a filter work in place.
Image load_plane(const Plane& plane, ImageBuffer& buffer, Team& team);

// As load_plane, but without a copy if the engines can read the plane where it lies. It must not
// change meanwhile, and must be readable for a row's padding past its end.
Image borrow_plane(const Plane& plane, ImageBuffer& buffer, Team& team);

// Whether all of a plane's integer samples are the same.
bool is_uniform(const Plane& plane, Team& team);

// The plane as an image for an engine to write, or one without data if it needs packing.
Image writable_view(const Plane& plane);

// Packs an image into a plane, unless it is a view of that plane.
void store_plane(const Image& image, const Plane& plane, Team& team);

}  // namespace fbl
