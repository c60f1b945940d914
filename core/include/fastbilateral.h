/* fastbilateral: edge-preserving smoothing, in time that does not grow with the radius.
 *
 *   fbl_filter *filter = fbl_filter_create();
 *   fbl_options options;
 *   fbl_options_init(&options, sizeof options);
 *   options.sigma_spatial = 6;
 *   fbl_filter_set_options(filter, &options);
 *   fbl_plane plane = {.data = pixels, .stride = width, .width = width, .height = height};
 *   if (fbl_filter_plane(filter, &plane, &plane) != FBL_OK) puts(fbl_filter_error(filter));
 *   fbl_filter_destroy(filter);
 *
 * Threads: a filter serves one call at a time, from any thread. Different filters share nothing,
 * and the functions that take no filter are always safe. No function keeps a pointer it was given.
 * A call writes only the samples of its outputs, so filters may work at once on different channels
 * of one packed picture.
 */
#ifndef FASTBILATERAL_H
#define FASTBILATERAL_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C. */

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define FBL_API __attribute__((visibility("default")))
#else
#define FBL_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum fbl_status {
  FBL_OK = 0,
  FBL_ERROR_INVALID_ARGUMENT = 1,
  FBL_ERROR_LIMIT_EXCEEDED = 2, /* Valid, but it would take unreasonable time or memory. */
  FBL_ERROR_OUT_OF_MEMORY = 3,  /* Outputs may be partly written. The filter is as after a reset. */
  FBL_ERROR_SYSTEM = 4          /* Such as a thread that could not be started. */
} fbl_status;

/* Structs hold the following enumerations as int32_t. */

/* Tables serve one channel of guide. Colour, by sigma_color or from several channels, goes by
 * mixtures of Gaussians with every method but FBL_METHOD_DIRECT. */
enum fbl_method {
  FBL_METHOD_AUTO = 0,     /* sat, or direct where the window is so small that it is faster. */
  FBL_METHOD_SAT = 1,      /* Summed-area tables on a grid: real time at any radius. */
  FBL_METHOD_SAT_FULL = 2, /* The method as published, at full resolution: much slower. */
  FBL_METHOD_DIRECT = 3    /* The plain sum, whose time grows with sigma_spatial squared. */
};

/* With u = distance / sigma: */
enum fbl_kernel {
  FBL_KERNEL_GAUSSIAN = 0, /* exp(-u^2 / 2); the fastest. */
  FBL_KERNEL_BOX = 1,      /* 1 up to u = 1; in space, a square. */
  FBL_KERNEL_LAPLACE = 2,  /* exp(-u) */
  FBL_KERNEL_TUKEY = 3,    /* (1 - u^2 / 5)^2 up to u^2 = 5 */
  FBL_KERNEL_LORENTZ = 4   /* 1 / (1 + u^2 / 2); for range only. */
};

enum fbl_sample_type { FBL_SAMPLE_U8 = 0, FBL_SAMPLE_U16 = 1, FBL_SAMPLE_F32 = 2 };
enum fbl_color_model { FBL_COLOR_GRAY = 0, FBL_COLOR_YUV = 1, FBL_COLOR_RGB = 2 };

enum fbl_cartoon_style {
  FBL_STYLE_CARTOON = 0,    /* Bands and lines. */
  FBL_STYLE_PAINTING = 1,   /* Bands without lines. */
  FBL_STYLE_SKETCH = 2,     /* Lines on white, shaded with graphite. */
  FBL_STYLE_INK = 3,        /* Lines on white, shaded with hatching and solid blacks. */
  FBL_STYLE_WATERCOLOUR = 4 /* Bands and lines, as washes of pigment on paper. */
};

/* How samples stand for light. With PQ and HLG, white is reference white: 203 cd/m^2. */
enum fbl_transfer { FBL_TRANSFER_SDR = 0, FBL_TRANSFER_PQ = 1, FBL_TRANSFER_HLG = 2 };

/* A kernel of your own, for u from 0 to 64. It must be finite, not negative, positive at 0, and
 * under 0.002 of its peak from u = 48. It is called only during fbl_filter_set_options. */
typedef double (*fbl_kernel_function)(double u, void* user_data);

