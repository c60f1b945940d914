"""Drives fastbilateral-camera by its keys, with files and with a mock of V4L2."""

import configparser
import os
import re
import resource
import shlex
import time
import unittest
from pathlib import Path

import numpy as np
from common import CAMERA, CAMERA_KINDS, RIGHT_MODE, ROOT
from desktop import HARDWARE, DesktopTest

# The loopback device, and one that a call holds at a size of its own.
DEVICE = "filesink location=sent.raw buffer-mode=unbuffered"
HELD = f"video/x-raw,format=YUY2,width=480,height=240 ! {DEVICE}"

STILL = "videotestsrc num-buffers=1 pattern=smpte75 ! video/x-raw,width=320,height=240"


class CameraTest(DesktopTest):
    def play(self, *arguments, **environment):
        self.start(*arguments, FASTBILATERAL_LOOPBACK=DEVICE, **environment)
        return self.expect("Playing (.*)")

    def snapshot(self):
        self.press("ctrl+s")
        return self.expect("Saved (.*png)")

    def sent(self, least=1, width=320):
        """The luma of the frames in the loopback device, once there are so many."""
        path = self.folder / "sent.raw"
        frame = 2 * width * 240
        self.wait_for(lambda: path.exists() and path.stat().st_size >= least * frame)
        samples = np.fromfile(path, "u1")
        return samples[: samples.size // frame * frame : 2].reshape(-1, 240, width)

    def make_ramp(self, name, frames, rate):
        """Each frame is flat, and two levels lighter than the last."""
        planes = np.full((frames, 360, 320), 128, "u1")
        planes[:, :240] = 20 + 2 * np.arange(frames)[:, None, None]
        planes.tofile(self.folder / "ramp.raw")
        self.launch(
            f"filesrc location=ramp.raw ! rawvideoparse width=320 height=240 framerate={rate}/1"
            f" ! matroskamux ! filesink location={name}"
        )


class Controls(CameraTest):
    def test_a_preset_and_a_slider_reach_the_snapshots_the_clip_and_the_line(self):
        self.play("Mock camera")
        first = self.snapshot()
        self.press("ctrl+4", "alt+e", "alt+d", "Home", "alt+f", "End")
        line = self.launch_line()
        self.assertRegex(line, "fastcartoon style=ink .*detail=0 .*sigma-t=4")

        clip = self.record()
        self.press("ctrl+r")
        snapshots = {first, self.snapshot(), self.snapshot()}
        self.stop()

        self.assertEqual(set(map(str, self.home.glob("*.png"))), snapshots)
        self.assertEqual(len(snapshots), 3)
        self.assertLess(self.luma(first).mean(), 150)
        for path in (clip, *(snapshots - {first})):
            sketch = self.luma(path)[-1, 30:-30]
            self.assertGreater((sketch > 230).mean(), 0.5, path)
            self.assertLess(sketch.min(), 80, path)
        line = line.replace("mockcamera", CAMERA).replace("autovideosink", "fakesink")
        self.assertIn(RIGHT_MODE, self.run_program(*shlex.split(line)))

    def test_the_four_switches_stack_and_the_line_gives_the_same_picture(self):
        self.launch(
            f"filesrc location={ROOT}/tests/data/astronaut.ppm ! pnmdec ! videoconvert ! videoscale"
            " ! video/x-raw,format=I420,width=320,height=240,pixel-aspect-ratio=1/1"
            " ! videobalance contrast=0.3 ! matroskamux ! filesink location=in.mkv"
        )
        self.play("--virtual-camera", "--preset", "original", "in.mkv")
        pictures = []
        for keys, part in (
            ((), "identity"),
            (("ctrl+b",), "brighten=1"),
            (("ctrl+5",), "keep-texture=1"),
            (("alt+n", "End"), "denoise=4"),
            (("ctrl+t",), "fastcartoon"),
            (("alt+r", "Left"), "line-strength=0.99"),
        ):
            self.press("Escape", *keys)
            line = self.launch_line()
            self.assertIn(part, line)
            effects = re.search("videoconvert ! (.*) ! videoconvert ! autovideosink", line)[1]
            self.launch(
                f"filesrc location=in.mkv ! matroskademux ! {effects} ! filesink location=out.raw"
            )
            wanted = np.fromfile(self.folder / "out.raw", "u1", 320 * 240).reshape(240, 320)
            self.wait_for(
                lambda: np.array_equal(self.sent()[-1], wanted.clip(16, 235)), lambda: line
            )
            pictures.append(wanted.tobytes())
        self.stop()
        self.assertRegex(line, "denoise=4 .*brighten=1 .*! .*keep-texture=1 .*! fastcartoon")
        self.assertEqual(len(set(pictures)), len(pictures))

    def test_the_original_preset_changes_nothing(self):
        frame = np.random.default_rng(1).integers(16, 80, (360, 320), "u1")
        frame.tofile(self.folder / "in.raw")
        self.launch(
            "filesrc location=in.raw ! rawvideoparse width=320 height=240 ! matroskamux"
            " ! filesink location=in.mkv"
        )
        self.play("--virtual-camera", "in.mkv")
        self.assertFalse(np.array_equal(self.sent()[-1], frame[:240]))
        self.press("ctrl+0")
        self.wait_for(lambda: np.array_equal(self.sent()[-1], frame[:240]))
        self.stop()


class Sources(CameraTest):
    @unittest.skipIf(HARDWARE, "this machine has a camera of its own")
    def test_it_takes_the_ordinary_camera_in_its_best_mode(self):
        for kind in CAMERA_KINDS:
            self.assertEqual(self.play(FBL_MOCK_CAMERA=kind), "Mock camera at 320 × 240, 30 fps")
            self.stop()
            self.assertEqual(set(re.findall("mockcamera gives.*", self.all_said())), {RIGHT_MODE})

    def test_a_file_that_has_looped_plays_on_through_changes_of_effect(self):
        self.make_ramp("in.mkv", 60, 30)
        self.play("--virtual-camera", "--look", "skin", "in.mkv")
        clip = self.record()
        self.sent(65)
        for _ in range(4):
            self.press("--delay", "100", "ctrl+4", "ctrl+t")
        rows = self.sent(len(self.sent()) + 15)[:, 120].astype(int)
        self.press("ctrl+r")
        self.assertEqual(self.expect("Saved (.*)"), str(clip))
        self.stop()
        # Ink is hatched, or else black. Between its frames the ramp rises, and falls where it ends.
        self.assertTrue((np.ptp(rows, axis=1) > 100).any())
        levels = np.where((np.ptp(rows, axis=1) > 2) | (rows[:, 0] < 19), 255, rows[:, 0])
        for before, after in zip(levels, levels[1:]):
            self.assertFalse(after + 6 < before < 100, levels)
        ramp = levels[levels < 200]
        self.assertLessEqual((np.diff(ramp) < -6).sum(), len(levels) // 60 + 1, levels)

    def test_a_phone_clip_is_turned_upright_and_the_camera_is_not(self):
        self.launch(
            f"{STILL} ! jpegenc ! taginject tags=image-orientation=rotate-90 ! qtmux"
            " ! filesink location=in.mov"
        )
        # The muxer of GStreamer before 1.24 does not store the tag, so turn the track's matrix.
        one = 1 << 16
        clip = bytearray((self.folder / "in.mov").read_bytes())
        matrix = clip.index(b"tkhd") + 44
        clip[matrix : matrix + 20] = np.array([0, one, 0, -one, 0], ">i4").tobytes()
        (self.folder / "in.mov").write_bytes(clip)
        self.play("in.mov")
        self.assertEqual(self.size(self.snapshot()), (240, 320))
        self.press("alt+c", "Home")
        self.expect("Playing .*320 × 240")
        self.assertEqual(self.size(self.snapshot()), (320, 240))
        self.stop()

    def make_hdr_still(self, transfer, lights):
        """Bars of those colours, given as BT.709's linear light with 1 for reference white."""
        to_bt2020 = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]]
        shares = np.array([0.2627, 0.6780, 0.0593])
        nits = 203 * np.array(lights) @ np.transpose(to_bt2020)
        if transfer == "pq":
            power = (nits / 10000) ** 0.1593018
            rgb = ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375
        else:
            scene = nits / 1000 * (nits @ shares / 1000)[:, None] ** (1 / 1.2 - 1)
            log = 0.17883277 * np.log(np.maximum(12 * scene, 1) - 0.28466892) + 0.55991073
            rgb = np.where(scene <= 1 / 12, np.sqrt(3 * scene), log)
        luma = rgb @ shares
        u, v = (rgb[:, 2] - luma) / 1.8814, (rgb[:, 0] - luma) / 1.4746
        planes = ((64 + 876 * luma, 320, 240), (512 + 896 * u, 160, 120), (512 + 896 * v, 160, 120))
        rows = [np.tile(bars.repeat(width // len(bars)), height) for bars, width, height in planes]
        np.concatenate(rows).round().astype("<u2").tofile(self.folder / "in.raw")
        self.launch(
            "filesrc location=in.raw ! rawvideoparse format=i420-10le width=320 height=240"
            f" colorimetry=bt2100-{transfer} ! x264enc pass=quant quantizer=1 ! matroskamux"
            " ! filesink location=in.mkv"
        )

    def test_an_hdr_clip_has_its_white_its_colours_and_its_highlights(self):
        ordinary = np.array([[0.01] * 3, [0.18] * 3, [0.5, 0.25, 0.15], [0.05, 0.3, 0.6]])
        for transfer in ("pq", "hlg"):
            self.make_hdr_still(transfer, [*ordinary, *np.outer((1, 1.5, 2.5, 4.9), (1, 1, 1))])
            self.play("--look", "original", "in.mkv")
            picture = self.decode(self.plain_copy(self.snapshot()), "video/x-raw,format=RGB")
            self.stop()
            bars = np.frombuffer(picture, "u1").reshape(240, 320, 3)[120, 20::40].astype(int)
            np.testing.assert_allclose(bars[:4], 255 * ordinary ** (1 / 2.4), atol=5)
            self.assertGreater(bars[4].min(), 235)
            self.assertTrue((np.diff(bars[4:, 1]) > 0).all(), bars)

    def test_pixels_that_are_not_square_keep_the_pictures_shape(self):
        wide = f"{STILL},format=I420,pixel-aspect-ratio=3/2"
        self.launch(f"{wide} ! matroskamux ! filesink location=in.mkv")
        self.play("--virtual-camera", "in.mkv")
        self.assertEqual(self.size(self.snapshot()), (480, 240))
        frames = self.sent(2, width=480)
        np.testing.assert_allclose(frames[0, 10], frames[0, 11], atol=2)
        self.stop()

    def test_a_camera_that_fails_at_first_is_tried_again(self):
        self.start(FBL_MOCK_CAMERA="shy")
        self.expect("Playing Mock camera")
        self.assertNotIn("cannot be opened", "".join(self.said))
        self.stop()

    def test_the_default_camera_of_pipewire_1_4_can_be_unplugged(self):
        self.play("Mock camera", FBL_MOCK_CAMERA="default", FBL_MOCK_UNPLUG="unplugged")
        (self.folder / "unplugged").touch()
        self.expect("Mock camera has stopped")
        self.stop()

    def test_an_open_file_chooser_does_not_delay_quitting(self):
        self.start()
        self.expect("Playing")
        self.press("ctrl+o")
        self.run_here("xdotool", "search", "--sync", "--onlyvisible", "--name", "Open a video")
        self.stop()

    def test_a_source_that_fails_gets_advice(self):
        for source, condition, advice in (
            ("Mock camera", "busy", "busy. Close the other program"),
            ("/dev/video-none", "", "not there. Plug it in"),
            (ROOT / "LICENSE", "", "LICENSE cannot be played as video. Open another"),
        ):
            self.start(source, FBL_MOCK_CAMERA=condition)
            self.expect(advice)
            self.stop()


class Outlets(CameraTest):
    def test_a_fast_source_is_sent_and_recorded_in_real_time(self):
        self.make_ramp("in.mkv", 100, 120)
        self.play("--look", "original", "in.mkv")
        start = time.monotonic()
        self.press("ctrl+k")
        clip = self.record(4)
        self.stop()
        most = 30 * (time.monotonic() - start) + 1
        for frames in (self.sent(), self.luma(clip)):
            self.assertLess(len(frames), most)
            # Four frames of the source lie between two of ours.
            self.assertAlmostEqual(np.median(np.diff(frames[:, 9, 9].astype(int))), 8, delta=2)

    def test_an_mjpeg_camera_is_sent_and_recorded_in_limited_range(self):
        for kind in ("", "raw"):
            self.play("--virtual-camera", "--look=original", "Mock camera", FBL_MOCK_CAMERA=kind)
            clip = self.record()
            picture = self.luma(self.snapshot())
            self.stop()
            for frames, ends in ((self.sent(), 16), (self.luma(clip), 16), (picture, 0)):
                np.testing.assert_allclose(frames[0, (2, -2), 9], (ends, 255 - 1.25 * ends), atol=3)
            self.assertNotRegex(self.streams(self.plain_copy(clip)), r"colorimetry=\(string\)1:")

    def test_a_device_that_a_call_holds_gets_its_own_format(self):
        self.start("--virtual-camera", "--look=skin", "Mock camera", FASTBILATERAL_LOOPBACK=HELD)
        self.expect("virtual camera is on")
        white_band = self.sent(width=480)[0, -2]
        np.testing.assert_allclose(white_band, np.repeat((16, 235, 16), (80, 320, 80)), atol=3)
        self.stop()

    def test_a_still_picture_is_recorded_and_sent(self):
        self.launch(f"{STILL} ! videoconvert ! pngenc ! filesink location=in.png")
        self.play("--virtual-camera", "in.png")
        clip = self.record(3)
        self.press("ctrl+4")
        self.wait_for(lambda: (self.sent()[-1] > 230).mean() > 0.4)  # Bare paper.
        self.press("ctrl+r")
        self.expect("Saved")
        self.stop()
        for frames in (self.sent(), self.luma(clip)):
            self.assertGreater(len(frames), 25)
            self.assertLess(frames[0].mean(), 150)

    def test_a_recording_outlives_an_unplugged_camera(self):
        self.play("Mock camera", FBL_MOCK_UNPLUG="unplugged")
        clip = self.record()
        (self.folder / "unplugged").touch()
        self.expect("plug it in again.*The recording is in")
        self.assertGreater(len(self.luma(clip)), 1)
        self.press("ctrl+s")
        self.expect("no picture")
        self.stop()

    def test_a_recording_outlives_a_full_disk(self):
        self.play("Mock camera")
        clip = self.record()
        resource.prlimit(self.app.pid, resource.RLIMIT_FSIZE, (clip.stat().st_size + 500,) * 2)
        self.expect("recording has stopped.*free some space")
        self.assertGreater(len(self.luma(clip)), 1)
        resource.prlimit(self.app.pid, resource.RLIMIT_FSIZE, (100, 100))
        self.press("ctrl+s")
        self.expect("Cannot write.*free some space")
        self.assertEqual(list(self.home.glob("*.png")), [])
        self.stop()

    @unittest.skipIf(any(Path("/sys/devices/virtual").glob("video4linux/*")), "one is loaded")
    def test_having_no_way_to_send_gets_advice(self):
        self.start("--virtual-camera", "Mock camera")
        self.expect("needs PipeWire.*modprobe v4l2loopback")
        self.stop()


class Memory(CameraTest):
    @unittest.skipIf(HARDWARE, "this machine has a camera of its own")
    def test_it_comes_back_as_it_was_left(self):
        self.play()
        self.press("ctrl+5", "ctrl+1", "alt+e", "alt+b", "End", "alt+g", "Left", "alt+z", "End")
        self.expect("Playing Mock camera at 160 × 120, 120 fps")
        line = self.launch_line()
        self.assertRegex(line, "keep-texture=1 brighten=0.99 .*bands=24")
        self.stop()
        self.assertIn("160 × 120", self.play())
        self.assertEqual(self.launch_line(), line)
        self.stop()

    def test_settings_of_version_1_open_whole(self):
        stored = (ROOT / "tests" / "data" / "camera-1.ini").read_text()
        self.settings.parent.mkdir()
        self.settings.write_text(stored)
        self.assertEqual(self.play(), "Mock camera at 640 × 480, 5 fps")
        effect = (
            "! fastbilateral sigma-s=7.5 sigma-r=24 sigma-c=9 sigma-t=2 denoise=1.5"
            " keep-texture=0.4 iterations=2 amount=0.8 ! videoconvert"
        )
        self.assertIn(effect, self.launch_line())
        self.stop()

        old, new = configparser.ConfigParser(), configparser.ConfigParser()
        old.read_string(stored)
        new.read(self.settings)
        self.assertEqual(dict(new["application"]), {**old["application"], "version": "2"})
        self.assertLessEqual(old["fastbilateral"].items(), new["denoise"].items())
        self.assertLessEqual(old["fastcartoon"].items(), new["drawing"].items())
        self.assertEqual(new["low-light"]["strength"], old["fastcartoon"]["brighten"])
        self.play()
        self.assertIn(effect, self.launch_line())
        self.stop()

    def test_a_damaged_or_newer_file_gives_the_defaults_and_is_kept(self):
        self.settings.parent.mkdir()
        for text, message in (
            ("[application]\nversion=3\n[drawing]\nbands=3\n", "newer version"),
            ("[application]\nversion=1\n[fastcartoon]\nbands=3\ndetail=7\n", "damaged"),
            ("\0bands", "damaged"),
        ):
            self.settings.write_text(text)
            self.play("Mock camera")
            self.assertIn(message, self.said[0])
            self.assertIn("! fastcartoon sigma-t=4 !", self.launch_line())
            self.press("ctrl+2")
            self.stop()
            self.assertEqual(self.settings.read_text(), text)

    def test_a_saved_preset_loads_here_and_in_pipelines(self):
        self.play("Mock camera")
        self.press("ctrl+4", "alt+e", "alt+w", "End")
        for name, answer in (("Comic", "already"), ("a]b", "may have letters"), ("mine", "Saved")):
            self.press("ctrl+e")
            self.answer("Save this preset", name)
            self.expect(answer)
        line = self.launch_line()
        self.press("ctrl+5")
        self.stop()
        self.play("--look", "mine", "Mock camera")
        self.assertEqual(self.launch_line(), line)
        self.stop()
        effects = (re.search("fastcartoon[^!]*", line)[0], "fastcartoon preset=mine")
        for i, effect in enumerate(effects):
            self.launch(f"{STILL} ! {effect} ! filesink location={i}", XDG_DATA_HOME=self.home)
        self.assertEqual((self.folder / "0").read_bytes(), (self.folder / "1").read_bytes())

    def test_a_saved_preset_holds_all_the_switches(self):
        self.play("--preset", "denoise,low-light,skin,pencil", "Mock camera")
        for keys, elements in (((), 3), (("ctrl+6",), 2)):
            self.press("Escape", *keys, "ctrl+e")
            self.answer("Save this preset", "call")
            saved = self.expect("Pipelines load it as (.*)").replace("'", "")
            line = self.launch_line()
            self.assertEqual(line.count("share-measurements"), elements)
            self.press("ctrl+0", "ctrl+7")
            self.assertEqual(self.launch_line(), line)
            effects = (re.search("fastbilateral .*fastcartoon[^!]*", line)[0], saved)
            for i, effect in enumerate(effects):
                self.launch(f"{STILL} ! {effect} ! filesink location={i}", XDG_DATA_HOME=self.home)
            self.assertEqual((self.folder / "0").read_bytes(), (self.folder / "1").read_bytes())
        self.stop()
        self.assertIn("sigma-c=6 sigma-t=4", line)


class CommandLine(CameraTest):
    def command(self, *arguments, succeeds=True, **environment):
        program = os.environ["CAMERA_APP"]
        return self.run_here(program, *arguments, succeeds=succeeds, DISPLAY="", **environment)

    def test_it_answers_without_a_display(self):
        self.assertIn("--no-window", self.command("--help"))
        self.assertRegex(self.command("--version"), r"^fastbilateral-camera \d+\.\d+")
        for arguments, message in (
            ((), "no display"),
            (("--loud",), "--loud"),
            (("--no-window", "--look", "oil"), "no preset called oil.*comic"),
            (("--no-window", "gone.mp4"), "gone.mp4 cannot be played"),
        ):
            self.assertRegex(self.command(*arguments, succeeds=False), message)

    def test_it_feeds_the_virtual_camera_without_a_window(self):
        self.play("--no-window", "--look", "ink", "Mock camera", DISPLAY="")
        self.assertGreater((self.sent(10)[-1, 30:-30] > 230).mean(), 0.5)  # Bare paper.
        self.stop()
        self.assertFalse(self.settings.exists())


if __name__ == "__main__":
    unittest.main()
