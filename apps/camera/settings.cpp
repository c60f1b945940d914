#include "settings.h"

#include <stdexcept>

#include "stored_effects.h"

namespace camera {
namespace {

constexpr int kVersion = 2;
constexpr const char* kGroup = "application";

constexpr std::array kTexts{std::pair("camera", &Preferences::camera),
                            std::pair("mode", &Preferences::mode),
                            std::pair("microphone", &Preferences::microphone)};
constexpr std::array kSwitches{std::pair("mirror", &Preferences::mirror),
                               std::pair("sound", &Preferences::sound),
                               std::pair("loopback", &Preferences::loopback)};

bool read_preferences(GKeyFile* file, Preferences& preferences) {
  for (const auto& [key, member] : kTexts)
    preferences.*member = take_string(g_key_file_get_string(file, kGroup, key, nullptr));
  g_autoptr(GError) error = nullptr;
  for (const auto& [key, member] : kSwitches) {
    if (error == nullptr && g_key_file_has_key(file, kGroup, key, nullptr))
      preferences.*member = g_key_file_get_boolean(file, kGroup, key, &error);
  }
  return error == nullptr;
}

}  // namespace

void SettingsFile::load(Preferences& preferences, Effects& effects) {
  const Owned<GKeyFile> file(g_key_file_new());
  g_autoptr(GError) error = nullptr;
  g_key_file_load_from_file(file.get(), path_.c_str(), G_KEY_FILE_NONE, &error);
  writable_ = g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT);
  if (writable_) return;
  const int version = g_key_file_get_integer(file.get(), kGroup, "version", nullptr);
  Preferences read;
  writable_ = error == nullptr && version >= 1 && version <= kVersion &&
              read_preferences(file.get(), read) && restore_effects(file.get(), version, effects);
  if (!writable_) {
    throw std::runtime_error(
        path_ + (version > kVersion ? " is from a newer version" : " is damaged or unreadable") +
        ", so the defaults are used. It is kept as it is: remove it to have your settings saved "
        "again.");
  }
  preferences = read;
}

void SettingsFile::save(const Preferences& preferences, const Effects& effects) {
  if (!writable_) return;
  const Owned<GKeyFile> file(g_key_file_new());
  g_key_file_set_integer(file.get(), kGroup, "version", kVersion);
  for (const auto& [key, member] : kTexts)
    g_key_file_set_string(file.get(), kGroup, key, (preferences.*member).c_str());
  for (const auto& [key, member] : kSwitches)
    g_key_file_set_boolean(file.get(), kGroup, key, preferences.*member);
  store_effects(effects, file.get());
  g_mkdir_with_parents(folder_.c_str(), 0700);
  // GLib writes a new file, and renames it over the old one.
  g_autoptr(GError) error = nullptr;
  if (g_key_file_save_to_file(file.get(), path_.c_str(), &error)) return;
  writable_ = false;  // So that this is said once.
  throw std::runtime_error(std::string("Your settings cannot be saved: ") + error->message);
}

}  // namespace camera
