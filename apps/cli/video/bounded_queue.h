#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

namespace cli::video {

// Passes items from one thread to another. A full queue makes the producer wait, which is what
// keeps memory from growing with a clip's length.
template <typename T>
class BoundedQueue {
 public:
  explicit BoundedQueue(std::size_t capacity) : capacity_(capacity) {}

  // Returns false if the queue is closed.
  bool push(T item) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return closed_ || items_.size() < capacity_; });
    if (closed_) return false;
    items_.push_back(std::move(item));
    changed_.notify_one();
    return true;
  }

  // Returns nothing once the queue is closed and empty.
  std::optional<T> pop() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return closed_ || !items_.empty(); });
    if (items_.empty()) return std::nullopt;
    T item = std::move(items_.front());
    items_.pop_front();
    changed_.notify_one();
    return item;
  }

  // Closes a queue at the end of a scope. If both sides hold one, neither waits for a thread that
  // has failed.
  class Closer {
   public:
    explicit Closer(BoundedQueue& queue) : queue_(queue) {}
    ~Closer() {
      const std::lock_guard lock(queue_.mutex_);
      queue_.closed_ = true;
      queue_.changed_.notify_all();
    }
    Closer(const Closer&) = delete;
    Closer& operator=(const Closer&) = delete;

   private:
    BoundedQueue& queue_;
  };

 private:
  std::size_t capacity_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<T> items_;
  bool closed_ = false;
};

}  // namespace cli::video
