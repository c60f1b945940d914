#pragma once

#include <optional>

#include "image/frame.h"
#include "image/guide.h"
#include "stages/picture_ref.h"

namespace fbl {

// These copy the caller's planes into images, which is what lets an effect work in place, and
// measure their bounds. Samples above a plane's bit depth become white. The stages keep references
// to the arguments.

// The frame's luma, its alpha as weights, and its chroma if that has a role. RGB goes through its
// full-range Y, U and V.
PictureRef unpack_frame(Builder& builder, const Frame& frame, std::optional<Role> chroma);

// Each channel has that role.
PictureRef unpack_picture(Builder& builder, const Guide& picture, Role role);

// A plane of any size that covers the same view as the frame.
ImageRef unpack_plane(Builder& builder, const Plane& plane, const Rect& frame);

}  // namespace fbl
