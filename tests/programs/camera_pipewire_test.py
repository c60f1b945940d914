"""Drives fastbilateral-camera against a PipeWire of its own."""

import re
import shlex
import signal
import time
import unittest

import numpy as np
from desktop import HARDWARE, DesktopTest

OWN_NODE = "fastbilateral"
LIVE = "imagefreeze is-live=true ! video/x-raw,framerate={}/1"


class PipeWireTest(DesktopTest):
    def setUp(self):
        super().setUp()
        self.start_pipewire()

    def plug_in_bars(self, name, levels, width=320, height=240, rate=30, role="Camera"):
        frame = np.full((height, width, 2), 128, "u1")
        frame[..., 0] = np.repeat(levels, width // len(levels))
        frame.tofile(self.folder / name)
        still = f"filesrc location={name} ! rawvideoparse format=yuy2 width={width} height={height}"
        return self.plug_in(name, f"{still} ! {LIVE.format(rate)}", role)


@unittest.skipIf(HARDWARE, "this machine has a camera or a microphone of its own")
class Call(PipeWireTest):
    def join(self):
        """Starts a program that reads the virtual camera, in the format that the manual states."""
        self.wait_for_node(OWN_NODE)
        self.seen = self.folder / f"call-{time.monotonic_ns()}.raw"
        caller = self.spawn(
            *f"gst-launch-1.0 pipewiresrc target-object={OWN_NODE} !".split(),
            "video/x-raw,format=YUY2,width=320,height=240,framerate=30/1",
            *f"! filesink location={self.seen} buffer-mode=unbuffered sync=false".split(),
        )
        self.wait_for(lambda: self.seen.exists() and self.count() > 0)
        return caller

    def count(self):
        return self.seen.stat().st_size // (2 * 320 * 240)

    def await_levels(self, levels, tolerance=2):
        def shown():
            frame = np.fromfile(self.seen, "u1", 2 * 320 * 240, "", (self.count() - 1) * 640 * 240)
            return frame.reshape(240, 320, 2)[120, (40, 280), 0]

        self.wait_for(lambda: np.allclose(shown(), levels, atol=tolerance), shown)

    @staticmethod
    def freeze(caller):
        caller.send_signal(signal.SIGSTOP)
        time.sleep(1)

    def assert_rate(self):
        start, before = time.monotonic(), self.count()
        time.sleep(2)
        self.assertAlmostEqual((self.count() - before) / (time.monotonic() - start), 30, delta=4)

    def test_a_camera_appears_is_recorded_goes_away_and_comes_back(self):
        self.start("--preset", "original")
        self.expect("No camera was found")
        camera = self.plug_in_bars("Desk", (60, 200))
        self.expect("Playing Desk at 320 × 240, 30 fps")
        clip = self.record()
        self.assertIn("no microphone", self.said[-1])
        self.end(camera)
        self.expect("Desk has stopped.*The recording is in")
        np.testing.assert_allclose(self.luma(clip)[-1, 120, (40, 280)], (60, 200), atol=3)
        self.plug_in_bars("Desk", (60, 200))
        self.expect("Playing Desk")
        line = self.launch_line().replace("autovideosink", "fakesink num-buffers=5 sync=false")
        self.stop()
        self.run_here(*shlex.split(line))

    def test_a_shared_screen_is_opened_only_when_the_user_picks_it(self):
        self.plug_in_bars("Screen", (60, 200), role=None)
        self.start("Screen")
        self.expect("Playing Screen")
        self.stop()
        self.assertIn("camera=Screen", self.settings.read_text())

        self.start("--virtual-camera")
        self.assertIn("No camera was found", self.hear())
        self.plug_in_bars("Slides", (60, 200), role="Screen")
        camera = self.plug_in_bars("Desk", (60, 200))
        self.expect("Playing Desk")
        self.end(camera)
        self.expect("Desk has stopped")
        self.plug_in_bars("Window", (60, 200), role=None)
        self.plug_in_bars("Desk", (60, 200))
        self.expect("Playing Desk")
        self.stop()
        self.assertEqual(set(re.findall(r"Opening (\w+)", self.all_said())), {"Desk"})

    def test_a_caller_gets_the_sources_colour_at_every_size(self):
        sources = ((640, 480, "bt709"), (1280, 720, "bt601"), (720, 960, "bt709"))
        for width, height, matrix in sources:
            with self.subTest(f"{width} x {height}"):
                caps = f"format=I420,width={width},height={height},colorimetry={matrix}"
                self.launch(
                    "videotestsrc num-buffers=1 pattern=solid-color foreground-color=0xffc81e1e"
                    f" ! video/x-raw,{caps} ! matroskamux ! filesink location=in.mkv"
                )
                self.start("--no-window", "--preset", "original", "in.mkv")
                self.wait_for_node(OWN_NODE)
                self.run_here(
                    *f"gst-launch-1.0 pipewiresrc target-object={OWN_NODE} num-buffers=2".split(),
                    *"! videoconvert ! video/x-raw,format=RGB ! filesink location=seen".split(),
                )
                self.stop()
                seen = np.fromfile(self.folder / "seen", "u1", 3)
                # Each of videoconvert's 8-bit matrices loses two levels or so. The wrong matrix
                # moves a channel by 12 or more.
                np.testing.assert_allclose(seen, (200, 30, 30), atol=6)

    def test_only_the_preview_is_mirrored(self):
        def sides():
            left, right = self.screen()[300, (250, 700)]
            return np.sign(int(right) - int(left))

        self.plug_in_bars("Desk", (60, 200))
        self.start("--preset", "original", "--virtual-camera")
        self.join()
        self.await_levels((60, 200))
        self.wait_for(lambda: sides() == -1)
        self.press("ctrl+m")
        self.wait_for(lambda: sides() == 1)
        self.stop()

    def test_a_caller_gets_the_effect_through_changes_of_preset_and_of_source(self):
        def last_camera():
            self.press("alt+c", "End")
            return self.launch_line()

        self.plug_in_bars("Desk", (16, 235), rate=60)
        self.start("--preset", "original", "--virtual-camera")
        caller = self.join()
        self.await_levels((16, 235))
        self.assert_rate()
        self.press("ctrl+3")  # A pencil's darkest is grey.
        self.await_levels((60, 235), 30)
        self.press("ctrl+t", "ctrl+5")
        self.await_levels((16, 235))

        # The last in the list is not our own.
        shelf = self.plug_in_bars("Shelf", (180, 90), 640, 360, rate=10)
        self.wait_for(lambda: "shelf" in last_camera())
        self.await_levels((180, 90))
        self.assert_rate()
        self.end(shelf)
        self.expect("Shelf has stopped")
        self.press("alt+c", "Home")
        self.await_levels((16, 235))
        self.assertIsNone(caller.poll())
        self.stop()
        self.assertNotIn("Opening Fastbilateral", self.all_said())

    def test_callers_may_come_hang_and_go(self):
        self.plug_in_bars("Desk", (60, 200))
        self.start("--no-window", "--preset", "skin")
        for ending in (signal.SIGINT, signal.SIGKILL) * 2:
            caller = self.join()
            self.await_levels((60, 200))
            caller.send_signal(ending)
            caller.wait()

        caller = self.join()
        self.addCleanup(caller.kill)
        self.freeze(caller)
        caller.send_signal(signal.SIGCONT)
        before = self.count()
        self.wait_for(lambda: self.count() > before + 30)

        # It takes the buffers with it, until a desktop's session manager suspends the idle node.
        self.freeze(caller)
        caller.kill()
        self.wait_for(lambda: f"{OWN_NODE}:out" not in self.run_here("pw-link", "-l"))
        self.run_here("pw-cli", "send-command", OWN_NODE, "Suspend", "{}")
        caller = self.join()
        self.addCleanup(caller.kill)
        self.freeze(caller)
        self.stop()


@unittest.skipIf(HARDWARE, "this machine has a camera or a microphone of its own")
class Sound(PipeWireTest):
    def make_claps(self, seconds):
        """Raw video and sound, which flash and beep together twice a second."""
        frames = np.full((30 * seconds, 48, 64, 2), 128, "u1")
        frames[..., 0] = np.where(np.arange(30 * seconds) % 15 // 3 == 2, 220, 30)[:, None, None]
        frames.tofile(self.folder / "flashes")
        samples = np.arange(48000 * seconds)
        beeps = 16000 * np.sin(samples / 8) * (samples % 24000 // 4800 == 2)
        beeps.astype("<i2").repeat(2).tofile(self.folder / "beeps")
        return (
            "filesrc location=flashes"
            " ! rawvideoparse format=yuy2 width=64 height=48 framerate=30/1",
            "filesrc location=beeps blocksize=1024 ! rawaudioparse sample-rate=48000",
        )

    def assert_in_sync(self, clip):
        def onsets(on, rate):
            times = np.flatnonzero(on) / rate
            return times[1:][np.diff(times) > 0.2]

        flashes = onsets(self.luma(clip)[:, 24, 32] > 128, 30)
        sound = self.decode(self.plain_copy(clip), "audio/x-raw,format=F32LE,channels=1")
        beeps = onsets(np.frombuffer(sound, "<f4") > 0.1, 48000)
        self.assertGreater(min(len(flashes), len(beeps)), 3)
        lags = [min(beeps - flash, key=abs) for flash in flashes]
        self.assertLess(abs(np.median(lags)), 0.04, lags)

    def test_a_file_is_recorded_with_its_sound_across_loops(self):
        video, sound = self.make_claps(2)
        self.launch(f"{video} ! mux. {sound} ! matroskamux name=mux ! filesink location=in.mkv")
        self.start("--preset", "skin", "in.mkv")
        self.expect("Playing")
        clip = self.record(16)
        self.press("ctrl+r", "alt+s")
        silent = self.record()
        self.stop()
        self.assert_in_sync(clip)
        self.assertNotIn("audio", self.streams(self.plain_copy(silent)))

    def plug_in_microphones(self, default):
        for name in ("First", "Headset", "Last"):
            # The group has a clock, as a real microphone does.
            self.spawn(
                *"pw-loopback -g pipewire.dummy -m [FL,FR]".split(),
                f"--capture-props=media.class=Audio/Sink node.name=to-{name}",
                f"--playback-props=media.class=Audio/Source node.name={name}"
                f" node.description={name}",
                PIPEWIRE_LATENCY="256/48000",
            )
            self.wait_for_node(name)
        choice = ("default.configured.audio.source", f'{{"name":"{default}"}}', "Spa:String:JSON")
        self.run_here("pw-metadata", "0", *choice)
        current = ("pw-metadata", "0", "default.audio.source")
        self.wait_for(lambda: default in self.run_here(*current))

    def assert_records_the_headset(self):
        video, sound = self.make_claps(60)
        self.plug_in("Desk", f"{sound} ! pipewiresink target-object=to-Headset {video}")
        self.start("--preset", "skin")
        self.expect("Playing")
        clip = self.record(16)
        self.stop()
        self.assert_in_sync(clip)

    def test_a_camera_is_recorded_with_the_chosen_microphone(self):
        self.plug_in_microphones(default="First")
        self.settings.parent.mkdir()
        self.settings.write_text("[application]\nversion=1\nmicrophone=Headset\n")
        self.assert_records_the_headset()

    def test_without_a_choice_it_takes_the_desktops_default_microphone(self):
        self.plug_in_microphones(default="Headset")
        self.assert_records_the_headset()


if __name__ == "__main__":
    unittest.main()
