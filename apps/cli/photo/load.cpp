#include "photo/load.h"

#include <atomic>
#include <memory>
#include <stdexcept>
#include <string_view>

#include "photo/tiff_exif.h"

namespace cli::photo {
namespace {

using vips::VImage;

constexpr int kLongestSide = 32768;  // The filter's limit, checked before anything is decoded.

// libjpeg decodes past corrupt data with only a warning, which libvips logs from any thread.
std::atomic<bool> met_corrupt_jpeg_data = false;

// Other warnings are about harmless quirks, such as a camera's private tags or spare bytes.
void note_warning(const gchar* /*domain*/, GLogLevelFlags /*level*/, const gchar* text, gpointer) {
  const std::string_view message(text);
  if (message.find("Corrupt JPEG data") != std::string_view::npos &&
      message.find("extraneous bytes") == std::string_view::npos)
    met_corrupt_jpeg_data = true;
}

void start_vips() {
  [[maybe_unused]] static const bool kStarted = [] {
    g_log_set_handler("VIPS", G_LOG_LEVEL_WARNING, note_warning, nullptr);
    if (VIPS_INIT("fastbilateral") != 0)
      throw std::runtime_error("libvips cannot start: " + take_vips_error());
    vips_cache_set_max(0);  // A batch would otherwise keep its earlier photographs in memory.
    vips_block_untrusted_set(TRUE);  // Leaves the loaders that are fuzzed against bad files.
    return true;
  }();
}

using MappedFile = std::unique_ptr<GMappedFile, decltype(&g_mapped_file_unref)>;

MappedFile map_file(const std::filesystem::path& path) {
  if (path == kStandardStream || !std::filesystem::is_regular_file(path))
    throw std::runtime_error("a photograph must be read from a file, and not from a pipe");
  g_autoptr(GError) error = nullptr;
  MappedFile file(g_mapped_file_new(path.c_str(), FALSE, &error), g_mapped_file_unref);
  if (!file) throw std::runtime_error(error->message);
  return file;
}

// libvips reads only the still picture of an animated PNG. Its acTL chunk comes before the pixels.
bool is_animated_png(std::string_view file) {
  constexpr std::string_view kControlChunk("\0\0\0\10acTL", 8);
  return file.starts_with("\x89PNG") &&
         file.substr(0, file.find("IDAT")).find(kControlChunk) != std::string_view::npos;
}

// Phones append these to a JPEG, and announce them in its XMP. libvips reads only the picture.
void warn_of_appended_media(const VImage& image, Report& report) {
  if (!has_field(image, VIPS_META_XMP_NAME)) return;
  std::size_t size = 0;
  const auto* data = static_cast<const char*>(image.get_blob(VIPS_META_XMP_NAME, &size));
  const auto mentions = [xmp = std::string_view(data, size)](std::string_view name) {
    return xmp.find(name) != std::string_view::npos;
  };
  if (mentions("hdrgm:Version")) report.warn("its HDR gain map is left out");
  if (mentions("Camera:MotionPhoto") || mentions("Camera:MicroVideo"))
    report.warn("the clip of this motion photo is left out");
}

// Reads the header. Pixels are decoded when they are first needed.
VImage open_pages(std::string_view file, PhotoFormat output, VipsFailOn fail_on, Report& report) {
  const auto open = [&](const char* options) {
    return VImage::new_from_buffer(
        file.data(), file.size(), options,
        VImage::option()->set("access", VIPS_ACCESS_SEQUENTIAL)->set("fail_on", fail_on));
  };
  VImage first = open("");
  const int pages = vips_image_get_n_pages(first.get_image());
  if (pages == 1) return first;
  if (output == (is_animation(first) ? PhotoFormat::kWebp : PhotoFormat::kTiff)) {
    try {
      return open("n=-1");
    } catch (const vips::VError&) {
      vips_error_clear();  // The pages differ in size.
    }
  }
  report.warn("only one of its " + std::to_string(pages) + " pictures is kept");
  return first;
}

VImage as_grey_or_rgb(const VImage& image, Report& report) {
  switch (image.interpretation()) {
    case VIPS_INTERPRETATION_CMYK:
    case VIPS_INTERPRETATION_LAB:
    case VIPS_INTERPRETATION_LABQ:
    case VIPS_INTERPRETATION_LABS: {
      report.warn("its CMYK or Lab colours are converted to sRGB");
      const bool deep = vips_format_sizeof(image.format()) > 1;
      VImage rgb =
          image.colourspace(deep ? VIPS_INTERPRETATION_RGB16 : VIPS_INTERPRETATION_sRGB).copy();
      rgb.remove(VIPS_META_ICC_NAME);
      return rgb;
    }
    default:
      if (image.format() != VIPS_FORMAT_UCHAR && image.format() != VIPS_FORMAT_USHORT)
        throw std::runtime_error("its samples are not unsigned integers of 8 or 16 bits");
      return image;
  }
}

VImage decode(std::string_view file, PhotoFormat output, VipsFailOn fail_on, Report& report) {
  const VImage image = open_pages(file, output, fail_on, report);
  if (std::max(image.width(), vips_image_get_page_height(image.get_image())) > kLongestSide)
    throw std::runtime_error("it has a side of over " + std::to_string(kLongestSide) + " pixels");
  return as_grey_or_rgb(image, report).copy().copy_memory();
}

VImage decode_checked(std::string_view file, PhotoFormat output, Report& report) {
  try {
    met_corrupt_jpeg_data = false;
    VImage image = decode(file, output, VIPS_FAIL_ON_ERROR, report);
    if (met_corrupt_jpeg_data) report.damaged("its JPEG data is corrupt");
    return image;
  } catch (const vips::VError&) {
    report.damaged(take_vips_error());
  }
  try {
    return decode(file, output, VIPS_FAIL_ON_NONE, report);
  } catch (const vips::VError&) {
    throw std::runtime_error("nothing can be read of it: " + take_vips_error());
  }
}

// libvips saves only the EXIF tags that it has parsed, and its only public parser is a loader. So
// the block passes through a JPEG of one pixel.
void set_exif(VImage& image, const std::string& exif) {
  constexpr std::size_t kLargestSegment = 65535;
  const std::size_t length = exif.size() + 2;
  if (length > kLargestSegment) throw std::runtime_error("it is too large");
  VipsBlob* blob = VImage::black(1, 1).jpegsave_buffer();
  std::string jpeg(static_cast<const char*>(blob->area.data), blob->area.length);
  vips_area_unref(&blob->area);
  // The first EXIF segment is the one that counts. It goes right after the start marker.
  const std::string app1{'\xff', '\xe1', static_cast<char>(length >> 8), static_cast<char>(length)};
  jpeg.insert(2, app1 + exif);
  const VImage carrier = VImage::new_from_buffer(jpeg, "");
  g_auto(GStrv) names = vips_image_get_fields(carrier.get_image());
  for (gchar** name = names; *name != nullptr; ++name) {
    g_auto(GValue) value = G_VALUE_INIT;
    if (g_str_has_prefix(*name, "exif-") && vips_image_get(carrier.get_image(), *name, &value) == 0)
      vips_image_set(image.get_image(), *name, &value);
  }
}

}  // namespace

std::string take_vips_error() {
  const std::string errors = vips_error_buffer();
  vips_error_clear();
  return errors.substr(0, errors.find('\n'));
}

VImage load_photo(const std::filesystem::path& path, PhotoFormat output, Report& report) {
  start_vips();
  const MappedFile mapping = map_file(path);
  const std::string_view file(g_mapped_file_get_contents(mapping.get()),
                              g_mapped_file_get_length(mapping.get()));
  // ImageMagick's loader is blocked, but still claims whatever the others do not know.
  const char* loader = vips_foreign_find_load_buffer(file.data(), file.size());
  if (loader == nullptr || std::string_view(loader).starts_with("VipsForeignLoadMagick")) {
    vips_error_clear();
    throw std::runtime_error(
        "it is not a photograph that libvips can read. A video needs an output such as .mp4");
  }
  if (is_animated_png(file)) report.warn("only its first frame is kept. An .apng holds them all");
  VImage image = decode_checked(file, output, report);
  warn_of_appended_media(image, report);
  try {
    if (const std::string exif = exif_of_tiff(file); !exif.empty()) set_exif(image, exif);
  } catch (const std::runtime_error& error) {
    report.warn(std::string("its EXIF is left out: ") + error.what());
  }
  return image;
}

}  // namespace cli::photo
