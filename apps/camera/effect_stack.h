#pragma once

#include <array>
#include <vector>

#include "element_settings.h"

namespace camera {

enum class Effect { kDenoise, kLowLight, kSkin, kDrawing };
inline constexpr std::array kEffects{Effect::kDenoise, Effect::kLowLight, Effect::kSkin,
                                     Effect::kDrawing};

// As settings files and the command line have it, such as "low-light".
const char* name_of(Effect effect);

// The elements that a frame goes through, in order.
using Chain = std::vector<Owned<GstElement>>;

// The settings of the four effects, and which of them are on. At first those are Drawing and
// Low light.
class EffectStack {
 public:
  // Throws if the plugin is not installed.
  EffectStack();
  EffectStack(const EffectStack& other) : EffectStack() { *this = other; }
  EffectStack& operator=(const EffectStack& other);  // Each element stays the same object.
  ~EffectStack() = default;

  [[nodiscard]] bool is_on(Effect effect) const { return on_.at(index(effect)); }
  void set_on(Effect effect, bool on) { on_.at(index(effect)) = on; }
  void turn_all_off() { on_ = {}; }

  // 1 is the full effect. Denoise goes up to 4.
  [[nodiscard]] double strength(Effect effect) const;
  void set_strength(Effect effect, double strength);

  // An element that never plays, whose properties are that effect's other settings. Low light has
  // none, and gives null.
  [[nodiscard]] GstElement* element(Effect effect) const {
    return elements_.at(index(effect)).get();
  }

  // False if the other settings leave that property of the effect nothing to change.
  [[nodiscard]] bool uses(Effect effect, const std::string& property) const;

  // False while the picture is lines on white paper, which have no exposure.
  [[nodiscard]] bool shows_exposure() const;

  // The elements that apply the effects that are on.
  [[nodiscard]] Chain chain() const;

  // The reverse, for one element: turns on the effects that do what it does.
  void adopt(GstElement* element);

 private:
  static std::size_t index(Effect effect) { return static_cast<std::size_t>(effect); }
  [[nodiscard]] bool skin_uses(const std::string& property) const;
  [[nodiscard]] bool drawing_uses(const std::string& property) const;
  [[nodiscard]] Owned<GstElement> skin_element() const;
  [[nodiscard]] Owned<GstElement> drawing_element() const;

  std::array<bool, kEffects.size()> on_{false, true, false, true};
  std::array<Owned<GstElement>, kEffects.size()> elements_;
  double low_light_strength_ = 1;
  double drawing_strength_ = 1;
};

}  // namespace camera
