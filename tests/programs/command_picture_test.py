"""The command keeps how a video looks: its colours, depth, shape, orientation and alpha."""

import unittest
from fractions import Fraction

import numpy as np

from command import H264, MATRICES, PICTURE, CommandTest, fine_detail, psnr
from common import ROOT, needs

needs("COMMAND")

TAGS = (
    "width height pix_fmt color_range color_space color_transfer color_primaries"
    " sample_aspect_ratio side_data_list"
).split()
RED = "-f lavfi -i color=0xc81e1e:s={}:d=0.2,format=rgb24"
HALF_CLEAR = (
    '-f lavfi -i "testsrc2=s=64x48:r=10:d=0.5,format=rgba,'
    "geq=r=255:g='g(X,Y)':b=255:a='255*gt(X,31)'\""
)


class Pictures(CommandTest):
    maxDiff = None

    def assert_same_tags(self, before, after, keys=TAGS):
        old, new = self.video(before), self.video(after)
        self.assertEqual({key: new.get(key) for key in keys}, {key: old.get(key) for key in keys})

    def assert_looks_alike(self, before, after, least=30):
        old, new = self.frames(before, "rgb24"), self.frames(after, "rgb24")
        self.assertEqual(new.shape, old.shape)
        self.assertGreater(psnr(old, new), least)
        np.testing.assert_allclose(new.mean((0, 1, 2)), old.mean((0, 1, 2)), 0, 1.5)

    def test_the_default_encoding_is_ordinary_and_close_and_crf_changes_it(self):
        clip = ROOT / "media" / "dog.mp4"
        self.ffmpeg(
            f"-i {clip} -an -frames:v 10 -vf scale=480:-2 -c:v ffv1 -map_metadata -1 in.mkv"
        )
        self.filter("smooth in.mkv out.mp4 --amount 0")
        self.filter("smooth in.mkv rough.mp4 --amount 0 --crf 35")
        video = self.video("out.mp4")
        self.assertEqual((video["codec_name"], video["profile"]), ("h264", "High"))
        self.assertGreater(psnr(self.frames("in.mkv"), self.frames("out.mp4")), 42)
        self.assertLess(psnr(self.frames("in.mkv"), self.frames("rough.mp4")), 39)

    def test_codec_names_an_encoder_or_a_codec(self):
        self.ffmpeg(f"-f lavfi -i testsrc2=s=160x120:r=25:d=0.2 {H264} in.mp4")
        for codec, output, written in (
            ("hevc", "out.mp4", "hevc"),
            ("libvpx", "out.webm", "vp8"),
            ("av1", "out.mkv", "av1"),
            ("prores", "out.mov", "prores"),
            ("mpeg4", "out.mp4", "mpeg4"),
            ("mpeg2video", "out.ts", "mpeg2video"),
            ("mjpeg", "out.avi", "mjpeg"),
        ):
            with self.subTest(codec):
                self.filter(f"smooth in.mp4 {output} --amount 0 --codec {codec}")
                self.assertEqual(self.codecs(output), [written])
                self.assert_looks_alike("in.mp4", output, 28)

    def test_full_range_is_not_stretched(self):
        ramp = "-f lavfi -i color=s=256x32:d=0.2,geq=lum=X:cb=128:cr=128,setparams=range=full"
        self.ffmpeg(f"{ramp} -color_range pc {H264} in.mp4")
        for output in ("out.mp4", "out.webm", "out.y4m"):
            self.filter(f"smooth in.mp4 {output}")
            self.assertEqual(self.video(output)["color_range"], "pc")
            levels = np.frombuffer(self.samples(output), np.uint8)[:256]
            np.testing.assert_allclose(levels, np.arange(256), 0, 4)

    def test_hdr_keeps_its_depth_tags_and_levels(self):
        display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
        tags = "color_primaries=bt2020:color_trc=smpte2084:colorspace=bt2020nc:range=limited"
        self.ffmpeg(
            f"{PICTURE} -t 0.2 -vf format=yuv420p10le,setparams={tags} -c:v libx265 -x265-params"
            f" log-level=error:master-display={display}:max-cll=1000,400 in.mp4"
        )

        def levels(name):
            frame = self.probe(name, "-show_frames")["frames"][0]
            found = frame.get("side_data_list", []) + self.video(name).get("side_data_list", [])
            fields = ("red_x", "blue_y", "max_luminance", "min_luminance", "max_content")
            return {
                key: round(float(Fraction(data[key])), 5)
                for data in found
                for key in fields
                if key in data
            }

        self.assertEqual(len(levels("in.mp4")), 5)
        for arguments in ("out.mp4", "out.mkv --codec h264", "out.webm", "out.ts"):
            with self.subTest(arguments):
                self.filter(f"smooth in.mp4 {arguments}")
                self.assert_same_tags("in.mp4", arguments.split()[0], TAGS[:-1])
                self.assertEqual(levels(arguments.split()[0]), levels("in.mp4"))
        self.assertEqual(self.video("out.mp4")["codec_tag_string"], "hvc1")
        self.filter("smooth in.mp4 out.y4m", "cannot hold the HDR metadata, the colour tags")
        self.filter("smooth in.mp4 out.mkv --codec libvpx", "keeps 8 of its 10 bits")

    def test_anamorphic_interlaced_video_stays_so(self):
        tags = "setsar=64/45,setparams=field_mode=bff:colorspace=bt470bg:range=limited"
        self.ffmpeg(f"{PICTURE} -vf {tags} {H264} -flags +ildct in.mkv")
        for output in ("out.mp4", "out.mkv"):
            self.filter(f"smooth in.mkv {output} --amount 0")
            self.assert_same_tags("in.mkv", output)
            frame = self.probe(output, "-show_frames")["frames"][0]
            self.assertEqual((frame["interlaced_frame"], frame["top_field_first"]), (1, 0))

    def test_every_orientation_is_kept_or_applied(self):
        self.ffmpeg(f"-f lavfi -i testsrc2=s=96x64:d=0.1 {H264} in.mp4")
        for matrix in MATRICES:
            with self.subTest(matrix):
                self.set_matrix("in.mp4", matrix)
                self.filter("smooth in.mp4 out.mp4 --amount 0")
                self.assert_same_tags("in.mp4", "out.mp4")
                self.filter("smooth in.mp4 out.mkv --amount 0 --codec ffv1")
                self.assertNotIn("side_data_list", self.video("out.mkv"))
                np.testing.assert_array_equal(self.frames("out.mkv"), self.frames("in.mp4"))

    def test_an_untagged_clip_keeps_the_matrix_that_players_guess_for_it(self):
        self.ffmpeg(f"{RED.format('640x480')} -pix_fmt yuv420p {H264} in.mp4")
        self.set_matrix("in.mp4", MATRICES[0])
        self.assertNotIn("color_space", self.video("in.mp4"))
        self.filter("smooth in.mp4 out.mp4")
        self.assert_same_tags("in.mp4", "out.mp4")
        # These are over 576 rows high, so a player would take them for BT.709.
        for arguments in ("out.mkv", "out.mp4 --compare"):
            self.filter(f"smooth in.mp4 {arguments}")
            output = arguments.split()[0]
            self.assertEqual(self.video(output)["color_space"], "smpte170m")
            np.testing.assert_allclose(self.frames(output, "rgb24")[0, 99, 99], (200, 30, 30), 0, 3)

    def test_compare_has_the_input_on_the_viewers_left(self):
        self.ffmpeg(f"{PICTURE} -t 0.1 {H264} in.mp4")
        for matrix in [(1, 0, 0, 1), *MATRICES]:
            with self.subTest(matrix):
                self.set_matrix("in.mp4", matrix)
                self.filter("smooth in.mp4 after.mp4 --crf 0")
                self.filter("smooth in.mp4 both.mp4 --crf 0 --compare")
                halves = [self.frames("in.mp4"), self.frames("after.mp4")]
                self.assertLess(fine_detail(halves[1]), fine_detail(halves[0]) / 2)
                np.testing.assert_array_equal(self.frames("both.mp4"), np.concatenate(halves, 2))

    def test_odd_sizes_are_padded_only_where_the_encoder_needs_it(self):
        for width, height in ((33, 17), (1, 1)):
            self.ffmpeg(f"{PICTURE} -t 0.1 -s {width}x{height} -c:v ffv1 in.mkv")
            self.filter("smooth in.mkv out.mp4 --amount 0 --crf 0", f"{width + 1}x{height + 1}")
            expected = np.pad(self.frames("in.mkv"), ((0, 0), (0, 1), (0, 1), (0, 0)), "edge")
            np.testing.assert_array_equal(self.frames("out.mp4"), expected)
            self.filter("smooth in.mkv out.webm")
            self.assert_same_tags("in.mkv", "out.webm", ["width", "height"])
            self.filter("smooth in.mkv out.webm --compare")
            self.assertEqual(self.video("out.webm")["width"], 2 * max(width - 1, 2))

    def test_other_samples_become_420_with_their_colours_right(self):
        for layout, codec, warnings in (
            ("rgb24", "qtrle", ["4:2:0"]),
            ("rgb555be", "qtrle", ["4:2:0"]),
            ("pal8", "png", ["4:2:0"]),
            ("yuvj422p", "mjpeg", ["4:2:0"]),
            ("yuv411p", "ffv1", ["4:2:0"]),
            ("yuv422p10le", "prores", ["4:2:0"]),
            ("rgb48be", "png", ["12 of its 16 bits", "4:2:0"]),
            ("gray", "ffv1", []),
        ):
            with self.subTest(layout):
                name = "in.mkv" if codec == "ffv1" else "in.mov"
                self.ffmpeg(f"{RED.format('64x48')} -pix_fmt {layout} -c:v {codec} {name}")
                self.filter(f"smooth {name} out.mp4 --amount 0", *warnings)
                self.assertRegex(self.video("out.mp4")["pix_fmt"], "yuvj?420p")
                old, new = (
                    self.frames(file, "rgb24").mean((0, 1, 2)) for file in (name, "out.mp4")
                )
                np.testing.assert_allclose(new, old, 0, 3)

    def test_a_named_codec_keeps_the_chroma(self):
        self.ffmpeg(f"{PICTURE} -t 0.2 -pix_fmt yuv422p10le -c:v prores in.mov")
        for codec in ("prores", "libx264"):
            self.filter(f"smooth in.mov out.mov --codec {codec}")
            self.assert_same_tags("in.mov", "out.mov", ["pix_fmt"])

    def test_alpha_is_kept_where_the_container_can_hold_it(self):
        vp9 = "-c:v libvpx-vp9"
        for codec in ("libvpx -auto-alt-ref 0", "libvpx-vp9"):
            self.ffmpeg(f"{HALF_CLEAR} -pix_fmt yuva420p -c:v {codec} in.webm")
            for output, decoder in (("out.webm", vp9), ("out.mkv", vp9), ("out.mov", "")):
                self.filter(f"smooth in.webm {output}")
                alpha = self.frames(output, "rgba", decoder)[..., 3]
                self.assertLess(alpha[:, :, :30].max(), 10)
                self.assertGreater(alpha[:, :, 34:].min(), 245)
        self.filter("smooth in.webm out.mp4", "cannot hold transparency")
        picture = self.frames("out.mp4")
        self.assertLess(picture[:, :, :28].max(), 10)
        self.assertGreater(picture[:, :, 36:].min(), 60)

    def test_a_gif_keeps_its_delays_its_colours_and_its_loop(self):
        pauses = "settb=1/100,setpts='N*10+30*gte(N,3)'"
        for loop, extension in ((0, b"\3\1\0\0"), (3, b"\3\1\3\0"), (-1, None)):
            self.ffmpeg(
                f'-f lavfi -i testsrc2=s=96x64:r=10:d=0.6 -vf "{pauses}" -fps_mode passthrough'
                f" -loop {loop} -final_delay 150 in.gif"
            )
            self.filter("smooth in.gif out.gif --amount 0")
            data = (self.folder / "out.gif").read_bytes()
            self.assertEqual(data.partition(b"NETSCAPE2.0")[2][:4] or None, extension)
        self.assert_looks_alike("in.gif", "out.gif", 40)
        self.filter("smooth in.gif out.mp4", "4:2:0")
        for output in ("out.gif", "out.mp4"):
            self.assertEqual(self.frame_times(output), self.frame_times("in.gif"))
            self.assertAlmostEqual(float(self.probe(output)["format"]["duration"]), 2.3, delta=0.02)

    def test_a_transparent_gif_stays_so(self):
        palette = "split[a][b];[a]palettegen[p];[b][p]paletteuse"
        self.ffmpeg(f'{HALF_CLEAR} -vf "{palette}" in.gif')
        self.filter("cartoon in.gif out.gif")
        before, after = (self.frames(name, "rgba")[..., 3] for name in ("in.gif", "out.gif"))
        self.assertEqual(before.min(), 0)
        np.testing.assert_array_equal(after, before)

    def test_a_recording_whose_size_changes_keeps_its_first_size(self):
        for name, size in (("a.h264", "64x48"), ("b.h264", "128x96")):
            self.ffmpeg(f"{RED.format(size)} -pix_fmt yuv420p {H264} {name}")
        self.ffmpeg("-i concat:a.h264|b.h264 -c copy -f h264 in.h264")
        self.filter("denoise in.h264 out.mp4", "its size changes")
        frames = self.frames("out.mp4", "rgb24")
        self.assertEqual(frames.shape, (10, 48, 64, 3))
        np.testing.assert_allclose(frames[-1].mean((0, 1)), (200, 30, 30), 0, 3)


if __name__ == "__main__":
    unittest.main()
