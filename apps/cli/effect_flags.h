#pragma once

#include <CLI/App.hpp>
#include <functional>
#include <string>
#include <vector>

#include "request.h"

namespace cli {

// Accepts a number from `low` to `high`. CLI11's own range check lets NaN through.
CLI::Validator number_within(double low, double high);

// Gives a subcommand a flag for each setting of its element, under the property's name.
// Flags are applied after the preset, so they override it wherever they stand.
class EffectFlags {
 public:
  // `default_preset` may be empty. The help shows the defaults that it gives.
  EffectFlags(CLI::App& command, bool draws_cartoon, std::string default_preset);
  EffectFlags(const EffectFlags&) = delete;
  EffectFlags& operator=(const EffectFlags&) = delete;

  // Call this after parsing.
  [[nodiscard]] EffectSettings settings() const;

 private:
  // `names` lists an enumeration's values in their order.
  template <typename Struct>
  void add_choice(const char* flag, std::int32_t Struct::*member, std::vector<std::string> names,
                  const char* help);
  template <typename Struct, typename Number>
  CLI::Option* add_number(const char* flag, Number Struct::*member, double low, double high,
                          const char* help);
  void add_preset();
  void add_smoothing();
  void add_method();
  void add_cartoon();
  void refuse_regions();

  CLI::App& command_;
  bool draws_cartoon_;
  std::string preset_;
  std::vector<std::function<void(EffectSettings&)>> overrides_;
};

}  // namespace cli
