// fastcartoon: makes video look drawn, with flat colours, soft bands and ink lines.
//
//   gst-launch-1.0 videotestsrc pattern=ball ! fastcartoon ! videoconvert ! autovideosink

#include <array>

#include "elements.h"
#include "video_effect.h"

namespace fbl::gst {
namespace {

struct CartoonSettings {
  using PresetValues = CartoonValues;

  CartoonOptions options;
  bool share_measurements = false;
  int threads = 0;
  double noise_level = 0;
};

constexpr std::array kStyles{
    choice(CartoonStyle::kCartoon, "cartoon", "Bands and lines"),
    choice(CartoonStyle::kPainting, "painting", "Bands without lines"),
    choice(CartoonStyle::kSketch, "sketch", "Lines on white, shaded with graphite"),
    choice(CartoonStyle::kInk, "ink", "Lines on white, shaded with hatching and solid blacks"),
    choice(CartoonStyle::kWatercolour, "watercolour",
           "Bands and lines, as washes of pigment on paper"),
    GEnumValue{}};

Properties<CartoonSettings> make_properties() {
  Properties<CartoonSettings> table;
  table.add_enum(
      {"style", "Style", "What is drawn"},
      g_enum_register_static("GstFastCartoonStyle", kStyles.data()),
      [](auto& s) -> auto& { return s.options.style; });
  table.add_double(
      {"smoothing", "Smoothing", "How much texture and noise is flattened first"}, 0, 1,
      [](auto& s) -> auto& { return s.options.smoothing; });
  table.add_uint(
      {"bands", "Bands",
       "Steps of lightness from black to white; 0 keeps the shading and the exposure"},
      0, CartoonOptions::kMaxBands, [](auto& s) -> auto& { return s.options.bands; });
  table.add_double(
      {"band-sharpness", "Band sharpness",
       "How hard the steps between bands are. Hard steps flicker more on noise"},
      0, 1, [](auto& s) -> auto& { return s.options.band_sharpness; });
  table.add_double(
      {"detail", "Detail", "How much gets ink, from bold outlines alone to every crease"}, 0, 1,
      [](auto& s) -> auto& { return s.options.detail; });
  table.add_double(
      {"line-width", "Line width",
       "Width of the lines, relative to one that suits the frame's size"},
      CartoonOptions::kMinLineWidth, CartoonOptions::kMaxLineWidth,
      [](auto& s) -> auto& { return s.options.line_width; });
  table.add_double(
      {"line-strength", "Line strength", "Darkness of the lines, from none to nearly black"}, 0, 1,
      [](auto& s) -> auto& { return s.options.line_strength; });
  table.add_double(
      {"saturation", "Saturation", "Strength of colour: 0 is grey, and 1 is the input's"}, 0,
      CartoonOptions::kMaxSaturation, [](auto& s) -> auto& { return s.options.saturation; });
  table.add_double(
      {"brighten", "Brighten",
       "How far a frame that is dim all over is brightened; 0 keeps the input's exposure"},
      0, 1, [](auto& s) -> auto& { return s.options.brighten; });
  table.add_double(
      {"shading", "Shading", "How much tone the sketch and ink styles draw; 0 gives lines alone"},
      0, 1, [](auto& s) -> auto& { return s.options.shading; });
  table.add_sigma_t([](auto& s) -> auto& { return s.options.sigma_temporal; });
  table.add_noise_level([](auto& s) -> auto& { return s.noise_level; });
  table.add_share_measurements([](auto& s) -> auto& { return s.share_measurements; });
  table.add_threads([](auto& s) -> auto& { return s.threads; });
  return table;
}

const Properties<CartoonSettings>& cartoon_properties() {
  static const Properties<CartoonSettings> kTable = make_properties();
  return kTable;
}

// Draws each frame as a cartoon, with reference white taken from its transfer function.
class CartoonEffect final : public EffectWith<CartoonSettings> {
 public:
  CartoonEffect() : EffectWith(cartoon_properties()) {}

  BufferAccess begin(GstBuffer* /*buffer*/, const GstVideoInfo& /*info*/) override {
    latch_settings();
    if (!settings().options.neutral()) return BufferAccess::kWrite;
    reset_history();
    report_noise(0);
    return BufferAccess::kNone;
  }

  void apply(const Picture& picture, Measurements* shared) override {
    CartoonOptions options = settings().options;
    options.transfer = picture.transfer;
    filter().draw_cartoon(picture.frame, options, shared);
    report_noise(filter().noise_level());
  }
};

constexpr EffectInfo kCartoonInfo{
    .type_name = "GstFastCartoon",
    .long_name = "Fast cartoon",
    .description = "Makes video look drawn, with flat colours, soft bands and ink lines",
    .presets = kCartoonPresets,
    .install_properties = [](GObjectClass* object) { cartoon_properties().install(object); },
    .effect_size = sizeof(CartoonEffect),
    .construct = construct_effect<CartoonEffect>};

}  // namespace

GType cartoon_element_type() {
  static const GType kType = register_effect(kCartoonInfo);
  return kType;
}

}  // namespace fbl::gst
