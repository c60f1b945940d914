#include "presets.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace camera {
namespace {

// Their order gives the presets their keys, whatever the user has saved.
constexpr std::array kBuiltIn{"original", "cartoon", "comic", "watercolour",
                              "pencil",   "ink",     "skin",  "denoise"};
constexpr std::size_t kMostParts = 2;  // Denoise and Skin may come before the last element.

std::ptrdiff_t place_of(const std::string& name) {
  return std::ranges::find(kBuiltIn, name) - kBuiltIn.begin();
}
bool is_built_in(const std::string& name) { return place_of(name) < std::ssize(kBuiltIn); }

std::string lower_case(const std::string& text) {
  return take_string(g_ascii_strdown(text.c_str(), -1));
}

std::string part_name(const std::string& name, std::size_t index) {
  return name + "+" + std::to_string(index + 1);
}

bool contains(const std::vector<Preset>& presets, const std::string& name) {
  return std::ranges::find(presets, name, &Preset::name) != presets.end();
}

// With the parts of saved presets.
std::vector<Preset> all_presets() {
  std::vector<Preset> presets{
      {"original", "The picture as it comes", Preset::Kind::kOriginal},
      {"cartoon", "Flat colours, soft bands and ink lines", Preset::Kind::kDrawing, kCartoon}};
  for (const auto& [factory, kind] :
       {std::pair(kCartoon, Preset::Kind::kDrawing), {kBilateral, Preset::Kind::kEffect}}) {
    const Owned<GstElement> element = new_element(factory);
    g_auto(GStrv) names = gst_preset_get_preset_names(GST_PRESET(element.get()));
    for (gchar** name = names; *name != nullptr; ++name) {
      if (contains(presets, *name)) continue;
      gchar* comment = nullptr;
      gst_preset_get_meta(GST_PRESET(element.get()), *name, "comment", &comment);
      presets.push_back(
          {*name, take_string(comment), is_built_in(*name) ? kind : Preset::Kind::kSaved, factory});
    }
  }
  return presets;
}

void load_saved(const Preset& preset, EffectStack& stack) {
  const auto adopt = [&](const char* factory, const std::string& name) {
    const Owned<GstElement> element = new_element(factory);
    if (gst_preset_load_preset(GST_PRESET(element.get()), name.c_str())) stack.adopt(element.get());
  };
  const Owned<GstElement> skin_before = copy_of(stack.element(Effect::kSkin));
  stack.turn_all_off();
  const std::vector<Preset> all = all_presets();
  for (std::size_t i = 0; i < kMostParts; ++i) {
    if (contains(all, part_name(preset.name, i))) adopt(kBilateral, part_name(preset.name, i));
  }
  adopt(preset.factory, preset.name);
  // The chain was saved without what it did not use, so those sliders stay where they were.
  for (const char* property : {"sigma-t", "sigma-c"}) {
    if (!stack.uses(Effect::kSkin, property))
      g_object_set(stack.element(Effect::kSkin), property, number_of(skin_before.get(), property),
                   nullptr);
  }
}

Preset find_preset(const std::vector<Preset>& presets, const std::string& name) {
  for (const std::string& spelling : {name, lower_case(name)}) {
    const auto found = std::ranges::find(presets, spelling, &Preset::name);
    if (found != presets.end()) return *found;
  }
  std::string names;
  for (const Preset& preset : presets) names += preset.name + ", ";
  throw std::runtime_error("There is no preset called " + name + ". There are: " + names +
                           name_of(Effect::kLowLight));
}

void check_name(const std::string& name) {
  // It becomes a group of a key file, and a word of a pipeline.
  if (!g_regex_match_simple(R"(^[\p{L}\p{N}]([\p{L}\p{M}\p{N} ._-]*[\p{L}\p{M}\p{N}])?$)",
                            name.c_str(), G_REGEX_DOLLAR_ENDONLY, GRegexMatchFlags{}))
    throw std::runtime_error("A preset's name may have letters, digits, spaces and hyphens.");
}

}  // namespace