/* Start from fbl_options_init. Later versions add fields only at the end. */
typedef struct fbl_options {
  size_t size; /* Set by fbl_options_init. Fields beyond it take their defaults. */

  /* How far smoothing reaches, in pixels: 0 to 256, by default 4. For one channel it costs little
   * or nothing to raise. Colour takes up to twice as long at 64 as at 4. */
  double sigma_spatial;

  /* Differences well above this are edges, and stay; by default 20. For integer samples it is in
   * 8-bit levels at every depth: 5 to 15 removes noise, 20 to 40 flattens skin and texture. For
   * floats it is in the samples' own units. Either sigma at 0 leaves the picture as it is. */
  double sigma_range;

  /* output = input + amount * (filtered - input): -4 to 1, by default 1. Negative lifts detail. */
  double amount;

  /* Both kernels are cut where they fall under this: up to 0.5. The default, 0, chooses. */
  double truncation;

  int32_t method;         /* An fbl_method. */
  int32_t iterations;     /* Passes, 1 to 16. Each flattens further, and costs as much again. */
  int32_t range_terms;    /* Cosine terms, up to 32; more is slower and closer. 0 chooses. */
  int32_t spatial_terms;  /* 2-D Haar terms, up to 1024; likewise. 0 chooses. */
  int32_t spatial_kernel; /* An fbl_kernel. */
  int32_t range_kernel;   /* An fbl_kernel. */
  int32_t chroma;         /* Not 0: frames have their colour smoothed too, guided by luma. */
  int32_t threads;        /* 0 takes the CPUs that the process may use; at most 64 are used. */

  fbl_kernel_function spatial_function; /* If not null, replaces spatial_kernel. */
  fbl_kernel_function range_function;   /* If not null, replaces range_kernel. */
  void* user_data;                      /* For both functions. */

  /* Above 0, frames have their colour smoothed too, and differences in U or V well above this are
   * edges: up to 255, in 8-bit levels. 5 to 15 suits most video. It wins over `chroma`. */
  double sigma_color;

  /* How many frames smoothing reaches back where the picture is still: up to 16. 4 suits a webcam.
   * Above 0, the calls for frames, and fbl_filter_color, take their calls for one stream's frames.
   * So do fbl_filter_guided and fbl_filter_joint, unless the program was compiled against 1.0.
   * fbl_filter_plane and fbl_filter_prepared ignore it, and filter each picture by itself. */
  double sigma_temporal;

  /* Above 0, the filter measures the noise and smooths by that, times this: up to 4, and 1 is best
   * for fidelity. sigma_range and sigma_color are then upper limits, the kernels are Gaussian, and
   * the method is chosen for you. 2 to 3 suits sigma_spatial. Calls with a guide refuse it. */
  double denoise;

  /* How much of the smoothing is withheld from busy areas, such as hair, brows and weave: 0 to 1.
   * What counts as busy follows the picture's size and its noise. Calls with a guide refuse it. */
  double keep_texture;

  /* How far a frame that is dim all over is brightened, after any denoising: 0, the default, to 1.
   * The gain is at most 4, and spares what is well lit. Only the calls for frames use it. */
  double brighten;

  /* Above 0, the sources of a call with a guide are depth, and differences in them that are well
   * above this are edges too. It is in their own units; three times their noise suits it. */
  double sigma_depth;

  /* For fbl_filter_regions: the milliseconds for which a region outlives its last detection. Above
   * 0, regions also glide and fade. By default 0. */
  double roi_hold;
  int32_t roi_feather; /* Pixels outside a region over which it fades: to 1024, by default 16. */

  int32_t transfer; /* A frame's fbl_transfer, by which `brighten` goes. */
} fbl_options;

/* Start from fbl_cartoon_options_init. Lengths follow the size of the frame. */
typedef struct fbl_cartoon_options {
  size_t size;      /* As in fbl_options. */
  int32_t style;    /* An fbl_cartoon_style. */
  int32_t bands;    /* Steps of lightness, up to 64, by default 8. 0 keeps shading and exposure. */
  double smoothing; /* How much detail goes: 0 to 1, by default 0.5. */
  double band_sharpness; /* 0 to 1, by default 0.5. Hard steps flicker more on noise. */
  double line_width;     /* 0.25 to 4, by default 1. Wider lines cost more. */
  double line_strength;  /* 0 for none to 1, the default, for the darkest. */
  double saturation;     /* 0 for grey to 4, by default 1.2. */
  int32_t transfer;      /* The frame's fbl_transfer, by which paper and bands go. */
  double detail;         /* How much gets ink: 0 for outlines alone to 1, by default 0.5. */
  double sigma_temporal; /* As in fbl_options. It steadies lines, bands and exposure. */
  double brighten; /* How far a frame that is dim all over is brightened: 0 to 1, the default. */
  double shading;  /* How much tone the sketch and ink styles draw: 0, the default, to 1. */
} fbl_cartoon_options;

