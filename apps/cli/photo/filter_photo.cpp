#include "photo/filter_photo.h"

#include <cstddef>
#include <stdexcept>

#include "effect.h"
#include "file_types.h"
#include "output_file.h"
#include "photo/load.h"
#include "photo/save.h"

namespace cli::photo {
namespace {

// libvips stacks the pages of a file in one tall image, which must be in memory.
Picture page_of(const vips::VImage& image, int page) {
  VipsImage* pixels = image.get_image();
  const int height = vips_image_get_page_height(pixels);
  const auto band = [&](int index) {
    return fbl_plane{.data = VIPS_IMAGE_ADDR(pixels, 0, page * height) +
                             index * VIPS_IMAGE_SIZEOF_ELEMENT(pixels),
                     .stride = static_cast<std::ptrdiff_t>(VIPS_IMAGE_SIZEOF_LINE(pixels)),
                     .width = image.width(),
                     .height = height,
                     .type = image.format() == VIPS_FORMAT_USHORT ? FBL_SAMPLE_U16 : FBL_SAMPLE_U8,
                     .step = static_cast<std::int32_t>(VIPS_IMAGE_SIZEOF_PEL(pixels)),
                     .bits = 0,
                     .shift = 0};
  };
  const int colours = image.bands() >= 3 ? 3 : 1;
  Picture picture;
  picture.frame.color_model = colours == 3 ? FBL_COLOR_RGB : FBL_COLOR_GRAY;
  for (int i = 0; i < colours; ++i) picture.frame.planes[i] = band(i);
  if (image.bands() > colours) picture.alpha = band(colours);
  return picture;
}

// The frames of an animation are one stream. Other pages each stand alone.
void filter_pages(const vips::VImage& image, const EffectSettings& settings) {
  Effect effect(settings);
  const int pages = image.height() / vips_image_get_page_height(image.get_image());
  for (int page = 0; page < pages; ++page) {
    if (!is_animation(image)) effect.reset_history();
    effect.apply(page_of(image, page));
  }
}

// Both are turned upright first, so that the viewer has the input on the left.
vips::VImage photos_side_by_side(const vips::VImage& before, const vips::VImage& after) {
  if (vips_image_get_page_height(before.get_image()) < before.height())
    return before.join(after, VIPS_DIRECTION_HORIZONTAL);
  return before.autorot().join(after.autorot(), VIPS_DIRECTION_HORIZONTAL);
}

}  // namespace

void filter_photo(const Request& request, const Job& job, Report& report) {
  const PhotoFormat format = photo_format_of(job.output).value();
  OutputFile file(job.output, request.overwrite);
  const vips::VImage before = load_photo(job.input, format, report);
  try {
    // The filter works in place, so the input needs a copy only if it is shown too.
    const vips::VImage after = request.compare ? before.copy().copy_memory() : before;
    filter_pages(after, request.effect);
    file.write(encode_photo(request.compare ? photos_side_by_side(before, after) : after, format,
                            request.photo_quality, report));
  } catch (const vips::VError&) {
    throw std::runtime_error("cannot write " + job.output.string() + ": " + take_vips_error());
  }
  file.commit();
}

}  // namespace cli::photo
