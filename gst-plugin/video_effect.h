#pragma once

#include <gst/gst.h>

#include <memory>
#include <mutex>
#include <new>
#include <span>

#include "api/filter.h"
#include "mapped_frame.h"
#include "presets.h"
#include "properties.h"

namespace fbl::gst {

// A buffer that is not written passes through as it is.
enum class BufferAccess { kNone, kRead, kWrite };

// What tells one element from another. The GstVideoFilter around it is the same for all.
class VideoEffect {
 public:
  VideoEffect() = default;
  virtual ~VideoEffect() = default;
  VideoEffect(const VideoEffect&) = delete;
  VideoEffect& operator=(const VideoEffect&) = delete;

  // From any thread.
  virtual void set_property(guint id, const GValue* value) = 0;
  virtual void get_property(guint id, GValue* value) = 0;
  virtual void load_preset(GObject* element, const Preset& preset) = 0;

  // Fixes the settings for this buffer, and returns what `apply` will do with it.
  virtual BufferAccess begin(GstBuffer* buffer, const GstVideoInfo& info) = 0;
  [[nodiscard]] virtual bool writes_all_luma() const { return true; }
  [[nodiscard]] virtual bool shares_measurements() const = 0;
  // Filter::filter_frame explains `shared`.
  virtual void apply(const Picture& picture, Measurements* shared) = 0;

  // The filter that `apply` uses. It is made for the first frame.
  virtual Filter& filter() = 0;

  // The next buffer does not follow the last.
  virtual void reset_history() = 0;

  // Gives up threads and memory, once streaming has stopped.
  virtual void stop() = 0;
};

// The part of an effect that only holds its settings and its filter.
template <typename Settings>
class EffectWith : public VideoEffect {
 public:
  explicit EffectWith(const Properties<Settings>& properties) : properties_(properties) {}

  void set_property(guint id, const GValue* value) final {
    const std::lock_guard lock(mutex_);
    properties_.set(id, value, pending_);
  }
  void get_property(guint id, GValue* value) final {
    const std::lock_guard lock(mutex_);
    properties_.get(id, value, pending_);
  }
  void load_preset(GObject* element, const Preset& preset) final {
    std::unique_lock lock(mutex_);
    Settings before = pending_;
    std::get<typename Settings::PresetValues>(preset.values).copy_to(pending_.options);
    Settings after = pending_;
    lock.unlock();
    properties_.notify_changes(element, before, after);
  }
  [[nodiscard]] bool shares_measurements() const final { return current_.share_measurements; }
  Filter& filter() final {
    if (!filter_) filter_ = std::make_unique<Filter>();
    filter_->set_threads(current_.threads);
    return *filter_;
  }
  void reset_history() override {
    if (filter_) filter_->reset_history();
  }
  void stop() final {
    reset_history();
    report_noise(0);
    filter_.reset();
  }

 protected:
  void latch_settings() {
    const std::lock_guard lock(mutex_);
    current_ = pending_;
  }
  [[nodiscard]] const Settings& settings() const { return current_; }

  void report_noise(double level) {
    const std::lock_guard lock(mutex_);
    pending_.noise_level = level;
  }

 private:
  const Properties<Settings>& properties_;
  std::mutex mutex_;
  Settings pending_;
  Settings current_;
  std::unique_ptr<Filter> filter_;
};

struct EffectInfo {
  const char* type_name;
  const char* long_name;
  const char* description;
  std::span<const Preset> presets;
  void (*install_properties)(GObjectClass*);

  // The effect lives in the element's own memory, and allocates nothing until its first frame.
  // GObject has no way to report that an element could not be made.
  std::size_t effect_size;
  VideoEffect* (*construct)(void* memory);
};

template <typename Effect>
VideoEffect* construct_effect(void* memory) {
  static_assert(alignof(Effect) <= alignof(GstSegment), "an element is aligned for no more");
  return new (memory) Effect;
}

// `info` must last for ever.
GType register_effect(const EffectInfo& info);

}  // namespace fbl::gst
