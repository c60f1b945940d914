#pragma once

#include <algorithm>
#include <list>
#include <optional>
#include <vector>

#include "pipeline/builder.h"
#include "pipeline/executor.h"
#include "support/picture.h"

namespace fbl::test {

// The picture's sample at the nearest place inside it.
inline double near(const Picture& picture, int x, int y) {
  return picture.at(std::clamp(x, 0, picture.width - 1), std::clamp(y, 0, picture.height - 1));
}

// Floats, for the picture's size.
inline Picture mapped(const Picture& like, const std::function<double(int, int)>& sample) {
  return Picture::make(like.width, like.height, sample, 0);
}

inline Plane plane_of(const Image& image) {
  return {image.data,
          image.width,
          image.height,
          image.stride,
          sample_size(image.type),
          image.type,
          8 * sample_size(image.type)};
}

inline Picture picture_of(const Image& image) {
  Picture picture = read_plane(plane_of(image));
  picture.max_value = 0;
  return picture;
}

// A padded copy of the picture. Rows of floats repeat their ends.
inline Image image_of(const Picture& picture, SampleType type, Buffer& buffer) {
  const Image image =
      padded_image({.width = picture.width, .height = picture.height, .type = type}, buffer);
  write_plane(picture, plane_of(image));
  for (int y = 0; type == SampleType::kF32 && y < image.height; ++y) {
    auto* row = image.row<float>(y);
    row[-1] = row[0];
    std::fill_n(row + image.width, kRowPadding - 1, row[image.width - 1]);
  }
  return image;
}

// Builds stages on pictures, and runs them. Each call of `results` starts a new graph, and keeps
// the stages' states.
class Stages {
 public:
  explicit Stages(const Picture& frame, int threads = 2) : frame_{0, 0, frame.width, frame.height} {
    executor.thread_pool().resize(threads);
  }

  Builder& builder() {
    if (!builder_) builder_.emplace(frame_.width(), frame_.height(), states_);
    return *builder_;
  }

  // `scale` is its samples for each pixel of the frame.
  ImageRef input(const Picture& picture, SampleType type, double scale = 1) {
    auto& range = builder().value<SampleRange>(SampleRange{.max_value = 255, .high = 255});
    ImageRef image = builder().image({picture.width, picture.height, type, scale, scale, &range});
    image->external = [view = image_of(picture, type, buffers_.emplace_back())] { return view; };
    return image;
  }
  ImageRef bytes(const Picture& picture) { return input(picture, SampleType::kU8); }
  ImageRef floats(const Picture& picture, double scale = 1) {
    return input(picture, SampleType::kF32, scale);
  }

  // Floats of the picture's size, which cover the frame.
  [[nodiscard]] ImageSpec like(const Picture& picture) const {
    return {picture.width, picture.height, SampleType::kF32, 1.0 * picture.width / frame_.width(),
            1.0 * picture.height / frame_.height()};
  }

  std::vector<Picture> results(const std::vector<ImageRef>& images) {
    for (ImageRef image : images)
      image->external = [view = padded_image(image->shape(), buffers_.emplace_back())] {
        return view;
      };
    graph = builder().finish(false);
    builder_.reset();
    executor.run(graph, {&frame_, 1}, true);
    std::vector<Picture> pictures(images.size());
    std::ranges::transform(images, pictures.begin(),
                           [](ImageRef image) { return picture_of(image->external()); });
    return pictures;
  }
  Picture result(ImageRef image) { return results({image})[0]; }

  Executor executor;
  Graph graph;  // The last that was run.

 private:
  Rect frame_;
  StageStates states_;
  std::optional<Builder> builder_;
  std::list<Buffer> buffers_;
};

}  // namespace fbl::test
