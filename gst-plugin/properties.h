#pragma once

#include <gst/gst.h>

#include <functional>
#include <vector>

#include "pass/options.h"

namespace fbl::gst {

// An element's properties, each tied to a field of its settings, which also gives its default.
// Every one can be changed while playing, and all but strings can be animated.
template <typename Settings>
class Properties {
 public:
  template <typename T>
  using Field = T& (*)(Settings&);

  struct Text {
    const char* name;
    const char* nick;
    const char* blurb;
  };

  void add_double(const Text& text, double low, double high, Field<double> field) {
    add(g_param_spec_double(text.name, text.nick, text.blurb, low, high, initial(field),
                            kAnimatable),
        field, g_value_get_double, g_value_set_double);
  }

  void add_uint(const Text& text, int low, int high, Field<int> field) {
    add(g_param_spec_uint(text.name, text.nick, text.blurb, low, high, initial(field), kAnimatable),
        field, g_value_get_uint, g_value_set_uint);
  }

  void add_bool(const Text& text, Field<bool> field) {
    add(g_param_spec_boolean(text.name, text.nick, text.blurb, initial(field), kAnimatable), field,
        g_value_get_boolean, g_value_set_boolean);
  }

  template <typename Enum>
  void add_enum(const Text& text, GType type, Field<Enum> field) {
    const auto value = static_cast<int>(initial(field));
    add(g_param_spec_enum(text.name, text.nick, text.blurb, type, value, kAnimatable), field,
        g_value_get_enum, g_value_set_enum);
  }

  // Held as a quark, so that copying the settings allocates nothing. Null and "" are both 0.
  void add_string(const Text& text, Field<GQuark> field) {
    entries_.push_back({g_param_spec_string(text.name, text.nick, text.blurb, nullptr, kLive),
                        [field](Settings& settings, const GValue* value) {
                          const char* string = g_value_get_string(value);
                          const bool unset = string == nullptr || *string == '\0';
                          field(settings) = unset ? 0 : g_quark_from_string(string);
                        },
                        [field](Settings& settings, GValue* value) {
                          g_value_set_string(value, g_quark_to_string(field(settings)));
                        }});
  }

  void add_sigma_t(Field<double> field) {
    add_double({"sigma-t", "Temporal sigma",
                "How many frames smoothing reaches back where the picture is still. 4 suits a "
                "webcam; 0 keeps frames independent"},
               0, Options::kMaxSigmaTemporal, field);
  }

  void add_threads(Field<int> field) {
    add_uint({"n-threads", "Threads",
              "Threads to work on, of which at most 64 are used; 0 takes the CPUs that the process "
              "may use. The picture does not depend on it"},
             0, G_MAXINT, field);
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
  static constexpr auto kLive = static_cast<GParamFlags>(
      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING);
  static constexpr auto kAnimatable = static_cast<GParamFlags>(kLive | GST_PARAM_CONTROLLABLE);

  struct Entry {
    GParamSpec* spec;
    std::function<void(Settings&, const GValue*)> set;
    std::function<void(Settings&, GValue*)> get;
  };

  template <typename T>
  static T initial(Field<T> field) {
    Settings defaults;
    return field(defaults);
  }

  template <typename T, typename Value>
  void add(GParamSpec* spec, Field<T> field, Value (*read)(const GValue*),
           void (*write)(GValue*, Value)) {
    entries_.push_back({spec,
                        [=](Settings& settings, const GValue* value) {
                          field(settings) = static_cast<T>(read(value));
                        },
                        [=](Settings& settings, GValue* value) {
                          write(value, static_cast<Value>(field(settings)));
                        }});
  }

  std::vector<Entry> entries_;
};

template <typename Enum>
constexpr GEnumValue choice(Enum value, const char* nick, const char* description) {
  return {static_cast<int>(value), description, nick};
}

}  // namespace fbl::gst
