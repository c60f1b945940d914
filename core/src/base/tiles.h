#pragma once

#include <algorithm>
#include <cassert>

#include "base/geometry.h"
#include "base/thread_pool.h"

namespace fbl {

struct Tile : Rect {
  bool continues = false;  // The thread's last tile was the one above, and its memory is as it was.
};

// A grid of nearly equal tiles over an area. No engine's output depends on how it is cut, so the
// cut may follow the number of threads.
class Tiles {
 public:
  // No tile is larger than the given size.
  Tiles(int width, int height, int tile_width, int tile_height)
      : width_(width),
        height_(height),
        columns_(divide_up(width, tile_width)),
        rows_(divide_up(height, tile_height)),
        tile_width_(divide_up(width, columns_)),
        tile_height_(divide_up(height, rows_)) {}

  // For engines that stream downwards, and must compute a margin above each tile unless it
  // continues the last. Tiles are numbered down each stack of them, and are at least `least_height`
  // high. If the area is tall enough, each thread gets the same band of rows as it does in other
  // stages.
  static Tiles stacked(int width, int height, int tile_width, int least_height, int threads) {
    constexpr int kTilesPerThread = 24;
    Tiles tiles(width, height, tile_width, height);
    const int most_rows = std::max(1, height / least_height);
    constexpr int kLeastStack = 4;  // Or a band would spend too much on its first margin.
    const int bands = std::clamp(most_rows / kLeastStack, 1, threads);
    tiles.stack_ =
        std::min(most_rows / bands, divide_up(kTilesPerThread * threads, tiles.columns_ * bands));
    tiles.rows_ = bands * tiles.stack_;
    tiles.tile_height_ = divide_up(height, tiles.rows_);
    return tiles;
  }

  [[nodiscard]] int count() const { return columns_ * rows_; }
  [[nodiscard]] int tile_width() const { return tile_width_; }
  [[nodiscard]] int tile_height() const { return tile_height_; }

  // `follows` says that the thread's last tile was the one before.
  [[nodiscard]] Tile at(int index, bool follows = false) const {
    assert(index >= 0 && index < count());
    const int column = index / stack_ % columns_;
    const int row = index / stack_ / columns_ * stack_ + index % stack_;
    return {{column * width_ / columns_, row * height_ / rows_, (column + 1) * width_ / columns_,
             (row + 1) * height_ / rows_},
            follows && index % stack_ > 0};
  }

 private:
  int width_;
  int height_;
  int columns_;
  int rows_;
  int tile_width_;
  int tile_height_;
  int stack_ = 1;
};

// Calls work(worker, tile) for every tile. make(arena) builds a worker on a thread's scratch
// memory.
template <typename Make, typename Work>
void run_tiles(ThreadPool& thread_pool, const Tiles& tiles, const Make& make, const Work& work) {
  Arena measure;
  make(measure);
  thread_pool.run(tiles.count(), measure.used(), [&](const ThreadPool::Task& task) {
    Arena arena(task.scratch);
    auto worker = make(arena);
    assert(arena.used() == measure.used());
    work(worker, tiles.at(task.index, task.follows));
  });
}

}  // namespace fbl
