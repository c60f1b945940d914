#include "video/codec.h"

#include <stdexcept>
#include <utility>

namespace cli::video {
namespace {

bool is_drained(int status) { return status == AVERROR(EAGAIN) || status == AVERROR_EOF; }

}  // namespace

Owned<AVCodecContext> open_decoder(const AVStream& stream, const AVCodec* decoder) {
  const std::string name = avcodec_get_name(stream.codecpar->codec_id);
  if (decoder == nullptr) decoder = avcodec_find_decoder(stream.codecpar->codec_id);
  if (decoder == nullptr) throw std::runtime_error("FFmpeg has no decoder for its codec, " + name);
  Owned<AVCodecContext> context(allocated(avcodec_alloc_context3(decoder)));
  check(avcodec_parameters_to_context(context.get(), stream.codecpar), "cannot decode " + name);
  context->pkt_timebase = stream.time_base;
  context->thread_count = 0;
  check(avcodec_open2(context.get(), decoder, nullptr), "cannot decode " + name);
  return context;
}

std::string decode(AVCodecContext& decoder, const AVPacket* packet, const FrameSink& sink) {
  constexpr int kMostErrors = 100;  // A broken decoder may never stop failing while it drains.
  std::string damage;
  int errors = 0;
  const auto note_error = [&](int status) {
    if (status == AVERROR(ENOMEM)) throw std::bad_alloc();
    damage = describe(status);
    ++errors;
  };
  // A decoder takes an empty packet for the end of the stream.
  if (packet != nullptr && packet->size == 0) return damage;
  if (const int status = avcodec_send_packet(&decoder, packet); status < 0) note_error(status);
  while (errors < kMostErrors) {
    Owned<AVFrame> frame = new_frame();
    const int status = avcodec_receive_frame(&decoder, frame.get());
    if (is_drained(status)) break;
    if (status < 0) {
      note_error(status);
      continue;
    }
    if (frame->decode_error_flags != 0 || (frame->flags & AV_FRAME_FLAG_CORRUPT) != 0)
      damage = "parts of a frame are missing";
    sink(std::move(frame));
  }
  return damage;
}

void encode(AVCodecContext& encoder, const AVFrame* frame, const PacketSink& sink) {
  const std::string failure = std::string("the encoder ") + encoder.codec->name + " failed";
  check(avcodec_send_frame(&encoder, frame), failure);
  while (true) {
    Owned<AVPacket> packet = new_packet();
    const int status = avcodec_receive_packet(&encoder, packet.get());
    if (is_drained(status)) return;
    check(status, failure);
    sink(std::move(packet));
  }
}

}  // namespace cli::video
