/* fastbilateral: edge-preserving smoothing, in time that does not grow with the radius.
 *
 * Create an fbl_filter, give it options, and call one of the filtering functions for each picture.
 * If a function does not return FBL_OK, fbl_filter_error says why.
 *
 * A filter serves one call at a time, from any thread. Different filters share nothing, and the
 * functions that take no filter are always thread-safe. No function keeps a pointer that it was
 * given. A call writes only the samples of its outputs, so several filters may work at once on
 * different channels of one packed picture.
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

/* == Version and status == */

/* The version of this header. Version 1.0 did not define these macros. */
#define FBL_VERSION_MAJOR 1
#define FBL_VERSION_MINOR 1
#define FBL_VERSION_PATCH 0

/* Returns the version of the library that is running, as "MAJOR.MINOR.PATCH". */
FBL_API const char* fbl_version(void);

/* What a function returns. */
typedef enum fbl_status {
  FBL_OK = 0,                     /* It succeeded. */
  FBL_ERROR_INVALID_ARGUMENT = 1, /* An argument or an option is not valid. */
  FBL_ERROR_LIMIT_EXCEEDED = 2,   /* The call is valid, but would take too much time or memory. */
  FBL_ERROR_OUT_OF_MEMORY = 3,    /* Outputs may be partly written, and the filter is reset. */
  FBL_ERROR_SYSTEM = 4            /* The system refused something, such as a new thread. */
} fbl_status;

/* Returns a short description of a status. */
FBL_API const char* fbl_status_string(fbl_status status);

/* == Options == */

/* How the filter is computed. "sat" stands for summed-area table. The two sat methods apply to a
 * guide of one channel. Unless the method is FBL_METHOD_DIRECT, colour is filtered with a Gaussian
 * mixture model per cell. */
enum fbl_method {
  FBL_METHOD_AUTO = 0,     /* The fastest: sat, or direct for a small window. */
  FBL_METHOD_SAT = 1,      /* Summed-area tables on a grid: real time at any radius. */
  FBL_METHOD_SAT_FULL = 2, /* The method as published, at full resolution: much slower. */
  FBL_METHOD_DIRECT = 3    /* The plain sum, whose time grows with sigma_spatial squared. */
};

/* A neighbour's weight, as a function of u = distance / sigma. */
enum fbl_kernel {
  FBL_KERNEL_GAUSSIAN = 0, /* exp(-u^2 / 2). This is the fastest. */
  FBL_KERNEL_BOX = 1,      /* 1 up to u = 1. As a spatial kernel it is a square. */
  FBL_KERNEL_LAPLACE = 2,  /* exp(-u) */
  FBL_KERNEL_TUKEY = 3,    /* (1 - u^2 / 5)^2 up to u^2 = 5 */
  FBL_KERNEL_LORENTZ = 4   /* 1 / (1 + u^2 / 2). Only a range kernel may be this. */
};

/* A kernel of your own, for u from 0 to 64. It must be finite, not negative, positive at 0, and
 * under 0.002 of its peak from u = 48. It is called only during fbl_filter_set_options. */
typedef double (*fbl_kernel_function)(double u, void* user_data);

/* A frame's transfer function. With PQ and HLG, "white" means reference white: 203 cd/m^2. */
enum fbl_transfer {
  FBL_TRANSFER_SDR = 0, /* Standard dynamic range. */
  FBL_TRANSFER_PQ = 1,  /* SMPTE ST 2084. */
  FBL_TRANSFER_HLG = 2  /* Hybrid log-gamma. */
};

