#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <vector>

#include "handles.h"

namespace camera {

enum class Effect { kCartoon, kSmoother, kNone };

struct Preset {
  std::string name;
  std::string comment;
  Effect effect;
};

// The settings of both elements, and which is in use. They are held by elements that never play. So
// sliders can be bound to their properties, and a frame gets all of a preset or none of it.
class Effects {
 public:
  // Throws if the plugin is not installed.
  explicit Effects(Action on_change);

  // Setting one of its properties puts that effect in use.
  [[nodiscard]] GstElement* model(Effect effect) const {
    return models_.at(static_cast<std::size_t>(effect)).get();
  }
  [[nodiscard]] Effect effect() const { return effect_; }
  [[nodiscard]] const std::string& preset() const { return preset_; }  // Empty once a slider moves.

  // "original", "cartoon", the elements' own presets, and then the user's.
  [[nodiscard]] std::vector<Preset> presets() const;

  void choose(Effect effect);

  // These throw with a message for the user.
  void choose(const std::string& preset);
  void save_preset(const std::string& name);

  // Copies the settings to the playing elements, from the streaming thread. `version` identifies
  // the settings that those have, and starts at 0.
  void apply(GstElement* cartoon, GstElement* smoother, unsigned& version);

  // The element in use, for gst-launch.
  [[nodiscard]] std::string launch_line() const;

  void store(GKeyFile* file) const;

  // Returns false, and changes nothing, if a value is not valid.
  bool restore(GKeyFile* file);

 private:
  // Runs `change`, and then has that effect and preset in use.
  void change_to(Effect effect, const std::string& preset, const Action& change);

  Action on_change_;
  std::array<Owned<GstElement>, 2> models_;
  std::mutex mutex_;  // Held through a change.
  bool changing_ = false;
  Effect effect_ = Effect::kCartoon;
  std::string preset_;
  std::atomic<unsigned> version_ = 1;
};

}  // namespace camera
