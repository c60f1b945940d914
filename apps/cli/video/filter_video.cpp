// Three threads overlap, with a short queue between each pair:
//
//   Demuxer, Input  ->  FrameFilter  ->  Encoder, Output, Muxer
//
// The packets of other streams pass through the same queues, and so keep their place in the file.

#include "video/filter_video.h"

#include <unistd.h>

#include <future>
#include <stdexcept>
#include <utility>

#include "output_file.h"
#include "video/bounded_queue.h"
#include "video/frames.h"
#include "video/input.h"
#include "video/output.h"
#include "video/verify.h"

namespace cli::video {
namespace {

// Enough to even out a key frame's longer time. At 4K and 10 bits, each frame is 25 MB.
constexpr std::size_t kQueueLength = 4;

// Applies the effect to decoded frames.
class FrameFilter {
 public:
  FrameFilter(const Request& request, Orientation orientation, AVRational time_base, Report& report)
      : effect_(request.effect),
        compare_(request.compare),
        orientation_(orientation),
        time_base_(time_base),
        report_(report) {}

  // Returns the frame in a format that the effect can work on, which is usually its own.
  Owned<AVFrame> make_filterable(Owned<AVFrame> frame) {
    const PictureFormat format = PictureFormat::of(*frame);
    if (source_ && (format.width != source_->width || format.height != source_->height))
      report_.warn("its size changes, so all frames are scaled to the size of the first");
    if (!source_ || !format.has_same_samples_as(*source_))
      converter_.emplace(filterable_format(format), Orientation{}, time_base_);
    source_ = format;
    Owned<AVFrame> converted;
    converter_->convert(std::move(frame),
                        [&](Owned<AVFrame> ready) { converted = std::move(ready); });
    return converted;
  }

  Owned<AVFrame> apply(Owned<AVFrame> decoded) {
    Owned<AVFrame> frame = make_filterable(std::move(decoded));
    const Owned<AVFrame> before(compare_ ? allocated(av_frame_clone(frame.get())) : nullptr);
    // This copies the pixels if they are shared, as with a decoder that predicts from them.
    check(av_frame_make_writable(frame.get()), "cannot copy a frame");
    effect_.apply(picture_of(*frame));
    return compare_ ? side_by_side(*before, *frame, orientation_) : std::move(frame);
  }

 private:
  Effect effect_;
  bool compare_;
  Orientation orientation_;
  AVRational time_base_;
  Report& report_;
  std::optional<PictureFormat> source_;
  std::optional<Converter> converter_;
};

void run_threads(Input& input, FrameFilter& filter, const std::function<void(Item)>& write) {
  using Queue = BoundedQueue<Item>;
  Queue decoded(kQueueLength);
  Queue filtered(kQueueLength);
  std::future decoding = std::async(std::launch::async, [&] {
    const Queue::Closer closer(decoded);
    while (std::optional<Item> item = input.next()) {
      if (!decoded.push(std::move(*item))) return;
    }
  });
  const Queue::Closer stops_decoding(decoded);  // In case the next thread cannot start.
  std::future filtering = std::async(std::launch::async, [&] {
    const Queue::Closer closes_input(decoded);
    const Queue::Closer closes_output(filtered);
    while (std::optional<Item> item = decoded.pop()) {
      if (auto* frame = std::get_if<Owned<AVFrame>>(&*item))
        *frame = filter.apply(std::move(*frame));
      if (!filtered.push(std::move(*item))) return;
    }
  });
  const Queue::Closer stops_filtering(filtered);
  while (std::optional<Item> item = filtered.pop()) write(std::move(*item));
  filtering.get();
  decoding.get();
}

// FFmpeg decodes every GIF with alpha, so that counts only if the first frame uses it.
bool uses_alpha(const AVFrame& first_frame, const Demuxer& input) {
  return input.video().codecpar->codec_id == AV_CODEC_ID_GIF
             ? has_transparent_pixels(first_frame)
             : PictureFormat::of(first_frame).has_alpha();
}

void transcode(const Request& request, const Job& job, const Container& container,
               const std::filesystem::path& path, Report& report) {
  const AVCodec* codec = find_encoder(request.video.codec);
  Demuxer demuxer(job.input, report);
  const AVRational time_base = demuxer.video().time_base;
  const Timeline timeline(demuxer, request.video, container);
  Input input(demuxer, timeline, report);

  SideData side_data(demuxer.video(), input.first_frame(), report);
  const Orientation orientation = side_data.orientation();
  PictureFormat picture = filterable_format(PictureFormat::of(input.first_frame()));
  if (request.compare) {
    picture = side_by_side(picture, orientation);
    side_data.remove_geometry();
  }
  const Encoding encoding = choose_encoding(
      codec, picture, uses_alpha(input.first_frame(), demuxer), orientation, container, report);
  if (!container.is_quicktime()) side_data.remove_orientation();

  FrameFilter filter(request, orientation, time_base, report);
  Encoder encoder(encoding, request.video.crf, side_data, demuxer, container, report);
  Muxer muxer(container, path.empty() ? "pipe:1" : file_url(path),
              path.empty() ? "the standard output" : job.output.string());
  Output output(demuxer, timeline, side_data, container, encoder, muxer, report);
  const Inventory given = inventory_of(muxer.file());
  output.start(demuxer);

  std::int64_t frames = 0;
  run_threads(input, filter, [&](Item item) {
    auto* frame = std::get_if<Owned<AVFrame>>(&item);
    if (frame == nullptr) return output.write(std::get<Owned<AVPacket>>(std::move(item)));
    const std::int64_t end = (*frame)->pts + duration_of(**frame);
    output.write(std::move(*frame));
    report.show_progress(++frames, timeline.fraction_done(end, time_base));
  });
  output.finish();
  verify_output(path, given, container, encoder, report);
}

}  // namespace

void filter_video(const Request& request, const Job& job, Report& report) {
  capture_log();
  if (job.input == kStandardStream && isatty(STDIN_FILENO) == 1)
    throw std::runtime_error("it is a terminal. Pipe Y4M into it");
  const Container container(job.output);
  if (job.output == kStandardStream) {
    if (isatty(STDOUT_FILENO) == 1)
      throw std::runtime_error("the standard output is a terminal. Pipe it into another program");
    return transcode(request, job, container, "", report);
  }
  OutputFile file(job.output, request.overwrite);
  transcode(request, job, container, file.temporary_path(), report);
  file.commit();
}

}  // namespace cli::video
