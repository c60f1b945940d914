"""Files as people have them, through the manual's pipeline and the demo."""

import re
import shlex
import struct
import unittest

from common import NOISE, PAGES, ROOT, ProgramTest, needs, pipelines_in, roughness

needs("PLUGIN")

# Dark but for the top left quarter.
CORNER = (
    "videotestsrc pattern=white num-buffers=10 ! video/x-raw,format=I420,width=160,height=120"
    " ! videobox right=-160 bottom=-120"
)


class AnyFile:
    """What holds for whichever way in.mp4 becomes out.mp4."""

    def size(self, name="out.mp4"):
        found = re.search(r"Width: (\d+)\s+Height: (\d+)", self.streams(name))
        return int(found[1]), int(found[2])

    def first_frame(self):
        """The rows of the input's picture, as they came out."""
        width, height = self.size()
        luma = self.decode("out.mp4")
        stride = -(-width // 4) * 4
        return [luma[y * stride : y * stride + width] for y in range(height)]

    def assert_filtered(self):
        rows = self.first_frame()
        self.assertLess(roughness(rows[len(rows) // 2]), 0.5 * roughness(self.decode("in.mp4")))

    def test_a_clip_with_no_sound(self):
        self.make_clip("in.mp4", rates=())
        self.convert()
        self.assert_filtered()

    def test_sound_at_192_khz(self):
        self.make_clip("in.mp4", rates=(192000,))
        self.convert()
        self.assert_filtered()

    def test_odd_sizes(self):
        self.make_clip("in.mp4", NOISE.format(321, 241))
        self.assertEqual(self.size("in.mp4"), (321, 241))
        self.convert()
        self.assert_filtered()

    def test_a_phone_clip_comes_out_upright(self):
        self.make_clip("in.mp4", CORNER)
        level = struct.pack(">9i", 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30)
        turned = struct.pack(">9i", 0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30)
        head, track = (self.folder / "in.mp4").read_bytes().split(b"tkhd", 1)
        (self.folder / "in.mp4").write_bytes(head + b"tkhd" + track.replace(level, turned, 1))
        self.convert()
        rows = self.first_frame()
        self.assertAlmostEqual(len(rows) / len(rows[0]), 4 / 3, delta=0.01)
        self.assertEqual([rows[20][20] > 128, rows[20][-20] > 128], [False, True])
        for track in (self.folder / "out.mp4").read_bytes().split(b"tkhd")[1:]:
            self.assertIn(level, track[:100])

    def test_rgb_and_444_become_420(self):
        for name, store in (("RGB", "qtmux"), ("Y444", "x264enc ! mp4mux")):
            self.launch(
                f"{NOISE.format(320, 240)} ! videoconvert ! video/x-raw,format={name}"
                f" ! {store} ! filesink location=in.mp4"
            )
            self.convert()
            self.assertRegex(self.streams("out.mp4"), r"profile=\(string\)high,")

    def test_demanding_720p_gets_the_bits_that_it_needs(self):
        self.make_clip("in.mp4", NOISE.format(1280, 720).replace("0.1 brightness=0.4", "1"), ())
        self.convert()
        self.assertGreater((self.folder / "out.mp4").stat().st_size * 8 * 3, 20e6)


class Recipe(AnyFile, ProgramTest):
    def convert(self):
        (pipeline,) = [line for line in pipelines_in(*PAGES) if "out.mp4" in line]
        self.run_program(*shlex.split(pipeline))


class Demo(AnyFile, ProgramTest):
    def convert(self, source="in.mp4", **options):
        output = self.run_program("bash", ROOT / "scripts" / "demo.sh", source, ".", **options)
        if not options:
            (self.folder / "before-after.mp4").rename(self.folder / "out.mp4")
            self.assertEqual(self.size("before-after.png"), self.size())
            self.assertIn("fastcartoon: 10 frames", output)
        return output

    def panel(self, column):
        rows = super().first_frame()
        width = len(rows[0]) // 2
        return [row[column * width : (column + 1) * width] for row in rows[: len(rows) // 2]]

    def first_frame(self):
        return self.panel(0)

    def assert_filtered(self):
        self.assertLess(roughness(self.panel(1)[99]), 0.7 * roughness(self.panel(0)[99]))

    def test_a_clip_keeps_its_shape(self):
        wide_pixels = NOISE.format(120, "160,pixel-aspect-ratio=2/1")
        for video, size in ((NOISE.format(90, 160), (1080, 1920)), (wide_pixels, (1920, 1280))):
            self.launch(f"{video} ! x264enc ! mp4mux ! filesink location=in.mp4")
            self.convert()
            self.assertEqual(self.size(), size)

    def test_names_a_file_that_is_not_video(self):
        (self.folder / "notes.txt").write_text("not video\n" * 100)
        self.assertIn("cannot play notes.txt", self.convert("notes.txt", succeeds=False))


if __name__ == "__main__":
    unittest.main()
