// Work on the pixels of decoded frames.
#pragma once

#include "effect.h"
#include "video/picture_format.h"
#include "video/side_data.h"

namespace cli::video {

// The same format if the filter can work on it in place, and else the nearest on which it can.
PictureFormat filterable_format(const PictureFormat& format);

// These two need a filterable format.
Picture picture_of(const AVFrame& frame);
bool has_transparent_pixels(const AVFrame& frame);

// Joins two frames so that a viewer, who sees them turned, has `before` on the left.
PictureFormat side_by_side(const PictureFormat& format, Orientation orientation);
Owned<AVFrame> side_by_side(const AVFrame& before, const AVFrame& after, Orientation orientation);

// Repeats the last column and row up to that size.
Owned<AVFrame> padded(const AVFrame& frame, int width, int height);

}  // namespace cli::video
