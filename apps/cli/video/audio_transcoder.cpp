#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "video/codec.h"
#include "video/filter_graph.h"

namespace cli::video {
namespace {

constexpr int kBitsPerSecondPerChannel = 128'000;  // AAC and Opus sound lossless at this rate.

// The lowest rate that loses nothing, or else the highest.
int nearest_rate(std::vector<int> rates, int wanted) {
  if (rates.empty()) return wanted;
  std::ranges::sort(rates);
  const auto found = std::ranges::lower_bound(rates, wanted);
  return found == rates.end() ? rates.back() : *found;
}

// The first of the widest formats, unless one has the decoder's own width.
AVSampleFormat nearest_sample_format(const std::vector<AVSampleFormat>& formats,
                                     AVSampleFormat wanted) {
  const auto same =
      std::ranges::find(formats, av_get_bytes_per_sample(wanted), av_get_bytes_per_sample);
  return same != formats.end() ? *same : std::ranges::max(formats, {}, av_get_bytes_per_sample);
}

// Sound without a layout gets the usual one for its number of channels.
void name_channels(AVChannelLayout& layout) {
  if (layout.order == AV_CHANNEL_ORDER_UNSPEC)
    av_channel_layout_default(&layout, layout.nb_channels);
}

// In the syntax that abuffer and aformat share, but for the plural that aformat wants.
std::string sound_format(int format, int rate, const AVChannelLayout& layout,
                         const std::string& plural) {
  std::array<char, 256> channels{};
  av_channel_layout_describe(&layout, channels.data(), channels.size());
  return "sample_fmt" + plural + "=" + av_get_sample_fmt_name(static_cast<AVSampleFormat>(format)) +
         ":sample_rate" + plural + "=" + std::to_string(rate) + ":channel_layout" + plural + "=" +
         channels.data();
}

class AudioTranscoder final : public Transcoder {
 public:
  AudioTranscoder(const AVStream& stream, const AVCodec& codec, bool global_header, Report& report)
      : decoder_(open_decoder(stream)),
        encoder_(allocated(avcodec_alloc_context3(&codec))),
        report_(report) {
    const EncoderSupport support(codec);
    encoder_->sample_rate = nearest_rate(support.sample_rates, decoder_->sample_rate);
    encoder_->sample_fmt = nearest_sample_format(support.sample_formats, decoder_->sample_fmt);
    av_channel_layout_default(&encoder_->ch_layout, decoder_->ch_layout.nb_channels);
    encoder_->bit_rate = std::int64_t{kBitsPerSecondPerChannel} * decoder_->ch_layout.nb_channels;
    encoder_->time_base = {1, encoder_->sample_rate};
    if (global_header) encoder_->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    check(avcodec_open2(encoder_.get(), &codec, nullptr), "cannot encode its sound");
  }

  [[nodiscard]] const AVCodecContext& encoder() const override { return *encoder_; }

  void transcode(const AVPacket* packet, const PacketSink& sink) override {
    const FrameSink to_encoder = [&](Owned<AVFrame> frame) {
      encode(*encoder_, frame.get(), sink);
    };
    const std::string damage = decode(
        *decoder_, packet, [&](Owned<AVFrame> frame) { resample(std::move(frame), to_encoder); });
    // A broadcast, or an excerpt, may begin in the middle of a packet.
    if (!damage.empty() && resampler_) report_.damaged("in its sound, " + damage);
    if (packet != nullptr) return;
    if (resampler_) resampler_->convert(nullptr, to_encoder);
    encode(*encoder_, nullptr, sink);
  }

 private:
  // Broadcasts change between stereo and surround sound, which takes a new graph.
  void resample(Owned<AVFrame> frame, const FrameSink& sink) {
    name_channels(frame->ch_layout);
    const std::string format =
        sound_format(frame->format, frame->sample_rate, frame->ch_layout, "");
    if (format != resampled_format_) {
      resampler_.emplace(resampler_description(format));
      resampled_format_ = format;
    }
    resampler_->convert(std::move(frame), sink);
  }

  // async=1 fills gaps in the timestamps with silence, so that the sound stays with the picture.
  [[nodiscard]] std::string resampler_description(const std::string& format) const {
    std::string graph =
        "abuffer=time_base=" + fraction_text(decoder_->pkt_timebase) + ":" + format +
        ",aresample=async=1,aformat=" +
        sound_format(encoder_->sample_fmt, encoder_->sample_rate, encoder_->ch_layout, "s");
    if (encoder_->frame_size > 0)
      graph += ",asetnsamples=p=0:n=" + std::to_string(encoder_->frame_size);
    return graph + ",abuffersink";
  }

  Owned<AVCodecContext> decoder_;
  Owned<AVCodecContext> encoder_;
  Report& report_;
  std::optional<FilterGraph> resampler_;
  std::string resampled_format_;
};

}  // namespace

std::unique_ptr<Transcoder> make_audio_transcoder(const AVStream& stream, const AVCodec& encoder,
                                                  bool global_header, Report& report) {
  return std::make_unique<AudioTranscoder>(stream, encoder, global_header, report);
}

}  // namespace cli::video
