"""The Python module, against an exact filter in NumPy."""

import copy
import multiprocessing
import os
import pickle
import re
import subprocess
import sys
import threading
import tracemalloc
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np

from common import DATA, ROOT, needs

needs("MODULE")

import fastbilateral  # noqa: E402
from fastbilateral import Stream, bilateral, cartoon  # noqa: E402

PHOTO = np.fromfile(DATA / "astronaut.ppm", np.uint8)[-256 * 256 * 3 :].reshape(256, 256, 3)
FACE = PHOTO[80:120, 90:141]

# For each type, the size of an 8-bit level, and black.
TYPES = {"u1": (1, 0), "u2": (200, 0), "i2": (100, -9000), "f4": (1 / 255, 0), "f8": (0.5, -30)}


def exact(image, sigma_s, sigma_r, guide=None, weights=None):
    values = np.atleast_3d(image).astype(float)
    levels = values if guide is None else np.atleast_3d(guide).astype(float)
    height, width = values.shape[:2]
    rows, columns = np.mgrid[:height, :width]
    result = np.empty_like(values)
    for y, x in np.ndindex(height, width):
        distances = ((rows - y) ** 2 + (columns - x) ** 2) / sigma_s**2
        distances += (((levels - levels[y, x]) / sigma_r) ** 2).sum(2)
        shares = np.exp(-distances / 2) * (1 if weights is None else weights)
        result[y, x] = np.einsum("ij,ijk", shares, values) / shares.sum()
    return result.reshape(image.shape)


def layouts(image):
    """The same pixels, laid out in other ways."""
    frozen = image.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"." + image.tobytes(), image.dtype, offset=1).reshape(image.shape)
    return {
        "slice": image.repeat(2, 0).repeat(3, 1)[::2, ::3],
        "rows flipped": image[::-1].copy()[::-1],
        "columns flipped": image[:, ::-1].copy()[:, ::-1],
        "last axis flipped": image[..., ::-1].copy()[..., ::-1],
        "transposed": image.swapaxes(0, 1).copy().swapaxes(0, 1),
        "planar": np.moveaxis(np.moveaxis(image, -1, 0).copy(), 0, -1),
        "fortran": np.asfortranarray(image),
        "read-only": frozen,
        "unaligned": unaligned,
        "big-endian": image.astype(image.dtype.newbyteorder(">")),
    }


