#include "virtual_camera.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

namespace camera {
namespace {

using Names = std::vector<std::string>;

// What v4l2loopback shows in /sys.
class LoopbackDevices : public testing::Test {
 protected:
  static constexpr const char* kFormat = "YUYV:1280x720@30";

  void TearDown() override { std::filesystem::remove_all(sysfs_); }

  void set_exclusive_caps(const char* flags) const {
    write("module/v4l2loopback/parameters/exclusive_caps", flags);
  }
  void add(const std::string& name, const char* format, const char* state = nullptr) const {
    write("devices/virtual/video4linux/" + name + "/format", format);
    if (state != nullptr) write("devices/virtual/video4linux/" + name + "/state", state);
  }
  [[nodiscard]] Names listed(const std::string& last = "") const {
    return loopback_devices(last, sysfs_);
  }

 private:
  void write(const std::string& file, const char* text) const {
    std::filesystem::create_directories((sysfs_ / file).parent_path());
    std::ofstream(sysfs_ / file) << text << '\n';
  }

  std::filesystem::path sysfs_ = take_string(g_dir_make_tmp(nullptr, nullptr));
};

TEST_F(LoopbackDevices, WithExclusiveCapsOursIsTriedFirstThenIdleOnesAndThenTheRest) {
  EXPECT_EQ(listed(), Names{});
  set_exclusive_caps("Y,Y,Y,N,N,N,N,N");
  add("video2", kFormat);
  add("video10", "");
  add("video9", "");
  EXPECT_EQ(listed(), (Names{"/dev/video9", "/dev/video10", "/dev/video2"}));
  EXPECT_EQ(listed("/dev/video2"), (Names{"/dev/video2", "/dev/video9", "/dev/video10"}));
}

TEST_F(LoopbackDevices, WithoutExclusiveCapsOneThatIsFedIsLeftAlone) {
  set_exclusive_caps("N,N,N,N,N,N,N,N");
  add("video2", kFormat, "capture");
  add("video3", kFormat, "output");
  add("video4", "", "output");
  EXPECT_EQ(listed("/dev/video2"), (Names{"/dev/video4", "/dev/video3"}));
}

TEST_F(LoopbackDevices, WithoutAStateOneThatIsInUseIsTakenOnlyIfItWasOurs) {
  set_exclusive_caps("Y,N,N,N,N,N,N,N");
  add("video2", "");
  add("video3", kFormat);
  EXPECT_EQ(listed(), Names{"/dev/video2"});
  EXPECT_EQ(listed("/dev/video3"), (Names{"/dev/video3", "/dev/video2"}));
}

}  // namespace
}  // namespace camera
