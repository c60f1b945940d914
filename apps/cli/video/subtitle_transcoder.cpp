#include <stdexcept>
#include <utility>

#include "video/codec.h"

namespace cli::video {
namespace {

// Converts between formats of text subtitles. FFmpeg decodes all of them to ASS.
class SubtitleTranscoder final : public Transcoder {
 public:
  SubtitleTranscoder(const AVStream& stream, const AVCodec& codec, Report& report)
      : decoder_(open_decoder(stream)),
        encoder_(allocated(avcodec_alloc_context3(&codec))),
        report_(report) {
    if ((decoder_->codec_descriptor->props & AV_CODEC_PROP_TEXT_SUB) == 0 ||
        decoder_->subtitle_header == nullptr)
      throw std::runtime_error("subtitles that are pictures cannot become text");
    encoder_->time_base = stream.time_base;
    encoder_->subtitle_header_size = decoder_->subtitle_header_size;
    encoder_->subtitle_header = reinterpret_cast<std::uint8_t*>(allocated(av_strndup(
        reinterpret_cast<const char*>(decoder_->subtitle_header), decoder_->subtitle_header_size)));
    check(avcodec_open2(encoder_.get(), &codec, nullptr), "cannot encode its subtitles");
  }

  [[nodiscard]] const AVCodecContext& encoder() const override { return *encoder_; }

  void transcode(const AVPacket* packet, const PacketSink& sink) override {
    constexpr int kRoomForMarkup = 1 << 16;
    if (packet == nullptr) return;
    AVSubtitle subtitle{};
    const std::unique_ptr<AVSubtitle, decltype(&avsubtitle_free)> owner(&subtitle, avsubtitle_free);
    int decoded = 0;
    // FFmpeg 5.1 takes a pointer that is not const, but only reads the packet.
    const int status = avcodec_decode_subtitle2(decoder_.get(), &subtitle, &decoded,
                                                const_cast<AVPacket*>(packet));
    if (status < 0) report_.damaged("in its subtitles, " + describe(status));
    // MP4 fills the time between subtitles with empty ones.
    if (decoded == 0 || subtitle.num_rects == 0) return;
    Owned<AVPacket> text = new_packet();
    check(av_new_packet(text.get(), packet->size + kRoomForMarkup), "cannot encode a subtitle");
    const int size = avcodec_encode_subtitle(encoder_.get(), text->data, text->size, &subtitle);
    av_shrink_packet(text.get(), check(size, "cannot encode a subtitle"));
    text->pts = text->dts = packet->pts;
    text->duration = packet->duration;
    if (size > 0) sink(std::move(text));
  }

 private:
  Owned<AVCodecContext> decoder_;
  Owned<AVCodecContext> encoder_;
  Report& report_;
};

}  // namespace

std::unique_ptr<Transcoder> make_subtitle_transcoder(const AVStream& stream, const AVCodec& encoder,
                                                     Report& report) {
  return std::make_unique<SubtitleTranscoder>(stream, encoder, report);
}

}  // namespace cli::video