/* One component of a picture, planar or packed. Zero suits the last four fields for 8-bit planes.
 * No side may exceed 32768. A float that is NaN or infinite stays as it is, and has no weight. */
typedef struct fbl_plane {
  void* data;       /* The top left sample. */
  ptrdiff_t stride; /* Bytes between rows; may be negative. */
  int32_t width;
  int32_t height;
  int32_t type;  /* An fbl_sample_type, in the machine's byte order. */
  int32_t step;  /* Bytes between the samples of a row; 0 for adjacent samples. */
  int32_t bits;  /* Significant bits of an integer, from 8; 0 for all. */
  int32_t shift; /* Unused bits below them, such as 6 in P010. */
} fbl_plane;

/* A picture with integer samples. */
typedef struct fbl_frame {
  /* Y; or Y, U and V; or R, G and B. */
  fbl_plane planes[3];
  int32_t color_model;    /* An fbl_color_model. */
  int32_t limited_range;  /* Not 0: black and white are 16 and 235 in 8-bit levels. */
  int32_t chroma_shift_x; /* 1 if U and V have half the width, rounded up; else 0. */
  int32_t chroma_shift_y; /* Likewise for the height. */
} fbl_frame;

/* The picture whose edges a filter keeps. Two pixels are as far apart as the root of the sum, over
 * the channels, of (difference / sigma)^2. Several channels need Gaussian kernels, and ignore
 * truncation, the numbers of terms and the sat methods. */
typedef struct fbl_guide {
  fbl_plane channels[3]; /* Of one size, and of any types. */
  double sigmas[3];      /* For each channel, in the units of sigma_range, for which 0 stands. */
  int32_t count;         /* Channels: 1 to 3. */

  /* Null, or how much each pixel counts as a neighbour: finite, not negative, and on any scale. A
   * pixel of weight 0 is a hole, even if it is NaN. It is filled from those within about three
   * spatial sigmas, and stays as it is if they have none. Where the picture is its own guide, a
   * hole starts from the level that prevails around it, so the sides of a step do not mix. */
  const fbl_plane* weights;
} fbl_guide;

/* In pixels. It may overlap others, and leave the frame. */
typedef struct fbl_rect {
  int32_t x;
  int32_t y;
  int32_t width;
  int32_t height;
} fbl_rect;

/* A built-in preset, as the elements have it. The strings last for ever. */
typedef struct fbl_preset {
  const char* name;
  const char* description;
} fbl_preset;

/* Holds options, threads and working memory. Reuse it: like frames then allocate nothing. */
typedef struct fbl_filter fbl_filter;

/* The library's version, such as "1.0.0". */
FBL_API const char* fbl_version(void);
FBL_API const char* fbl_status_string(fbl_status status);

/* Fill in the defaults. `size` is sizeof the struct as the caller was compiled. */
FBL_API void fbl_options_init(fbl_options* options, size_t size);
FBL_API void fbl_cartoon_options_init(fbl_cartoon_options* options, size_t size);

/* The built-in presets for each kind of options, from index 0. Past the last, the name is null. */
FBL_API fbl_preset fbl_options_preset(size_t index);
FBL_API fbl_preset fbl_cartoon_options_preset(size_t index);

/* Set the options that a preset names, such as "denoise" or "pencil", and leave the others. For an
 * unknown name they return FBL_ERROR_INVALID_ARGUMENT, and change nothing. */
FBL_API fbl_status fbl_options_load_preset(fbl_options* options, const char* name);
FBL_API fbl_status fbl_cartoon_options_load_preset(fbl_cartoon_options* options, const char* name);

/* A filter with the default options, or null if there is no memory. */
FBL_API fbl_filter* fbl_filter_create(void);
FBL_API void fbl_filter_destroy(fbl_filter* filter);

