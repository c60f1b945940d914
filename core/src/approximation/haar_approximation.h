#pragma once

#include "approximation/quadrant.h"

namespace fbl {

inline constexpr int kMaxSpatialTerms = 1024;

// The best N-term approximation of a spatial kernel by 2-D Haar functions (section IV-B).
//
// A symmetric kernel gives mirrored Haar functions equal coefficients, and keeping only some of
// them would shift the picture. So the transform is taken on one quadrant, where a function
// stands for its 1, 2 or 4 mirror images, and ties are kept together. An interval that does not
// halve evenly gets an unbalanced Haar function, which keeps the basis orthonormal.
struct HaarApproximation {
  Quadrant kernel;  // The sum of the terms, with any negative part raised to zero.
  int terms;        // How many were kept, mirror images included.
};

// Keeps at least `terms` terms if the kernel has so many, but stops early once the error that is
// left, relative to the kernel's norm, is within `tolerance`.
HaarApproximation approximate_by_haar(const Quadrant& kernel, int terms, double tolerance = 0);

}  // namespace fbl
