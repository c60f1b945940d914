#pragma once

namespace fbl {

// How many threads a team may start, and still leave the host room for its own. libgomp ends the
// process if it cannot start one, so they are tried first. While a permit exists no other team
// takes their places.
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
