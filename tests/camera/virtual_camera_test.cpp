#include "virtual_camera.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

namespace camera {
namespace {

TEST(LoopbackDevices, IdleOnesAreTriedBeforeFedOnesAndOursFirst) {
  const std::filesystem::path folder = take(g_dir_make_tmp(nullptr, nullptr));
  for (const auto& [name, format] :
       {std::pair("video2", "YUYV:1280x720@30"), {"video10", ""}, {"video9", ""}}) {
    std::filesystem::create_directory(folder / name);
    std::ofstream(folder / name / "format") << format;
  }
  using Names = std::vector<std::string>;
  EXPECT_EQ(loopback_devices("", folder), (Names{"/dev/video9", "/dev/video10", "/dev/video2"}));
  EXPECT_EQ(loopback_devices("/dev/video2", folder),
            (Names{"/dev/video2", "/dev/video9", "/dev/video10"}));
  std::filesystem::remove_all(folder);
  EXPECT_EQ(loopback_devices("", folder), Names{});
}

}  // namespace
}  // namespace camera
