#include "output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <random>
#include <string>
#include <system_error>
#include <utility>

namespace cli {
namespace {

namespace fs = std::filesystem;

// A signal handler can reach only global state, and must not meet memory that is being freed.
std::array<char, PATH_MAX> unfinished_path;
std::atomic<bool> has_unfinished_file = false;

void remove_file_and_end(int number) {
  if (has_unfinished_file) unlink(unfinished_path.data());
  if (isatty(STDERR_FILENO) == 1) std::ignore = ::write(STDERR_FILENO, "\n", 1);
  std::ignore = std::signal(number, SIG_DFL);
  std::ignore = std::raise(number);
}

void remove_on_signal(const fs::path& path) {
  unfinished_path.at(path.native().copy(unfinished_path.data(), PATH_MAX - 1)) = '\0';
  has_unfinished_file = true;
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
    // A signal that the caller ignores, as nohup does SIGHUP, stays ignored.
    if (std::signal(number, remove_file_and_end) == SIG_IGN)
      std::ignore = std::signal(number, SIG_IGN);
  }
  // Past the limit on a file's size, a write then fails instead of ending the process.
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace

OutputFile::OutputFile(fs::path path, bool overwrite)
    : name_(std::move(path)), overwrite_(overwrite) {
  std::error_code error;
  target_ = fs::weakly_canonical(fs::absolute(name_), error);
  if (error) throw std::system_error(error, "cannot write " + name_.string());
  const fs::file_status old = fs::symlink_status(target_, error);
  if (fs::is_directory(old))
    throw std::runtime_error(name_.string() + " is a folder. Give it with --output-dir");
  if (fs::exists(old) && !fs::is_regular_file(old))
    throw std::runtime_error(name_.string() + " is not a regular file. For a pipe, use -");
  if (fs::exists(old) && !overwrite) refuse_to_replace();

  std::random_device random;
  do {
    temporary_ = target_.parent_path() / (".fastbilateral-" + std::to_string(random()) + ".part");
    remove_on_signal(temporary_);
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (descriptor_ < 0 && errno == EEXIST);
  check(descriptor_ >= 0);
  // A private file that is replaced stays private. Some file systems have no permissions.
  if (fs::exists(old))
    fs::permissions(temporary_, old.permissions() | fs::perms::owner_write, error);
}

OutputFile::~OutputFile() {
  close(descriptor_);
  unlink(temporary_.c_str());
  has_unfinished_file = false;
}

void OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    check(written >= 0);
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void OutputFile::commit() {
  check(fsync(descriptor_) == 0 || errno == EINVAL);  // EINVAL: the file system cannot flush.
  if (!overwrite_) {
    // Unlike a rename, a link fails if another program has made the file since we looked.
    if (link(temporary_.c_str(), target_.c_str()) == 0) return;
    // Memory cards have no links.
    if (fs::exists(target_)) refuse_to_replace();
  }
  check(std::rename(temporary_.c_str(), target_.c_str()) == 0);
}

void OutputFile::check(bool succeeded) const {
  if (succeeded) return;
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), "cannot write " + name_.string());
}

void OutputFile::refuse_to_replace() const {
  throw std::runtime_error(name_.string() + " exists. Use --overwrite to replace it");
}

}  // namespace cli
