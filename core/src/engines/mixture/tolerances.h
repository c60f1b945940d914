#pragma once

namespace fbl {

// A limit in range sigmas and in levels, of which the tighter holds.
struct Limit {
  double sigmas;
  double levels;
};

// How finely a kind of pass is modelled; see MixturePlan. Each number trades time for accuracy.
// They were found on photographs, sparkles and masks, against the exact filter, for a worst pixel
// of about a quarter of the range sigma.
struct SplitTolerances {
  // A cell's side and the near radius, in spatial sigmas.
  double small_cell;
  double large_cell;  // Larger, since such a cell has more components.
  double near;
  double widening;  // Widens the kernel, to make up for the variance of its tail beyond `near`.

  Limit deviation;  // The root of `flat`.
  Limit radius;
  double least_deviation;    // In levels, for a colour guide with narrow range sigmas.
  int pixels_per_component;  // At the least, on average.
  int least_components;      // That any cell may have.
  int most_components;
  int busy_components;
  double texture_gain;

  // A cell of a longer side, in pixels, holds so many colours that its components overlap, and more
  // of them only take longer to select. Its limit then falls to `crowded_components`, and fewer
  // pixels count as isolated.
  int crowded_cell;
  int crowded_components;

  double faint;  // This and the next are fractions of a whole window's weight.
  double isolated;
  double negligible;
  double own_weight;

  double cycles;  // For each pixel, with AVX2.
};

inline constexpr SplitTolerances kForColour{.small_cell = 1.1,
                                            .large_cell = 1.3,
                                            .near = 2.4,
                                            .widening = 1.05,
                                            .deviation = {.sigmas = 1.2, .levels = 17},
                                            .radius = {.sigmas = 2.6, .levels = 38},
                                            .least_deviation = 12,
                                            .pixels_per_component = 4,
                                            .least_components = 12,
                                            .most_components = 96,
                                            .busy_components = 5,
                                            .texture_gain = 25,
                                            .crowded_cell = 64,
                                            .crowded_components = 22,
                                            .faint = 0.04,
                                            .isolated = 0.04,
                                            .negligible = 0.02,
                                            .own_weight = 0.15,
                                            .cycles = 45};

// One guide needs few components anyway, and should be as accurate as the `sat` engine.
inline constexpr SplitTolerances kForGrey{.small_cell = 1.1,
                                          .large_cell = 1.1,
                                          .near = 2.4,
                                          .widening = 1.05,
                                          .deviation = {.sigmas = 0.5, .levels = 12},
                                          .radius = {.sigmas = 1.8, .levels = 30},
                                          .least_deviation = 0,
                                          .pixels_per_component = 4,
                                          .least_components = 12,
                                          .most_components = 48,
                                          .busy_components = 8,
                                          .texture_gain = 5,
                                          .crowded_cell = 64,
                                          .crowded_components = 22,
                                          .faint = 0.04,
                                          .isolated = 0.04,
                                          .negligible = 0.02,
                                          .own_weight = 0.15,
                                          .cycles = 33};

// U and V vary less than red, green and blue, and hardly with the luma's texture.
inline constexpr SplitTolerances kForChroma{.small_cell = 1.25,
                                            .large_cell = 1.35,
                                            .near = 2.25,
                                            .widening = 1.06,
                                            .deviation = {.sigmas = 0.85, .levels = 22},
                                            .radius = {.sigmas = 2.6, .levels = 60},
                                            .least_deviation = 7,
                                            .pixels_per_component = 8,
                                            .least_components = 4,
                                            .most_components = 12,
                                            .busy_components = 4,
                                            .texture_gain = 10,
                                            .crowded_cell = 64,
                                            .crowded_components = 11,
                                            .faint = 0.06,
                                            .isolated = 0.03,
                                            .negligible = 0.02,
                                            .own_weight = 0.3,
                                            .cycles = 33};

// A mask's edges show every error at full scale, and missing pixels are filled from far out in the
// kernel's tail. The guide's texture does little to hide those errors.
inline constexpr SplitTolerances kForMasks{.small_cell = 1.1,
                                           .large_cell = 1.1,
                                           .near = 3.2,
                                           .widening = 1,
                                           .deviation = {.sigmas = 0.72, .levels = 17},
                                           .radius = {.sigmas = 1.7, .levels = 38},
                                           .least_deviation = 5,
                                           .pixels_per_component = 1,
                                           .least_components = 9,
                                           .most_components = 256,
                                           .busy_components = 8,
                                           .texture_gain = 4,
                                           .crowded_cell = 72,
                                           .crowded_components = 64,
                                           .faint = 0.006,
                                           .isolated = 0.08,
                                           .negligible = 0.005,
                                           .own_weight = 0,
                                           .cycles = 90};

}  // namespace fbl
