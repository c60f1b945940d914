"""Each Python recipe in the manual brings a scene closer to its ground truth."""

import re
import unittest

import cv2
import numpy as np

from common import ROOT, needs

needs("MODULE")

import fastbilateral  # noqa: E402


def recipes_in(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)


RECIPES = recipes_in("docs/python.md")

# A red disc in front of a shaded wall. A panel stands out from the wall, and has its colour.
Y, X = np.mgrid[:192, :256]
DISC = np.hypot(X - 83, Y - 97) < 53
PANEL = (X > 170) & (abs(Y - 90) < 55)
SCENE = np.where(DISC[..., None], (190, 60, 50), (90, 140, 170) + X[..., None] / 8)
DEPTH = np.select([DISC, PANEL], [900 + Y / 4, 1400], 2000 - X / 2)

NEAR_OUTLINE = abs(np.hypot(X - 83, Y - 97) - 53) < 3


def photographed(seed=0, noise=6):
    noisy = SCENE + np.random.default_rng(seed).normal(0, noise, SCENE.shape)
    return noisy.round().clip(0, 255).astype(np.uint8)


def mean_error(result, truth, where=...):
    return abs(result.astype(float) - truth)[where].mean()


class Recipes(unittest.TestCase):
    def results(self, name, **inputs):
        """Runs each recipe that assigns to `name`, and returns the values."""
        values = []
        for recipe in RECIPES:
            if re.search(rf"^{name} = ", recipe, re.M):
                variables = {"fastbilateral": fastbilateral, **inputs}
                exec(recipe, variables)
                values.append(variables[name])
        self.assertTrue(values, f"no recipe gives {name}")
        return values

    def test_every_recipe_has_a_test(self):
        for recipe in RECIPES:
            self.assertRegex(recipe, r"(?m)^(smooth|matte|filled|drawn|stream) = ")

    def test_the_readmes_lines_smooth_a_photograph(self):
        (recipe,) = recipes_in("README.md")
        variables = {}
        exec(recipe.replace("tests/data", str(ROOT / "tests" / "data")), variables)
        before, after = (
            abs(np.diff(np.asarray(variables[name], int), axis=0)).mean()
            for name in ("image", "smooth")
        )
        self.assertLess(after, 0.8 * before)

    def test_smoothing_removes_noise_and_keeps_the_outline(self):
        image = photographed()
        for smooth in self.results("smooth", image=image):
            for where in (..., NEAR_OUTLINE):
                self.assertLess(
                    mean_error(smooth, SCENE, where), mean_error(image, SCENE, where) / 4
                )

    def test_a_small_mask_snaps_to_the_outline(self):
        mask = cv2.resize(DISC.astype(np.float32), (32, 32), interpolation=cv2.INTER_AREA)
        enlarged = cv2.resize(mask, DISC.shape[::-1])
        for matte in self.results("matte", image=photographed(), mask=mask):
            self.assertLess(((matte > 0.5) != DISC).sum(), ((enlarged > 0.5) != DISC).sum() / 4)
            self.assertLess(mean_error(matte, DISC, NEAR_OUTLINE), 0.25)

    def test_depth_loses_its_noise_and_its_holes(self):
        random = np.random.default_rng(1)
        depth = (DEPTH + random.normal(0, 8, DEPTH.shape)).round().astype(np.uint16)
        known = random.random(DEPTH.shape) > 0.05
        known[20:30, 20:30] = False
        depth[~known] = 0
        for filled in self.results("filled", image=photographed(), depth=depth):
            self.assertLess(mean_error(filled, DEPTH), mean_error(depth, DEPTH, known) / 2)
            self.assertLess(np.percentile(abs(filled - DEPTH)[~known], 95), 8)

    def test_a_sketch_has_ink_on_the_outline_and_nowhere_else(self):
        far_from_outline = abs(np.hypot(X - 83, Y - 97) - 53) > 8
        for drawn in self.results("drawn", image=photographed(noise=2)):
            inked = drawn.mean(2) < 128
            angles = np.arctan2(Y - 97, X - 83)[inked & NEAR_OUTLINE]
            self.assertTrue(np.histogram(angles, 24, (-np.pi, np.pi))[0].all())
            self.assertLess(inked[far_from_outline].mean(), 0.001)

    def test_a_stream_is_denoised_in_place_and_tells_its_noise(self):
        frames = [photographed(seed) for seed in range(8)]
        before = mean_error(frames[-1], SCENE)
        (stream,) = self.results("stream", frames=frames)
        self.assertLess(mean_error(frames[0], SCENE), before / 2)
        self.assertLess(mean_error(frames[-1], SCENE), 0.8 * mean_error(frames[0], SCENE))
        self.assertAlmostEqual(stream.noise_level, 6, delta=2.5)


if __name__ == "__main__":
    unittest.main()
