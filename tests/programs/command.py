"""Helpers for tests of the command `fastbilateral`, which see files as FFmpeg's programs do."""

import json
import os
import shlex
import struct
import subprocess

import numpy as np

from common import DATA, ProgramTest

COMMAND = os.environ.get("COMMAND", "")

# FFmpeg's arguments for a second of a moving picture with fine detail, and for a tone.
PICTURE = "-f lavfi -i testsrc2=s=160x120:r=25:d=1,noise=alls=12:allf=t"
TONE = "-f lavfi -i sine=d=1:r=48000"
H264 = "-c:v libx264 -preset veryfast -crf 12"

# The first, second, fourth and fifth entries of a QuickTime matrix, for each way to turn or flip.
MATRICES = [
    (0, 1, -1, 0),
    (0, -1, 1, 0),
    (-1, 0, 0, -1),
    (-1, 0, 0, 1),
    (1, 0, 0, -1),
    (0, 1, 1, 0),
    (0, -1, -1, 0),
]


def portrait():
    """256 x 256 RGB."""
    return np.fromfile(DATA / "astronaut.ppm", np.uint8)[-256 * 256 * 3 :].reshape(256, 256, 3)


def psnr(a, b, peak=255):
    error = np.mean((a.astype(float) - b.astype(float)) ** 2)
    return 10 * np.log10(peak**2 / max(error, 1e-9))


def fine_detail(picture):
    """The median difference between neighbours in a row, which smoothing lowers."""
    return np.percentile(abs(np.diff(picture.astype(float), axis=-2)), 60)


class CommandTest(ProgramTest):
    def output_of(self, line, **options):
        """Runs another program, and returns the bytes that it prints."""
        result = subprocess.run(
            shlex.split(line), cwd=self.folder, capture_output=True, timeout=120, **options
        )
        self.assertEqual(result.returncode, 0, f"{line}\n{result.stderr.decode()}")
        return result.stdout

    def ffmpeg(self, arguments):
        return self.output_of(f"ffmpeg -v error -nostdin -y {arguments}")

    def attempt(self, arguments, **options):
        options.setdefault("stdout", subprocess.PIPE)
        return subprocess.run(
            [COMMAND, *shlex.split(arguments)],
            cwd=self.folder,
            stderr=subprocess.PIPE,
            timeout=120,
            **options,
        )

    def filter(self, arguments, *warnings, **options):
        """The command must succeed, and print one line for each of these patterns and no other."""
        result = self.attempt(f"{arguments} --overwrite", **options)
        lines = result.stderr.decode().splitlines()
        self.assertEqual((result.returncode, len(lines)), (0, len(warnings)), (arguments, lines))
        for line, pattern in zip(lines, warnings):
            self.assertRegex(line, f"^fastbilateral: .*: warning: .*{pattern}")
        return result.stdout

    def refuses(self, arguments, cause, status=1, **options):
        """The command must fail for this cause, and leave the folder as it was."""
        before = self.contents()
        result = self.attempt(arguments, **options)
        self.assertEqual(result.returncode, status, (arguments, result.stderr))
        self.assertRegex(result.stderr.decode(), cause)
        self.assertEqual(self.contents(), before)

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def probe(self, name, sections="-show_format -show_streams -show_chapters"):
        return json.loads(self.output_of(f"ffprobe -v error -of json {sections} file:{name}"))

    def video(self, name):
        return self.probe(name, "-select_streams V:0 -show_streams")["streams"][0]

    def codecs(self, name):
        return [stream.get("codec_name") for stream in self.probe(name)["streams"]]

    def frame_times(self, name):
        frames = self.probe(name, "-select_streams V:0 -show_frames")["frames"]
        return [float(frame["best_effort_timestamp_time"]) for frame in frames]

    def frames(self, name, layout="gray", decoder=""):
        """As a player shows them: frames x rows x columns x channels."""
        video = self.video(name)
        turns = [int(data.get("rotation", 0)) for data in video.get("side_data_list", [])]
        shape = [video["height"], video["width"]][:: -1 if any(t % 180 for t in turns) else 1]
        raw = self.ffmpeg(
            f"{decoder} -i file:{name} -map 0:V:0 -fps_mode passthrough"
            f" -sws_flags accurate_rnd+full_chroma_int -f rawvideo -pix_fmt {layout} -"
        )
        channels = {"gray": 1, "rgb24": 3, "rgba": 4}[layout]
        return np.frombuffer(raw, np.uint8).reshape(-1, *shape, channels)

    def samples(self, name):
        """The video's bytes in its own format."""
        return self.ffmpeg(f"-i {name} -map 0:V:0 -fps_mode passthrough -f rawvideo -")

    def sound(self, name):
        """The first track in mono at 8 kHz."""
        return np.frombuffer(self.ffmpeg(f"-i {name} -map 0:a:0 -ac 1 -ar 8000 -f s16le -"), "<i2")

    def packets(self, name, stream):
        listing = self.probe(name, f"-select_streams {stream} -show_packets -show_data_hash md5")
        return [packet["data_hash"] for packet in listing["packets"]]

    def patch(self, name, old, new):
        data = (self.folder / name).read_bytes()
        self.assertIn(old, data)
        (self.folder / name).write_bytes(data.replace(old, new))

    def set_matrix(self, name, matrix):
        """FFmpeg's options for this differ between its versions."""
        a, b, c, d = (entry << 16 for entry in matrix)
        data = bytearray((self.folder / name).read_bytes())
        start = data.index(b"tkhd") + 44
        data[start : start + 36] = struct.pack(">9i", a, b, 0, c, d, 0, 0, 0, 1 << 30)
        (self.folder / name).write_bytes(data)
