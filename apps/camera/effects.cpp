#include "effects.h"

#include <algorithm>
#include <span>
#include <stdexcept>

namespace camera {
namespace {

constexpr std::array kEffectNames{"fastcartoon", "fastbilateral", "none"};

// Their order gives the presets their keys, whatever the user has saved.
constexpr std::array kBuiltIn{"original", "cartoon", "comic", "watercolour",
                              "pencil",   "ink",     "skin",  "denoise"};

const char* name_of(Effect effect) { return kEffectNames.at(static_cast<std::size_t>(effect)); }

std::ptrdiff_t place_of(const std::string& preset) {
  return std::ranges::find(kBuiltIn, preset) - kBuiltIn.begin();
}

// Calls `visit` with each of the element's own settings, and its value.
void for_settings(GstElement* element, const std::function<void(GParamSpec*, GValue*)>& visit) {
  guint count = 0;
  g_autofree GParamSpec** specs =
      g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  for (GParamSpec* spec : std::span(specs, count)) {
    if (spec->owner_type != G_OBJECT_TYPE(element) || (spec->flags & G_PARAM_WRITABLE) == 0 ||
        g_str_equal(spec->name, "preset"))
      continue;
    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(element), spec->name, &value);
    visit(spec, &value);
  }
}

void copy_settings(GstElement* from, GstElement* to) {
  for_settings(from, [=](GParamSpec* spec, GValue* value) {
    g_object_set_property(G_OBJECT(to), spec->name, value);
  });
}

// With the settings that suit a camera.
Owned<GstElement> new_model(Effect effect) {
  GstElement* made = gst_element_factory_make(name_of(effect), nullptr);
  if (made == nullptr)
    throw std::runtime_error(std::string("the GStreamer element ") + name_of(effect) +
                             " is not installed");
  gst_util_set_object_arg(G_OBJECT(made), "sigma-t", "4");
  if (effect == Effect::kSmoother) gst_util_set_object_arg(G_OBJECT(made), "sigma-c", "8");
  return Owned<GstElement>(GST_ELEMENT(gst_object_ref_sink(made)));
}

std::string text_of(const GValue* value) {
  if (!G_VALUE_HOLDS_DOUBLE(value)) return take_string(gst_value_serialize(value));
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> digits{};
  return g_ascii_formatd(digits.data(), digits.size(), "%g", g_value_get_double(value));
}

}  // namespace

Effects::Effects(Action on_change)
    : on_change_(std::move(on_change)),
      models_{new_model(Effect::kCartoon), new_model(Effect::kSmoother)},
      preset_("cartoon") {
  for (const Effect effect : {Effect::kCartoon, Effect::kSmoother}) {
    on_signal(model(effect), "notify", [=, this] {
      if (!changing_) change_to(effect, "", [] {});
    });
  }
}

void Effects::change_to(Effect effect, const std::string& preset, const Action& change) {
  {
    const std::lock_guard lock(mutex_);
    changing_ = true;
    change();
    changing_ = false;
    effect_ = effect;
    preset_ = preset;
    ++version_;
  }
  on_change_();
}

std::vector<Preset> Effects::presets() const {
  std::vector<Preset> presets{
      {"original", "The picture as it comes", Effect::kNone},
      {"cartoon", "Flat colours, soft bands and ink lines", Effect::kCartoon}};
  for (const Effect effect : {Effect::kCartoon, Effect::kSmoother}) {
    g_auto(GStrv) names = gst_preset_get_preset_names(GST_PRESET(model(effect)));
    for (gchar** name = names; *name != nullptr; ++name) {
      gchar* comment = nullptr;
      gst_preset_get_meta(GST_PRESET(model(effect)), *name, "comment", &comment);
      const Preset preset{*name, take_string(comment), effect};
      if (std::ranges::find(presets, preset.name, &Preset::name) == presets.end())
        presets.push_back(preset);
    }
  }
  std::ranges::stable_sort(presets, {}, [](const Preset& preset) { return place_of(preset.name); });
  return presets;
}

void Effects::choose(Effect effect) {
  if (effect != effect_) change_to(effect, effect == Effect::kNone ? "original" : "", [] {});
}

void Effects::choose(const std::string& preset) {
  const std::vector<Preset> all = presets();
  auto found = std::ranges::find(all, preset, &Preset::name);
  if (found == all.end())
    found = std::ranges::find(all, take_string(g_ascii_strdown(preset.c_str(), -1)), &Preset::name);
  if (found == all.end()) {
    std::string names;
    for (const Preset& other : all) names += (names.empty() ? "" : ", ") + other.name;
    throw std::runtime_error("There is no preset called " + preset + ". There are: " + names);
  }
  change_to(found->effect, found->name, [&] {
    if (found->name == "cartoon") {
      copy_settings(new_model(Effect::kCartoon).get(), model(Effect::kCartoon));
    } else if (found->effect != Effect::kNone) {
      gst_preset_load_preset(GST_PRESET(model(found->effect)), found->name.c_str());
    }
  });
}

