// An output's extension chooses its format.
#pragma once

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace cli {

enum class PhotoFormat { kJpeg, kPng, kTiff, kWebp, kHeif, kAvif };

inline std::string lower_case(std::string text) {
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return std::tolower(c); });
  return text;
}

// With its dot, and in lower case.
inline std::string extension_of(const std::filesystem::path& path) {
  return lower_case(path.extension().string());
}

// Nothing if the name is not a photograph's. It is then taken for a video's.
inline std::optional<PhotoFormat> photo_format_of(const std::filesystem::path& path) {
  constexpr std::array<std::pair<std::string_view, PhotoFormat>, 11> kExtensions{
      {{".jpg", PhotoFormat::kJpeg},
       {".jpeg", PhotoFormat::kJpeg},
       {".jpe", PhotoFormat::kJpeg},
       {".jfif", PhotoFormat::kJpeg},
       {".png", PhotoFormat::kPng},
       {".tif", PhotoFormat::kTiff},
       {".tiff", PhotoFormat::kTiff},
       {".webp", PhotoFormat::kWebp},
       {".heic", PhotoFormat::kHeif},
       {".heif", PhotoFormat::kHeif},
       {".avif", PhotoFormat::kAvif}}};
  for (const auto& [extension, format] : kExtensions) {
    if (extension == extension_of(path)) return format;
  }
  return std::nullopt;
}

}  // namespace cli
