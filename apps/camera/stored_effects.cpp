#include "stored_effects.h"

namespace camera {
namespace {

// The other effects' strengths are properties of their elements.
constexpr std::array kEffectsWithOwnStrength{Effect::kLowLight, Effect::kDrawing};

std::string text_in(GKeyFile* file, const char* group, const char* key) {
  return take_string(g_key_file_get_string(file, group, key, nullptr));
}

bool read_version_2(GKeyFile* file, EffectStack& stack) {
  g_autoptr(GError) error = nullptr;
  for (const Effect effect : kEffects) {
    const char* group = name_of(effect);
    if (g_key_file_has_key(file, group, "enabled", nullptr))
      stack.set_on(effect, g_key_file_get_boolean(file, group, "enabled", &error));
    GstElement* element = stack.element(effect);
    if (error != nullptr || (element != nullptr && !restore_settings(element, file, group)))
      return false;
  }
  for (const Effect effect : kEffectsWithOwnStrength) {
    if (!g_key_file_has_key(file, name_of(effect), "strength", nullptr)) continue;
    const double strength = g_key_file_get_double(file, name_of(effect), "strength", &error);
    if (error != nullptr || !(strength >= 0 && strength <= 1)) return false;
    stack.set_strength(effect, strength);
  }
  return true;
}

// Version 1 has the settings of one fastcartoon and one fastbilateral, and names the one in use.
bool read_version_1(GKeyFile* file, EffectStack& stack) {
  const Owned<GstElement> cartoon = new_element(kCartoon, "sigma-t=4");
  const Owned<GstElement> bilateral = new_element(kBilateral, "sigma-c=8 sigma-t=4");
  const std::string untouched = launch_text(bilateral.get());
  if (!restore_settings(cartoon.get(), file, kCartoon) ||
      !restore_settings(bilateral.get(), file, kBilateral))
    return false;

  // The sliders of an element that is not in use are kept too.
  stack.adopt(cartoon.get());
  stack.set_strength(Effect::kLowLight, number_of(cartoon.get(), "brighten"));
  if (launch_text(bilateral.get()) != untouched) stack.adopt(bilateral.get());
  stack.turn_all_off();

  const std::string in_use = text_in(file, "look", "effect");
  if (in_use == "none") return true;
  if (!in_use.empty() && in_use != kCartoon && in_use != kBilateral) return false;
  stack.adopt(in_use == kBilateral ? bilateral.get() : cartoon.get());
  return true;
}

}  // namespace

void store_effects(const Effects& effects, GKeyFile* file) {
  const EffectStack& stack = effects.stack();
  g_key_file_set_string(file, "preset", "name", effects.preset().c_str());
  for (const Effect effect : kEffects)
    g_key_file_set_boolean(file, name_of(effect), "enabled", stack.is_on(effect));
  for (const Effect effect : kEffectsWithOwnStrength)
    g_key_file_set_double(file, name_of(effect), "strength", stack.strength(effect));
  for (const Effect effect : kEffects) {
    if (GstElement* element = stack.element(effect)) store_settings(element, file, name_of(effect));
  }
}

bool restore_effects(GKeyFile* file, int version, Effects& effects) {
  EffectStack stack;
  if (!(version == 1 ? read_version_1 : read_version_2)(file, stack)) return false;
  effects.assign(stack, text_in(file, version == 1 ? "look" : "preset", "name"));
  return true;
}

}  // namespace camera
