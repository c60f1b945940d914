#include "effects.h"

#include <utility>

namespace camera {

Effects::Effects(Action on_change) : on_change_(std::move(on_change)) {
  for (const Effect effect : kEffects) {
    if (stack_.element(effect) == nullptr) continue;
    on_signal(stack_.element(effect), "notify", [=, this] {
      if (!assigning_) change(effect, [=](EffectStack& stack) { stack.set_on(effect, true); });
    });
  }
}

void Effects::assign(const EffectStack& stack, const std::string& preset) {
  assigning_ = true;
  stack_ = stack;
  assigning_ = false;
  Chain chain = stack_.chain();
  preset_ = chain.empty() ? "original" : preset;
  {
    const std::lock_guard lock(mutex_);
    chain_.swap(chain);
    ++version_;
  }
  on_change_();
}

void Effects::change(Effect effect, const std::function<void(EffectStack&)>& edit) {
  // A built-in drawing stays chosen while the other effects change around it.
  const bool keeps_preset = effect != Effect::kDrawing && is_built_in_drawing(preset_);
  assigning_ = true;
  edit(stack_);
  assign(stack_, keeps_preset ? std::string(preset_) : "");
}

void Effects::set_on(Effect effect, bool on) {
  change(effect, [=](EffectStack& stack) {
    stack.set_on(effect, on);
    if (on && stack.strength(effect) == 0)
      stack.set_strength(effect, EffectStack().strength(effect));
  });
}

void Effects::set_strength(Effect effect, double strength) {
  change(effect, [=](EffectStack& stack) {
    stack.set_on(effect, true);
    stack.set_strength(effect, strength);
  });
}

void Effects::choose(const Preset& preset) {
  EffectStack stack = stack_;
  load_preset(preset, stack);
  assign(stack, preset.name);
}

void Effects::choose_only(const std::string& names) {
  EffectStack stack = stack_;
  const std::string chosen = load_only(names, stack);
  assign(stack, chosen);
}

std::string Effects::save_as(const std::string& name) {
  std::string line = save_preset(name, stack_);
  assign(stack_, name);
  return line;
}

void Effects::apply(const Pipeline& pipeline, unsigned& version) {
  if (version == version_) return;
  const std::lock_guard lock(mutex_);
  version = version_;
  auto next = chain_.begin();
  for (const char* name : {"effect0", "effect1", "effect2"}) {
    GstElement* playing = pipeline.element(name);
    const auto suits = [=](const Owned<GstElement>& settings) {
      return G_OBJECT_TYPE(settings.get()) == G_OBJECT_TYPE(playing);
    };
    const Owned<GstElement>& idle = suits(idle_cartoon_) ? idle_cartoon_ : idle_bilateral_;
    copy_settings((next != chain_.end() && suits(*next) ? *next++ : idle).get(), playing);
  }
}

std::string Effects::launch_line() const {
  std::string line;
  for (const auto& element : chain_)
    line += (line.empty() ? "" : " ! ") + launch_text(element.get());
  return line.empty() ? "identity" : line;
}

}  // namespace camera
