"""Helpers for tests that run whole programs."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]

# docs/recipes.md says why a pipeline needs this.
LIVE_BRANCH = "fakesrc is-live=true num-buffers=0 ! fakesink"

# See tests/support/mock_camera.cpp.
CAMERA = "mockcamera num-buffers=10"
CAMERA_KINDS = ("", "raw", "hasty", "raw hasty")
RIGHT_MODE = "mockcamera gives 320x240 at 30"

# Ten frames of faint noise, and a third of a second of a tone.
NOISE = (
    "videotestsrc pattern=snow num-buffers=10 ! video/x-raw,format=I420,width={},height={}"
    " ! videobalance contrast=0.1 brightness=0.4"
)
TONE = "audiotestsrc num-buffers=10 samplesperbuffer={1} ! audio/x-raw,rate={0},channels=2"


def needs(*programs):
    """Skips a whole file unless these are built, which meson.build tells by setting them."""
    for program in programs:
        if program not in os.environ:
            raise unittest.SkipTest(f"{program} is not built")


def pipelines_in(*pages):
    text = "".join(page.read_text() for page in pages).replace("\\\n", " ")
    return re.findall(r"gst-launch-1\.0 .*", "".join(re.findall(r"```sh\n(.*?)```", text, re.S)))


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_program(self, *command, succeeds=True, **environment):
        """Returns all that the command printed."""
        if command[0] in ("gst-launch-1.0", "bash"):
            environment.update(GST_DEBUG="GST_STATES:4", GST_DEBUG_FILE="states-%p.log")
        result = subprocess.run(
            [str(part) for part in command],
            cwd=self.folder,
            env={**os.environ, "LC_ALL": "C.UTF-8", "GST_DEBUG_NO_COLOR": "1", **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=120,
        )
        self.assertEqual(result.returncode == 0, succeeds, f"{command}\n{result.stdout}")
        self.assert_no_race(command)
        return result.stdout

    def assert_no_race(self, command):
        """gst-launch can miss the end if another thread pauses the pipeline: docs/recipes.md."""
        for log in self.folder.glob("states-*.log"):
            text = log.read_text()
            change = r"(0x\w+) .*<pipeline0> notifying about state-changed (?:NULL|READY) to"
            self.assertLessEqual(len(set(re.findall(change, text))), 1, command)
            log.unlink()

    def launch(self, pipeline, **environment):
        pipeline += " " + LIVE_BRANCH
        return self.run_program("gst-launch-1.0", "-q", *pipeline.split(), **environment)

    def make_clip(self, name, video=NOISE.format(320, 240), rates=(44100,)):
        """Almost lossless, with a track of sound at each rate."""
        sound = "".join(f" {TONE.format(rate, rate // 30)} ! queue ! mux." for rate in rates)
        self.launch(
            f"{video} ! videoconvert ! jpegenc quality=98 ! queue ! mux.{sound}"
            f" qtmux name=mux ! filesink location={name}"
        )

    def streams(self, name):
        """The caps of the file's video and sound, as they are stored."""
        return self.run_program("gst-discoverer-1.0", "-v", name)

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
            f"filesrc location={name} ! decodebin ! {convert} ! {caps}"
            " ! filesink location=decoded.raw"
        )
        return (self.folder / "decoded.raw").read_bytes()


def roughness(samples):
    return sum(abs(a - b) for a, b in zip(samples, samples[1:])) / len(samples)


def plain(value):
    return f"{float(value):g}" if re.fullmatch(r"-?[\d.]+", value) else value


INHERITED_PROPERTIES = (
    "name parent qos emit-signals latency min-upstream-latency start-time start-time-selection"
).split()


def inspected_properties(test, element):
    """{name: (values, default)}, as the manual writes them."""
    text = test.run_program("gst-inspect-1.0", "--no-colors", element)
    text = text.split("Element Properties:")[1]
    found = {}
    for name, body in re.findall(r"^  ([a-z-]+) *: (.*?)(?=^  [a-z-]+ *: |\Z)", text, re.M | re.S):
        default = re.search(r'Default: +(?:\d+, "(.*)"|(\S+))', body)
        if limits := re.search(r"Range: +(\S+) - +(\S+)", body):
            values = f"{plain(limits[1])} to {plain(limits[2])}".replace(
                "to 2.14748e+09", "or more"
            )
        else:
            values = (
                ", ".join(re.findall(r"\(\d\): (\S+)", body))
                or re.search(r"(\w+)\. Default|$", body)[1]
            )
        if name not in INHERITED_PROPERTIES:
            found[name] = (values.lower(), plain(default[1] or default[2]).replace("null", "unset"))
    return found
