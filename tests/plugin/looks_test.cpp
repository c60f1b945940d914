#include "support/checks.h"
#include "support/harness.h"
#include "support/samples.h"

namespace fbl::test {
namespace {

TEST(Looks, EachIsAPresetWithItsOwnPictureWhateverCameBefore) {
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
      seen.push_back(result);
    }
    EXPECT_FALSE(gst_preset_load_preset(presets, "oil"));
  }
}

}  // namespace
}  // namespace fbl::test
