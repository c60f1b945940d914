#pragma once

#include <algorithm>
#include <list>

#include "image/blur.h"
#include "image/resample.h"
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

inline Picture picture_of(const Image& image) {
  Picture picture = read_plane(
      {image.data, image.width, image.height, image.stride, sample_size(image.type), image.type});
  picture.max_value = 0;
  return picture;
}

// Keeps the memory of the images that it makes.
class Sheets {
 public:
  ThreadPool thread_pool;

  Image blank(int width, int height) { return sheets_.emplace_back().sheet(width, height); }
  Image blank(const Picture& like) { return blank(like.width, like.height); }

  Image bytes(const Picture& picture) { return filled(picture, SampleType::kU8); }
  Image sheet(const Picture& picture) {
    return resample(filled(picture, SampleType::kF32), {}, blank(picture), thread_pool);
  }

 private:
  Image filled(const Picture& picture, SampleType type) {
    const Image image = images_.emplace_back().like(
        {.width = picture.width, .height = picture.height, .type = type, .max_value = 255});
    write_plane(picture,
                {image.data, image.width, image.height, image.stride, sample_size(type), type});
    return image;
  }

  std::list<SheetBuffer> sheets_;
  std::list<ImageBuffer> images_;
};

}  // namespace fbl::test
