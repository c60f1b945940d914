#include "photo/save.h"

#include <array>
#include <string_view>
#include <utility>

#include "photo/load.h"
#include "photo/tiff_exif.h"

namespace cli::photo {
namespace {

// At these, a photograph looks as it did. HEVC's and AV1's scale is another than JPEG's.
constexpr int kJpegQuality = 95;
constexpr int kHeifQuality = 80;
constexpr int kLosslessQuality = 100;
constexpr int kMostHeifBits = 12;

bool is_deep(const vips::VImage& image) { return image.format() == VIPS_FORMAT_USHORT; }

// The depth in the input's file. A HEIF of 10 or 12 bits is decoded to 16.
int stored_bits(const vips::VImage& image) {
  if (!is_deep(image)) return 8;
  for (const char* field : {"heif-bitdepth", "bits-per-sample"}) {
    if (has_field(image, field)) return image.get_int(field);
  }
  return 16;
}

int most_bits(PhotoFormat format) {
  if (format == PhotoFormat::kJpeg || format == PhotoFormat::kWebp) return 8;
  return format == PhotoFormat::kPng || format == PhotoFormat::kTiff ? 16 : kMostHeifBits;
}

bool has_transparent_pixels(const vips::VImage& image) {
  return image.has_alpha() && image[image.bands() - 1].min() < (is_deep(image) ? 65535 : 255);
}

// Removes the metadata that was true only of the input's pixels.
vips::VImage without_stale_fields(const vips::VImage& image) {
  vips::VImage copy = image.copy();
  for (const char* field :
       {"jpeg-thumbnail-data", "palette", "palette-bit-depth", "bits-per-sample"})
    copy.remove(field);
  return copy;
}

std::string write_to_string(const vips::VImage& image, const char* suffix, vips::VOption* options) {
  void* data = nullptr;
  std::size_t size = 0;
  image.write_to_buffer(suffix, &data, &size, options);
  const std::unique_ptr<void, decltype(&g_free)> owner(data, g_free);
  return {static_cast<const char*>(data), size};
}

std::string encode_tiff(const vips::VImage& image, Report& report) {
  std::string file = write_to_string(
      image, ".tif",
      vips::VImage::option()->set("compression", VIPS_FOREIGN_TIFF_COMPRESSION_DEFLATE));
  if (!has_field(image, VIPS_META_EXIF_NAME)) return file;
  std::size_t size = 0;
  const auto* exif = static_cast<const char*>(image.get_blob(VIPS_META_EXIF_NAME, &size));
  try {
    add_exif_to_tiff({exif, size}, file);
  } catch (const std::runtime_error& error) {
    report.warn(std::string("its EXIF is left out: ") + error.what());
  }
  return file;
}

std::string encode_pixels(const vips::VImage& image, PhotoFormat format, int bits,
                          std::optional<int> quality, Report& report) {
  const auto options = [&](int usual) {
    return vips::VImage::option()->set("Q", quality.value_or(usual));
  };
  const bool lossless = quality == kLosslessQuality;
  switch (format) {
    case PhotoFormat::kJpeg:
      return write_to_string(
          image, ".jpg",
          options(kJpegQuality)
              ->set("optimize_coding", true)
              ->set("background", std::vector{is_deep(image) ? 65535.0 : 255.0}));
    case PhotoFormat::kPng:
      return write_to_string(image, ".png",
                             vips::VImage::option()->set("filter", VIPS_FOREIGN_PNG_FILTER_ALL));
    case PhotoFormat::kTiff:
      return encode_tiff(image, report);
    case PhotoFormat::kWebp:
      return write_to_string(
          image, ".webp",
          options(kJpegQuality)->set("smart_subsample", true)->set("lossless", lossless));
    default:
      return write_to_string(image, format == PhotoFormat::kAvif ? ".avif" : ".heic",
                             options(kHeifQuality)
                                 ->set("compression", format == PhotoFormat::kAvif
                                                          ? VIPS_FOREIGN_HEIF_COMPRESSION_AV1
                                                          : VIPS_FOREIGN_HEIF_COMPRESSION_HEVC)
                                 ->set("bitdepth", bits)
                                 ->set("lossless", lossless));
  }
}

// What libvips writes differs between formats and versions, so the new file's header is read back.
void warn_of_lost_fields(const vips::VImage& image, const std::string& file, Report& report) {
  constexpr std::array<std::pair<const char*, const char*>, 4> kFields{
      {{VIPS_META_EXIF_NAME, "the EXIF"},
       {VIPS_META_ICC_NAME, "the ICC profile"},
       {VIPS_META_XMP_NAME, "the XMP"},
       {VIPS_META_IPTC_NAME, "the IPTC"}}};
  const vips::VImage written = vips::VImage::new_from_buffer(file, "");
  for (const auto& [field, name] : kFields) {
    const bool added_by_us = field == kFields[0].first && is_tiff(file);
    if (has_field(image, field) && !has_field(written, field) && !added_by_us)
      report.warn_of_loss(name);
  }
}

}  // namespace

std::string encode_photo(const vips::VImage& image, PhotoFormat format, std::optional<int> quality,
                         Report& report) {
  const int bits = std::min(stored_bits(image), most_bits(format));
  if (bits < stored_bits(image))
    report.warn_of_loss("more than " + std::to_string(bits) + " bits per sample");
  if (format == PhotoFormat::kJpeg && has_transparent_pixels(image))
    report.warn_of_loss("transparency, so the background is white");

  vips::VImage stored = without_stale_fields(image);
  // Readers of HEIF ignore the EXIF orientation, so the pixels are turned instead.
  if (format == PhotoFormat::kHeif || format == PhotoFormat::kAvif) stored = stored.autorot();
  std::string file = encode_pixels(stored, format, bits, quality, report);
  warn_of_lost_fields(stored, file, report);
  return file;
}

}  // namespace cli::photo