/* How to smooth. Start from fbl_options_init. Later versions add fields only at the end. */
typedef struct fbl_options {
  size_t size; /* Set by fbl_options_init. Fields beyond it take their defaults. */

  /* The radius of smoothing, in pixels: 0 to 256, by default 4. Raising it costs one channel little
   * or no time, and colour up to about twice its usual time. */
  double sigma_spatial;

  /* Differences well above this are edges, and are kept. The default is 20. For integer samples it
   * is in 8-bit levels at every depth: 5 to 15 removes noise, and 20 to 40 flattens skin and
   * texture. For floats it is in the samples' own units. If either sigma is 0, there is no spatial
   * smoothing. */
  double sigma_range;

  /* output = input + amount * (filtered - input): -4 to 1, by default 1. A negative amount
   * strengthens detail. */
  double amount;

  /* Both kernels are cut off where they fall under this: up to 0.5. The default, 0, chooses. */
  double truncation;

  int32_t method;         /* An fbl_method. */
  int32_t iterations;     /* Passes: 1 to 16. Each flattens further, and takes as long again. */
  int32_t range_terms;    /* Cosine terms: up to 32. More are slower and closer. 0 chooses. */
  int32_t spatial_terms;  /* 2-D Haar terms: up to 1024. More are slower and closer. 0 chooses. */
  int32_t spatial_kernel; /* An fbl_kernel. */
  int32_t range_kernel;   /* An fbl_kernel. */
  int32_t chroma;         /* If not 0, a frame's colour is smoothed too, guided by its luma. */
  int32_t threads;        /* At most 64 are used. 0 takes the CPUs that the process may use. */

  fbl_kernel_function spatial_function; /* If not null, this replaces spatial_kernel. */
  fbl_kernel_function range_function;   /* If not null, this replaces range_kernel. */
  void* user_data;                      /* Passed to both functions. */

  /* Above 0, a frame's colour is smoothed too, and differences in U or V well above this are edges.
   * It is in 8-bit levels, up to 255, and 5 to 15 suits most video. It overrides `chroma`. */
  double sigma_color;

  /* About how many earlier frames are averaged where the picture is still: up to 16, and 4 suits a
   * webcam. Above 0, successive calls are treated as the frames of one stream. fbl_filter_plane and
   * fbl_filter_prepared ignore it. So do fbl_filter_guided and fbl_filter_joint in a program that
   * was compiled against version 1.0. */
  double sigma_temporal;

  /* Above 0, the filter measures the noise, and smooths as if it were this many times as strong: up
   * to 4, and 1 is closest to the clean picture. sigma_range and sigma_color are then upper limits,
   * the kernels are Gaussian, and the method is automatic. Use a sigma_spatial of 2 to 3. Calls
   * with a guide refuse it. */
  double denoise;

  /* How much of the smoothing is withheld from textured areas, such as hair, brows and cloth: 0 to
   * 1. What counts as texture depends on the picture's size and noise. Calls with a guide refuse
   * it. */
  double keep_texture;

  /* How far a frame that is dim all over is brightened, after any denoising: 0, the default, to 1.
   * The gain is at most 4, and leaves well lit areas alone. Only the calls that take an fbl_frame
   * use it. Since 1.1. */
  double brighten;

  /* Above 0, the sources of a call with a guide are depth maps, and differences in depth that are
   * well above this are edges too. It is in the sources' own units. Use about three times their
   * noise. Since 1.1. */
  double sigma_depth;

  /* For fbl_filter_regions: how many milliseconds a region lasts after its last detection, by
   * default 0. Above 0, regions also move smoothly, and fade in and out. Since 1.1. */
  double roi_hold;

  /* For fbl_filter_regions: over how many pixels outside a region the effect fades: up to 1024, by
   * default 16. Since 1.1. */
  int32_t roi_feather;

  int32_t transfer; /* The frame's fbl_transfer, which `brighten` needs. Since 1.1. */
} fbl_options;

/* What the cartoon draws. */
enum fbl_cartoon_style {
  FBL_STYLE_CARTOON = 0,    /* Bands of lightness, and lines. */
  FBL_STYLE_PAINTING = 1,   /* Bands without lines. */
  FBL_STYLE_SKETCH = 2,     /* Lines on white, shaded with graphite. */
  FBL_STYLE_INK = 3,        /* Lines on white, with hatching and solid blacks. Since 1.1. */
  FBL_STYLE_WATERCOLOUR = 4 /* Bands and lines, as washes of pigment on paper. Since 1.1. */
};

/* How to draw. Start from fbl_cartoon_options_init. Lengths scale with the size of the frame. */
typedef struct fbl_cartoon_options {
  size_t size;   /* As in fbl_options. */
  int32_t style; /* An fbl_cartoon_style. */

  /* Steps of lightness: up to 64, by default 8. 0 keeps the picture's own shading and exposure. */
  int32_t bands;

  double smoothing;      /* How much texture is flattened: 0 to 1, by default 0.5. */
  double band_sharpness; /* 0 to 1, by default 0.5. Hard steps flicker more on noise. */
  double line_width;     /* 0.25 to 4, by default 1. Wider lines take longer. */
  double line_strength;  /* From 0 for no lines to 1, the default, for the darkest. */
  double saturation;     /* From 0 for grey to 4, by default 1.2. */
  int32_t transfer;      /* The frame's fbl_transfer, which sets the level of white. */
  double detail;         /* From 0 for bold outlines alone to 1 for every crease; by default 0.5. */
  double sigma_temporal; /* As in fbl_options. It steadies lines, bands and exposure. */
  double brighten;       /* How far a dim frame is brightened: 0 to 1, the default. */

  /* How much tone the sketch and ink styles draw: 0, the default, to 1. Since 1.1. */
  double shading;
} fbl_cartoon_options;

