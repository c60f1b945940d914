#pragma once

#include "pipeline/builder.h"

namespace fbl {

inline constexpr int kShortestStroke = 7;  // In pixels.

// Fades the marks that are too short to be strokes, by a path opening (Heijmans, Buckley and
// Talbot, 2005): a mark is only as dark as the darkest path through it that runs on for a stroke's
// length.
//
// From the evidence for lines, to 8-bit ink with 128 for a line's border.
ImageRef keep_long_strokes(Builder& builder, ImageRef evidence);

}  // namespace fbl