/* Why the filter's last call failed, or "". Valid until its next call. */
FBL_API const char* fbl_filter_error(const fbl_filter* filter);

/* On failure the filter keeps the options that it had. */
FBL_API fbl_status fbl_filter_set_options(fbl_filter* filter, const fbl_options* options);

/* The output has the source's size, type and bits, and may be the same memory. */
FBL_API fbl_status fbl_filter_plane(fbl_filter* filter, const fbl_plane* source,
                                    const fbl_plane* output);

/* Filters the picture's channels by their joint distance, into as many outputs. Each output is to
 * its channel as in fbl_filter_plane. */
FBL_API fbl_status fbl_filter_color(fbl_filter* filter, const fbl_guide* picture,
                                    const fbl_plane* outputs);

/* Filters `count` sources, of any types, with the edges of `guide`. The outputs have the guide's
 * size, and may be the same memory as their own source or as the guide. A smaller source covers the
 * same view. It is filtered at its own size and then upsampled through the guide; sigma_spatial
 * still counts the guide's pixels. A source may be larger along one side, as a model's square mask
 * can be, and is averaged down along that side. The weights have the size of the guide or of the
 * sources.
 * With sigma_temporal, the sources are averaged over time where the guide is still. */
FBL_API fbl_status fbl_filter_guided(fbl_filter* filter, const fbl_guide* guide,
                                     const fbl_plane* sources, const fbl_plane* outputs,
                                     size_t count);

/* As fbl_filter_guided, for a guide of one channel without weights. */
FBL_API fbl_status fbl_filter_joint(fbl_filter* filter, const fbl_plane* guide,
                                    const fbl_plane* sources, const fbl_plane* outputs,
                                    size_t count);

/* Filters a frame in place: its luma, and its colour if the options say so. RGB goes through its
 * full-range Y, U and V. */
FBL_API fbl_status fbl_filter_frame(fbl_filter* filter, const fbl_frame* frame);

/* Drops the earlier frames that sigma_temporal reaches back to, and held regions, as after a seek.
 * A change of size or depth drops the frames too. */
FBL_API fbl_status fbl_filter_reset(fbl_filter* filter);

/* The noise that the last call to filter or draw measured in the luma, or over the channels of a
 * picture, in the units of sigma_range. It is 0 if nothing measured it; denoise, keep_texture,
 * sigma_temporal and the cartoon do. */
FBL_API double fbl_filter_noise_level(const fbl_filter* filter);

/* Does ahead of time what does not depend on the sigmas, for a still picture that is filtered many
 * times. Replaces any earlier picture. Keeps a copy of it and up to `max_bytes` more; 0 allows
 * 256 MiB. */
FBL_API fbl_status fbl_filter_prepare(fbl_filter* filter, const fbl_plane* source,
                                      size_t max_bytes);

/* As fbl_filter_plane, for the prepared picture. */
FBL_API fbl_status fbl_filter_prepared(fbl_filter* filter, const fbl_plane* output);

/* Stylises a frame in place. Of the filter's own options only `threads` applies. */
FBL_API fbl_status fbl_filter_cartoon(fbl_filter* filter, const fbl_cartoon_options* options,
                                      const fbl_frame* frame);

/* As fbl_filter_frame and fbl_filter_cartoon, with each pixel's alpha for its weight, so that
 * hidden colours do not reach visible ones. `alpha` has the size, type and bits of the frame's
 * first plane, and is only read. It may be null. */
FBL_API fbl_status fbl_filter_frame_alpha(fbl_filter* filter, const fbl_frame* frame,
                                          const fbl_plane* alpha);
FBL_API fbl_status fbl_filter_cartoon_alpha(fbl_filter* filter, const fbl_cartoon_options* options,
                                            const fbl_frame* frame, const fbl_plane* alpha);

/* As fbl_filter_frame_alpha, inside `count` regions alone, such as a detector's faces. With none,
 * the frame still counts for sigma_temporal and roi_hold. `elapsed` is the seconds since the last
 * frame, which roi_hold needs. */
FBL_API fbl_status fbl_filter_regions(fbl_filter* filter, const fbl_frame* frame,
                                      const fbl_plane* alpha, const fbl_rect* regions, size_t count,
                                      double elapsed);

#ifdef __cplusplus
}
#endif

/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
