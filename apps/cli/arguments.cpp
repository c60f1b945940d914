#include "arguments.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <iostream>
#include <list>
#include <regex>

#include "effect_flags.h"
#include "file_types.h"

namespace cli {
namespace {

struct Subcommand {
  const char* name;
  const char* summary;
  bool draws_cartoon;
  const char* default_preset;
  const char* examples;
};

constexpr std::array kSubcommands{
    Subcommand{"smooth", "Smooths a picture and keeps its edges", false, "",
               "  fastbilateral smooth --preset skin *.jpg --output-dir done/\n"
               "  fastbilateral smooth in.mp4 out.mp4 --sigma-s 6 --sigma-r 25 --sigma-c 10\n"},
    Subcommand{"denoise", "Measures camera noise, and removes it", false, "denoise",
               "  fastbilateral denoise night.mov clean.mov\n"
               "  ffmpeg -i in.mkv -f yuv4mpegpipe - | fastbilateral denoise - - | ffplay -\n"},
    Subcommand{"cartoon", "Makes a picture look drawn", true, "",
               "  fastbilateral cartoon holiday.mp4 drawn.mp4 --preset pencil\n"
               "  fastbilateral cartoon in.mp4 try.mp4 --start 1:30 --duration 5 --compare\n"}};

// From [[hours:]minutes:]seconds.
double parse_time(const std::string& flag, const std::string& text) {
  static const std::regex kTime(R"((?:(?:(\d{1,4}):)?(\d{1,4}):)?(\d{1,8}(?:\.\d*)?|\.\d+))");
  constexpr std::size_t kLongest = 32;
  std::smatch parts;
  if (text.size() > kLongest || !std::regex_match(text, parts, kTime))
    throw CLI::ValidationError(flag,
                               "\"" + text + "\" is not a time such as 90, 1:30 or 0:01:30.5");
  double seconds = 0;
  for (int i = 1; i <= 3; ++i)
    seconds = 60 * seconds + (parts[i].matched ? std::stod(parts[i]) : 0);
  return seconds;
}

void add_time(CLI::App& command, const std::string& flag, std::optional<double>& time,
              const char* help) {
  const auto record = [flag, &time](const std::string& text) { time = parse_time(flag, text); };
  command.add_option_function<std::string>(flag, record, help)->type_name("TIME");
}

void add_file_flags(CLI::App& command, Request& request, std::vector<std::string>& files) {
  command
      .add_option("FILES", files,
                  "INPUT OUTPUT, or any number of inputs with --output-dir. The output's\n"
                  "extension chooses its format, and - is Y4M in a pipe")
      ->type_name("")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  command.add_option("--output-dir", request.output_folder)
      ->description("Writes each input to this folder, under its own name")
      ->type_name("FOLDER");
  command.add_flag("--overwrite", request.overwrite, "Replaces outputs that exist, never an input");
  command.add_flag("--compare", request.compare, "Writes before and after side by side");
  add_time(command, "--start", request.video.start, "Starts a video here, as in 90 or 1:30");
  add_time(command, "--duration", request.video.duration, "Stops a video after this long");
  command.add_option("--codec", request.video.codec)
      ->description("An FFmpeg video encoder or codec, such as hevc, prores, ffv1 or rawvideo")
      ->type_name("NAME");
  command.add_option("--crf", request.video.crf)
      ->description("A video's constant rate factor. Higher is smaller; the default looks lossless")
      ->type_name("X")
      ->check(number_within(0, 63));
  command.add_option("--quality", request.photo_quality)
      ->description("A lossy photograph's quality. The default looks lossless")
      ->type_name("N")
      ->check(number_within(1, 100));
  command.add_flag("--ignore-errors", request.ignore_errors,
                   "Uses what can be read of a damaged input, instead of refusing it");
}

std::vector<Job> jobs_for(const std::vector<std::string>& files,
                          const std::filesystem::path& folder) {
  if (folder.empty() ? files.size() != 2 : files.empty())
    throw CLI::ValidationError("Give an input and an output, or inputs and --output-dir");
  if (folder.empty()) return {{files[0], files[1]}};
  std::vector<Job> jobs;
  for (const std::string& file : files) {
    if (file == kStandardStream)
      throw CLI::ValidationError("--output-dir", "the standard input has no name to write under");
    jobs.push_back({file, folder / std::filesystem::path(file).filename()});
  }
  return jobs;
}

// A flag that would do nothing is more likely a mistake than not.
void check_flags_apply(const CLI::App& command, const Request& request) {
  const auto is_photo = [](const Job& job) { return photo_format_of(job.output).has_value(); };
  for (const char* flag : {"--start", "--duration", "--codec", "--crf"}) {
    if (command.count(flag) > 0 && std::ranges::all_of(request.jobs, is_photo))
      throw CLI::ValidationError(flag, "this is for video, but the output is a photograph");
  }
  if (request.photo_quality && std::ranges::none_of(request.jobs, is_photo))
    throw CLI::ValidationError("--quality", "this is for photographs. For video, use --crf");
  if (request.video.duration == 0) throw CLI::ValidationError("--duration", "it must be above 0");
}

}  // namespace

std::variant<Request, ExitStatus> parse_arguments(int argc, const char* const* argv) {
  CLI::App app("Filters a video or a photograph, and keeps everything else in the file.",
               "fastbilateral");
  app.set_version_flag("--version", std::string("fastbilateral ") + fbl_version());
  app.require_subcommand(0, 1);
  app.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);

  Request request;
  std::vector<std::string> files;
  std::list<EffectFlags> effects;
  std::string examples;
  for (const Subcommand& subcommand : kSubcommands) {
    CLI::App& command = *app.add_subcommand(subcommand.name, subcommand.summary);
    command.footer(std::string("Examples:\n") + subcommand.examples);
    examples += subcommand.examples;
    add_file_flags(command, request, files);
    const EffectFlags& effect =
        effects.emplace_back(command, subcommand.draws_cartoon, subcommand.default_preset);
    command.callback([&] {
      request.effect = effect.settings();
      request.jobs = jobs_for(files, request.output_folder);
      check_flags_apply(command, request);
    });
  }
  app.footer("Examples:\n" + examples + "\nEach subcommand lists its flags under --help.");

  try {
    app.parse(argc, argv);
    if (request.jobs.empty()) throw CLI::ValidationError("Say smooth, denoise or cartoon first");
  } catch (const CLI::Success& help) {
    app.exit(help);
    return ExitStatus::kSuccess;
  } catch (const CLI::ParseError& error) {
    std::cerr << "fastbilateral: " << error.what() << "\nRun with --help for examples.\n";
    return ExitStatus::kBadUsage;
  }
  return request;
}

}  // namespace cli
