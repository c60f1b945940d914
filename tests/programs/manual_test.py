"""The manual says what the product does."""

import re
import shlex
import unittest

import numpy as np

from common import (
    CAMERA,
    CAMERA_KINDS,
    LIVE_BRANCH,
    PAGES,
    RIGHT_MODE,
    ROOT,
    ProgramTest,
    inspected_properties,
    needs,
    pipelines_in,
)

needs("PLUGIN")


class Properties(ProgramTest):
    def test_the_tables_match_gst_inspect(self):
        manual = (ROOT / "docs" / "elements.md").read_text()
        for element in ("fastbilateral", "fastcartoon", "fastjointbilateral"):
            section = manual.split(f"\n## {element}\n")[1].split("\n## ")[0].replace("`", "")
            rows = re.findall(r"^\| ([a-z-]+) \| (.*?) \| (.*?) \| .* \|$", section, re.M)
            documented = {
                name: (values, default) for name, values, default in rows if name != "property"
            }
            self.assertEqual(documented, inspected_properties(self, element))


class Pipelines(ProgramTest):
    def test_every_pipeline_runs(self):
        self.make_clip("in.mp4")
        (self.folder / "media").symlink_to(ROOT / "media")
        # The README leaves out the recipes' workaround for a rare hang, which a test must not meet.
        pipelines = [f"{line} {LIVE_BRANCH}" for line in pipelines_in(PAGES[0])]
        pipelines += pipelines_in(*PAGES[1:])
        self.assertGreater(len(pipelines), 4)
        for pipeline in pipelines:
            with self.subTest(pipeline):
                pipeline = pipeline.replace("v4l2src", CAMERA)
                pipeline = pipeline.replace("autovideosink", "fakesink")
                for kind in CAMERA_KINDS if CAMERA in pipeline else ("",):
                    said = self.run_program(*shlex.split(pipeline), FBL_MOCK_CAMERA=kind)
                    self.assertEqual(RIGHT_MODE in said, CAMERA in pipeline)

    def recipe_applied_to(self, marker, luma):
        """Runs the filter of the manual's pipeline that has `marker` on a 256 x 128 picture."""
        (pipeline,) = [line for line in pipelines_in(*PAGES) if marker in line]
        element = re.search(r"fast(bilateral|cartoon) [^!]*", pipeline)[0]
        (self.folder / "in.raw").write_bytes(luma.round().astype(np.uint8).tobytes())
        self.launch(
            "filesrc location=in.raw ! rawvideoparse format=gray8 width=256 height=128"
            f" ! {element} ! filesink location=out.raw"
        )
        return np.fromfile(self.folder / "out.raw", np.uint8).reshape(luma.shape).astype(float)

    def test_each_recipe_scales_fine_detail_as_it_says_and_keeps_an_edge(self):
        edge = np.tile(np.where(np.arange(256) < 128, 70.0, 180.0), (128, 1))
        detail = np.random.default_rng(0).normal(0, 3, edge.shape)
        for marker, least, most in (
            ("amount=0.7 keep-texture=1", 0.25, 0.5),
            ("amount=-1.5", 2.2, 2.6),
            ("iterations=3", 0, 0.1),
        ):
            with self.subTest(marker):
                error = self.recipe_applied_to(marker, edge + detail) - edge
                self.assertTrue(least <= error.std() / detail.std() <= most, error.std())
                self.assertLess(abs(error.mean(0)).max(), 2.5)

    def test_no_camera_is_left_to_pick_its_mode(self):
        for folder in ("README.md", "docs/*.md", "gst-plugin/*", "examples/*.*"):
            for path in ROOT.glob(folder):
                self.assertNotRegex(path.read_text(), r"v4l2src ! (?![\\\s]*'image/jpeg,h)", path)


class Links(unittest.TestCase):
    def test_every_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page.name}: {name}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                    anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                    self.assertIn(anchor, anchors, f"{page.name}: {name}")


if __name__ == "__main__":
    unittest.main()
