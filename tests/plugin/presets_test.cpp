#include <set>

#include "base/error.h"
#include "support/checks.h"
#include "support/harness.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

TEST(Presets, EachHasItsOwnPictureWhateverCameBefore) {
  const Video input(GST_VIDEO_FORMAT_GRAY8, photograph("astronaut.ppm"));
  for (const auto& [element, names] :
       {std::pair("fastcartoon", std::vector{"comic", "watercolour", "pencil", "ink"}),
        {"fastbilateral", {"skin", "denoise"}}}) {
    Harness harness(element);
    GstPreset* presets = GST_PRESET(harness.element());
    g_auto(GStrv) listed = gst_preset_get_preset_names(presets);
    std::vector seen{input, harness.process(input)};
    for (const char* name : names) {
      EXPECT_TRUE(g_strv_contains(listed, name)) << name;
      g_autofree gchar* comment = nullptr;
      EXPECT_TRUE(gst_preset_get_meta(presets, name, "comment", &comment) && comment != nullptr);
      ASSERT_TRUE(gst_preset_load_preset(presets, name));
      const Video result = harness.process(input);
      EXPECT_EQ(std::ranges::count(seen, result), 0) << name;
      EXPECT_TRUE(result == through(std::string(element) + " @preset=" + name, input)) << name;
      EXPECT_TRUE(result == through(std::string(element) + " preset=" + name, input)) << name;
      seen.push_back(result);
    }
    EXPECT_FALSE(gst_preset_load_preset(presets, "oil"));
  }
}

TEST(Presets, LoadingOneNotifiesThePropertiesThatItChangesAndLeavesOthers) {
  Harness harness("fastbilateral sigma-s=6 sigma-t=3");
  std::set<std::string> notified;
  const auto on_notify =
      +[](std::set<std::string>* names, GParamSpec* spec) { names->insert(spec->name); };
  const gulong handler =
      g_signal_connect_swapped(harness.element(), "notify", G_CALLBACK(on_notify), &notified);
  ASSERT_TRUE(gst_preset_load_preset(GST_PRESET(harness.element()), "skin"));
  g_signal_handler_disconnect(harness.element(), handler);
  EXPECT_EQ(notified, (std::set<std::string>{"sigma-r", "sigma-c", "amount", "keep-texture"}));
  double sigma_t = 0;
  g_object_get(harness.element(), "sigma-t", &sigma_t, nullptr);
  EXPECT_EQ(sigma_t, 3);
}

TEST(PresetProperty, PropertiesAfterItOverrideItAndThoseBeforeItDoNot) {
  const Video input(GST_VIDEO_FORMAT_GRAY8, photograph("astronaut.ppm"));
  for (const auto& [element, preset, property, value] :
       {std::array{"fastcartoon", "pencil", "detail", "0.1"},
        {"fastbilateral", "skin", "sigma-r", "40"}}) {
    Harness by_hand(join(element, " @preset=", preset));
    const Video plain = by_hand.process(input);
    by_hand.set(property, value);
    const Video overridden = by_hand.process(input);
    ASSERT_FALSE(plain == overridden);
    EXPECT_TRUE(through(join(element, " preset=", preset, " ", property, "=", value), input) ==
                overridden);
    EXPECT_TRUE(through(join(element, " ", property, "=", value, " preset=", preset), input) ==
                plain);

    by_hand.set("preset", preset);
    EXPECT_TRUE(by_hand.process(input) == plain);
    g_autofree gchar* name = nullptr;
    g_object_get(by_hand.element(), "preset", &name, nullptr);
    EXPECT_STREQ(name, preset);
  }
}

TEST(PresetProperty, AnUnknownNameStopsTheFramesUntilItIsCorrected) {
  const Video input(GST_VIDEO_FORMAT_GRAY8, photograph("camera.pgm"));
  Harness harness("fastbilateral amount=0");
  harness.negotiate(input);
  harness.set("preset", "oil");
  EXPECT_FALSE(harness.push(input.buffer()));
  EXPECT_TRUE(
      mentions(harness.error(), "no preset called \"oil\". The presets are: skin, denoise"));
  harness.set("preset", "skin");
  EXPECT_TRUE(harness.process(input) == through("fastbilateral @preset=skin", input));
}

}  // namespace
}  // namespace fbl::test
