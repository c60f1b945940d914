// fastbilateral: filters videos and photographs, and keeps everything else in their files.

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <exception>
#include <iostream>
#include <map>
#include <new>
#include <system_error>
#include <utility>

#include "arguments.h"
#include "file_types.h"
#include "photo/filter_photo.h"
#include "report.h"
#include "video/filter_video.h"

namespace cli {
namespace {

// The files that no job may replace, even with --overwrite: every input, and the outputs of earlier
// jobs. They are known by device and inode, since a file can have many names.
class ProtectedFiles {
 public:
  explicit ProtectedFiles(const std::vector<Job>& jobs) {
    for (const Job& job : jobs)
      add(job.input == kStandardStream ? "/dev/stdin" : job.input, "is an input");
  }

  void add(const std::filesystem::path& path, const std::string& reason) {
    if (const auto id = id_of(path)) reasons_.emplace(*id, reason);
  }

  void check(const std::filesystem::path& output) const {
    const auto id = id_of(output == kStandardStream ? "/dev/stdout" : output);
    if (id && reasons_.contains(*id))
      throw std::runtime_error(output.string() + " " + reasons_.at(*id) + ", and would be lost");
  }

 private:
  using FileId = std::pair<dev_t, ino_t>;

  static std::optional<FileId> id_of(const std::filesystem::path& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
    return FileId(status.st_dev, status.st_ino);
  }

  std::map<FileId, std::string> reasons_;
};

void check_readable(const std::filesystem::path& input) {
  if (input == kStandardStream) return;
  if (access(input.c_str(), R_OK) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot read it");
  if (std::filesystem::is_directory(input)) throw std::runtime_error("it is a folder");
  if (std::filesystem::is_regular_file(input) && std::filesystem::is_empty(input))
    throw std::runtime_error("the file is empty");
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  if (!folder.empty()) std::filesystem::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot make the folder " + folder.string());
}

void filter_file(const Request& request, const Job& job, Report& report) {
  if (photo_format_of(job.output)) {
    if constexpr (FBL_HAS_VIPS) return photo::filter_photo(request, job, report);
    throw std::runtime_error("this build cannot write photographs, since it has no libvips");
  }
  if constexpr (FBL_HAS_FFMPEG) return video::filter_video(request, job, report);
  throw std::runtime_error("this build cannot write video, since it has no FFmpeg");
}

// A job that fails is reported, and the others are still done.
ExitStatus run(const Request& request) {
  ProtectedFiles protected_files(request.jobs);
  std::size_t failures = 0;
  for (std::size_t i = 0; i < request.jobs.size(); ++i) {
    const Job& job = request.jobs[i];
    Report report(request, i);
    try {
      check_readable(job.input);
      protected_files.check(job.output);
      make_folder(request.output_folder);
      filter_file(request, job, report);
      protected_files.add(job.output, "is the output of " + job.input.string());
      continue;
    } catch (const std::bad_alloc&) {
      report.fail("out of memory");
    } catch (const std::exception& error) {
      report.fail(error.what());
    }
    ++failures;
  }
  if (failures > 0 && request.jobs.size() > 1)
    std::cerr << "fastbilateral: " << failures << " of " << request.jobs.size()
              << " files failed\n";
  return failures > 0 ? ExitStatus::kFileFailed : ExitStatus::kSuccess;
}

}  // namespace
}  // namespace cli

int main(int argc, char** argv) try {
  const auto parsed = cli::parse_arguments(argc, argv);
  const auto* request = std::get_if<cli::Request>(&parsed);
  return static_cast<int>(request != nullptr ? cli::run(*request)
                                             : std::get<cli::ExitStatus>(parsed));
} catch (const std::exception& error) {
  std::cerr << "fastbilateral: " << error.what() << "\n";
  return static_cast<int>(cli::ExitStatus::kFileFailed);
}