/* These fill in the defaults. Pass the sizeof the struct, so that the library knows which fields
 * your program was compiled with. */
FBL_API void fbl_options_init(fbl_options* options, size_t size);
FBL_API void fbl_cartoon_options_init(fbl_cartoon_options* options, size_t size);

/* == Presets == */

/* A built-in preset. The strings are static. Since 1.1. */
typedef struct fbl_preset {
  const char* name;        /* Such as "denoise" or "pencil". */
  const char* description; /* One line, for a menu. */
} fbl_preset;

/* These list the presets for each kind of options, from index 0. Past the last one, the name is
 * null. Since 1.1. */
FBL_API fbl_preset fbl_options_preset(size_t index);
FBL_API fbl_preset fbl_cartoon_options_preset(size_t index);

/* These set the options that a preset defines, and leave the others as they are. For an unknown
 * name they change nothing, and return FBL_ERROR_INVALID_ARGUMENT. Since 1.1. */
FBL_API fbl_status fbl_options_load_preset(fbl_options* options, const char* name);
FBL_API fbl_status fbl_cartoon_options_load_preset(fbl_cartoon_options* options, const char* name);

/* == Pictures == */

/* Samples are in the machine's byte order. */
enum fbl_sample_type {
  FBL_SAMPLE_U8 = 0,  /* uint8_t */
  FBL_SAMPLE_U16 = 1, /* uint16_t */
  FBL_SAMPLE_F32 = 2  /* float. A NaN or an infinity stays as it is, and has no weight. */
};

/* One component of a picture, planar or packed. For an 8-bit plane, leave the last four fields 0.
 */
typedef struct fbl_plane {
  void* data;       /* The top left sample. */
  ptrdiff_t stride; /* Bytes from one row to the next. It may be negative. */
  int32_t width;    /* At most 32768. */
  int32_t height;   /* At most 32768. */
  int32_t type;     /* An fbl_sample_type. */
  int32_t step;  /* Bytes from one sample of a row to the next. 0 means that they are adjacent. */
  int32_t bits;  /* An integer's significant bits, from 8. 0 means all of them. */
  int32_t shift; /* Unused bits below those, such as 6 in P010. */
} fbl_plane;

/* Which planes a frame has. */
enum fbl_color_model {
  FBL_COLOR_GRAY = 0, /* Y */
  FBL_COLOR_YUV = 1,  /* Y, U and V */
  FBL_COLOR_RGB = 2   /* R, G and B */
};

/* A video frame, with integer samples. */
typedef struct fbl_frame {
  fbl_plane planes[3];    /* In the order of the colour model. */
  int32_t color_model;    /* An fbl_color_model. */
  int32_t limited_range;  /* If not 0, black and white are 16 and 235 in 8-bit levels. */
  int32_t chroma_shift_x; /* 1 if U and V have half the width, rounded up, and otherwise 0. */
  int32_t chroma_shift_y; /* Likewise for the height. */
} fbl_frame;

/* The picture whose edges a filter keeps. The distance between two pixels is Euclidean, after each
 * channel is divided by its sigma. A guide of several channels needs Gaussian kernels, and ignores
 * truncation, the numbers of terms and the sat methods. */
typedef struct fbl_guide {
  fbl_plane channels[3]; /* All of one size, but of any types. */
  double sigmas[3];      /* Each channel's range sigma. 0 stands for the options' sigma_range. */
  int32_t count;         /* The number of channels: 1 to 3. */

  /* Null, or how much each pixel counts as a neighbour: finite, not negative, and on any scale. A
   * pixel of weight 0 is missing, even if it is NaN. It is filled from the pixels within about
   * three spatial sigmas, and stays as it is if those are all missing too. In fbl_filter_color it
   * starts from the level that prevails around it, so that the two sides of an edge do not mix. */
  const fbl_plane* weights;
} fbl_guide;

/* A region of interest. It may overlap others, and extend beyond the frame. Since 1.1. */
typedef struct fbl_rect {
  int32_t x;      /* The column of its left edge. */
  int32_t y;      /* The row of its top edge. */
  int32_t width;  /* In pixels. */
  int32_t height; /* In pixels. */
} fbl_rect;

/* == The filter == */

/* Holds options, threads, working memory and earlier frames. Keep one for each stream: further
 * frames of the same format then allocate nothing. */
typedef struct fbl_filter fbl_filter;

/* Returns a filter with the default options, or null if there is no memory. */
FBL_API fbl_filter* fbl_filter_create(void);

/* Frees a filter, and ends its threads. */
FBL_API void fbl_filter_destroy(fbl_filter* filter);

