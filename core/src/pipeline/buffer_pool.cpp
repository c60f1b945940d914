#include "pipeline/buffer_pool.h"

#include <algorithm>

namespace fbl {
namespace {

// Returns the bytes that they need together.
std::size_t assign_offsets(const Graph& graph, const Rect& largest_area) {
  const auto size_of = [&](ImageRef image) {
    Image shape = image->shape();
    if (image->first_group >= graph.whole_frame_groups) {
      // An area at the frame's edge may cover one sample more than its size says.
      const Rect part = graph.area_of(*image, largest_area);
      shape.width = std::min(shape.width, part.width() + 1);
      shape.height = std::min(shape.height, part.height() + 1);
    }
    return padded_size(shape) + kRedZone;
  };
  std::size_t total = 0;
  for (auto next = graph.pooled.begin(); next != graph.pooled.end(); ++next) {
    ImageNode& image = **next;
    const std::size_t size = size_of(&image);
    const auto collides = [&](ImageRef other) {
      return other->first_group <= image.last_group && image.first_group <= other->last_group &&
             other->offset < image.offset + size && image.offset < other->offset + size_of(other);
    };
    image.offset = 0;
    for (auto other = std::find_if(graph.pooled.begin(), next, collides); other != next;
         other = std::find_if(graph.pooled.begin(), next, collides)) {
      image.offset = (*other)->offset + size_of(*other);
    }
    total = std::max(total, image.offset + size);
  }
  return total;
}

}  // namespace

void BufferPool::reserve(Graph& graph, const Rect& largest_area) {
  if (graph.pooled_bytes == 0 || largest_area != graph.pooled_area) {
    graph.pooled_bytes = assign_offsets(graph, largest_area);
    graph.pooled_area = largest_area;
  }
  block_ = buffer_.reserve(graph.pooled_bytes);
  poison(block_, graph.pooled_bytes);  // The executor opens each image for its lifetime.
}

}  // namespace fbl
