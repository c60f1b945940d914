/* Calls each of the manual's C examples, and prints a line for each that does its job. */

#include <fastbilateral.h>
#include <stdio.h>
#include <stdlib.h>

int smooth(uint8_t* pixels, int width, int height);
fbl_filter* create_denoiser(void);
fbl_status denoise_i420(fbl_filter* filter, uint8_t* data, int width, int height);
fbl_status refine_mask(fbl_filter* filter, uint8_t* rgb, int width, int height, uint8_t* mask,
                       int mask_side, uint8_t* result);

enum { kSide = 96, kEdge = 44, kMaskSide = 12, kPixels = kSide * kSide };

/* A vertical edge, under noise of up to 8 levels. */
static void draw_edge(uint8_t* pixels, int channels) {
  static uint32_t state = 1;
  for (int i = 0; i < channels * kPixels; ++i) {
    state = state * 1664525U + 1013904223U;
    pixels[i] = (uint8_t)((i / channels % kSide < kEdge ? 60 : 190) + (int)(state >> 16) % 17 - 8);
  }
}

/* The mean distance from a clean edge between those levels. */
static double error_of(const uint8_t* pixels, int left, int right) {
  double sum = 0;
  for (int i = 0; i < kPixels; ++i) sum += abs(pixels[i] - (i % kSide < kEdge ? left : right));
  return sum / kPixels;
}

int main(void) {
  static uint8_t picture[3 * kPixels];
  static uint8_t result[kPixels];
  uint8_t mask[kMaskSide * kMaskSide];

  draw_edge(picture, 1);
  if (smooth(picture, kSide, kSide) && error_of(picture, 60, 190) < 1) puts("smooth works");

  fbl_filter* filter = create_denoiser();
  draw_edge(picture, 1);
  for (int i = kPixels; i < 2 * kPixels; ++i) picture[i] = 128;
  if (denoise_i420(filter, picture, kSide, kSide) == FBL_OK && error_of(picture, 60, 190) < 2)
    puts("denoise_i420 works");
  fbl_filter_destroy(filter);

  filter = fbl_filter_create();
  draw_edge(picture, 3);
  for (int i = 0; i < kMaskSide * kMaskSide; ++i) mask[i] = i % kMaskSide < 6 ? 0 : 255;
  /* The mask's own edge is four pixels off, which is an error of 10.6. */
  if (refine_mask(filter, picture, kSide, kSide, mask, kMaskSide, result) == FBL_OK &&
      error_of(result, 0, 255) < 5)
    puts("refine_mask works");
  fbl_filter_destroy(filter);
  return 0;
}
