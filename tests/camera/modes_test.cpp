#include "modes.h"

#include <gtest/gtest.h>

namespace camera {
namespace {

std::string offer(const std::string& kind, int width, int height, const std::string& rates) {
  return kind + ",width=" + std::to_string(width) + ",height=" + std::to_string(height) +
         ",framerate=" + rates + ";";
}
std::string raw(int width, int height, const std::string& rates) {
  return offer("video/x-raw,format=YUY2", width, height, rates);
}
std::string jpeg(int width, int height, const std::string& rates) {
  return offer("image/jpeg", width, height, rates);
}

std::string chosen(const std::string& offers, const std::string& key = "") {
  gst_init(nullptr, nullptr);
  const auto mode =
      choose_mode(modes_of(Owned<GstCaps>(gst_caps_from_string(offers.c_str())).get()), key);
  return mode ? mode->caps() + ";" : "";
}

TEST(Modes, TheLargestUpTo1080pThatGivesAbout30IsChosenInAnyOrder) {
  const std::vector<std::pair<std::string, std::string>> right_and_wrong{
      {raw(640, 480, "30/1"), raw(1920, 1080, "5/1")},
      {jpeg(1920, 1080, "30/1"), jpeg(3840, 2160, "30/1")},
      {jpeg(1920, 1080, "30/1"), raw(320, 240, "60/1")},
      {jpeg(1080, 1920, "25/1"), jpeg(720, 1280, "30/1")},
      {jpeg(1280, 720, "30000/1001"), jpeg(1280, 720, "{60/1,15/1}")},
      {raw(1280, 720, "30/1"), jpeg(1280, 720, "30/1")},
      {raw(640, 480, "15/1"), raw(1280, 720, "10/1")},
      {jpeg(2560, 1440, "30/1"), jpeg(3840, 2160, "30/1")},
      {raw(320, 240, "30/1"), offer("video/x-raw,format=GRAY8", 640, 480, "30/1")},
      {raw(320, 240, "30/1"), offer("video/x-h264", 1920, 1080, "30/1")},
      {raw(320, 240, "30/1"), offer("video/x-raw(memory:DMABuf),format=NV12", 640, 480, "30/1")}};
  for (const auto& [right, wrong] : right_and_wrong) {
    EXPECT_EQ(chosen(right + wrong), right);
    EXPECT_EQ(chosen(wrong + right), right);
  }
}

TEST(Modes, RangesGive1080pAt30) {
  EXPECT_EQ(chosen("video/x-raw,format=YUY2,width=[2,8192],height=[2,8192],framerate=[1/1,90/1]"),
            raw(1920, 1080, "30/1"));
}

TEST(Modes, TheUsersChoiceWinsIfItIsOffered) {
  const std::string offers = raw(640, 480, "30/1") + raw(1920, 1080, "5/1");
  EXPECT_EQ(chosen(offers, "1920x1080@5/1"), raw(1920, 1080, "5/1"));
  EXPECT_EQ(chosen(offers, "1280x720@30/1"), raw(640, 480, "30/1"));
}

}  // namespace
}  // namespace camera
