#pragma once

#include <optional>

#include "video/filter_graph.h"
#include "video/picture_format.h"
#include "video/side_data.h"

namespace cli::video {

// Converts frames of any size and format to one. Frames that need no change are not copied.
class Converter {
 public:
  // `turn` is applied to the pixels, and `target` has the size after it.
  Converter(const PictureFormat& target, Orientation turn, AVRational time_base)
      : target_(target), turn_(turn), time_base_(time_base) {}

  // Takes null at the end of the stream, and passes on whatever is ready.
  void convert(Owned<AVFrame> frame, const FrameSink& sink);

  [[nodiscard]] const PictureFormat& target() const { return target_; }

 private:
  [[nodiscard]] std::string describe_graph(const PictureFormat& source) const;

  PictureFormat target_;
  Orientation turn_;
  AVRational time_base_;
  std::optional<PictureFormat> source_;
  std::optional<FilterGraph> graph_;
};

}  // namespace cli::video
