"""The command keeps a photograph's metadata, alpha and depth, as libvips and ExifTool see them."""

import json
import re
import subprocess
import unittest

import numpy as np

from command import PICTURE, CommandTest, fine_detail, portrait, psnr
from common import needs

needs("COMMAND")

EXIF = {
    "Make": "Acme",
    "Artist": "A photographer",
    "DateTimeOriginal": "2021:07:04 12:30:00",
    "ExposureTime": 0.004,
    "ISO": 800,
    "GPSLatitude": 48.5,
    "GPSLatitudeRef": "N",
}
EXTENSIONS = ("jpg", "png", "tif", "webp")
KINDS = {(1, 1): "b-w", (1, 2): "grey16", (3, 1): "srgb", (3, 2): "rgb16"}


class Photographs(CommandTest):
    def setUp(self):
        super().setUp()
        noise = np.random.default_rng(0).normal(0, 4, (192, 256, 3))
        self.picture = (portrait()[:192] + noise).clip(0, 255).round().astype(np.uint8)

    def save(self, pixels, name):
        """`name` may end in libvips's options."""
        height, width, bands = pixels.shape
        pixels.tofile(self.folder / "pixels.raw")
        samples = "uchar" if pixels.itemsize == 1 else "ushort"
        kind = KINDS[1 if bands < 3 else 3, pixels.itemsize]
        self.output_of(
            f"vips rawload pixels.raw {name} {width} {height} {bands}"
            f" --format {samples} --interpretation {kind}"
        )

    def header(self, name):
        text = self.output_of(f"vipsheader -a {name}").decode()
        return dict(re.findall(r"^([\w-]+): (.*)", text, re.M))

    def pixels(self, name):
        header = self.header(name)
        self.output_of(f"vips rawsave {name} pixels.raw")
        samples = np.fromfile(
            self.folder / "pixels.raw", "u1" if header["format"] == "uchar" else "u2"
        )
        return samples.reshape(int(header["height"]), int(header["width"]), -1)

    def add_exif(self, name, orientation=1):
        tags = " ".join(f'"-EXIF:{key}={value}"' for key, value in EXIF.items())
        self.output_of(f"exiftool -n -overwrite_original {tags} -Orientation={orientation} {name}")

    def exif(self, name):
        (found,) = json.loads(self.output_of(f"exiftool -n -json -EXIF:all {name}"))
        return {key: found.get(key) for key in EXIF}

    def profile(self, name):
        return self.output_of(f"vipsheader -f icc-profile-data {name}")

    def test_exif_profile_and_orientation_pass_between_all_formats(self):
        for source in (f"in.{extension}" for extension in EXTENSIONS):
            self.save(self.picture, "plain.v")
            self.output_of("vips icc_transform plain.v wide.v p3 --input-profile srgb")
            self.output_of(f"vips copy wide.v {source}" + ("[Q=98]" if "png" not in source else ""))
            self.add_exif(source, orientation=6)
            before = self.pixels(source)
            for output in (f"out.{extension}" for extension in EXTENSIONS):
                with self.subTest(source=source, output=output):
                    self.filter(f"smooth {source} {output}")
                    self.assertEqual(self.exif(output), EXIF)
                    self.assertEqual(self.header(output)["orientation"], "6")
                    self.assertEqual(self.profile(output), self.profile(source))
                    self.assertIn(f"{output[4:6]}", self.header(output)["vips-loader"])
                    after = self.pixels(output)
                    self.assertGreater(psnr(after, before), 27)
                    self.assertLess(fine_detail(after), 0.8 * fine_detail(before))

    def test_heif_where_libvips_has_it(self):
        self.save(self.picture, "in.jpg[Q=98]")
        self.add_exif("in.jpg", orientation=6)
        for output in ("out.heic", "out.avif"):
            trial = subprocess.run(
                ["vips", "copy", "in.jpg", output], cwd=self.folder, capture_output=True
            )
            (self.folder / output).unlink(missing_ok=True)
            if trial.returncode != 0:
                self.refuses(f"smooth in.jpg {output}", f"cannot write {output}")
                continue
            self.filter(f"smooth in.jpg {output} --amount 0")
            self.filter(f"smooth {output} back.jpg --amount 0")
            self.assertEqual(self.exif("back.jpg"), EXIF)
            self.assertEqual(self.header("back.jpg")["orientation"], "1")
            self.assertGreater(
                psnr(self.pixels("back.jpg"), np.rot90(self.pixels("in.jpg"), -1)), 32
            )

    def test_alpha_and_16_bits_are_kept_and_hidden_colours_stay_hidden(self):
        alpha = np.clip((np.arange(256) - 100) * 4000, 0, 65535) * np.ones((192, 1))
        for bands in (1, 3):
            for extension in ("png", "tif"):
                visible = []
                for hidden in (20000, 40000):
                    colour = np.where(
                        alpha[..., None] > 0, self.picture[..., :bands] * 257.0, hidden
                    )
                    self.save(np.dstack([colour, alpha]).astype(np.uint16), f"in.{extension}")
                    self.filter(f"smooth in.{extension} out.{extension} --sigma-c 10")
                    after = self.pixels(f"out.{extension}")
                    np.testing.assert_array_equal(after[..., -1], alpha)
                    self.assertGreater(len(np.unique(after[..., 0])), 2000)
                    visible.append(after[:, 101:])
                self.assertGreater(psnr(*visible, 65535), 55)
        self.filter("smooth in.tif out.webp", "cannot hold more than 8 bits")
        np.testing.assert_allclose(self.pixels("out.webp")[..., 3], alpha / 257, 0, 1)
        self.filter("smooth in.tif out.jpg", "more than 8 bits", "cannot hold transparency")
        self.assertGreater(self.pixels("out.jpg")[:, :90].min(), 250)

    def test_the_default_quality_is_close_and_quality_changes_it(self):
        self.save(portrait(), "in.png")
        for output in ("out.jpg", "out.webp"):
            self.filter(f"smooth in.png {output} --amount 0")
            self.assertGreater(psnr(self.pixels(output), portrait()), 35)
            self.filter(f"smooth in.png {output} --amount 0 --quality 20")
            self.assertLess(psnr(self.pixels(output), portrait()), 31)
        self.filter("smooth in.png out.webp --amount 0 --quality 100")
        np.testing.assert_array_equal(self.pixels("out.webp"), portrait())

    def test_the_unfiltered_thumbnail_is_removed(self):
        self.save(self.picture[:32, :32].copy(), "small.jpg")
        self.save(self.picture, "in.jpg")
        self.output_of('exiftool -overwrite_original "-ThumbnailImage<=small.jpg" in.jpg')
        self.assertIn("jpeg-thumbnail-data", self.header("in.jpg"))
        self.filter("cartoon in.jpg out.jpg")
        self.assertNotIn("jpeg-thumbnail-data", self.header("out.jpg"))

    def test_xmp_is_kept_and_what_a_phone_appends_gets_a_warning(self):
        self.save(self.picture, "in.jpg")
        (self.folder / "phone.xmp").write_text(
            '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF><rdf:Description hdrgm:Version="1.0"'
            ' GCamera:MotionPhoto="1" xmp:Rating="4"/></rdf:RDF></x:xmpmeta>'
        )
        self.output_of('exiftool -m -overwrite_original "-XMP<=phone.xmp" in.jpg')
        self.filter("smooth in.jpg out.jpg", "gain map is left out", "motion photo is left out")
        self.assertIn(b'xmp:Rating="4"', (self.folder / "out.jpg").read_bytes())

    def test_compare_is_upright_with_the_input_on_the_left(self):
        self.save(self.picture, "in.tif")
        self.add_exif("in.tif", orientation=8)
        self.filter("cartoon in.tif after.png")
        self.filter("cartoon in.tif both.png --compare")
        halves = [np.rot90(self.picture), np.rot90(self.pixels("after.png"))]
        np.testing.assert_array_equal(self.pixels("both.png"), np.hstack(halves))
        self.assertEqual(self.header("both.png").get("orientation", "1"), "1")

    def test_photographs_in_a_batch_do_not_affect_each_other(self):
        self.save(self.picture, "a.png")
        self.save(portrait()[:192], "b.png")
        self.filter("denoise b.png alone.png")
        self.filter("denoise a.png b.png --output-dir done")
        np.testing.assert_array_equal(self.pixels("done/b.png"), self.pixels("alone.png"))

    def test_pages_and_animations(self):
        self.save(np.vstack([self.picture, self.picture[::-1]]), "in.tif[page-height=192]")
        self.filter("denoise in.tif first.png", "only one of its 2 pictures")
        self.filter("denoise in.tif out.tif")
        np.testing.assert_array_equal(self.pixels("out.tif"), self.pixels("first.png"))
        self.assertLess(fine_detail(self.pixels("out.tif[page=1]")), fine_detail(self.picture))

        self.ffmpeg(f"{PICTURE} -r 5 -frames:v 3 in.gif -r 5 -frames:v 3 -f apng moving.png")
        self.filter("smooth in.gif out.webp")
        self.filter("cartoon out.webp again.webp")
        self.assertEqual(self.header("again.webp[n=-1]")["delay"].split(), ["200"] * 3)
        self.filter("smooth moving.png out.png", "only its first frame")
        self.filter("smooth moving.png out.apng")
        self.assertEqual(self.frame_times("out.apng"), self.frame_times("moving.png"))

    def test_palettes_and_cmyk_become_rgb(self):
        self.save(self.picture, "in.png[palette,bitdepth=4]")
        self.filter("smooth in.png out.png")
        self.assertGreater(len(np.unique(self.pixels("out.png")[..., 1])), 100)
        self.output_of("vips colourspace in.png in.jpg cmyk")
        self.filter("smooth in.jpg out.jpg", "converted to sRGB")
        self.assertGreater(psnr(self.pixels("out.jpg"), self.pixels("in.png")[..., :3]), 22)

    def test_what_cannot_be_filtered_is_refused(self):
        self.save(self.picture, "in.png")
        self.output_of("vips cast in.png float.tif float")
        self.output_of("vips black wide.png 40000 2")
        self.refuses("smooth float.tif out.tif", "float.tif: error: .*8 or 16 bits")
        self.refuses("smooth wide.png out.png", "wide.png: error: .*over 32768")

    def test_a_damaged_photograph_is_refused(self):
        for extension in EXTENSIONS:
            with self.subTest(extension):
                self.save(self.picture, f"whole.{extension}")
                data = (self.folder / f"whole.{extension}").read_bytes()
                (self.folder / f"in.{extension}").write_bytes(data[: len(data) * 2 // 3])
                self.refuses(f"smooth in.{extension} out.png", f"in.{extension}: error")
        self.filter("smooth in.jpg rest.png --ignore-errors", "the file is damaged")
        self.assertGreater(psnr(self.pixels("rest.png")[:64], self.picture[:64]), 25)
        data = (self.folder / "whole.jpg").read_bytes()
        (self.folder / "in.jpg").write_bytes(data[: len(data) // 2] + data[-1000:])
        self.refuses("smooth in.jpg out.png", "the file is damaged")

    def test_exif_in_either_byte_order_or_damaged(self):
        for order in ("II", "MM"):
            self.save(self.picture, "in.jpg[strip]")
            self.output_of(f"exiftool -overwrite_original -ExifByteOrder={order} -Make=x in.jpg")
            self.add_exif("in.jpg")
            self.assertIn(b"Exif\0\0" + order.encode(), (self.folder / "in.jpg").read_bytes())
            self.filter("smooth in.jpg out.tif")
            self.assertEqual(self.exif("out.tif"), EXIF)
        data = bytearray((self.folder / "out.tif").read_bytes())
        pointer = data.rindex(b"\x25\x88\4\0\1\0\0\0") + 8
        data[pointer : pointer + 4] = b"\xff\xff\xff\x7f"
        (self.folder / "in.tif").write_bytes(data)
        self.filter("smooth in.tif out.png", "its EXIF is left out")


if __name__ == "__main__":
    unittest.main()
