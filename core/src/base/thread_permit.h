#pragma once

namespace fbl {

// How many threads a thread pool may start, and still leave the host room for its own. libgomp ends
// the process if it cannot start one, so they are tried first. While a permit exists no other
// thread pool takes their places.
class ThreadPermit {
 public:
  explicit ThreadPermit(int wanted);

  [[nodiscard]] int count() const { return count_; }

 private:
  // One for the process. It is a member so that it is released if the constructor throws.
  class Lock {
   public:
    Lock();
    ~Lock();
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
  };

  Lock lock_;
  int count_;
};

}  // namespace fbl