std::vector<Preset> list_presets() {
  const std::vector<Preset> all = all_presets();
  std::vector<Preset> presets = all;
  for (const Preset& whole : all) {
    for (std::size_t i = 0; i < kMostParts; ++i)
      std::erase_if(presets,
                    [&](const Preset& part) { return part.name == part_name(whole.name, i); });
  }
  std::ranges::stable_sort(presets, {}, [](const Preset& preset) { return place_of(preset.name); });
  return presets;
}

bool is_built_in_drawing(const std::string& name) {
  return place_of(name) > place_of("original") && place_of(name) < place_of("skin");
}

void load_preset(const Preset& preset, EffectStack& stack) {
  if (preset.kind == Preset::Kind::kOriginal) return stack.turn_all_off();
  if (preset.kind == Preset::Kind::kSaved) return load_saved(preset, stack);
  const Effect effect = preset.kind == Preset::Kind::kDrawing ? Effect::kDrawing
                        : preset.name == "skin"               ? Effect::kSkin
                                                              : Effect::kDenoise;
  if (preset.name == "cartoon") {
    copy_settings(EffectStack().element(effect), stack.element(effect));
  } else {
    gst_preset_load_preset(GST_PRESET(stack.element(effect)), preset.name.c_str());
  }
  if (effect == Effect::kDrawing) stack.set_strength(effect, 1);
  stack.set_on(effect, true);
}

std::string load_only(const std::string& names, EffectStack& stack) {
  const std::vector<Preset> presets = list_presets();
  stack.turn_all_off();
  std::string chosen;
  std::istringstream list(names);
  // Another program may have saved a name with a comma.
  for (std::string name; std::getline(list, name, contains(presets, names) ? '\0' : ',');) {
    if (lower_case(name) == name_of(Effect::kLowLight) && !contains(presets, name)) {
      stack.set_on(Effect::kLowLight, true);
      if (stack.strength(Effect::kLowLight) == 0) stack.set_strength(Effect::kLowLight, 1);
      continue;
    }
    const Preset preset = find_preset(presets, name);
    load_preset(preset, stack);
    // fastcartoon brightens by default, and so does the name of a drawing.
    if (preset.kind == Preset::Kind::kDrawing) stack.set_on(Effect::kLowLight, true);
    if (preset.kind != Preset::Kind::kEffect) chosen = preset.name;
  }
  return chosen;
}

std::string save_preset(const std::string& name, const EffectStack& stack) {
  const Chain chain = stack.chain();
  if (chain.empty()) throw std::runtime_error("Turn on an effect first.");
  check_name(name);
  const auto of_other_element = [&](const Preset& preset) {
    return preset.name == name && g_strcmp0(preset.factory, factory_name(chain.back().get())) != 0;
  };
  const std::vector<Preset> before = all_presets();
  if (is_built_in(lower_case(name)) || std::ranges::any_of(before, of_other_element))
    throw std::runtime_error("There is a preset called " + name + " already. Choose another name.");

  std::string line;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    const std::string part = i + 1 < chain.size() ? part_name(name, i) : name;
    if (!gst_preset_save_preset(GST_PRESET(chain[i].get()), part.c_str())) {
      throw std::runtime_error(std::string("Cannot save the preset under ") +
                               g_get_user_data_dir() +
                               ". Free some space there, or check its permissions.");
    }
    line += std::string(i > 0 ? " ! " : "") + factory_name(chain[i].get()) +
            " preset=" + take_string(g_shell_quote(part.c_str())) +
            (chain.size() > 1 ? " share-measurements=true" : "");
  }
  for (std::size_t i = chain.size() - 1; i < kMostParts; ++i) {
    const std::string unused = part_name(name, i);
    if (contains(before, unused))
      gst_preset_delete_preset(GST_PRESET(stack.element(Effect::kSkin)), unused.c_str());
  }
  return line;
}

}  // namespace camera
