#include "video/output.h"

#include <stdexcept>
#include <utility>

#include "video/metadata.h"

namespace cli::video {
namespace {

// Such as "stream 2 (subtitle, dvd_subtitle)".
std::string stream_name(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  const char* type = av_get_media_type_string(codec.codec_type);
  std::array<char, AV_FOURCC_MAX_STRING_SIZE> tag{};
  std::string name = codec.codec_id != AV_CODEC_ID_NONE
                         ? avcodec_get_name(codec.codec_id)
                         : av_fourcc_make_string(tag.data(), codec.codec_tag);
  if (const char* file = find_tag(stream.metadata, "filename")) name = file;
  return "stream " + std::to_string(stream.index) + " (" +
         (is_cover_picture(stream) ? "cover" : (type != nullptr ? type : "unknown")) + ", " + name +
         ")";
}

// QuickTime stores a timecode and chapters as tracks, which the muxer makes anew from the metadata.
bool is_rebuilt_by_muxer(const AVStream& stream) {
  const AVCodecParameters& codec = *stream.codecpar;
  return codec.codec_tag == MKTAG('t', 'm', 'c', 'd') ||
         (codec.codec_type == AVMEDIA_TYPE_DATA && codec.codec_tag == MKTAG('t', 'e', 'x', 't'));
}

// FFmpeg drops the descriptions of most data tracks, so copies of them could not be read. GoPro's
// telemetry and a broadcast's data need none.
bool can_copy_data(const AVCodecParameters& codec, const Container& container) {
  if (container.is_quicktime()) return codec.codec_tag == MKTAG('g', 'p', 'm', 'd');
  return container.is("mpegts") && container.holds(codec.codec_id);
}

// In order of preference. A container that can hold lossless sound gets that.
std::vector<const AVCodec*> fallback_encoders(AVMediaType type, const Container& container) {
  std::vector<const AVCodec*> encoders;
  const auto add = [&](const AVCodec* encoder) {
    if (encoder != nullptr) encoders.push_back(encoder);
  };
  if (type == AVMEDIA_TYPE_SUBTITLE) {
    for (const char* name : {"mov_text", "subrip", "webvtt"})
      add(avcodec_find_encoder_by_name(name));
  } else if (type == AVMEDIA_TYPE_AUDIO) {
    if (container.is("matroska")) add(avcodec_find_encoder_by_name("flac"));
    for (const char* name : {"aac", "libopus"}) add(avcodec_find_encoder_by_name(name));
    add(avcodec_find_encoder(container.muxer().audio_codec));
  }
  return encoders;
}

}  // namespace

Output::Output(const Demuxer& input, const Timeline& timeline, const SideData& side_data,
               const Container& container, Encoder& encoder, Muxer& muxer, Report& report)
    : container_(container), encoder_(encoder), muxer_(muxer), report_(report) {
  for (const AVStream* source : streams_of(input.file())) {
    if (source == &input.video()) {
      routes_.push_back(route_video(*source, side_data));
    } else if (is_cover_picture(*source) ||
               source->codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT) {
      routes_.push_back(route_attachment(*source));
    } else {
      routes_.push_back(route_other(*source));
    }
    if (routes_.back().target != nullptr)
      copy_stream_metadata(*source, timeline, *routes_.back().target);
  }
  copy_file_metadata(input.file(), timeline, muxer.file());
}

void Output::start(const Demuxer& input) {
  muxer_.write_header(input.loop_count().value_or(0));
  // A cover has no time, and is written once, whatever part of the input is wanted.
  for (const AVStream* source : streams_of(input.file())) {
    Route& route = routes_[source->index];
    if (route.target == nullptr || !is_cover_picture(*source)) continue;
    muxer_.write(Owned<AVPacket>(allocated(av_packet_clone(&source->attached_pic))),
                 source->time_base, *std::exchange(route.target, nullptr));
  }
}

Output::Route Output::route_video(const AVStream& source, const SideData& side_data) {
  video_ = &add_stream(muxer_.file(), encoder_.context());
  side_data.add_to(*video_);
  // Apple's players refuse HEVC under FFmpeg's usual tag.
  if (container_.is_quicktime() && video_->codecpar->codec_id == AV_CODEC_ID_HEVC)
    video_->codecpar->codec_tag = MKTAG('h', 'v', 'c', '1');
  return {video_, source.time_base};
}

Output::Route Output::route_attachment(const AVStream& source) {
  if (container_.is("matroska")) {
    add_attachment(source, muxer_.file());
  } else if (container_.is("mp4") && is_cover_picture(source)) {
    return {&add_stream(muxer_.file(), source), source.time_base};
  } else {
    report_.warn_of_loss(stream_name(source));
  }
  return {};
}

Output::Route Output::route_other(const AVStream& source) {
  if (is_rebuilt_by_muxer(source)) return {};
  const AVMediaType type = source.codecpar->codec_type;
  if (type == AVMEDIA_TYPE_DATA ? can_copy_data(*source.codecpar, container_)
                                : container_.accepts(source, encoder_.context())) {
    if (type == AVMEDIA_TYPE_VIDEO) report_.warn(stream_name(source) + " is copied unfiltered");
    AVStream& target = add_stream(muxer_.file(), source);
    copy_side_data(source, target);
    return {&target, source.time_base};
  }
  std::unique_ptr<Transcoder> transcoder = find_transcoder(source);
  if (!transcoder) {
    report_.warn_of_loss(stream_name(source));
    return {};
  }
  report_.warn_of_loss(stream_name(source) + " as it is, so it becomes " +
                       avcodec_get_name(transcoder->encoder().codec_id));
  return {&add_stream(muxer_.file(), transcoder->encoder()), source.time_base,
          std::move(transcoder)};
}

std::unique_ptr<Transcoder> Output::find_transcoder(const AVStream& source) const {
  const AVMediaType type = source.codecpar->codec_type;
  for (const AVCodec* codec : fallback_encoders(type, container_)) {
    std::unique_ptr<Transcoder> transcoder;
    try {
      transcoder =
          type == AVMEDIA_TYPE_AUDIO
              ? make_audio_transcoder(source, *codec, container_.has_global_header(), report_)
              : make_subtitle_transcoder(source, *codec, report_);
    } catch (const std::runtime_error&) {
      continue;  // The next may suit it.
    }
    if (container_.accepts(transcoder->encoder(), encoder_.context())) return transcoder;
  }
  return nullptr;
}

void Output::write(Owned<AVFrame> frame) {
  encoder_.encode_frame(std::move(frame), [this](Owned<AVPacket> packet) {
    muxer_.write(std::move(packet), encoder_.context().time_base, *video_);
  });
}

void Output::write(Owned<AVPacket> packet) {
  if (packet->stream_index >= std::ssize(routes_)) {
    return report_.warn("stream " + std::to_string(packet->stream_index) +
                        " begins late in the file, and is left out");
  }
  Route& route = routes_[packet->stream_index];
  if (route.target == nullptr) return;
  if (route.transcoder) return transcode(route, packet.get());
  if (!is_hidden(*packet, route.time_base))
    muxer_.write(std::move(packet), route.time_base, *route.target);
}

// A clip that was trimmed without re-encoding still has the sound that was cut, and an edit list
// hides it. The output's own edit list can hide what comes before zero. Where there is none, only
// the packet that primes the decoder stays.
bool Output::is_hidden(const AVPacket& packet, AVRational time_base) const {
  constexpr double kLongestPriming = 0.05;  // In seconds. AAC's is up to 2112 samples.
  if ((packet.flags & AV_PKT_FLAG_DISCARD) == 0) return false;
  if (packet.pts >= 0) return true;
  return !container_.is_quicktime() &&
         static_cast<double>(-packet.pts) * av_q2d(time_base) > kLongestPriming;
}

void Output::transcode(Route& route, const AVPacket* packet) {
  route.transcoder->transcode(packet, [&](Owned<AVPacket> encoded) {
    muxer_.write(std::move(encoded), route.transcoder->encoder().time_base, *route.target);
  });
}

void Output::finish() {
  write(Owned<AVFrame>());
  for (Route& route : routes_) {
    if (route.transcoder) transcode(route, nullptr);
  }
  muxer_.finish();
}

}  // namespace cli::video
