#pragma once

#include "stages/noise/estimation.h"
#include "stages/temporal/history.h"

namespace fbl {

// The weight that the frame gets in each block of the mean. It grows with what their difference
// holds beyond noise, so what moves comes through as it is. Updates the mean's variance to match.
//
// `luma_gains` is null, or the first channel's gains: where those show motion, this expects some.
ImageRef kalman_gains(Builder& builder, ImageRef frame, const ChannelNoise& noise,
                      const ChannelHistory& past, const HistoryState& history, double window,
                      ImageRef luma_gains);

}  // namespace fbl