class Pixels(unittest.TestCase):
    def assert_close(self, result, expected, level=1, psnr=50):
        error = np.sqrt(np.mean((result - expected) ** 2)) / level
        self.assertLess(error, 255 / 10 ** (psnr / 20))

    def test_every_type_shape_and_layout(self):
        for picture in (FACE[..., 1], FACE[..., :1], FACE[..., :2], FACE):
            expected = exact(picture, 3, 25)
            for code, (level, black) in TYPES.items():
                image = (picture * float(level) + black).astype(code)
                result = bilateral(image, 3, 25 * level)
                self.assert_close(result, expected * level + black, level)
                for name, other in layouts(image).items():
                    with self.subTest(f"{code} {picture.shape} {name}"):
                        again = bilateral(other, 3, 25 * level)
                        self.assertEqual(again.dtype, other.dtype)
                        np.testing.assert_array_equal(again, result)
                        np.testing.assert_array_equal(other, image)
                        if other.flags.writeable:
                            self.assertIs(bilateral(other, 3, 25 * level, out=other), other)
                            np.testing.assert_array_equal(other, result)

    def test_thin_and_broadcast_arrays(self):
        for image in (FACE[:1], FACE[:, :1], FACE[:1, :1], np.broadcast_to(FACE[:1], (9, 51, 3))):
            self.assert_close(bilateral(image, 2, 20), exact(image, 2, 20))

    def test_guides_weights_and_a_sigma_for_each_channel(self):
        mask = (FACE[..., 0] > 190).astype(np.float32)
        weights = np.random.default_rng(1).integers(1, 9, mask.shape)
        sigmas = (10, 40, 25)
        self.assert_close(bilateral(FACE, 2, sigmas), exact(FACE, 2, sigmas))
        self.assert_close(bilateral(mask, 4, 15, guide=FACE), exact(mask, 4, 15, FACE), 1 / 255, 45)
        self.assert_close(
            bilateral(FACE, 4, 30, weights=weights), exact(FACE, 4, 30, None, weights)
        )

    def test_a_bool_mask_is_0_and_1_and_may_be_square(self):
        mask = FACE[..., 0] > 190
        result = bilateral(mask, 4, 15, guide=FACE)
        self.assertEqual(result.dtype, np.float32)
        self.assert_close(result, exact(mask, 4, 15, FACE), 1 / 255, 45)
        square = np.hypot(*np.mgrid[-256:256, -256:256] + 0.5) < 180
        truth = np.hypot(*(np.mgrid[-180:180, -320:320] + 0.5) / [[[360]], [[640]]]) < 180 / 512
        guide = np.where(truth[..., None], [200, 60, 60], [40, 138, 78]).astype(np.uint8)
        np.testing.assert_allclose(bilateral(square, 8, 15, guide=guide), truth, atol=0.08)

    def test_alpha_is_kept_and_is_the_weights(self):
        rgba = np.dstack([FACE, FACE[::-1, :, 0]])
        result = bilateral(rgba, 2, 30)
        np.testing.assert_array_equal(result[..., 3], rgba[..., 3])
        self.assert_close(result[..., :3], exact(FACE, 2, 30, None, rgba[..., 3]))

    def test_out_may_overlap_the_image_in_another_order(self):
        image = FACE.astype(np.float32)
        expected = bilateral(image, guide=FACE)
        bilateral(image, guide=FACE, out=image[..., ::-1])
        np.testing.assert_array_equal(image[..., ::-1], expected)

    def test_options_reach_the_filter_and_do_not_stay(self):
        grey = FACE[..., 1]
        usual = bilateral(grey)
        for option in (
            {"iterations": 2},
            {"amount": -1},
            {"method": "sat-full"},
            {"spatial_kernel": "box"},
            {"range_kernel": "lorentz"},
            {"range_terms": 2},
            {"spatial_terms": 1},
            {"truncation": 0.3},
        ):
            self.assertTrue((bilateral(grey, **option) != usual).any(), option)
            np.testing.assert_array_equal(bilateral(grey, threads=3), usual)
        np.testing.assert_array_equal(bilateral(FACE, sigma_r=0), FACE)

    def test_the_cartoon_of_every_type_order_and_layout(self):
        drawn = cartoon(PHOTO)
        self.assertGreater((drawn.max(2) < 20).mean(), (PHOTO.max(2) < 20).mean() + 0.02)
        np.testing.assert_array_equal(cartoon(PHOTO[..., ::-1], bgr=True)[..., ::-1], drawn)
        for other in layouts(PHOTO).values():
            np.testing.assert_array_equal(cartoon(other), drawn)
        for code, white in (("u2", 65535), ("i2", 32767), ("f4", 1), (">f8", 1)):
            result = cartoon((PHOTO / 255 * white).astype(code))
            self.assertEqual(result.dtype, np.dtype(code))
            self.assertLess(np.abs(result / white * 255 - drawn).mean(), 2)
        self.assertGreater(cartoon(PHOTO[..., 0], style="sketch").mean(), 200)

    def test_brighten_and_keep_texture(self):
        dim = PHOTO // 4
        self.assertGreater(cartoon(dim).mean(), 2 * cartoon(dim, brighten=0).mean())
        for picture in (PHOTO, PHOTO / 255):
            plain, kept = (bilateral(picture, 4, keep_texture=share) for share in (0, 1))
            self.assertLess(abs(kept - 1.0 * picture).mean(), abs(plain - 1.0 * picture).mean() / 2)
        with self.assertRaisesRegex(ValueError, "keep_texture"):
            bilateral(PHOTO[..., 0], 4, guide=PHOTO, keep_texture=1)

    def test_the_cartoon_keeps_hidden_colours_from_visible_pixels(self):
        alpha = np.clip(600 - 6 * np.hypot(*np.mgrid[-128:128, -128:128]), 0, 255).astype(np.uint8)
        rgba = np.dstack([PHOTO, alpha])
        other = np.where(alpha[..., None] > 0, rgba, np.array([0, 255, 90, 0], np.uint8))
        for white in (np.uint8(1), np.float32(1 / 255)):
            drawn = cartoon(rgba * white)
            np.testing.assert_array_equal(drawn[..., 3], alpha * white)
            np.testing.assert_array_equal(cartoon(other * white)[alpha > 0], drawn[alpha > 0])
        bgra = [2, 1, 0, 3]
        np.testing.assert_array_equal(cartoon(rgba[..., bgra], bgr=True)[..., bgra], cartoon(rgba))

    def test_the_cartoon_clamps_what_a_resize_overshot(self):
        squares = (np.indices((24, 24)) // 2).sum(0) % 2
        for picture in (PHOTO[..., 1] > 128, PHOTO / 255, squares):
            large = cv2.resize(picture.astype("f4"), None, None, 3, 3, cv2.INTER_CUBIC)
            self.assertTrue(large.min() < 0 and large.max() > 1)
            np.testing.assert_array_equal(cartoon(large), cartoon(large.clip(0, 1)))
        for other in (PHOTO / 127.5 - 1, PHOTO / 255 - 0.5, PHOTO / 128, PHOTO * np.nan):
            self.assertRaisesRegex(ValueError, "from 0 to 1, not from", cartoon, other)

    def test_holes_without_a_guide_are_filled_from_their_side_of_a_step(self):
        truth = np.where(np.arange(64) < 30, 1000, 3000) * np.ones((48, 1))
        known = np.ones(truth.shape, bool)
        known[10:18, 18:26] = known[30:36, 32:40] = known[::7, ::5] = False
        for code, mark in (("u2", 0), ("i2", -1), ("f4", np.nan), ("f8", np.inf)):
            depth = np.where(known, truth, mark).astype(code)
            np.testing.assert_allclose(bilateral(depth, 4, 30, weights=known), truth, atol=0.1)

    def test_denoise_measures_the_noise_on_any_scale(self):
        clean = np.linspace(40, 200, 160) * np.ones((120, 1))
        noisy = np.random.default_rng(1).normal(clean, 6)
        kinds = (("u1", 1, 6), ("u2", 257, 6), ("f4", 0.001, 0.006), ("f8", 9, 54))
        for code, scale, level in kinds:
            stream = Stream()
            self.assertEqual(stream.noise_level, 0)
            result = stream.bilateral((noisy * scale).astype(code), denoise=1) / scale
            self.assertLess(np.std(result - clean), 3, code)
            self.assertAlmostEqual(stream.noise_level / level, 1, delta=0.15)

    def test_a_stream_reaches_back_until_it_is_reset(self):
        random = np.random.default_rng(2)
        for clean in (PHOTO.astype(np.float32), PHOTO[..., 0].astype(np.float32)):
            stream = Stream(sigma_t=4)
            for _ in range(10):
                frame = clean + random.normal(0, 6, clean.shape).astype(np.float32)
                result = stream.bilateral(frame, 2, 16)
            alone = bilateral(frame, 2, 16)
            self.assertLess(np.std(result - clean), 0.75 * np.std(alone - clean))
            stream.reset()
            np.testing.assert_allclose(stream.bilateral(frame, 2, 16), alone, atol=1e-3)


class Calls(unittest.TestCase):
    def test_bad_input_names_its_cause(self):
        frozen = np.broadcast_to(FACE, FACE.shape)
        for kind, cause, call in (
            (TypeError, "not list", lambda: bilateral([[1]])),
            (TypeError, "int64", lambda: bilateral(FACE.astype(np.int64))),
            (TypeError, "masked", lambda: bilateral(np.ma.array(FACE))),
            (ValueError, "shape", lambda: bilateral(FACE.ravel())),
            (ValueError, "shape", lambda: bilateral(FACE.T)),
            (ValueError, "empty", lambda: bilateral(FACE[:0])),
            (ValueError, "32768", lambda: bilateral(np.zeros((1, 40000), np.uint8))),
            (ValueError, "sigma_spatial is nan", lambda: bilateral(FACE, np.nan)),
            (ValueError, "sigma_r is nan", lambda: bilateral(FACE, 1, np.nan)),
            (ValueError, "2 values for 3", lambda: bilateral(FACE, 1, (1, 2))),
            (TypeError, "sigma_r is 'a'", lambda: bilateral(FACE, 1, "a")),
            (TypeError, "iterations is 1.5", lambda: bilateral(FACE, iterations=1.5)),
            (TypeError, "called radius", lambda: bilateral(FACE, radius=1)),
            (TypeError, "Stream", lambda: bilateral(FACE, sigma_t=1)),
            (ValueError, "sat-full", lambda: bilateral(FACE, method="fast")),
            (ValueError, "Gaussian", lambda: bilateral(FACE, range_kernel="box")),
            (ValueError, "larger than the guide", lambda: bilateral(PHOTO, guide=FACE)),
            (ValueError, "negative", lambda: bilateral(FACE, weights=FACE[..., 0] - 300.0)),
            (ValueError, "weights is 256x256", lambda: bilateral(FACE, weights=PHOTO[..., 0])),
            (ValueError, "too large", lambda: bilateral(FACE * 1e300)),
            (ValueError, "offset", lambda: bilateral(FACE + 1e9, 1, 20)),
            (TypeError, "out has the type", lambda: bilateral(FACE, out=FACE * 1.0)),
            (ValueError, "out has the shape", lambda: bilateral(FACE, out=PHOTO.copy())),
            (ValueError, "read-only", lambda: bilateral(FACE, out=frozen)),
            (ValueError, "sigma_temporal", lambda: Stream(17)),
            (ValueError, "from 0 to 1", lambda: cartoon(FACE * 1.0)),
            (ValueError, "detail", lambda: cartoon(FACE, detail=2)),
        ):
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                call()

    def test_the_default_sigma_warns_of_floats_on_another_scale(self):
        levels = FACE.astype(np.float32)
        for call in (
            lambda: bilateral(levels),
            lambda: Stream(2).bilateral(levels[..., 0] / 8),
            lambda: bilateral(np.pad(levels[..., 0] * 257.0, 100)),
            lambda: bilateral(FACE, guide=levels),
        ):
            with self.assertWarnsRegex(UserWarning, "default sigma_r .* from 0 to 1") as warned:
                call()
            self.assertEqual(warned.filename, __file__)
        highlight = levels / 230
        highlight[0, 0] = 500
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for image in (FACE, highlight, highlight - 1, levels * 0, levels * np.nan):
                bilateral(image)
            bilateral(levels, sigma_r=20)
            bilateral(levels, guide=FACE)

    def test_scikit_images_unit_warns_once_and_gives_the_equivalent(self):
        words = FACE.astype(np.uint16)
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            for sigma_r in (0, 1, (0.5, 20, 20)):
                bilateral(FACE, sigma_r=sigma_r)
            bilateral(FACE / 255, sigma_r=0.1)
            bilateral(FACE, sigma_r=0.1, guide=FACE / 255)
            self.assertEqual(warned, [])
            for _ in range(3):
                bilateral(FACE, sigma_r=0.1)
                Stream().bilateral(FACE / 255, sigma_r=0.2, guide=words)
        self.assertEqual([warning.filename for warning in warned], [__file__] * 2)
        self.assertRegex(str(warned[0].message), "uint8.*scikit-image.*sigma_r=25.5 here")
        self.assertRegex(str(warned[1].message), "uint16.*sigma_r=13107 here")

    def test_numpys_scalars_are_numbers_like_any(self):
        image = FACE.astype(np.float64)
        expected = bilateral(image, 3, 20, iterations=2)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for kind in (np.uint8, np.int16, np.float16, np.float32):
                for sigma_r in (kind(20), np.array(20, kind), np.full(3, 20, kind), [kind(20)] * 3):
                    result = bilateral(image, kind(3), sigma_r, iterations=np.uint8(2))
                    np.testing.assert_array_equal(result, expected)

    def test_importing_subscripts_no_dtype_as_numpy_1_21_requires(self):
        program = "import numpy, numpy.typing; numpy.dtype = lambda: None; import fastbilateral"
        self.assertEqual(subprocess.run([sys.executable, "-c", program]).returncode, 0)

    def test_threads_and_forked_children_get_the_same_pixels(self):
        expected = bilateral(PHOTO)
        stream = Stream()
        with ThreadPoolExecutor(4) as pool:
            results = [*pool.map(bilateral, [PHOTO] * 8), *pool.map(stream.bilateral, [PHOTO] * 8)]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            results += pool.map_async(bilateral, [PHOTO] * 4).get(100)
        for result in results:
            np.testing.assert_array_equal(result, expected)

    def test_a_child_can_use_a_stream_that_another_thread_was_using_at_the_fork(self):
        stream, done = Stream(4), threading.Event()
        expected = Stream(4).bilateral(FACE)
        large = np.tile(PHOTO, (3, 3, 1))

        def work():
            while not done.is_set():
                stream.bilateral(large)

        def use_in_child():
            np.testing.assert_array_equal(stream.bilateral(FACE), expected)
            stream.reset()

        worker = threading.Thread(target=work)
        worker.start()
        self.addCleanup(worker.join)
        self.addCleanup(done.set)
        # The worker is inside a call nearly all of the time.
        for _ in range(10):
            child = multiprocessing.get_context("fork").Process(target=use_in_child)
            child.start()
            self.addCleanup(child.kill)
            child.join(30)
            self.assertEqual(child.exitcode, 0)

    def test_a_stream_travels_with_its_settings_and_no_history(self):
        noise = np.random.default_rng(3).normal(0, 4, (2, *FACE.shape))
        frames = (FACE + noise).clip(0, 255).astype(np.uint8)
        stream = Stream(4)
        expected = [stream.bilateral(frame) for frame in frames]
        self.assertTrue((expected[1] != bilateral(frames[1])).any())
        for twin in (pickle.loads(pickle.dumps(stream)), copy.deepcopy(stream), copy.copy(stream)):
            np.testing.assert_array_equal([twin.bilateral(frame) for frame in frames], expected)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            results = pool.map_async(stream.bilateral, frames, 2).get(100)
        np.testing.assert_array_equal(results, expected)

    def test_repeated_calls_start_no_threads_and_copy_nothing(self):
        image = np.tile(PHOTO, (2, 2, 1))[::-1, ::2, ::-1]
        out = bilateral(image, threads=3)
        threads = set(os.listdir("/proc/self/task"))
        tracemalloc.start()
        bilateral(image, threads=3, out=out)
        self.assertLess(tracemalloc.get_traced_memory()[1], image.size / 10)
        tracemalloc.stop()
        self.assertLessEqual(set(os.listdir("/proc/self/task")), threads)

    def test_the_gil_is_released(self):
        # With so long an interval, this thread runs again only when the other lets go of the GIL.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        image, calls = PHOTO.copy(), []

        def work():
            while len(calls) < 2000 and "seen" not in calls:
                calls.append(bilateral(image, out=image, threads=1) is image)

        thread = threading.Thread(target=work)
        thread.start()
        calls.append("seen")
        thread.join()
        self.assertLess(calls.index("seen"), 2000)

    def test_the_stubs_list_what_the_module_has(self):
        stubs = (ROOT / "python" / "fastbilateral" / "_core.pyi").read_text()
        for name, body in re.findall(r"class (\w+):\n((?:    .*\n)+)", stubs):
            members = [m for m in vars(getattr(fastbilateral._core, name)) if m[0] != "_"]
            self.assertCountEqual(re.findall(r"^    (?:def )?(\w+)", body, re.M), members)


if __name__ == "__main__":
    unittest.main()
