"""Drives fastbilateral-camera by its keys, on a virtual screen."""

import os
import queue
import re
import resource
import shlex
import subprocess
import threading
import time
import unittest
from pathlib import Path

from common import CAMERA, ROOT, ProgramTest

FRAME = 320 * 240


class Camera(ProgramTest):
    def setUp(self):
        super().setUp()
        screen = subprocess.Popen(
            [
                "Xvfb",
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1280x800x24",
                "-nolisten",
                "tcp",
                "-noreset",
            ],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.addCleanup(screen.communicate)
        self.addCleanup(screen.terminate)
        self.display = ":" + screen.stdout.readline().decode().strip()
        self.home = self.folder / "a 'home\""
        self.home.mkdir()

    def start(self, source="Mock camera", **environment):
        cache = os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")
        environment.update(DISPLAY=self.display, GDK_BACKEND="x11", NO_AT_BRIDGE="1")
        environment.update(HOME=self.home, XDG_CONFIG_HOME=self.home, XDG_CACHE_HOME=cache)
        self.app = subprocess.Popen(
            [os.environ["CAMERA_APP"], source],
            cwd=self.folder,
            env={**os.environ, "LC_ALL": "C.UTF-8", **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.addCleanup(self.app.wait)
        self.addCleanup(self.app.kill)
        self.lines = queue.Queue()
        threading.Thread(target=self.listen, args=(self.app.stdout, self.lines)).start()

    @staticmethod
    def listen(output, lines):
        with output:
            for line in output:
                lines.put(line)
        lines.put(None)

    def expect(self, pattern):
        """Waits for a message, and returns the pattern's last group."""
        while (line := self.lines.get(timeout=60)) is not None:
            self.assertNotIn("CRITICAL", line)
            if match := re.search(pattern, line):
                return match[match.re.groups]
        self.fail(f"it ended without saying {pattern}")

    def press(self, *keys):
        window = ("search", "--sync", "--onlyvisible", "--name", "Fastbilateral Camera")
        self.run_program("xdotool", *window, "windowfocus", "--sync", DISPLAY=self.display)
        self.run_program("xdotool", "key", *keys, DISPLAY=self.display)

    def stop(self):
        self.app.terminate()
        self.assertEqual(self.app.wait(60), 0)

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)

    def luma(self, path):
        copy = self.folder / ("copy" + Path(path).suffix)
        copy.write_bytes(Path(path).read_bytes())
        return self.decode(copy.name)

    def record_a_fragment(self):
        self.press("ctrl+r")
        clip = Path(self.expect("Recording to (.*)"))
        self.wait_for(lambda: clip.read_bytes().count(b"moof") > 1)
        return clip

    def test_a_look_and_a_slider_reach_the_snapshots_the_clip_and_the_line(self):
        self.start()
        self.expect("Playing")
        self.press("ctrl+s")
        first = self.expect("Saved (.*png)")
        self.press("ctrl+4", "alt+d", "Home", "alt+f", "End", "ctrl+l")
        line = self.expect("Copied (.*)")
        self.assertRegex(line, "fastcartoon style=sketch .*detail=0 .*sigma-t=4")

        clip = self.record_a_fragment()
        self.press("ctrl+r", "ctrl+s", "ctrl+s")
        snapshots = {first, self.expect("Saved (.*png)"), self.expect("Saved (.*png)")}
        self.press("ctrl+5", "ctrl+l")
        self.assertIn("fastbilateral sigma-s=6 ", self.expect("Copied (.*)"))
        self.stop()

        self.assertEqual(set(map(str, self.home.glob("*.png"))), snapshots)
        self.assertEqual(len(snapshots), 3)
        self.assertLess(sum(self.luma(first)) / FRAME, 150)
        for path in (clip, *(snapshots - {first})):
            sketch = self.luma(path)[-FRAME:]
            self.assertGreater(sum(sketch) / FRAME, 220, path)
            self.assertLess(min(sketch), 60, path)
        line = line.replace("mockcamera", CAMERA).replace("autovideosink", "fakesink")
        self.run_program(*shlex.split(line))

    def test_a_file_loops_into_the_virtual_camera_through_both_effects(self):
        self.make_clip("in.mp4")
        sent = self.folder / "sent.raw"
        self.start("in.mp4", FASTBILATERAL_LOOPBACK="filesink location=sent.raw")
        self.expect("Playing")
        self.press("ctrl+3", "ctrl+k")
        self.expect("virtual camera is on")
        self.wait_for(lambda: sent.exists() and sent.stat().st_size > 25 * 2 * FRAME)
        self.assertGreater(min(sent.read_bytes()[48 * FRAME :][:640:2]), 200)
        self.press("ctrl+6")
        self.wait_for(lambda: max(sent.read_bytes()[-640::2]) < 200)
        self.stop()

    def test_a_recording_outlives_an_unplugged_camera(self):
        self.start(FBL_MOCK_UNPLUG="unplugged")
        self.expect("Playing")
        clip = self.record_a_fragment()
        (self.folder / "unplugged").touch()
        self.expect("plug it in again.*The recording is in")
        self.assertGreater(len(self.luma(clip)), FRAME)
        self.press("ctrl+s")
        self.expect("no picture")
        self.stop()

    def test_a_recording_outlives_a_full_disk(self):
        self.start()
        self.expect("Playing")
        clip = self.record_a_fragment()
        resource.prlimit(self.app.pid, resource.RLIMIT_FSIZE, (clip.stat().st_size + 500,) * 2)
        self.expect("recording has stopped.*free some space")
        self.assertGreater(len(self.luma(clip)), FRAME)
        resource.prlimit(self.app.pid, resource.RLIMIT_FSIZE, (100, 100))
        self.press("ctrl+s")
        self.expect("Cannot write.*free some space")
        self.assertEqual(list(self.home.glob("*.png")), [])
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

    @unittest.skipIf(any(Path("/sys/devices/virtual").glob("video4linux/*")), "one is loaded")
    def test_a_missing_loopback_device_gets_advice(self):
        self.start()
        self.expect("Playing")
        self.press("ctrl+k")
        self.expect("modprobe v4l2loopback")
        self.stop()


if __name__ == "__main__":
    unittest.main()
