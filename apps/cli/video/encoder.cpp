#include "video/encoder.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "video/codec.h"
#include "video/frames.h"

namespace cli::video {
namespace {

// Constant rate factors at which the result is commonly judged to look lossless. VP8, VP9 and AV1
// count to 63, where H.264 and HEVC count to 51.
constexpr double kMpegCrf = 18;
constexpr double kHighestMpegCrf = 51;
constexpr double kVp8Crf = 8;
constexpr double kVp9AndAv1Crf = 20;
constexpr int kFinestUsualQuantiser = 2;  // For older codecs, which have no rate factor.

struct EncoderOptions {
  std::string_view encoder;
  const char* options;
};

// libvpx and libaom are unusably slow by default. VP8 takes its bit rate for a limit on quality,
// and cannot encode alpha with alternate reference frames.
constexpr std::array kEncoderOptions{
    EncoderOptions{"libvpx", "cpu-used=2 b=100M auto-alt-ref=0"},
    EncoderOptions{"libvpx-vp9", "cpu-used=3 row-mt=1 b=0"},
    EncoderOptions{"libaom-av1", "cpu-used=6 row-mt=1 b=0"},
};

constexpr AVRational kGifTimeBase{1, 100};
constexpr int kShortestGifDelay = 2;  // Browsers slow a shorter one down to 10.

// These codecs store a frame rate, or a time base of only 16 bits.
bool needs_constant_rate(const AVCodec& encoder) {
  return encoder.id == AV_CODEC_ID_MPEG1VIDEO || encoder.id == AV_CODEC_ID_MPEG2VIDEO ||
         encoder.id == AV_CODEC_ID_MPEG4 || encoder.id == AV_CODEC_ID_THEORA;
}

AVRational time_base_for(const AVCodec& encoder, const Demuxer& input, const Container& container) {
  if (container.is("gif")) return kGifTimeBase;
  if (!container.has_timestamps() || needs_constant_rate(encoder))
    return av_inv_q(input.frame_rate());
  return input.video().time_base;
}

void set_format(AVCodecContext& context, const PictureFormat& format) {
  context.width = format.width;
  context.height = format.height;
  context.pix_fmt = format.pixel_format;
  context.color_range = format.range;
  context.colorspace = format.matrix;
  context.color_primaries = format.primaries;
  context.color_trc = format.transfer;
  context.chroma_sample_location = format.chroma_location;
  context.sample_aspect_ratio = format.pixel_aspect;
  context.field_order = format.field_order;
  if (format.is_interlaced())
    context.flags |= AV_CODEC_FLAG_INTERLACED_DCT | AV_CODEC_FLAG_INTERLACED_ME;
}

bool has_option(AVCodecContext& context, const char* name) {
  return av_opt_find(&context, name, nullptr, 0, AV_OPT_SEARCH_CHILDREN) != nullptr;
}

}  // namespace

Encoder::Encoder(const Encoding& encoding, std::optional<double> crf, const SideData& side_data,
                 const Demuxer& input, const Container& container, Report& report)
    : encoding_(encoding),
      container_(container),
      report_(report),
      input_time_base_(input.video().time_base),
      context_(allocated(avcodec_alloc_context3(encoding.encoder))),
      converter_(encoding.converted, encoding.turn, input_time_base_) {
  set_format(*context_, encoding.stored);
  context_->time_base = time_base_for(*encoding.encoder, input, container);
  context_->framerate = input.frame_rate();
  context_->thread_count = 0;
  if (container.has_global_header()) context_->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  set_quality(crf);
  set_bitstream_metadata(side_data);
  check(avcodec_open2(context_.get(), encoding.encoder, nullptr),
        std::string("the encoder ") + encoding.encoder->name + " refuses it");
}

bool Encoder::embeds_hdr_metadata() const {
  return has_option(*context_, "x264-params") || has_option(*context_, "x265-params");
}

void Encoder::set_quality(std::optional<double> crf) {
  const AVCodec& encoder = *encoding_.encoder;
  for (const auto& [name, options] : kEncoderOptions) {
    if (name == encoder.name)
      check(av_set_options_string(context_.get(), options, "=", " "), "cannot set up the encoder");
  }
  if (has_option(*context_, "crf")) {
    double usual = kVp9AndAv1Crf;
    if (encoder.id == AV_CODEC_ID_H264 || encoder.id == AV_CODEC_ID_HEVC) {
      usual = kMpegCrf;
      if (crf > kHighestMpegCrf) throw std::runtime_error("H.264 and HEVC take a --crf up to 51");
    }
    if (encoder.id == AV_CODEC_ID_VP8) usual = kVp8Crf;
    check(av_opt_set_double(context_.get(), "crf", crf.value_or(usual), AV_OPT_SEARCH_CHILDREN),
          "cannot set --crf");
  } else if (crf) {
    throw std::runtime_error(std::string("the encoder ") + encoder.name + " has no --crf");
  } else if (encoder.id != AV_CODEC_ID_PRORES) {  // Its profile sets its quality.
    constexpr int kBestTheoraQuality = 10;        // Theora's scale runs the other way.
    context_->flags |= AV_CODEC_FLAG_QSCALE;
    context_->global_quality =
        FF_QP2LAMBDA *
        (encoder.id == AV_CODEC_ID_THEORA ? kBestTheoraQuality : kFinestUsualQuantiser);
  }
}

// Before FFmpeg 7, x264 and x265 learn of HDR metadata only through their own parameters.
void Encoder::set_bitstream_metadata(const SideData& side_data) {
  const auto set = [&](const char* option, std::string parameters, const std::string& display_key,
                       const std::string& light_key) {
    if (const std::string display = side_data.mastering_display(); !display.empty())
      parameters += display_key + "=" + display + ":";
    if (const std::string light = side_data.content_light_level(); !light.empty())
      parameters += light_key + "=" + light + ":";
    av_opt_set(context_.get(), option, parameters.c_str(), AV_OPT_SEARCH_CHILDREN);
  };
  set("x264-params", "", "mastering-display", "cll");
  set("x265-params", "log-level=error:", "master-display", "max-cll");
  av_opt_set_int(context_.get(), "a53cc", 1, AV_OPT_SEARCH_CHILDREN);
}

void Encoder::encode_frame(Owned<AVFrame> frame, const PacketSink& sink) {
  const PacketSink timed_sink = [&](Owned<AVPacket> packet) {
    complete_timing(*packet);
    sink(std::move(packet));
  };
  const bool at_end = !frame;
  if (frame) {
    warn_of_losses(*frame);
    remove_stale_side_data(*frame, report_);
  }
  converter_.convert(std::move(frame), [&](Owned<AVFrame> converted) {
    encode_converted(std::move(converted), timed_sink);
  });
  if (at_end) encode(*context_, nullptr, timed_sink);
}

void Encoder::warn_of_losses(const AVFrame& frame) {
  if (!warned_of_alpha_ && !encoding_.stored.has_alpha() && has_transparent_pixels(frame)) {
    report_.warn_of_loss("transparency, so the background is black. .webm and .mov can");
    warned_of_alpha_ = true;
  }
  if (av_frame_get_side_data(&frame, AV_FRAME_DATA_A53_CC) != nullptr &&
      !has_option(*context_, "a53cc"))
    report_.warn_of_loss("the closed captions");
}

void Encoder::encode_converted(Owned<AVFrame> frame, const PacketSink& sink) {
  if (!retime(*frame)) return;
  const PictureFormat& stored = encoding_.stored;
  if (frame->width != stored.width || frame->height != stored.height)
    frame = padded(*frame, stored.width, stored.height);
  frame->pict_type = AV_PICTURE_TYPE_NONE;  // Or the input's key frames would be forced on it.
  frame->quality = context_->global_quality;
  encode(*context_, frame.get(), sink);
}

// Moves a frame to the encoder's time base. Returns false if the output has no place for it.
bool Encoder::retime(AVFrame& frame) {
  const AVRational time_base = context_->time_base;
  std::int64_t time = av_rescale_q(frame.pts, input_time_base_, time_base);
  if (last_time_ && container_.is("gif") && time < *last_time_ + kShortestGifDelay) {
    report_.warn_of_loss("more than 50 frames a second, so some are left out");
    return false;
  }
  if (last_time_) {
    // Y4M has no gaps. Elsewhere a frame moves only if it would share another's time.
    const std::int64_t next = *last_time_ + 1;
    const std::int64_t moved = container_.is_y4m() ? next : std::max(time, next);
    const std::int64_t error = av_rescale_q(moved, time_base, input_time_base_) - frame.pts;
    if (std::abs(error) > av_rescale_q(1, time_base, input_time_base_) &&
        av_cmp_q(time_base, input_time_base_) != 0)
      report_.warn_of_loss("a variable frame rate, so the timing changes");
    time = moved;
    if (durations_.contains(*last_time_)) durations_[*last_time_] = time - *last_time_;
  }
  last_time_ = frame.pts = time;
  std::int64_t& duration = duration_of(frame);
  duration = std::max<std::int64_t>(1, av_rescale_q(duration, input_time_base_, time_base));
  durations_[time] = duration;
  end_time_ = time + duration;
  return true;
}

// With B-frames, an encoder gives a packet the decoding time of a frame shown a few frames earlier.
// At a variable rate that may be seconds ago, and MP4 takes a track's length from decoding times.
void Encoder::complete_timing(AVPacket& packet) {
  if (!durations_.contains(packet.pts)) return;
  constexpr int kPyramidDelay = 2;  // In frames. FFmpeg 5's x265 does not report its own.
  const std::int64_t reorder_delay =
      av_rescale_q(std::max(context_->has_b_frames, kPyramidDelay), av_inv_q(context_->framerate),
                   context_->time_base);
  const std::int64_t earliest_pending = durations_.begin()->first;
  packet.dts = std::max(packet.dts, earliest_pending - reorder_delay);
  packet.duration = durations_.extract(packet.pts).mapped();
  // The last packet may be a B-frame, but its duration is what ends the track.
  if (durations_.empty()) packet.duration = end_time_ - packet.pts;
}

}  // namespace cli::video
