// The cartoon's exposure through a shot: things that enter, changes of light, fades and cuts.

#include "support/cartoon.h"
#include "support/checks.h"
#include "support/people.h"

namespace fbl::test {
namespace {

constexpr Rect kRightHalf{160, 0, 320, 240};

std::vector<Picture> rooms() {
  // A wall of one level would cross each rounding step all at once.
  const Picture head = yuv_of(portrait(1, 2), 0, 0)[0];
  const Picture lit_from_above = Picture::make(
      320, 240, [&](int x, int y) { return std::round(head.at(x, y) * (1 - y / 1200.0)); });
  return {lit_from_above, photograph("camera.pgm").cropped({0, 0, 320, 240})};
}

// A well lit face covers so many columns at the left of the room.
Picture with_lit_face(Picture room, int columns) {
  static const Picture kLit = part(yuv_of(portrait(1, 2), 0, 0)[0], kFace, 2);
  for (int y = 0; y < kLit.height; ++y) {
    for (int x = 0; x < std::min(columns, kLit.width); ++x) room.at(x, 40 + y) = kLit.at(x, y);
  }
  return room;
}

// The largest change of the mean from one frame to the next, and the whole change.
std::pair<double, double> changes_as_a_face_enters(const Picture& room, double sigma_t, int speed) {
  DrawnStream stream({}, sigma_t);
  const double first = mean_of(stream.next(room).cropped(kRightHalf));
  double last = first;
  double largest = 0;
  for (int n = 1; n <= 45; ++n) {
    const double mean = mean_of(stream.next(with_lit_face(room, n * speed)).cropped(kRightHalf));
    largest = std::max(largest, std::abs(mean - std::exchange(last, mean)));
  }
  return {largest, first - last};
}

TEST(Exposure, GlidesWhenSomethingBrightEnters) {
  for (const Picture& room : rooms()) {
    for (const int speed : {10, 200}) {
      const auto [largest, whole] = changes_as_a_face_enters(exposed(room, 0, 0.25), 4, speed);
      EXPECT_GT(whole, 25) << speed;
      EXPECT_LE(largest, 2) << speed;
    }
  }
}

TEST(Exposure, FallsInProportionToTheBrightAreaWithoutTime) {
  for (const Picture& room : rooms()) {
    const auto [largest, whole] = changes_as_a_face_enters(exposed(room, 0, 0.25), 0, 2);
    EXPECT_GT(whole, 25);
    EXPECT_LE(largest, 6);
  }
}

TEST(Exposure, ALitFaceInADimRoomDoesNotBurnOut) {
  const Picture room = exposed(rooms()[1], 0, 0.25);
  const Picture frame = with_lit_face(room, 150);
  DrawnStream stream({.style = CartoonStyle::kPainting}, 4);
  stream.next(room);
  const Picture result = stream.next(frame);
  ASSERT_GT(mean_of(result.cropped(kRightHalf)), 2 * mean_of(frame.cropped(kRightHalf)));
  const Rect cheeks{10, 84, 145, 120};
  EXPECT_NEAR(median_of(result.cropped(cheeks)), median_of(frame.cropped(cheeks)), 12);
  EXPECT_LT(std::ranges::count(result.cropped(cheeks).samples, 255), 50);
}

TEST(Exposure, DoesNotOvershootWhenTheLightRises) {
  for (const Picture& room : rooms()) {
    for (const int frames : {5, 15}) {
      DrawnStream stream({}, 4);
      double highest = 0;
      for (int n = -3; n < frames + 5; ++n) {
        const double light = std::lerp(0.2, 1, std::clamp(1.0 * n / frames, 0.0, 1.0));
        highest =
            std::max(highest, mean_of(stream.next(with_noise(exposed(room, 0, light), 1, n))));
      }
      EXPECT_LE(highest, mean_of(drawn({room}, {})[0]) + 6) << frames;
    }
  }
}

TEST(Exposure, AFadeToBlackNeverGetsBrighter) {
  for (const Picture& room : rooms()) {
    for (const double sigma_t : {0, 4}) {
      DrawnStream stream({}, sigma_t);
      double darkest = 255;
      for (int n = 30; n >= 0; --n) {
        const double mean = mean_of(stream.next(exposed(room, 0, n / 30.0)));
        EXPECT_LE(mean, darkest + 0.5) << sigma_t << ", " << n;
        darkest = std::min(darkest, mean);
      }
      EXPECT_EQ(darkest, 0);
    }
  }
}

TEST(Exposure, StartsAfreshAtACutAndAfterAReset) {
  const Picture dim = exposed(rooms()[0], 0, 0.25);
  const auto is_as_if_alone = [](DrawnStream& stream, const Picture& frame) {
    return std::abs(mean_of(stream.next(frame)) - mean_of(drawn({frame}, {})[0])) < 1.5;
  };
  DrawnStream stream({}, 4);
  for (const Picture& frame : {dim, rooms()[1], exposed(rooms()[0], 0, 0.45), rooms()[0], dim}) {
    EXPECT_TRUE(is_as_if_alone(stream, frame));
    stream.next(frame);
  }
  EXPECT_FALSE(is_as_if_alone(stream, with_lit_face(dim, 150)));
  stream.filter.reset_history();
  EXPECT_TRUE(is_as_if_alone(stream, with_lit_face(dim, 150)));
}

}  // namespace
}  // namespace fbl::test