void Effects::save_preset(const std::string& name) {
  if (effect_ == Effect::kNone)
    throw std::runtime_error("Choose a preset, or move a slider, first.");
  // It becomes a group of a key file, and a word of a pipeline.
  if (!g_regex_match_simple(R"(^[\p{L}\p{N}]([\p{L}\p{M}\p{N} ._-]*[\p{L}\p{M}\p{N}])?$)",
                            name.c_str(), G_REGEX_DOLLAR_ENDONLY, GRegexMatchFlags{}))
    throw std::runtime_error("A preset's name may have letters, digits, spaces and hyphens.");
  const auto of_other_effect = [&](const Preset& preset) {
    return preset.name == name && preset.effect != effect_;
  };
  if (place_of(take_string(g_ascii_strdown(name.c_str(), -1))) < std::ssize(kBuiltIn) ||
      std::ranges::any_of(presets(), of_other_effect))
    throw std::runtime_error("There is a preset called " + name + " already. Choose another name.");
  if (!gst_preset_save_preset(GST_PRESET(model(effect_)), name.c_str())) {
    throw std::runtime_error(std::string("Cannot save the preset under ") + g_get_user_data_dir() +
                             ". Free some space there, or check its permissions.");
  }
  change_to(effect_, name, [] {});
}

void Effects::apply(GstElement* cartoon, GstElement* smoother, unsigned& version) {
  if (version == version_) return;
  const std::lock_guard lock(mutex_);
  version = version_;
  copy_settings(model(Effect::kCartoon), cartoon);
  copy_settings(model(Effect::kSmoother), smoother);
  // With these, frames pass through untouched.
  if (effect_ != Effect::kSmoother) g_object_set(smoother, "amount", 0.0, "brighten", 0.0, nullptr);
  if (effect_ == Effect::kCartoon) return;
  gst_util_set_object_arg(G_OBJECT(cartoon), "style", "painting");
  g_object_set(cartoon, "smoothing", 0.0, "bands", 0U, "saturation", 1.0, "sigma-t", 0.0, nullptr);
}

std::string Effects::launch_line() const {
  if (effect_ == Effect::kNone) return "identity";
  std::string line = name_of(effect_);
  for_settings(model(effect_), [&](GParamSpec* spec, GValue* value) {
    if (!g_param_value_defaults(spec, value))
      line += std::string(" ") + spec->name + "=" + text_of(value);
  });
  return line;
}

void Effects::store(GKeyFile* file) const {
  g_key_file_set_string(file, "look", "effect", name_of(effect_));
  g_key_file_set_string(file, "look", "name", preset_.c_str());
  for (const Effect effect : {Effect::kCartoon, Effect::kSmoother}) {
    for_settings(model(effect), [=](GParamSpec* spec, GValue* value) {
      if (!G_VALUE_HOLDS_STRING(value) || g_value_get_string(value) != nullptr)
        g_key_file_set_string(file, name_of(effect), spec->name, text_of(value).c_str());
    });
  }
}

bool Effects::restore(GKeyFile* file) {
  const std::string name = take_string(g_key_file_get_string(file, "look", "effect", nullptr));
  const auto index =
      name.empty() ? 0 : std::ranges::find(kEffectNames, name) - kEffectNames.begin();
  bool valid = index < std::ssize(kEffectNames);
  const std::array restored{new_model(Effect::kCartoon), new_model(Effect::kSmoother)};
  for (std::size_t i = 0; i < restored.size(); ++i) {
    for_settings(restored[i].get(), [&](GParamSpec* spec, GValue* value) {
      if (!g_key_file_has_key(file, kEffectNames[i], spec->name, nullptr)) return;
      const std::string text =
          take_string(g_key_file_get_string(file, kEffectNames[i], spec->name, nullptr));
      valid = valid && gst_value_deserialize(value, text.c_str()) &&
              !g_param_value_validate(spec, value);
      if (valid) g_object_set_property(G_OBJECT(restored[i].get()), spec->name, value);
    });
  }
  if (!valid) return false;
  change_to(static_cast<Effect>(index),
            take_string(g_key_file_get_string(file, "look", "name", nullptr)), [&] {
              for (std::size_t i = 0; i < restored.size(); ++i)
                copy_settings(restored[i].get(), models_[i].get());
            });
  return true;
}

}  // namespace camera
