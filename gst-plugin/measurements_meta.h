// A private meta that carries a buffer's Measurements from one of our elements to the next.
#pragma once

#include <gst/gst.h>

#include <array>

#include "stages/measurements.h"

namespace fbl::gst {

// Each field of an interlaced frame has its own. A progressive frame has only the first.
using FieldMeasurements = std::array<Measurements, 2>;

// Both are empty if the buffer has no such meta.
FieldMeasurements read_measurements(GstBuffer* buffer);

// Removes the meta if both are empty. The buffer is not shared.
void replace_measurements(GstBuffer* buffer, const FieldMeasurements& measurements);

}  // namespace fbl::gst
