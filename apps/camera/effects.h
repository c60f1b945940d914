#pragma once

#include <atomic>
#include <mutex>

#include "effect_stack.h"
#include "pipeline.h"
#include "presets.h"

namespace camera {

// The effects in use. The main thread changes them, and the streaming thread applies them between
// two frames, so a frame gets all of a change or none of it.
class Effects {
 public:
  // The part of a pipeline that `apply` sets up.
  static constexpr const char* kElements =
      "fastbilateral name=effect0 ! fastbilateral name=effect1 ! fastcartoon name=effect2";

  // Throws if the plugin is not installed.
  explicit Effects(Action on_change);

  // Sliders may be bound to the properties of its elements. Setting one turns that effect on.
  [[nodiscard]] const EffectStack& stack() const { return stack_; }

  // The preset that is shown as chosen. It is empty once the settings have left it.
  [[nodiscard]] const std::string& preset() const { return preset_; }

  void assign(const EffectStack& stack, const std::string& preset);
  void set_on(Effect effect, bool on);
  void set_strength(Effect effect, double strength);  // This turns it on.

  // These throw with a message for the user. See presets.h.
  void choose(const Preset& preset);
  void choose_only(const std::string& names);
  std::string save_as(const std::string& name);

  // From the streaming thread. `version` identifies the settings that the pipeline has, and starts
  // at 0.
  void apply(const Pipeline& pipeline, unsigned& version);

  // The elements in use, for gst-launch.
  [[nodiscard]] std::string launch_line() const;

 private:
  // Makes a change to one effect.
  void change(Effect effect, const std::function<void(EffectStack&)>& edit);

  Action on_change_;
  EffectStack stack_;
  std::string preset_ = "cartoon";
  bool assigning_ = false;

  std::mutex mutex_;  // For replacing the chain, and for reading it in the streaming thread.
  Chain chain_ = stack_.chain();
  std::atomic<unsigned> version_ = 1;
  const Owned<GstElement> idle_bilateral_ = new_element(kBilateral, "amount=0");
  const Owned<GstElement> idle_cartoon_ =
      new_element(kCartoon, "style=painting smoothing=0 bands=0 saturation=1");
};

}  // namespace camera
