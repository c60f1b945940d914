#pragma once

#include "effects.h"

namespace camera {

// What is remembered beside the effects.
struct Preferences {
  std::string camera;  // Devices go by their names. Empty is the best there is.
  std::string mode;    // That camera's.
  std::string microphone;
  bool mirror = true;
  bool sound = true;
  bool loopback = true;
};

// The key file that docs/camera.md describes. Both calls throw with a message for the user.
class SettingsFile {
 public:
  // A file that is damaged or newer changes nothing, and is then never written.
  void load(Preferences& preferences, Effects& effects);
  void save(const Preferences& preferences, const Effects& effects);

 private:
  std::string folder_ = g_get_user_config_dir() + std::string("/fastbilateral");
  std::string path_ = folder_ + "/camera.ini";
  bool writable_ = false;
};

}  // namespace camera
