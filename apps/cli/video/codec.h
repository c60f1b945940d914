// Decoding and encoding, for video and sound alike.
#pragma once

#include "report.h"
#include "video/ffmpeg.h"

namespace cli::video {

// `decoder` is null to take the usual one for the stream. Throws if FFmpeg has none.
Owned<AVCodecContext> open_decoder(const AVStream& stream, const AVCodec* decoder = nullptr);

// Each of these takes null at the end of the stream, and passes on whatever is ready.
// `decode` returns the cause if the data is damaged, and else "".
[[nodiscard]] std::string decode(AVCodecContext& decoder, const AVPacket* packet,
                                 const FrameSink& sink);
void encode(AVCodecContext& encoder, const AVFrame* frame, const PacketSink& sink);

// Re-encodes a stream whose codec the output's container cannot hold.
class Transcoder {
 public:
  Transcoder() = default;
  virtual ~Transcoder() = default;
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;

  [[nodiscard]] virtual const AVCodecContext& encoder() const = 0;

  // Takes null at the end. The new packets are in the encoder's time base.
  virtual void transcode(const AVPacket* packet, const PacketSink& sink) = 0;
};

// Each throws if the stream cannot be decoded, or if the encoder does not suit it.
// `global_header` says that the container stores the codec's header apart from the packets.
std::unique_ptr<Transcoder> make_audio_transcoder(const AVStream& stream, const AVCodec& encoder,
                                                  bool global_header, Report& report);
std::unique_ptr<Transcoder> make_subtitle_transcoder(const AVStream& stream, const AVCodec& encoder,
                                                     Report& report);

}  // namespace cli::video
