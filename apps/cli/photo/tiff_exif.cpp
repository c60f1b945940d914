#include "photo/tiff_exif.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <stdexcept>

namespace cli::photo {
namespace {

constexpr std::string_view kExifPrefix("Exif\0\0", 6);
constexpr std::string_view kLittleEndianMagic("II*\0", 4);
constexpr std::string_view kBigEndianMagic("MM\0*", 4);
constexpr std::size_t kFirstDirectoryField = 4;    // Where the header holds that offset.
constexpr std::size_t kEntrySize = 12;             // A tag, a type, a count, and a value or offset.
constexpr std::size_t kMostCopiedBytes = 1 << 20;  // Entries that overlap must not fill the memory.

constexpr std::uint32_t kExifDirectory = 0x8769;
constexpr std::uint32_t kGpsDirectory = 0x8825;
// Description, make, model, software, date, artist and copyright. The main directory's other tags
// say how the pixels are stored.
constexpr std::array<std::uint32_t, 7> kDescriptiveTags{0x10e, 0x10f, 0x110, 0x131,
                                                        0x132, 0x13b, 0x8298};
// The maker's note and the interoperability directory hold offsets that would be wrong in a copy.
constexpr std::array<std::uint32_t, 2> kUnmovableTags{0x927c, 0xa005};

// For each TIFF type from 1, the bytes in a value. A rational is two numbers of four bytes.
constexpr std::array<std::size_t, 12> kTypeSizes{1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8};
constexpr std::uint32_t kLongType = 4;
constexpr std::uint32_t kDoubleType = 12;

// Little-endian entries, by tag.
using Directory = std::map<std::uint32_t, std::string>;

std::string little_endian(std::size_t number, std::size_t size) {
  std::string bytes;
  for (std::size_t i = 0; i < size; ++i) bytes += static_cast<char>(number >> (8 * i));
  return bytes;
}

// Returns where the bytes begin, which TIFF wants to be even.
std::size_t append(std::string& file, std::string_view bytes) {
  file.resize(file.size() + file.size() % 2);
  file += bytes;
  return file.size() - bytes.size();
}

std::size_t append(std::string& file, const Directory& directory, std::size_t next = 0) {
  std::string bytes = little_endian(directory.size(), 2);
  for (const auto& [tag, entry] : directory) bytes += entry;
  return append(file, bytes + little_endian(next, 4));
}

std::string make_entry(std::uint32_t tag, std::uint32_t type, std::size_t count,
                       std::string value) {
  value.resize(4);
  return little_endian(tag, 2) + little_endian(type, 2) + little_endian(count, 4) + value;
}

// Reads a TIFF structure of either byte order, within its bounds.
class TiffReader {
 public:
  explicit TiffReader(std::string_view bytes) : bytes_(bytes) {
    if (!is_tiff(bytes)) throw std::runtime_error("it has no TIFF header");
  }

  [[nodiscard]] std::string_view bytes(std::size_t offset, std::size_t size) const {
    if (offset > bytes_.size() || size > bytes_.size() - offset)
      throw std::runtime_error("a tag points outside the file");
    return bytes_.substr(offset, size);
  }

  [[nodiscard]] std::uint32_t number(std::size_t offset, std::size_t size) const {
    std::uint32_t sum = 0;
    int shift = 0;
    for (const char byte : as_little_endian(bytes(offset, size), size)) {
      sum |= std::uint32_t{static_cast<unsigned char>(byte)} << shift;
      shift += 8;
    }
    return sum;
  }

  // Where each entry of a directory begins, by tag.
  [[nodiscard]] std::map<std::uint32_t, std::size_t> entries(std::size_t directory) const {
    std::map<std::uint32_t, std::size_t> found;
    for (std::size_t i = 0; i < number(directory, 2); ++i) {
      const std::size_t entry = directory + 2 + i * kEntrySize;
      found.emplace(number(entry, 2), entry);
    }
    return found;
  }

  // Returns the main directory's EXIF entries, and appends what they point to to `file`.
  Directory copy_exif(std::string& file) {
    Directory main;
    for (const auto& [tag, entry] : entries(number(kFirstDirectoryField, 4))) {
      if (std::ranges::count(kDescriptiveTags, tag) > 0) copy_entry(entry, main, file);
      if (tag != kExifDirectory && tag != kGpsDirectory) continue;
      Directory child;
      for (const auto& [child_tag, child_entry] : entries(number(entry + 8, 4))) {
        if (std::ranges::count(kUnmovableTags, child_tag) == 0)
          copy_entry(child_entry, child, file);
      }
      main[tag] = make_entry(tag, kLongType, 1, little_endian(append(file, child), 4));
    }
    return main;
  }

 private:
  [[nodiscard]] std::string as_little_endian(std::string_view numbers, std::size_t size) const {
    std::string copy(numbers);
    if (bytes_.starts_with(kLittleEndianMagic)) return copy;
    for (std::size_t i = 0; i < copy.size(); i += size) std::reverse(&copy[i], &copy[i] + size);
    return copy;
  }

  void copy_entry(std::size_t entry, Directory& directory, std::string& file) {
    const std::uint32_t tag = number(entry, 2);
    const std::uint32_t type = number(entry + 2, 2);
    const std::uint32_t count = number(entry + 4, 4);
    if (type < 1 || type > kTypeSizes.size()) return;  // TIFF says to skip unknown types.
    const std::size_t type_size = kTypeSizes.at(type - 1);
    if (count > (kMostCopiedBytes - copied_bytes_) / type_size)
      throw std::runtime_error("it is too large");
    const std::size_t size = count * type_size;
    copied_bytes_ += size;
    const bool in_entry = size <= 4;
    const std::string value =
        as_little_endian(bytes(in_entry ? entry + 8 : number(entry + 8, 4), size),
                         type == kDoubleType ? type_size : std::min<std::size_t>(type_size, 4));
    directory[tag] =
        make_entry(tag, type, count, in_entry ? value : little_endian(append(file, value), 4));
  }

  std::string_view bytes_;
  std::size_t copied_bytes_ = 0;
};

void set_first_directory(std::string& file, const Directory& directory, std::size_t next = 0) {
  const std::size_t offset = append(file, directory, next);
  file.replace(kFirstDirectoryField, 4, little_endian(offset, 4));
}

}  // namespace

bool is_tiff(std::string_view file) {
  return file.starts_with(kLittleEndianMagic) || file.starts_with(kBigEndianMagic);
}

std::string exif_of_tiff(std::string_view file) {
  if (!is_tiff(file)) return "";
  std::string block = std::string(kLittleEndianMagic) + little_endian(0, 4);
  const Directory directory = TiffReader(file).copy_exif(block);
  if (directory.empty()) return "";
  set_first_directory(block, directory);
  return std::string(kExifPrefix) + block;
}

// The first directory is written anew at the end of the file, so that no other offset changes.
void add_exif_to_tiff(std::string_view exif, std::string& file) {
  if (exif.starts_with(kExifPrefix)) exif.remove_prefix(kExifPrefix.size());
  Directory directory = TiffReader(exif).copy_exif(file);
  const TiffReader tiff(file);
  const std::size_t first = tiff.number(kFirstDirectoryField, 4);
  for (const auto& [tag, entry] : tiff.entries(first))
    directory[tag] = tiff.bytes(entry, kEntrySize);
  const std::size_t next = tiff.number(first + 2 + tiff.number(first, 2) * kEntrySize, 4);
  set_first_directory(file, directory, next);
}

}  // namespace cli::photo
