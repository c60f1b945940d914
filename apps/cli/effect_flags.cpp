#include "effect_flags.h"

#include <algorithm>
#include <limits>
#include <sstream>
#include <type_traits>
#include <utility>

namespace cli {
namespace {

constexpr const char* kEffectGroup = "Effect";
constexpr const char* kMethodGroup = "Method, for experts";
constexpr const char* kSigmaTHelp =
    "How many earlier frames are averaged where the picture is still. 4 steadies most video";
constexpr double kNoLimit = std::numeric_limits<std::int32_t>::max();

std::string number_text(double number) {
  std::ostringstream text;
  text << number;
  return text.str();
}

template <typename Struct>
Struct& options_in(EffectSettings& settings) {
  if constexpr (std::is_same_v<Struct, fbl_options>) {
    return settings.smoothing;
  } else {
    return settings.cartoon;
  }
}

}  // namespace

CLI::Validator number_within(double low, double high) {
  const std::string range =
      number_text(low) + (high == kNoLimit ? " or more" : " to " + number_text(high));
  const auto check = [=](const std::string& text) -> std::string {
    std::istringstream stream(text);
    double number = 0;
    const bool valid = stream >> number && stream.eof() && number >= low && number <= high;
    return valid ? "" : "\"" + text + "\" is not a number in the range " + range;
  };
  return {check, range};
}

EffectFlags::EffectFlags(CLI::App& command, bool draws_cartoon, std::string default_preset)
    : command_(command), draws_cartoon_(draws_cartoon), preset_(std::move(default_preset)) {
  add_preset();
  if (draws_cartoon) {
    add_cartoon();
  } else {
    add_smoothing();
    add_method();
    refuse_regions();
  }
  add_number("--n-threads", &fbl_options::threads, 0, kNoLimit,
             "Threads for the filter; 0 takes every CPU. The picture does not depend on it")
      ->group(kMethodGroup);
}

EffectSettings EffectFlags::settings() const {
  EffectSettings settings{.draws_cartoon = draws_cartoon_};
  if (!preset_.empty() && draws_cartoon_)
    fbl_cartoon_options_load_preset(&settings.cartoon, preset_.c_str());
  if (!preset_.empty() && !draws_cartoon_)
    fbl_options_load_preset(&settings.smoothing, preset_.c_str());
  for (const auto& apply : overrides_) apply(settings);
  return settings;
}

template <typename Struct, typename Number>
CLI::Option* EffectFlags::add_number(const char* flag, Number Struct::*member, double low,
                                     double high, const char* help) {
  const auto record = [this, member](Number value) {
    overrides_.emplace_back([=](EffectSettings& all) { options_in<Struct>(all).*member = value; });
  };
  EffectSettings defaults = settings();
  return command_.add_option_function<Number>(flag, record, help)
      ->type_name(std::is_integral_v<Number> ? "N" : "X")
      ->check(number_within(low, high))
      ->default_str(number_text(options_in<Struct>(defaults).*member))
      ->group(kEffectGroup);
}

template <typename Struct>
void EffectFlags::add_choice(const char* flag, std::int32_t Struct::*member,
                             std::vector<std::string> names, const char* help) {
  const auto record = [this, member, names](const std::string& name) {
    const auto value = static_cast<std::int32_t>(std::ranges::find(names, name) - names.begin());
    overrides_.emplace_back([=](EffectSettings& all) { options_in<Struct>(all).*member = value; });
  };
  EffectSettings defaults = settings();
  command_.add_option_function<std::string>(flag, record, help)
      ->type_name("NAME")
      ->check(CLI::IsMember(names))
      ->default_str(names.at(options_in<Struct>(defaults).*member))
      ->group(draws_cartoon_ ? kEffectGroup : kMethodGroup);
}

void EffectFlags::add_preset() {
  const auto preset_at = draws_cartoon_ ? fbl_cartoon_options_preset : fbl_options_preset;
  std::vector<std::string> names;
  std::string help = "Starts from a preset. Other flags override it, wherever they stand";
  for (fbl_preset preset = preset_at(0); preset.name != nullptr; preset = preset_at(names.size())) {
    names.emplace_back(preset.name);
    help += "\n  " + names.back() + ": " + preset.description;
  }
  command_.add_option("--preset", preset_, help)
      ->type_name("NAME")
      ->check(CLI::IsMember(names))
      ->default_str(preset_)
      ->group(kEffectGroup);
}

void EffectFlags::add_smoothing() {
  add_number("--sigma-s", &fbl_options::sigma_spatial, 0, 256,
             "Spatial sigma: the radius of the smoothing, in pixels");
  add_number("--sigma-r", &fbl_options::sigma_range, 0, 255,
             "Range sigma: differences well above this, in 8-bit levels, are edges and stay");
  add_number("--sigma-c", &fbl_options::sigma_color, 0, 255,
             "Above 0, colour is smoothed too, with this range sigma. 5 to 15 suits most pictures");
  add_number("--sigma-t", &fbl_options::sigma_temporal, 0, 16, kSigmaTHelp);
  add_number("--denoise", &fbl_options::denoise, 0, 4,
             "Above 0, measures the noise, and smooths as if it were this many times as strong");
  add_number("--keep-texture", &fbl_options::keep_texture, 0, 1,
             "How much of the smoothing is withheld from hair, brows and other busy areas");
  add_number("--brighten", &fbl_options::brighten, 0, 1,
             "How far a picture that is dim all over is brightened, after any denoising");
  add_number("--iterations", &fbl_options::iterations, 1, 16,
             "Passes of the filter. Each flattens further");
  add_number("--amount", &fbl_options::amount, -4, 1,
             "Under 1 blends with the input, and a negative amount strengthens detail");
  const auto record = [this](std::int64_t count) {
    overrides_.emplace_back([=](EffectSettings& all) { all.smoothing.chroma = count > 0; });
  };
  command_.add_flag_function("--chroma", record, "Smooths colour too, with the luma's edges alone")
      ->group(kEffectGroup);
}

void EffectFlags::add_method() {
  add_choice("--method", &fbl_options::method, {"auto", "sat", "sat-full", "direct"},
             "How the filter is computed");
  add_number("--range-terms", &fbl_options::range_terms, 0, 32,
             "Cosine terms for the range kernel. More is closer and slower; 0 chooses")
      ->group(kMethodGroup);
  add_number("--spatial-terms", &fbl_options::spatial_terms, 0, 1024,
             "Haar terms for the spatial kernel. More is closer and slower; 0 chooses")
      ->group(kMethodGroup);
  add_choice("--spatial-kernel", &fbl_options::spatial_kernel,
             {"gaussian", "box", "laplace", "tukey"}, "Weight by distance");
  add_choice("--range-kernel", &fbl_options::range_kernel,
             {"gaussian", "box", "laplace", "tukey", "lorentz"}, "Weight by difference in level");
  add_number("--truncation", &fbl_options::truncation, 0, 0.5,
             "Both kernels are cut where they fall under this; 0 chooses")
      ->group(kMethodGroup);
}

void EffectFlags::add_cartoon() {
  using Cartoon = fbl_cartoon_options;
  add_choice(
      "--style", &Cartoon::style, {"cartoon", "painting", "sketch", "ink", "watercolour"},
      "Bands and lines, bands alone, lines on white in pencil or in ink, or washes on paper");
  add_number("--smoothing", &Cartoon::smoothing, 0, 1,
             "How much texture and noise is flattened first");
  add_number("--bands", &Cartoon::bands, 0, 64,
             "Steps of lightness from black to white; 0 keeps the shading and the exposure");
  add_number("--band-sharpness", &Cartoon::band_sharpness, 0, 1,
             "How hard the steps between bands are");
  add_number("--detail", &Cartoon::detail, 0, 1,
             "How much gets ink, from bold outlines alone to every crease");
  add_number("--line-width", &Cartoon::line_width, 0.25, 4,
             "Width of the lines, relative to one that suits the picture's size");
  add_number("--line-strength", &Cartoon::line_strength, 0, 1,
             "Darkness of the lines, from none to nearly black");
  add_number("--saturation", &Cartoon::saturation, 0, 4,
             "Strength of colour: 0 is grey, and 1 is the input's");
  add_number("--brighten", &Cartoon::brighten, 0, 1,
             "How far a picture that is dim all over is brightened");
  add_number("--shading", &Cartoon::shading, 0, 1,
             "How much tone the sketch and ink styles draw; 0 gives lines alone");
  add_number("--sigma-t", &Cartoon::sigma_temporal, 0, 16, kSigmaTHelp);
}

// These properties act on the regions that a detector attaches to GStreamer buffers.
void EffectFlags::refuse_regions() {
  for (const char* flag : {"--roi-type", "--roi-feather", "--roi-hold"}) {
    const auto refuse = [flag](const std::string&) {
      throw CLI::ValidationError(
          flag, "a file holds no regions. Use the element in a pipeline, after a detector");
    };
    command_.add_option_function<std::string>(flag, refuse)->group("");
  }
}

}  // namespace cli
