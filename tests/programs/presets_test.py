"""Presets that users save, in a data folder of the test's own."""

import configparser
import os
import shutil
import tempfile
import unittest
from pathlib import Path

import gi

from common import DATA, needs

needs("PLUGIN")

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

ELEMENTS = {"fastbilateral": "GstFastBilateral.prs", "fastcartoon": "GstFastCartoon.prs"}

# These describe an element's place in its pipeline, and not the look that a preset stands for.
NOT_SAVED = ("name", "parent", "preset", "share-measurements")


def settings(element):
    return {
        spec.name: element.get_property(spec.name)
        for spec in element.list_properties()
        if spec.flags & GObject.ParamFlags.WRITABLE and spec.name not in NOT_SAVED
    }


def entry(file, name):
    keys = configparser.ConfigParser()
    keys.read(file)
    return dict(keys[name])


class Presets(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        home = tempfile.TemporaryDirectory()
        cls.addClassCleanup(home.cleanup)
        cls.folder = Path(home.name) / "gstreamer-1.0" / "presets"
        shutil.copytree(DATA / "presets-1", cls.folder)
        os.environ["XDG_DATA_HOME"] = home.name
        Gst.init([])

    def test_version_1_loads_with_every_setting_and_without_the_name(self):
        for kind, file in ELEMENTS.items():
            stored = entry(DATA / "presets-1" / file, "mine")
            del stored["name"], stored["parent"]
            expected = Gst.parse_launch(" ".join([kind, *map("=".join, stored.items())]))
            for way in ("@preset", "preset"):
                element = Gst.parse_launch(f"{kind} name=own {way}=mine")
                self.assertEqual(settings(element), settings(expected))
                self.assertEqual(element.get_name(), "own")
            chain = Gst.parse_launch(f"{kind} @preset=mine ! {kind} @preset=mine")
            self.assertEqual(len(chain.children), 2)

    def test_version_1_undoes_the_properties_that_came_later(self):
        element = Gst.parse_launch("fastbilateral @preset=denoise")
        self.assertFalse(element.load_preset("nobody's"))
        self.assertEqual(element.get_property("denoise"), 1)
        self.assertTrue(element.load_preset("mine"))
        self.assertEqual(element.get_property("denoise"), 0)
        for line, name, default in (
            ("fastbilateral @preset=denoise keep-texture=1", "keep-texture", 0),
            ("fastcartoon brighten=0", "brighten", 1),
        ):
            element = Gst.parse_launch(line)
            self.assertTrue(element.load_preset("mine"))
            self.assertEqual(element.get_property(name), default)

    def test_a_saved_preset_holds_the_settings_alone(self):
        for kind, file in ELEMENTS.items():
            saved = Gst.parse_launch(f"{kind} sigma-t=1.5")
            self.assertTrue(saved.save_preset("new"))
            # GStreamer stores no string that is unset.
            named = [name for name, value in settings(saved).items() if value is not None]
            self.assertCountEqual(entry(self.folder / file, "new"), named)
            element = Gst.parse_launch(f"{kind} sigma-t=8 n-threads=5")
            self.assertTrue(element.load_preset("new"))
            self.assertEqual(settings(element), settings(saved))

    def test_a_saved_preset_leaves_the_sharing_of_measurements_as_it_is(self):
        for kind in ELEMENTS:
            for shared in (False, True):
                saved = Gst.parse_launch(f"{kind} share-measurements={not shared}")
                self.assertTrue(saved.save_preset("shared"))
                element = Gst.parse_launch(f"{kind} share-measurements={shared}")
                self.assertTrue(element.load_preset("shared"))
                self.assertEqual(element.get_property("share-measurements"), shared)
                self.assertTrue(element.delete_preset("shared"))

    def test_the_preset_property_is_not_saved(self):
        saved = Gst.parse_launch("fastcartoon preset=pencil detail=0.25")
        self.assertTrue(saved.save_preset("faint"))
        self.assertNotIn("preset", entry(self.folder / ELEMENTS["fastcartoon"], "faint"))
        self.assertEqual(settings(Gst.parse_launch("fastcartoon preset=faint")), settings(saved))

    def test_an_unknown_name_stops_the_start_and_lists_saved_presets_too(self):
        pipeline = Gst.parse_launch("videotestsrc ! fastcartoon preset=oil ! fakesink")
        self.addCleanup(pipeline.set_state, Gst.State.NULL)
        self.assertEqual(pipeline.set_state(Gst.State.PLAYING), Gst.StateChangeReturn.FAILURE)
        error = pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR).parse_error()[0]
        self.assertRegex(error.message, 'no preset called "oil".*comic, watercolour.*mine')

    def test_metadata_leaves_a_built_in_preset_whole(self):
        before = settings(Gst.parse_launch("fastcartoon @preset=comic"))
        element = Gst.parse_launch("fastcartoon")
        self.assertNotEqual(settings(element), before)
        self.assertTrue(element.set_meta("comic", "comment", "For Fridays"))
        self.assertFalse(element.rename_preset("comic", "friday"))
        self.assertTrue(element.load_preset("comic"))
        self.assertEqual(settings(element), before)
        self.assertEqual(element.get_meta("comic", "comment"), (True, "For Fridays"))
        # Version 1 stored a comment for this one.
        plain, skin = map(Gst.parse_launch, ("fastbilateral", "fastbilateral @preset=skin"))
        self.assertNotEqual(settings(skin), settings(plain))

    def test_a_saved_preset_wins_over_a_preset_until_it_is_deleted(self):
        built_in = settings(Gst.parse_launch("fastcartoon @preset=ink"))
        own = Gst.parse_launch("fastcartoon")
        own.save_preset("ink")
        self.assertEqual(settings(Gst.parse_launch("fastcartoon @preset=ink")), settings(own))
        own.delete_preset("ink")
        self.assertEqual(settings(Gst.parse_launch("fastcartoon @preset=ink")), built_in)


if __name__ == "__main__":
    unittest.main()
