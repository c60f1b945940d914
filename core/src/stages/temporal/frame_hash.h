#pragma once

#include "stages/temporal/history.h"

namespace fbl {

// Sets the history's continuity. A repeated frame is known by a hash of every sample and weight.
void detect_repeats(Builder& builder, const PictureRef& picture, HistoryState& history);

}  // namespace fbl
