#include "effect_stack.h"

#include <cmath>

namespace camera {
namespace {

bool is_cartoon(GstElement* element) { return g_str_equal(factory_name(element), kCartoon); }

std::string style_of(GstElement* cartoon) {
  g_auto(GValue) style = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(cartoon), "style", &style);
  return take_string(gst_value_serialize(&style));
}

bool draws_on_paper(GstElement* cartoon) {
  return style_of(cartoon) == "sketch" || style_of(cartoon) == "ink";
}

// fastcartoon applies its gain along with its bands or its shading.
bool can_brighten(GstElement* element) {
  return !is_cartoon(element) ||
         number_of(element, draws_on_paper(element) ? "shading" : "bands") > 0;
}

}  // namespace

const char* name_of(Effect effect) {
  constexpr std::array kNames{"denoise", "low-light", "skin", "drawing"};
  return kNames.at(static_cast<std::size_t>(effect));
}

EffectStack::EffectStack()
    : elements_{new_element(kBilateral, "preset=denoise"), nullptr,
                new_element(kBilateral, "preset=skin sigma-t=4"),
                new_element(kCartoon, "sigma-t=4")} {}

EffectStack& EffectStack::operator=(const EffectStack& other) {
  if (this == &other) return *this;
  on_ = other.on_;
  low_light_strength_ = other.low_light_strength_;
  drawing_strength_ = other.drawing_strength_;
  for (const Effect effect : kEffects) {
    if (element(effect) != nullptr) copy_settings(other.element(effect), element(effect));
  }
  return *this;
}

double EffectStack::strength(Effect effect) const {
  if (effect == Effect::kLowLight) return low_light_strength_;
  if (effect == Effect::kDrawing) return drawing_strength_;
  return number_of(element(effect), effect == Effect::kDenoise ? "denoise" : "amount");
}

void EffectStack::set_strength(Effect effect, double strength) {
  if (effect == Effect::kLowLight) {
    low_light_strength_ = strength;
  } else if (effect == Effect::kDrawing) {
    drawing_strength_ = strength;
  } else {
    g_object_set(element(effect), effect == Effect::kDenoise ? "denoise" : "amount", strength,
                 nullptr);
  }
}

bool EffectStack::uses(Effect effect, const std::string& property) const {
  if (effect == Effect::kSkin) return skin_uses(property);
  return effect != Effect::kDrawing || drawing_uses(property);
}

// After Denoise, Skin need not average frames again. Before Drawing, it need not smooth colour
// either. That saves over half of its time.
bool EffectStack::skin_uses(const std::string& property) const {
  if (!is_on(Effect::kDenoise)) return true;
  if (property == "sigma-t") return number_of(element(Effect::kDenoise), "sigma-t") == 0;
  return property != "sigma-c" || !is_on(Effect::kDrawing);
}

Owned<GstElement> EffectStack::skin_element() const {
  Owned<GstElement> skin = copy_of(element(Effect::kSkin));
  for (const char* property : {"sigma-t", "sigma-c"}) {
    if (!skin_uses(property)) g_object_set(skin.get(), property, 0.0, nullptr);
  }
  return skin;
}

bool EffectStack::drawing_uses(const std::string& property) const {
  GstElement* cartoon = element(Effect::kDrawing);
  const bool paper = draws_on_paper(cartoon);
  const bool may_have_lines = style_of(cartoon) != "painting";
  if (property == "shading") return paper;
  if (property == "bands" || property == "saturation") return !paper;
  if (property == "band-sharpness") return !paper && number_of(cartoon, "bands") > 0;
  if (property == "line-strength") return may_have_lines;
  if (property == "line-width" || property == "detail")
    return may_have_lines && number_of(cartoon, "line-strength") > 0;
  return true;
}

bool EffectStack::shows_exposure() const {
  if (!is_on(Effect::kDrawing)) return true;
  const Owned<GstElement> cartoon = drawing_element();
  return !draws_on_paper(cartoon.get()) || can_brighten(cartoon.get());
}

// The strength moves each property from where it has no effect to where its slider is.
Owned<GstElement> EffectStack::drawing_element() const {
  Owned<GstElement> cartoon = copy_of(element(Effect::kDrawing));
  for (const auto& [property, neutral] : {std::pair("smoothing", 0.0),
                                          {"band-sharpness", 0},
                                          {"line-strength", 0},
                                          {"shading", 0},
                                          {"saturation", 1}}) {
    const double full = number_of(cartoon.get(), property);
    g_object_set(cartoon.get(), property, std::lerp(neutral, full, drawing_strength_), nullptr);
  }
  return cartoon;
}

Chain EffectStack::chain() const {
  Chain chain;
  if (is_on(Effect::kDenoise)) chain.push_back(copy_of(element(Effect::kDenoise)));
  if (is_on(Effect::kSkin)) chain.push_back(skin_element());
  if (is_on(Effect::kDrawing)) chain.push_back(drawing_element());
  for (const auto& element : chain) set_properties(element.get(), "brighten=0");

  // The first element brightens, so that the others work on a well exposed picture.
  if (is_on(Effect::kLowLight) && shows_exposure()) {
    // By itself it also averages still areas in time, since a gain would show their noise.
    if (chain.empty() || !can_brighten(chain.front().get()))
      chain.insert(chain.begin(), new_element(kBilateral, "sigma-s=0 sigma-c=20 sigma-t=4"));
    g_object_set(chain.front().get(), "brighten", low_light_strength_, nullptr);
  }
  for (const auto& element : chain)
    g_object_set(element.get(), "share-measurements", gboolean{chain.size() > 1}, nullptr);
  return chain;
}

void EffectStack::adopt(GstElement* element) {
  const double brighten = number_of(element, "brighten");
  if (brighten > 0 && can_brighten(element)) {
    set_on(Effect::kLowLight, true);
    low_light_strength_ = brighten;
  }
  const Effect effect = is_cartoon(element)                 ? Effect::kDrawing
                        : number_of(element, "denoise") > 0 ? Effect::kDenoise
                                                            : Effect::kSkin;
  if (effect == Effect::kSkin && brighten > 0 && number_of(element, "sigma-s") == 0) return;
  if (effect == Effect::kDrawing) drawing_strength_ = 1;
  copy_settings(element, this->element(effect));
  set_on(effect, true);
}

}  // namespace camera
