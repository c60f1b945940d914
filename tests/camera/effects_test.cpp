// How the switches become a chain of elements, and how settings files restore them.

#include "effects.h"

#include <gtest/gtest.h>

#include "stored_effects.h"

namespace camera {
namespace {

class Switches : public testing::Test {
 protected:
  static void SetUpTestSuite() { gst_init(nullptr, nullptr); }

  bool restore(int version, const std::string& text) {
    const Owned<GKeyFile> file(g_key_file_new());
    g_key_file_load_from_data(file.get(), text.data(), text.size(), G_KEY_FILE_NONE, nullptr);
    return restore_effects(file.get(), version, effects);
  }

  // The line, if it is the same after the settings have been stored and restored.
  std::string lasting_line() {
    const Owned<GKeyFile> file(g_key_file_new());
    store_effects(effects, file.get());
    Effects restored([] {});
    EXPECT_TRUE(restore_effects(file.get(), 2, restored));
    EXPECT_EQ(restored.launch_line(), effects.launch_line());
    EXPECT_EQ(restored.preset(), effects.preset());
    return effects.launch_line();
  }

  void set(Effect effect, const char* properties) {
    set_properties(effects.stack().element(effect), properties);
  }

  Effects effects{[] {}};
};

TEST_F(Switches, EveryCombinationHasEachOfItsEffectsOnce) {
  for (unsigned on = 0; on < 1U << kEffects.size(); ++on) {
    for (std::size_t i = 0; i < kEffects.size(); ++i)
      effects.set_on(kEffects[i], (on >> i & 1) != 0);
    const Chain chain = effects.stack().chain();
    unsigned found = 0;
    for (const auto& element : chain) {
      const std::string text = launch_text(element.get());
      found += text.find(" denoise=") != std::string::npos ? 1 : 0;
      found += number_of(element.get(), "brighten") > 0 ? 2 : 0;
      found += text.find(" keep-texture=") != std::string::npos ? 4 : 0;
      found += text.starts_with(kCartoon) ? 8 : 0;
      EXPECT_EQ(text.find("share-measurements=true") != std::string::npos, chain.size() > 1);
    }
    EXPECT_EQ(found, on) << lasting_line();
    lasting_line();
  }
}

TEST_F(Switches, EachStrengthChangesItsOwnEffectAndLeavesTheOthersOn) {
  effects.choose_only("denoise,skin,comic");
  for (const auto& [effect, text] : {std::pair(Effect::kDenoise, "denoise=0.5"),
                                     {Effect::kLowLight, "brighten=0.5"},
                                     {Effect::kSkin, "amount=0.5"},
                                     {Effect::kDrawing, "line-strength=0.5"}}) {
    EXPECT_EQ(effects.launch_line().find(text), std::string::npos) << text;
    effects.set_strength(effect, 0.5);
    EXPECT_NE(lasting_line().find(text), std::string::npos) << text;
    for (const Effect other : kEffects) EXPECT_TRUE(effects.stack().is_on(other));
  }
}

TEST_F(Switches, LowLightGoesBeforeADrawingThatCannotBrighten) {
  set(Effect::kDrawing, "bands=0");
  const Chain chain = effects.stack().chain();
  ASSERT_EQ(chain.size(), 2U);
  EXPECT_EQ(number_of(chain[0].get(), "brighten"), 1);
  EXPECT_TRUE(effects.stack().shows_exposure());
  EXPECT_FALSE(effects.stack().uses(Effect::kDrawing, "band-sharpness"));

  set(Effect::kDrawing, "style=sketch");
  EXPECT_FALSE(effects.stack().shows_exposure());
  set(Effect::kDrawing, "shading=1");
  EXPECT_TRUE(effects.stack().shows_exposure());
}

TEST_F(Switches, SkinLeavesToItsNeighboursWhatTheyDoAnyway) {
  for (const auto& [names, property, used] : {std::tuple("skin,comic", "sigma-t", true),
                                              {"denoise,skin", "sigma-t", false},
                                              {"denoise,skin", "sigma-c", true},
                                              {"denoise,skin,comic", "sigma-c", false}}) {
    effects.choose_only(names);
    const Chain chain = effects.stack().chain();
    EXPECT_EQ(number_of(chain[effects.stack().is_on(Effect::kDenoise) ? 1 : 0].get(), property) > 0,
              used)
        << names;
    EXPECT_EQ(effects.stack().uses(Effect::kSkin, property), used) << names;
  }
}

TEST_F(Switches, Version1GivesTheElementThatItHadInUse) {
  const std::string sliders =
      "[fastcartoon]\nbands=5\nbrighten=0.5\n[fastbilateral]\nsigma-s=7\nmethod=sat\n";
  for (const auto& [text, line] : {
           std::pair<std::string, std::string>("", "fastcartoon sigma-t=4"),
           {"[look]\neffect=none\n" + sliders, "identity"},
           {"[look]\neffect=fastcartoon\n" + sliders, "fastcartoon bands=5 brighten=0.5 sigma-t=4"},
           {"[fastcartoon]\nbrighten=0\n", "fastcartoon brighten=0 sigma-t=4"},
           // Here the cartoon's `brighten` had no effect.
           {"[fastcartoon]\nbands=0\n", "fastcartoon bands=0 brighten=0 sigma-t=4"},
           {"[look]\neffect=fastbilateral\n", "fastbilateral sigma-c=8 sigma-t=4"},
           {"[look]\neffect=fastbilateral\n" + sliders,
            "fastbilateral sigma-s=7 sigma-c=8 sigma-t=4 method=sat"},
           {"[look]\neffect=fastbilateral\n[fastbilateral]\ndenoise=2\nkeep-texture=1\namount=-1\n",
            "fastbilateral sigma-c=8 sigma-t=4 denoise=2 keep-texture=1 amount=-1"},
       }) {
    ASSERT_TRUE(restore(1, text)) << text;
    EXPECT_EQ(lasting_line(), line) << text;
  }
}

TEST_F(Switches, Version1KeepsTheSlidersThatWereNotInUse) {
  ASSERT_TRUE(restore(
      1,
      "[look]\neffect=none\n[fastcartoon]\nbands=5\nbrighten=0.5\n[fastbilateral]\nsigma-s=7\n"));
  EXPECT_EQ(number_of(effects.stack().element(Effect::kDrawing), "bands"), 5);
  EXPECT_EQ(number_of(effects.stack().element(Effect::kSkin), "sigma-s"), 7);
  EXPECT_EQ(effects.stack().strength(Effect::kLowLight), 0.5);

  // Sliders that were never moved leave Skin its preset.
  ASSERT_TRUE(restore(1, "[fastbilateral]\nsigma-s=4\nsigma-c=8\nsigma-t=4\n"));
  EXPECT_EQ(number_of(effects.stack().element(Effect::kSkin), "keep-texture"), 1);
}

TEST_F(Switches, AValueThatIsNotValidChangesNothing) {
  effects.choose_only("skin");
  const std::string before = effects.launch_line();
  EXPECT_FALSE(restore(1, "[look]\neffect=oil\n"));
  for (const char* text : {"[skin]\nenabled=perhaps\n", "[drawing]\nstrength=2\n",
                           "[low-light]\nstrength=nan\n", "[denoise]\nsigma-s=-1\n"})
    EXPECT_FALSE(restore(2, text)) << text;
  EXPECT_EQ(effects.launch_line(), before);
}

}  // namespace
}  // namespace camera
