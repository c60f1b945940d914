#pragma once

#include <filesystem>
#include <string_view>

namespace cli {

// A file that is written under a temporary name, and gets its own only when it is whole. An error
// or a signal such as Ctrl+C removes it. There may be one at a time.
class OutputFile {
 public:
  // Throws if the file exists and may not be replaced, or if its folder cannot be written.
  OutputFile(std::filesystem::path path, bool overwrite);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  // For a library that opens the file itself.
  [[nodiscard]] const std::filesystem::path& temporary_path() const { return temporary_; }

  void write(std::string_view bytes);

  // Flushes the file to the disk, and renames it.
  void commit();

 private:
  void check(bool succeeded) const;
  void refuse_to_replace() const;

  std::filesystem::path name_;    // As the user gave it.
  std::filesystem::path target_;  // With symbolic links followed, so that they stay links.
  std::filesystem::path temporary_;
  bool overwrite_;
  int descriptor_ = -1;
};

}  // namespace cli
