"""What the Python module takes beyond NumPy's usual pictures, and the elements' settings."""

import unittest

import numpy as np
import PIL.Image

from common import DATA, ProgramTest, needs

needs("MODULE", "PLUGIN")

from fastbilateral import Stream, bilateral, cartoon  # noqa: E402

PHOTO = np.fromfile(DATA / "astronaut.ppm", np.uint8)[-256 * 256 * 3 :].reshape(256, 256, 3)
FACE = np.ascontiguousarray(PHOTO[60:140, 80:176])
RANDOM = np.random.default_rng(1)

assert_equal = np.testing.assert_array_equal


class Tensor:
    def __init__(self, array):
        self.array = array.copy()  # DLPack has no read-only arrays.

    def __dlpack__(self, **options):
        return self.array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.array.__dlpack_device__()


class Wrapped:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


class Inputs(unittest.TestCase):
    def test_images_of_other_libraries_give_the_arrays_pixels(self):
        mask = FACE[..., 0] // 128 * 255
        for wrap in (PIL.Image.fromarray, Tensor, Wrapped):
            assert_equal(bilateral(wrap(FACE)), bilateral(FACE))
            assert_equal(cartoon(wrap(FACE)), cartoon(FACE))
            assert_equal(
                bilateral(wrap(mask), guide=wrap(FACE), weights=wrap(mask)),
                bilateral(mask, guide=FACE, weights=mask),
            )

    def test_channels_may_lie_on_any_axis(self):
        scores = RANDOM.random((10, 12, 5), np.float32)
        for axis in (0, 1, -3, 2):
            face, moved = (np.moveaxis(array, -1, axis).copy() for array in (FACE, scores))
            for result, expected in (
                (bilateral(face, channel_axis=axis), bilateral(FACE)),
                (cartoon(face, channel_axis=axis), cartoon(FACE)),
                (bilateral(moved, guide=face, channel_axis=axis), bilateral(scores, guide=FACE)),
                (bilateral(face, channel_axis=axis, out=face), bilateral(FACE)),
            ):
                assert_equal(np.moveaxis(result, axis, -1), expected)

    def test_float16_and_int32_keep_their_types(self):
        for kind, scale in ((np.float16, 1 / 256), (np.int32, 1000)):
            image = (FACE.astype(np.float32) * scale).astype(kind)
            result = bilateral(image, 3, 20 * scale)
            self.assertEqual(result.dtype, kind)
            expected = bilateral(image.astype(np.float32), 3, 20 * scale)
            np.testing.assert_allclose(result, expected, atol=0.2 * scale)

    def test_each_of_any_number_of_scores_is_filtered_as_it_would_be_alone(self):
        for count, options in ((21, {}), (4, {"alpha": False})):
            scores = RANDOM.dirichlet(np.ones(count), (20, 24)).astype(np.float32)
            result = bilateral(scores, 6, guide=FACE, **options)
            for c in range(count):
                assert_equal(result[..., c], bilateral(scores[..., c], 6, guide=FACE))
            np.testing.assert_allclose(result.sum(2), 1, atol=0.02)

    def test_a_fourth_channel_is_data_without_a_guide_too(self):
        four = np.dstack([FACE, FACE[..., 0]])
        assert_equal(bilateral(four)[..., 3], four[..., 3])
        result = bilateral(four, alpha=False)
        self.assertGreater(abs(result[..., 3] - four[..., 3].astype(int)).mean(), 1)
        np.testing.assert_allclose(result[..., 3], result[..., 0], atol=2)

    def test_a_stream_steadies_a_mask_under_a_guide(self):
        stream = Stream(4)
        for level in (0, 200):
            mask = np.full((10, 12), level, np.uint8)
            result = stream.bilateral(mask, guide=FACE)
            assert_equal(bilateral(mask, guide=FACE), level)
        assert_equal(result, 100)

    def test_each_refusal_names_its_cause(self):
        four = RANDOM.random((8, 8, 4), np.float32)
        for cause, call in (
            ("palette", lambda: bilateral(PIL.Image.fromarray(FACE).convert("P"))),
            ("channel_axis", lambda: bilateral(np.moveaxis(FACE, 2, 0))),
            ("channel_axis is 3", lambda: bilateral(FACE, channel_axis=3)),
            ("alpha=False", lambda: bilateral(four, guide=FACE)),
            ("give sigma_r", lambda: bilateral(FACE.astype(np.int32))),
            ("skin, denoise", lambda: bilateral(FACE, preset="pencil")),
            ("comic", lambda: cartoon(FACE, preset="skin")),
            ("no guide", lambda: bilateral(FACE, guide=FACE, sigma_c=8)),
            ("needs a guide", lambda: bilateral(FACE, sigma_depth=8)),
        ):
            with self.subTest(cause), self.assertRaisesRegex((TypeError, ValueError), cause):
                call()


class LikeTheElements(ProgramTest):
    FRAMES = (0.4 * FACE + RANDOM.normal(0, 4, (3, *FACE.shape))).clip(0, 255).astype(np.uint8)

    def through_element(self, element):
        self.FRAMES.tofile(self.folder / "in.raw")
        self.launch(
            "filesrc location=in.raw ! rawvideoparse format=rgb width=96 height=80"
            f" ! {element} ! filesink location=out.raw"
        )
        return np.fromfile(self.folder / "out.raw", np.uint8).reshape(self.FRAMES.shape)

    def test_presets_and_the_options_of_a_frame_give_the_elements_pixels(self):
        for function, options in (
            *((cartoon, {"preset": name}) for name in ("comic", "watercolour", "pencil", "ink")),
            (cartoon, {"preset": "ink", "detail": 0.1}),
            (bilateral, {"preset": "skin"}),
            (bilateral, {"preset": "denoise"}),
            (bilateral, {"preset": "skin", "sigma_s": 2, "sigma_r": 30}),
            (bilateral, {"sigma_c": 8}),
            (bilateral, {"chroma": True}),
            (bilateral, {"brighten": 0.7}),
        ):
            with self.subTest(options):
                words = (f"{name.replace('_', '-')}={value}" for name, value in options.items())
                expected = self.through_element(f"fast{function.__name__} {' '.join(words)}")
                self.assertFalse((expected == self.FRAMES).all())
                method = getattr(Stream(), function.__name__)
                assert_equal([method(frame, **options) for frame in self.FRAMES], expected)
                function(self.FRAMES[1], **options)
                assert_equal(function(self.FRAMES[0], **options), expected[0])
                reversed_channels = function(self.FRAMES[0, ..., ::-1], bgr=True, **options)
                assert_equal(reversed_channels[..., ::-1], expected[0])


if __name__ == "__main__":
    unittest.main()
