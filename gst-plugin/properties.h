#pragma once

#include <gst/gst.h>

#include "base/short_list.h"
#include "engines/pass/options.h"

namespace fbl::gst {

// `preset` comes first, so that a program which copies all properties in order keeps the overrides.
inline constexpr guint kPresetId = 1;
inline constexpr guint kFirstSettingId = 2;

inline constexpr const char* kShareMeasurements = "share-measurements";

inline constexpr auto kLiveProperty = static_cast<GParamFlags>(
    G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING);

// Null and "" are both 0.
inline GQuark string_as_quark(const GValue* value) {
  const char* string = g_value_get_string(value);
  return string == nullptr || *string == '\0' ? 0 : g_quark_from_string(string);
}

inline void set_string_from_quark(GValue* value, GQuark quark) {
  g_value_set_string(value, g_quark_to_string(quark));
}

// An element's properties, each tied to a member of its settings, which also gives its default.
// Every one can be changed while playing, and all but strings can be animated.
//
// A `Member` is a lambda without captures that returns a reference to a member of the settings.
// The table allocates only through GLib, since a class's initialiser cannot report a failure.
template <typename Settings>
class Properties {
 public:
  struct Text {
    const char* name;
    const char* nick;
    const char* blurb;
  };

  void add_double(const Text& text, double low, double high, auto member) {
    add<g_value_get_double, g_value_set_double>(
        g_param_spec_double(text.name, text.nick, text.blurb, low, high, initial(member),
                            kAnimatable),
        member);
  }

  void add_uint(const Text& text, int low, int high, auto member) {
    add<g_value_get_uint, g_value_set_uint>(g_param_spec_uint(text.name, text.nick, text.blurb, low,
                                                              high, initial(member), kAnimatable),
                                            member);
  }

  void add_bool(const Text& text, auto member) {
    add<g_value_get_boolean, g_value_set_boolean>(
        g_param_spec_boolean(text.name, text.nick, text.blurb, initial(member), kAnimatable),
        member);
  }

  void add_enum(const Text& text, GType type, auto member) {
    const auto value = static_cast<int>(initial(member));
    add<g_value_get_enum, g_value_set_enum>(
        g_param_spec_enum(text.name, text.nick, text.blurb, type, value, kAnimatable), member);
  }

  // The member is a quark, so that copying the settings allocates nothing.
  void add_string(const Text& text, auto member) {
    add<string_as_quark, set_string_from_quark>(
        g_param_spec_string(text.name, text.nick, text.blurb, nullptr, kLiveProperty), member);
  }

  void add_sigma_t(auto member) {
    add_double({"sigma-t", "Temporal sigma",
                "About how many earlier frames are averaged where the picture is still. 4 suits a "
                "webcam; 0 keeps frames independent"},
               0, Options::kMaxSigmaTemporal, member);
  }

  // It is only read, and the element keeps it up to date.
  void add_noise_level(auto member) {
    add<g_value_get_double, g_value_set_double>(
        g_param_spec_double(
            "noise-level", "Noise level",
            "The luma's noise as last measured, in 8-bit levels; 0 if nothing measures it", 0,
            kMostLevel, 0, static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
        member);
  }

  void add_share_measurements(auto member) {
    add_bool({kShareMeasurements, "Share measurements",
              "Take the noise and the camera's motion from an earlier element that has this set, "
              "and pass them on, so that a chain of effects measures them once"},
             member);
  }

  void add_threads(auto member) {
    add_uint({"n-threads", "Threads",
              "Threads to work on, of which at most 64 are used; 0 takes the CPUs that the process "
              "may use. The picture does not depend on it"},
             0, G_MAXINT, member);
  }

  void install(GObjectClass* object_class) const {
    guint id = kFirstSettingId;
    for (const Entry& entry : entries_)
      g_object_class_install_property(object_class, id++, entry.spec);
  }

  void set(guint id, const GValue* value, Settings& settings) const {
    entry(id).set(settings, value);
  }
  void get(guint id, GValue* value, Settings& settings) const { entry(id).get(settings, value); }

  // Emits "notify" for each property that differs between the two.
  void notify_changes(GObject* element, Settings& before, Settings& after) const {
    for (const Entry& entry : entries_) {
      g_auto(GValue) old_value = G_VALUE_INIT;
      g_auto(GValue) new_value = G_VALUE_INIT;
      entry.get(before, g_value_init(&old_value, entry.spec->value_type));
      entry.get(after, g_value_init(&new_value, entry.spec->value_type));
      if (g_param_values_cmp(entry.spec, &old_value, &new_value) != 0)
        g_object_notify_by_pspec(element, entry.spec);
    }
  }

 private:
  static constexpr int kMaxProperties = 32;
  static constexpr double kMostLevel = 255;
  static constexpr auto kAnimatable =
      static_cast<GParamFlags>(kLiveProperty | GST_PARAM_CONTROLLABLE);

  struct Entry {
    GParamSpec* spec;
    void (*set)(Settings&, const GValue*);
    void (*get)(Settings&, GValue*);
  };

  [[nodiscard]] const Entry& entry(guint id) const {
    return entries_[static_cast<int>(id - kFirstSettingId)];
  }

  static auto initial(auto member) {
    Settings defaults;
    return member(defaults);
  }

  template <auto kRead, auto kWrite, typename Member>
  void add(GParamSpec* spec, Member member) {
    using Stored = decltype(initial(member));
    using Value = decltype(kRead(nullptr));
    entries_.push_back({spec,
                        [](Settings& settings, const GValue* value) {
                          Member()(settings) = static_cast<Stored>(kRead(value));
                        },
                        [](Settings& settings, GValue* value) {
                          kWrite(value, static_cast<Value>(Member()(settings)));
                        }});
  }

  ShortList<Entry, kMaxProperties> entries_;
};

template <typename Enum>
constexpr GEnumValue choice(Enum value, const char* nick, const char* description) {
  return {static_cast<int>(value), description, nick};
}

}  // namespace fbl::gst
