#pragma once

#include <map>
#include <optional>

#include "video/converter.h"
#include "video/demuxer.h"
#include "video/encoding.h"

namespace cli::video {

// Converts the filtered frames to the stored format, and encodes them with their own timestamps.
class Encoder {
 public:
  Encoder(const Encoding& encoding, std::optional<double> crf, const SideData& side_data,
          const Demuxer& input, const Container& container, Report& report);

  [[nodiscard]] const AVCodecContext& context() const { return *context_; }

  // True if the HDR metadata is in the bitstream, so that the container need not hold it.
  [[nodiscard]] bool embeds_hdr_metadata() const;

  // Takes null at the end. The packets are in the context's time base.
  void encode_frame(Owned<AVFrame> frame, const PacketSink& sink);

 private:
  void set_quality(std::optional<double> crf);
  void set_bitstream_metadata(const SideData& side_data);
  void warn_of_losses(const AVFrame& frame);
  void encode_converted(Owned<AVFrame> frame, const PacketSink& sink);
  [[nodiscard]] bool retime(AVFrame& frame);
  void complete_timing(AVPacket& packet);

  Encoding encoding_;
  const Container& container_;
  Report& report_;
  AVRational input_time_base_;
  Owned<AVCodecContext> context_;
  Converter converter_;
  bool warned_of_alpha_ = false;

  // In the context's time base. Encoders do not pass durations on, so those wait here by timestamp.
  std::optional<std::int64_t> last_time_;
  std::int64_t end_time_ = 0;
  std::map<std::int64_t, std::int64_t> durations_;
};

}  // namespace cli::video
