#pragma once

#include "video/codec.h"
#include "video/encoder.h"
#include "video/muxer.h"
#include "video/timeline.h"

namespace cli::video {

// The output's streams, in the input's order. Beside the filtered video, each is copied if the
// container can hold it, or else re-encoded, or else left out with a warning.
class Output {
 public:
  // Adds the streams and the metadata to the muxer.
  Output(const Demuxer& input, const Timeline& timeline, const SideData& side_data,
         const Container& container, Encoder& encoder, Muxer& muxer, Report& report);

  void start(const Demuxer& input);
  void write(Owned<AVFrame> frame);
  void write(Owned<AVPacket> packet);
  void finish();

 private:
  // Where the packets of one input stream go.
  struct Route {
    AVStream* target = nullptr;  // Null if they are left out.
    AVRational time_base{};
    std::unique_ptr<Transcoder> transcoder{};  // Null if they are copied.
  };

  [[nodiscard]] Route route_video(const AVStream& source, const SideData& side_data);
  [[nodiscard]] Route route_attachment(const AVStream& source);
  [[nodiscard]] Route route_other(const AVStream& source);
  [[nodiscard]] std::unique_ptr<Transcoder> find_transcoder(const AVStream& source) const;
  [[nodiscard]] bool is_hidden(const AVPacket& packet, AVRational time_base) const;
  void transcode(Route& route, const AVPacket* packet);

  const Container& container_;
  Encoder& encoder_;
  Muxer& muxer_;
  Report& report_;
  AVStream* video_ = nullptr;
  std::vector<Route> routes_;  // For each stream of the input.
};

}  // namespace cli::video
