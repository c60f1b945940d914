#pragma once

#include <cstdint>

namespace fbl {

// How a result lies on the image that it is made from.
struct Scaling {
  // How often each axis is doubled, which interpolates, or halved if negative, which takes means.
  int x = 0;
  int y = 0;
  int lead_x = 0;  // For one halving, as in ChromaAxis.
  int lead_y = 0;

  // Instead, the result covers the same view at its own size. Each of its samples is the mean of
  // those that it covers, or else the one that it lies in.
  bool fit = false;

  // Halving weighs twice as many samples by a tent, so that the result hardly depends on where its
  // grid lies.
  bool tent = false;

  // With 1, both axes are first enlarged by half. With -1, they are last taken to two thirds. Both
  // weigh by tents.
  int thirds = 0;

  // Where all the samples that a result takes are missing, so is the result. Otherwise it is their
  // plain mean.
  bool keeps_missing = false;
};

// The samples of an axis that a result's sample takes, when it fits.
class Fit {
 public:
  Fit(int from, int to)
      : step_(((std::int64_t{from} << kBits) + to - 1) / to), enlarges_(from <= to) {}

  [[nodiscard]] int first(int i) const {
    return static_cast<int>((enlarges_ ? middle(i) : i * step_) >> kBits);
  }
  [[nodiscard]] int count(int i) const { return enlarges_ ? 1 : first(i + 1) - first(i); }

 private:
  static constexpr int kBits = 40;
  [[nodiscard]] std::int64_t middle(int i) const { return i * step_ + step_ / 2; }

  std::int64_t step_;
  bool enlarges_;
};

}  // namespace fbl
