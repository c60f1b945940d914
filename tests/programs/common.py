"""Helpers for tests that run whole programs."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"

# A camera's stand-in: twenty noisy frames.
CAMERA = "videotestsrc pattern=snow num-buffers=20 ! video/x-raw,format=YUY2,width=320,height=240"


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_program(self, *command, succeeds=True, **environment):
        """Returns all that the command printed."""
        result = subprocess.run(
            [str(part) for part in command],
            cwd=self.folder,
            env={**os.environ, **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=120,
        )
        self.assertEqual(result.returncode == 0, succeeds, f"{command}\n{result.stdout}")
        return result.stdout

    def launch(self, pipeline):
        return self.run_program("gst-launch-1.0", "-q", *pipeline.split())

    def make_clip(self, name):
        """A second of noise, with sound."""
        self.launch(
            "videotestsrc pattern=snow num-buffers=30 ! video/x-raw,format=I420,width=320,height=240"
            " ! videobalance contrast=0.1 brightness=0.4 ! x264enc pass=quant quantizer=5 ! queue ! mux."
            f" audiotestsrc num-buffers=43 ! avenc_aac ! queue ! mux. mp4mux name=mux ! filesink location={name}"
        )

    def make_portrait(self, name):
        (self.folder / "portrait.raw").write_bytes(
            (DATA / "astronaut.ppm").read_bytes()[-256 * 256 * 3 :]
        )
        self.launch(
            "filesrc location=portrait.raw ! rawvideoparse format=rgb width=256 height=256"
            f" ! pngenc ! filesink location={name}"
        )

    def decode(self, name, caps="video/x-raw,format=GRAY8"):
        convert = "videoconvert" if caps.startswith("video") else "audioconvert"
        self.launch(
            f"filesrc location={name} ! decodebin ! {convert} ! {caps} ! filesink location=decoded.raw"
        )
        return (self.folder / "decoded.raw").read_bytes()


def roughness(samples):
    return sum(abs(a - b) for a, b in zip(samples, samples[1:])) / len(samples)
