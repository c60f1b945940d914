#pragma once

namespace fbl {

// libgomp ends the process if it cannot start a thread. So before a region opens, this finds how
// many can start by starting them. While it exists no other team takes their places.
class ThreadPermit {
 public:
  explicit ThreadPermit(int wanted);
  ~ThreadPermit();
  ThreadPermit(const ThreadPermit&) = delete;
  ThreadPermit& operator=(const ThreadPermit&) = delete;

  [[nodiscard]] int count() const { return count_; }

 private:
  int count_;
};

}  // namespace fbl
