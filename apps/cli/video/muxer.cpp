#include "video/muxer.h"

#include <algorithm>

#include "video/metadata.h"

namespace cli::video {

Muxer::Muxer(const Container& container, const std::string& url, const std::string& name)
    : container_(container), failure_("cannot write " + name), file_(container.new_file(url)) {}

void Muxer::write_header(int loop_count) {
  // faststart puts the index first, so that a browser can play the file while it loads.
  if (container_.is_quicktime())
    set_option("movflags",
               needs_list_of_keys(*file_) ? "faststart+use_metadata_tags" : "faststart");
  if (container_.is("gif")) set_option("loop", std::to_string(loop_count));
  if (container_.is("apng"))
    set_option("plays", std::to_string(loop_count == 0 ? 0 : std::max(loop_count + 1, 1)));
  check(avio_open(&file_->pb, file_->url, AVIO_FLAG_WRITE), failure_);
  check(avformat_write_header(file_.get(), nullptr), failure_);
  last_packets_.resize(file_->nb_streams);
}

void Muxer::write(Owned<AVPacket> packet, AVRational time_base, const AVStream& stream) {
  av_packet_rescale_ts(packet.get(), time_base, stream.time_base);
#if LIBAVFORMAT_VERSION_MAJOR < 60
  // Matroska stores Opus later by the codec's delay. FFmpeg 5 takes that off, but does not add it.
  const AVCodecParameters& codec = *stream.codecpar;
  if (codec.codec_id == AV_CODEC_ID_OPUS && (container_.is("matroska") || container_.is("webm")))
    shift_timestamps(*packet, av_rescale_q(codec.initial_padding, {1, 48000}, stream.time_base));
#endif
  // Muxers refuse timestamps that are missing or do not rise, as a recorder's sometimes are.
  std::optional<LastPacket>& last = last_packets_.at(stream.index);
  if (packet->dts == AV_NOPTS_VALUE) packet->dts = packet->pts;
  if (packet->dts == AV_NOPTS_VALUE) packet->dts = last ? last->dts + last->duration : 0;
  const int least_step = (file_->oformat->flags & AVFMT_TS_NONSTRICT) != 0 ? 0 : 1;
  if (last) packet->dts = std::max(packet->dts, last->dts + least_step);
  packet->pts = std::max(packet->pts, packet->dts);
  last = {packet->dts, packet->duration};

  packet->stream_index = stream.index;
  packet->pos = -1;
  check(av_interleaved_write_frame(file_.get(), packet.get()), failure_);
}

void Muxer::finish() {
  if (container_.is("gif") && last_packets_[0])
    set_option("final_delay", std::to_string(last_packets_[0]->duration));
  check(av_write_trailer(file_.get()), failure_);
  check(avio_closep(&file_->pb), failure_);
}

void Muxer::set_option(const char* name, const std::string& value) {
  check(av_opt_set(file_.get(), name, value.c_str(), AV_OPT_SEARCH_CHILDREN), failure_);
}

}  // namespace cli::video
