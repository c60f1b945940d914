"""Measures a 720p30 call, minute by minute: long_call.py MINUTES [OPTION...]

The camera draws each frame's number along the top, and the caller reads it back. The application
is held to one core.
"""

import itertools
import os
import sys
import threading
import time
import unittest
from pathlib import Path

import cv2
import gi
import numpy as np
from camera_pipewire_test import OWN_NODE, PipeWireTest
from common import DATA

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

WIDTH, HEIGHT, RATE, BITS = 1280, 720, 30, 16
CAPS = f"video/x-raw,format=YUY2,width={WIDTH},height={HEIGHT},framerate={RATE}/1"
BIT = WIDTH // BITS


def noisy_portraits():
    picture = cv2.resize(cv2.imread(str(DATA / "astronaut.ppm")), (WIDTH, WIDTH))[:HEIGHT]
    yuv = cv2.cvtColor(picture, cv2.COLOR_BGR2YUV)
    chroma = yuv[:, ::2, 1:].reshape(HEIGHT, WIDTH)
    frame = np.dstack([16 + yuv[..., 0] * (219 / 255), chroma])
    random = np.random.default_rng(1)
    return [random.normal(frame, 3).clip(0, 255).astype("u1") for _ in range(RATE)]


class LongCall(PipeWireTest):
    def play(self, line):
        pipeline = Gst.parse_launch(line)
        self.addCleanup(pipeline.set_state, Gst.State.NULL)
        pipeline.set_state(Gst.State.PLAYING)
        return pipeline.get_by_name("end")

    def film(self, camera, frames):
        start = time.monotonic()
        for number in itertools.count():
            frame = frames[number % RATE]
            frame[:BIT, :, 0] = np.repeat(40 + 180 * (number >> np.arange(BITS) & 1), BIT)
            buffer = Gst.Buffer.new_wrapped(frame.tobytes())
            time.sleep(max(0, start + number / RATE - time.monotonic()))
            self.sent[number % 2**BITS] = time.monotonic()
            camera.emit("push-buffer", buffer)

    def receive(self, caller):
        row = caller.emit("pull-sample").get_buffer().extract_dup(WIDTH * BIT, 2 * WIDTH)
        bits = np.frombuffer(row, "u1")[BIT :: 2 * BIT] > 128
        number = bits @ 2 ** np.arange(BITS)
        # The virtual camera repeats a frame when the next is late, and that does not count.
        self.delays.setdefault(number, time.monotonic() - self.sent[number])
        return Gst.FlowReturn.OK

    def usage(self):
        """Seconds of CPU so far, and resident megabytes."""
        fields = Path(f"/proc/{self.app.pid}/stat").read_text().split()
        seconds = (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
        return seconds, int(fields[23]) * os.sysconf("SC_PAGESIZE") / 1e6

    def runTest(self):
        os.environ["PIPEWIRE_RUNTIME_DIR"] = str(self.session["PIPEWIRE_RUNTIME_DIR"])
        Gst.init(None)
        self.sent, self.delays = np.zeros(2**BITS), {}
        frames = noisy_portraits()
        camera = self.play(
            "appsrc name=end is-live=true format=time max-buffers=1 leaky-type=downstream"
            f" caps={CAPS} ! identity drop-allocation=true ! pipewiresink mode=provide sync=false"
            " stream-properties=p,media.class=Video/Source,media.role=Camera,node.name=desk"
        )
        threading.Thread(target=self.film, args=(camera, frames), daemon=True).start()
        self.wait_for_node("desk")
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {max(cores)})
        self.start("--virtual-camera", *sys.argv[2:])
        os.sched_setaffinity(0, cores)
        self.expect("virtual camera is on")
        self.wait_for_node(OWN_NODE)
        caller = self.play(
            f"pipewiresrc target-object={OWN_NODE} ! video/x-raw"
            " ! appsink name=end emit-signals=true sync=false"
        )
        caller.connect("new-sample", self.receive)
        print("minute   fps   delay in ms: median  99%   % of a core    MB")
        for minute in range(int(sys.argv[1])):
            self.delays, before = {}, self.usage()[0]
            time.sleep(60)
            seconds, megabytes = self.usage()
            median, worst = 1000 * np.percentile(list(self.delays.values()), (50, 99))
            print(
                f"{minute + 1:6} {len(self.delays) / 60:5.1f} {median:21.0f} {worst:4.0f}"
                f" {(seconds - before) / 0.6:13.0f} {megabytes:5.0f}",
                flush=True,
            )
        self.stop()


if __name__ == "__main__":
    sys.exit(not unittest.TextTestRunner().run(LongCall()).wasSuccessful())
