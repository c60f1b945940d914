"""Runs each example, and checks what it makes."""

import os
import re
import struct
import sys
import unittest

import numpy as np

from common import CAMERA, CAMERA_KINDS, DATA, RIGHT_MODE, ROOT, ProgramTest, needs, roughness

needs("ANIMATE")

EXAMPLES = ROOT / "examples"


class SmoothPgm(ProgramTest):
    def test_smooths_a_photograph(self):
        self.run_program(os.environ["SMOOTH_PGM"], DATA / "camera.pgm", "out.pgm")
        before, after = (DATA / "camera.pgm").read_bytes(), (self.folder / "out.pgm").read_bytes()
        self.assertEqual(len(after), len(before))
        self.assertLess(roughness(after), 0.8 * roughness(before))

    def test_refuses_another_format(self):
        output = self.run_program(
            os.environ["SMOOTH_PGM"], DATA / "astronaut.ppm", "out.pgm", succeeds=False
        )
        self.assertIn("not a whole 8-bit binary PGM", output)


class ToneMap(ProgramTest):
    def test_keeps_texture_on_both_sides_of_a_bright_edge_without_a_halo(self):
        row = [(1000 if x >= 100 else 0.1) * (1.2 if x % 2 else 1) for x in range(200)]
        samples = [value for value in row for _ in range(3)] * 40
        (self.folder / "in.pfm").write_bytes(
            b"PF\n200 40\n-1\n" + struct.pack(f"<{len(samples)}f", *samples)
        )
        self.run_program(os.environ["TONE_MAP"], "in.pfm", "out.ppm")
        result = (self.folder / "out.ppm").read_bytes()[-600::3]
        for side in (result[:100], result[100:]):
            self.assertGreater(min(side[1::2]), max(side[::2]) + 2)
            self.assertLessEqual(max(side[::2]) - min(side[::2]), 1)
        self.assertGreater(min(result), 40)


class Animate(ProgramTest):
    def test_noise_falls_as_sigma_rises(self):
        noise = [
            float(value)
            for value in re.findall(r"noise (\S+)", self.run_program(os.environ["ANIMATE"]))
        ]
        self.assertEqual(len(noise), 10)
        self.assertEqual(noise, sorted(noise, reverse=True))
        self.assertLess(noise[-1], noise[0] / 5)


class Stylise(ProgramTest):
    def test_draws_each_style(self):
        self.make_portrait("in.png")
        self.run_program(sys.executable, EXAMPLES / "stylise.py", "in.png", "out")
        light = {
            style: sum(self.decode(f"out/{style}.png"))
            for style in ("cartoon", "painting", "sketch")
        }
        self.assertEqual(sorted(light, key=light.get), ["cartoon", "painting", "sketch"])

    def test_names_a_missing_file(self):
        self.assertIn(
            "gone.png",
            self.run_program(
                sys.executable, EXAMPLES / "stylise.py", "gone.png", "out", succeeds=False
            ),
        )


class Recipes(ProgramTest):
    def recipe(self, name, camera=CAMERA, **environment):
        """Returns the luma that reached the screen, or the YUY2 of the virtual camera."""
        sink = "filesink location=screen.raw"
        screen = "videoconvert ! video/x-raw,format=GRAY8 ! " + sink
        environment.update(CAMERA=camera, SCREEN=screen, LOOPBACK=sink)
        self.said = self.run_program("bash", EXAMPLES / "recipes.sh", name, **environment)
        return (self.folder / "screen.raw").read_bytes()

    def test_cameras_get_the_largest_mode_up_to_1080p_at_30_fps(self):
        for kind, name in zip(CAMERA_KINDS, ("webcam", "virtual-camera", "faces", "webcam")):
            self.assertGreaterEqual(len(self.recipe(name, FBL_MOCK_CAMERA=kind)), 320 * 240)
            self.assertEqual(set(re.findall("mockcamera gives.*", self.said)), {RIGHT_MODE})

    def test_a_camera_without_such_a_mode_still_plays(self):
        self.assertEqual(len(self.recipe("webcam", FBL_MOCK_CAMERA="slow")), 10 * 640 * 480)

    def test_callers_get_limited_range(self):
        for kind in ("", "raw"):
            luma = self.recipe("virtual-camera", FBL_MOCK_CAMERA=kind)[::2]
            self.assertAlmostEqual(luma[0], 16, delta=2)
            self.assertAlmostEqual(luma[-1], 235, delta=2)

    def test_only_the_face_is_smoothed(self):
        self.make_portrait("in.png")
        before = self.decode("in.png")
        camera = "filesrc location=in.png ! pngdec ! imagefreeze is-live=true num-buffers=12"
        after = self.recipe("faces", camera)[-len(before) :]
        cheek = slice(115 * 256 + 100, 115 * 256 + 160)
        self.assertLess(roughness(after[cheek]), 0.9 * roughness(before[cheek]))
        self.assertEqual(after[220 * 256 :], before[220 * 256 :])

    def raw_source(self, name, frames, layout):
        frames.tofile(self.folder / name)
        height, width = frames.shape[1:3]
        size = f"width={width} height={height}"
        return f"filesrc location={name} ! rawvideoparse format={layout} {size}"

    def test_the_background_is_blurred_up_to_the_outline_of_a_rough_mask(self):
        y, x = np.mgrid[:120, :160]
        outside = np.hypot(x - 80, y - 60) - 40
        scene = (np.where(outside < 0, 190, 70) + 16 * (x // 2 % 2)).astype(np.uint8)
        camera = self.raw_source("in.raw", scene[None], "gray8")
        camera += " ! imagefreeze is-live=true num-buffers=6"
        # It takes what is bright for the person, at an eighth of the size.
        model = "videoscale ! video/x-raw,width=20,height=15"
        model += " ! videobalance contrast=2 brightness=-0.5"
        model += " ! videoconvert ! video/x-raw,format=GRAY8"
        shown = np.frombuffer(self.recipe("background", camera, MODEL=model), np.uint8)
        last = shown[-120 * 160 :].reshape(120, 160).astype(int)
        stripes = abs(np.diff(last, append=0))[:, 1:-1:2]
        outside = outside[:, 1:-1:2]
        self.assertGreater(np.percentile(stripes[outside < -2], 5), 11)
        self.assertLess(np.percentile(stripes[outside > 2], 95), 5)

    def test_a_depth_camera_loses_its_noise_and_its_holes(self):
        random = np.random.default_rng(1)
        x = np.tile(np.arange(160), (120, 1))
        truth = np.where(x < 70, 900 + x, 2000)
        depth = truth[::2, ::2] + random.normal(0, 10, (6, 60, 80))
        depth[random.random(depth.shape) < 0.1] = 0
        scene = np.where(x < 70, 60, 180).astype(np.uint8)
        self.run_program(
            "bash",
            EXAMPLES / "recipes.sh",
            "depth",
            CAMERA=self.raw_source("in.raw", np.stack([scene] * 6), "gray8"),
            DEPTH=self.raw_source("depth.raw", depth.round().astype("<u2"), "gray16-le"),
            SCREEN="filesink location=screen.raw fakesrc is-live=true num-buffers=0 ! fakesink",
        )
        error = abs(np.fromfile(self.folder / "screen.raw", "<u2").reshape(6, 120, 160)[-1] - truth)
        self.assertLess(error.mean(), 3)
        self.assertLess(np.percentile(error, 99), 12)


if __name__ == "__main__":
    unittest.main()
