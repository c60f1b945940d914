#pragma once

#include <gst/gst.h>

#include <functional>
#include <vector>

#include "pass/options.h"

namespace fbl::gst {

// An element's properties, each tied to a member of its settings, which also gives its default.
// Every one can be changed while playing, and all but strings can be animated.
template <typename Settings>
class Properties {
 public:
  template <typename T>
  using Member = T& (*)(Settings&);

  struct Text {
    const char* name;
    const char* nick;
    const char* blurb;
  };

  void add_double(const Text& text, double low, double high, Member<double> member) {
    add(g_param_spec_double(text.name, text.nick, text.blurb, low, high, initial(member),
                            kAnimatable),
        member, g_value_get_double, g_value_set_double);
  }

  void add_uint(const Text& text, int low, int high, Member<int> member) {
    add(g_param_spec_uint(text.name, text.nick, text.blurb, low, high, initial(member),
                          kAnimatable),
        member, g_value_get_uint, g_value_set_uint);
  }

  void add_bool(const Text& text, Member<bool> member) {
    add(g_param_spec_boolean(text.name, text.nick, text.blurb, initial(member), kAnimatable),
        member, g_value_get_boolean, g_value_set_boolean);
  }

  template <typename Enum>
  void add_enum(const Text& text, GType type, Member<Enum> member) {
    const auto value = static_cast<int>(initial(member));
    add(g_param_spec_enum(text.name, text.nick, text.blurb, type, value, kAnimatable), member,
        g_value_get_enum, g_value_set_enum);
  }

  // Held as a quark, so that copying the settings allocates nothing. Null and "" are both 0.
  void add_string(const Text& text, Member<GQuark> member) {
    entries_.push_back({g_param_spec_string(text.name, text.nick, text.blurb, nullptr, kLive),
                        [member](Settings& settings, const GValue* value) {
                          const char* string = g_value_get_string(value);
                          const bool unset = string == nullptr || *string == '\0';
                          member(settings) = unset ? 0 : g_quark_from_string(string);
                        },
                        [member](Settings& settings, GValue* value) {
                          g_value_set_string(value, g_quark_to_string(member(settings)));
                        }});
  }

  void add_sigma_t(Member<double> member) {
    add_double({"sigma-t", "Temporal sigma",
                "How many frames smoothing reaches back where the picture is still. 4 suits a "
                "webcam; 0 keeps frames independent"},
               0, Options::kMaxSigmaTemporal, member);
  }

  // It is only read, and the element keeps it up to date.
  void add_noise_level(Member<double> member) {
    add(g_param_spec_double(
            "noise-level", "Noise level",
            "The luma's noise as last measured, in 8-bit levels; 0 if nothing measures it", 0,
            kMostLevel, 0, static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
        member, g_value_get_double, g_value_set_double);
  }

  void add_threads(Member<int> member) {
    add_uint({"n-threads", "Threads",
              "Threads to work on, of which at most 64 are used; 0 takes the CPUs that the process "
              "may use. The picture does not depend on it"},
             0, G_MAXINT, member);
  }

  void install(GObjectClass* object_class) const {
    guint id = 0;
    for (const Entry& entry : entries_)
      g_object_class_install_property(object_class, ++id, entry.spec);
  }

  void set(guint id, const GValue* value, Settings& settings) const {
    entries_[id - 1].set(settings, value);
  }
  void get(guint id, GValue* value, Settings& settings) const {
    entries_[id - 1].get(settings, value);
  }

 private:
  static constexpr double kMostLevel = 255;
  static constexpr auto kLive = static_cast<GParamFlags>(
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING);
  static constexpr auto kAnimatable = static_cast<GParamFlags>(kLive | GST_PARAM_CONTROLLABLE);

  struct Entry {
    GParamSpec* spec;
    std::function<void(Settings&, const GValue*)> set;
    std::function<void(Settings&, GValue*)> get;
  };

  template <typename T>
  static T initial(Member<T> member) {
    Settings defaults;
    return member(defaults);
  }

  template <typename T, typename Value>
  void add(GParamSpec* spec, Member<T> member, Value (*read)(const GValue*),
           void (*write)(GValue*, Value)) {
    entries_.push_back({spec,
                        [=](Settings& settings, const GValue* value) {
                          member(settings) = static_cast<T>(read(value));
                        },
                        [=](Settings& settings, GValue* value) {
                          write(value, static_cast<Value>(member(settings)));
                        }});
  }

  std::vector<Entry> entries_;
};

template <typename Enum>
constexpr GEnumValue choice(Enum value, const char* nick, const char* description) {
  return {static_cast<int>(value), description, nick};
}

}  // namespace fbl::gst
