// The elements' presets, as the application offers them.
#pragma once

#include "effect_stack.h"

namespace camera {

struct Preset {
  enum class Kind {
    kOriginal,  // Turns every effect off.
    kDrawing,   // Built in. It turns Drawing on, and leaves the other effects as they are.
    kEffect,    // Built in. It turns Denoise or Skin on, likewise.
    kSaved,     // The user's. It sets all four effects.
  };

  std::string name;
  std::string comment;
  Kind kind;
  const char* factory = nullptr;  // Of the element that has it, or has its last part.
};

// The built-in presets in the order of their keys, and then the user's.
std::vector<Preset> list_presets();

bool is_built_in_drawing(const std::string& name);

void load_preset(const Preset& preset, EffectStack& stack);

// Turns on just the presets in a list such as "denoise,low-light,comic", as --preset does. Returns
// the name of the one to show as chosen. Throws with a message for the user.
std::string load_only(const std::string& names, EffectStack& stack);

// A GstPreset holds one element's settings, so the last element is saved as NAME, and any before it
// as NAME+1 and NAME+2. Returns how a pipeline loads them. Throws likewise.
std::string save_preset(const std::string& name, const EffectStack& stack);

}  // namespace camera
