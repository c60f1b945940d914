// What the command line asks for.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "fastbilateral.hpp"

namespace cli {

// The file name that stands for Y4M on the standard input or output.
inline constexpr const char* kStandardStream = "-";

struct EffectSettings {
  bool draws_cartoon = false;
  fbl_options smoothing = fastbilateral::default_options();  // The cartoon uses only its threads.
  fbl_cartoon_options cartoon = fastbilateral::default_cartoon_options();
};

struct VideoSettings {
  std::string codec;  // Empty to choose by the container and the picture.
  std::optional<double> crf;
  std::optional<double> start;  // In seconds, as is the duration.
  std::optional<double> duration;
};

struct Job {
  std::filesystem::path input;
  std::filesystem::path output;
};

struct Request {
  std::vector<Job> jobs;
  std::filesystem::path output_folder;  // Empty unless this is a batch.
  EffectSettings effect;
  VideoSettings video;
  std::optional<int> photo_quality;
  bool compare = false;
  bool overwrite = false;
  bool ignore_errors = false;
};

}  // namespace cli
