#include "video/metadata.h"

#include <algorithm>
#include <array>

#include "file_types.h"

namespace cli::video {
namespace {

// Tags about the old file's own structure. Matroska's statistics may end in a language.
bool describes_old_file(const std::string& key) {
  constexpr std::array<std::string_view, 9> kKeys{
      "major_brand", "minor_version",    "compatible_brands", "encoder",   "duration",
      "bps",         "number_of_frames", "number_of_bytes",   "alpha_mode"};
  return std::ranges::count(kKeys, key.substr(0, key.find('-'))) > 0 ||
         key.starts_with("_statistics_");
}

void copy_tags(const AVDictionary* source, const Timeline& timeline, AVDictionary*& target) {
  for (const AVDictionaryEntry& tag : tags_in(source)) {
    const std::string key = lower_case(tag.key);
    // A timecode is that of the input's first frame.
    if (describes_old_file(key) || (key == "timecode" && timeline.start())) continue;
    // Matroska's keys are in capitals, which other formats would take for unknown ones.
    const bool in_capitals = std::ranges::none_of(
        std::string_view(tag.key), [](char letter) { return letter >= 'a' && letter <= 'z'; });
    check(av_dict_set(&target, in_capitals ? key.c_str() : tag.key, tag.value, 0),
          "cannot copy a tag");
  }
}

void copy_chapter(const AVChapter& source, const Timeline& timeline, AVFormatContext& target) {
  const std::int64_t shift = timeline.shift(source.time_base);
  const auto span = timeline.clip({source.start + shift, source.end + shift}, source.time_base);
  if (!span) return;
  const std::size_t count = target.nb_chapters + 1;
  target.chapters = static_cast<AVChapter**>(
      allocated(av_realloc_array(static_cast<void*>(target.chapters), count, sizeof(void*))));
  auto* chapter = static_cast<AVChapter*>(allocated(av_mallocz(sizeof(AVChapter))));
  target.chapters[target.nb_chapters++] = chapter;
  chapter->id = source.id;
  chapter->time_base = source.time_base;
  chapter->start = span->begin;
  chapter->end = span->end;
  check(av_dict_copy(&chapter->metadata, source.metadata, 0), "cannot copy a chapter");
}

}  // namespace

void copy_file_metadata(const AVFormatContext& source, const Timeline& timeline,
                        AVFormatContext& target) {
  copy_tags(source.metadata, timeline, target.metadata);
  // Of an iPhone's key for the place, FFmpeg makes no atom that other programs would read.
  if (const char* place = find_tag(source.metadata, "com.apple.quicktime.location.ISO6709"))
    av_dict_set(&target.metadata, "location", place, AV_DICT_DONT_OVERWRITE);
  for (const AVChapter* chapter : std::span(source.chapters, source.nb_chapters))
    copy_chapter(*chapter, timeline, target);
}

void copy_stream_metadata(const AVStream& source, const Timeline& timeline, AVStream& target) {
  copy_tags(source.metadata, timeline, target.metadata);
  // FFmpeg reads an MP4 track's title as its name, but writes only a title.
  if (const char* name = find_tag(source.metadata, "name"))
    av_dict_set(&target.metadata, "title", name, AV_DICT_DONT_OVERWRITE);
  target.disposition = source.disposition;
}

void add_attachment(const AVStream& source, AVFormatContext& target) {
  const bool cover = is_cover_picture(source);
  const std::span<const std::uint8_t> bytes =
      cover ? std::span(source.attached_pic.data, source.attached_pic.size)
            : std::span(source.codecpar->extradata, source.codecpar->extradata_size);
  AVStream& stream = *allocated(avformat_new_stream(&target, nullptr));
  AVCodecParameters& codec = *stream.codecpar;
  codec.codec_type = AVMEDIA_TYPE_ATTACHMENT;
  codec.codec_id = source.codecpar->codec_id;
  codec.extradata = static_cast<std::uint8_t*>(
      allocated(av_mallocz(bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE)));
  codec.extradata_size = static_cast<int>(bytes.size());
  std::ranges::copy(bytes, codec.extradata);
  check(av_dict_copy(&stream.metadata, source.metadata, 0), "cannot copy an attachment");
  // Players look for a cover under these names. The muxer adds the MIME type.
  const char* name = codec.codec_id == AV_CODEC_ID_PNG ? "cover.png" : "cover.jpg";
  if (cover) av_dict_set(&stream.metadata, "filename", name, AV_DICT_DONT_OVERWRITE);
}

bool needs_list_of_keys(const AVFormatContext& file) {
  constexpr std::array<std::string_view, 12> kCommonAtoms{
      "album",       "artist", "comment",  "copyright", "creation_time", "date",
      "description", "genre",  "keywords", "location",  "timecode",      "title"};
  constexpr std::array<std::string_view, 2> kMovAtoms{"make", "model"};
  constexpr std::array<std::string_view, 14> kMp4Atoms{
      "album_artist",  "composer", "disc",     "episode_id", "episode_sort",
      "grouping",      "hd_video", "lyrics",   "media_type", "network",
      "season_number", "show",     "synopsis", "track"};
  const bool mov = std::string_view(file.oformat->name) == "mov";
  const auto has_atom = [&](const AVDictionaryEntry& tag) {
    const std::string_view with_language = tag.key;
    const std::string_view key = with_language.substr(0, with_language.find('-'));
    return std::ranges::count(kCommonAtoms, key) +
               (mov ? std::ranges::count(kMovAtoms, key) : std::ranges::count(kMp4Atoms, key)) >
           0;
  };
  return !std::ranges::all_of(tags_in(file.metadata), has_atom) &&
         std::ranges::none_of(streams_of(file), [](auto* s) { return is_cover_picture(*s); });
}

}  // namespace cli::video