/* Returns why the filter's last call failed, or "". The string is valid until its next call. */
FBL_API const char* fbl_filter_error(const fbl_filter* filter);

/* Copies the options. If that fails, the filter keeps the options that it had. */
FBL_API fbl_status fbl_filter_set_options(fbl_filter* filter, const fbl_options* options);

/* Forgets earlier frames and held regions. Call it after a seek. A change of size or bit depth
 * drops the earlier frames by itself. */
FBL_API fbl_status fbl_filter_reset(fbl_filter* filter);

/* Returns the noise that the last filtering call measured, in the units of sigma_range. It is that
 * of the luma, or for fbl_filter_color that of all channels. It is 0 unless denoise, keep_texture
 * or sigma_temporal was set, or the call drew a cartoon. */
FBL_API double fbl_filter_noise_level(const fbl_filter* filter);

/* == Filtering planes == */

/* Filters one plane. The output has the source's size, type and bits, and may be the same memory.
 */
FBL_API fbl_status fbl_filter_plane(fbl_filter* filter, const fbl_plane* source,
                                    const fbl_plane* output);

/* Filters a picture's channels together, by their joint distance. Each channel has one output, as
 * in fbl_filter_plane. */
FBL_API fbl_status fbl_filter_color(fbl_filter* filter, const fbl_guide* picture,
                                    const fbl_plane* outputs);

/* The joint bilateral filter: filters `count` sources, of any types, with the edges of `guide`. The
 * outputs have the guide's size, and may be the same memory as their own source or as the guide.
 *
 * A source may be smaller than the guide, if it shows the same view. It is then filtered at its own
 * size, and upsampled along the guide's edges. sigma_spatial still counts the guide's pixels. A
 * source that is larger along one side, as a model's square mask can be, is first averaged down
 * along that side. The weights have the size of the guide or of the sources.
 *
 * With sigma_temporal, the sources are averaged over time where the guide is still. */
FBL_API fbl_status fbl_filter_guided(fbl_filter* filter, const fbl_guide* guide,
                                     const fbl_plane* sources, const fbl_plane* outputs,
                                     size_t count);

/* As fbl_filter_guided, for a guide of one channel without weights. */
FBL_API fbl_status fbl_filter_joint(fbl_filter* filter, const fbl_plane* guide,
                                    const fbl_plane* sources, const fbl_plane* outputs,
                                    size_t count);

/* Prepares a still picture that will be filtered many times, by doing the work that does not depend
 * on the sigmas. The filter keeps a copy of the picture, in place of any earlier one, and up to
 * `max_bytes` more. 0 allows 256 MiB. */
FBL_API fbl_status fbl_filter_prepare(fbl_filter* filter, const fbl_plane* source,
                                      size_t max_bytes);

/* As fbl_filter_plane, for the prepared picture. */
FBL_API fbl_status fbl_filter_prepared(fbl_filter* filter, const fbl_plane* output);

/* == Filtering video frames == */

/* Smooths a frame in place, as the element fastbilateral does: its luma, and its colour if the
 * options ask for that. RGB is filtered as full-range Y, U and V. */
FBL_API fbl_status fbl_filter_frame(fbl_filter* filter, const fbl_frame* frame);

/* Draws a frame in place, as the element fastcartoon does. Of the filter's own options, only
 * `threads` applies. */
FBL_API fbl_status fbl_filter_cartoon(fbl_filter* filter, const fbl_cartoon_options* options,
                                      const fbl_frame* frame);

/* As fbl_filter_frame and fbl_filter_cartoon, with each pixel's alpha as its weight, so that hidden
 * colours do not bleed into visible ones. `alpha` has the size, type and bits of the frame's first
 * plane, and is only read. It may be null. */
FBL_API fbl_status fbl_filter_frame_alpha(fbl_filter* filter, const fbl_frame* frame,
                                          const fbl_plane* alpha);
FBL_API fbl_status fbl_filter_cartoon_alpha(fbl_filter* filter, const fbl_cartoon_options* options,
                                            const fbl_frame* frame, const fbl_plane* alpha);

/* As fbl_filter_frame_alpha, but only inside `count` regions, such as a detector's faces. A frame
 * without regions still counts for sigma_temporal and roi_hold. `elapsed` is the time since the
 * last frame in seconds, which roi_hold needs. Since 1.1. */
FBL_API fbl_status fbl_filter_regions(fbl_filter* filter, const fbl_frame* frame,
                                      const fbl_plane* alpha, const fbl_rect* regions, size_t count,
                                      double elapsed);

#ifdef __cplusplus
}
#endif

/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
