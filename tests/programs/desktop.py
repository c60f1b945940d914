"""A desktop of the tests' own, with a screen and PipeWire, and fastbilateral-camera on it."""

import os
import queue
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
from common import ProgramTest, needs

needs("CAMERA_APP")

# The machine's own cameras and microphones would be found too.
HARDWARE = any(Path("/dev").glob("video*")) or any(Path("/dev/snd").glob("pcm*c"))
PATIENCE = 60

# Unlike gst-launch it ignores errors, such as pipewiresink's when a reader leaves.
PLAY = """
import gi, signal, sys
gi.require_version("Gst", "1.0")
from gi.repository import Gst
Gst.init([])
pipeline = Gst.parse_launchv(sys.argv[1].split())
pipeline.use_clock(Gst.SystemClock.obtain())
pipeline.set_state(Gst.State.PLAYING)
signal.pause()
"""


class DesktopTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.home = self.folder / "a 'home\""
        self.home.mkdir()
        (self.folder / "run").mkdir(mode=0o700)
        self.settings = self.home / "fastbilateral" / "camera.ini"
        self.session = {
            "HOME": self.home,
            "XDG_CONFIG_HOME": self.home,
            "XDG_DATA_HOME": self.home,
            "XDG_STATE_HOME": self.home,
            "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"),
            "XDG_RUNTIME_DIR": self.folder / "run",
            "PIPEWIRE_RUNTIME_DIR": self.folder / "run",
            "GDK_BACKEND": "x11",
            "NO_AT_BRIDGE": "1",
            "GSETTINGS_BACKEND": "memory",
            "LC_ALL": "C.UTF-8",
        }
        screen = self.spawn(
            *"Xvfb -displayfd 1 -screen 0 1366x768x24 -nolisten tcp -noreset".split(),
            stdout=subprocess.PIPE,
        )
        with screen.stdout:
            self.session["DISPLAY"] = ":" + screen.stdout.readline().strip()

    def spawn(self, *command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **environment):
        process = subprocess.Popen(
            [str(part) for part in command],
            cwd=self.folder,
            env={**os.environ, **self.session, **environment},
            stdout=stdout,
            stderr=stderr,
            text=True,
        )
        self.addCleanup(self.end, process)
        return process

    @staticmethod
    def end(process):
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def run_here(self, *command, **options):
        return self.run_program(*command, **{**self.session, **options})

    def wait_for(self, condition, describe=str):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                self.fail(f"it did not happen: {describe()}")
            time.sleep(0.05)

    def start_pipewire(self):
        bus = self.spawn(
            *"dbus-daemon --session --nofork --print-address".split(), stdout=subprocess.PIPE
        )
        with bus.stdout:
            self.session["DBUS_SESSION_BUS_ADDRESS"] = bus.stdout.readline().strip()
        self.session["FBL_MOCK_CAMERA"] = "absent"
        self.spawn("pipewire")
        self.wait_for((self.folder / "run" / "pipewire-0").exists)
        # Its policy alone, without the parts that look for hardware.
        profiles = "--profile" in self.run_here("wireplumber", "--help")
        if not profiles:
            # In 0.4, the default devices are chosen by modules outside the policy.
            extra = self.home / "wireplumber" / "policy.lua.d" / "20-default-devices.lua"
            extra.parent.mkdir(parents=True)
            extra.write_text('load_module("metadata")\nload_module("default-nodes", {})\n')
        self.spawn("wireplumber", *(("--profile", "policy") if profiles else ("-c", "policy.conf")))
        self.wait_for(lambda: "WirePlumber" in self.run_here("pw-cli", "ls", "Client"))

    def wait_for_node(self, name):
        self.wait_for(lambda: f'node.name = "{name}"' in self.run_here("pw-cli", "ls", "Node"))
        # The session manager turns readers away until it too has seen the node.
        time.sleep(0.5)

    def plug_in(self, name, video, role="Camera"):
        """Returns the process that is the camera. Without that role it is a shared screen."""
        node = f"media.class=Video/Source,node.name={name.lower()}"
        node += f",media.role={role}" if role else ""
        sink = f"pipewiresink mode=provide stream-properties=p,{node},node.description={name}"
        camera = self.spawn(
            sys.executable, "-c", PLAY, f"{video} ! identity drop-allocation=true ! {sink}"
        )
        self.wait_for_node(name.lower())
        return camera

    def start(self, *arguments, **environment):
        self.app = self.spawn(
            os.environ["CAMERA_APP"],
            *arguments,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **environment,
        )
        self.lines = queue.Queue()
        self.said = []
        threading.Thread(target=self.listen, args=(self.app.stdout, self.lines)).start()

    @staticmethod
    def listen(output, lines):
        with output:
            for line in output:
                lines.put(line)
        lines.put(None)

    def hear(self):
        try:
            line = self.lines.get(timeout=PATIENCE)
        except queue.Empty:
            self.fail(f"it says no more than {self.said}")
        self.said.append(line)
        self.assertNotRegex(line or "", "CRITICAL|WARNING")
        return line

    def expect(self, pattern):
        """Waits for a message, and returns the pattern's last group."""
        while (line := self.hear()) is not None:
            if match := re.search(pattern, line):
                return match[match.re.groups]
        self.fail(f"it ended without saying {pattern}: {self.said}")

    def all_said(self):
        return "".join(filter(None, self.said))

    def stop(self):
        self.app.terminate()
        while self.hear() is not None:
            pass
        self.assertEqual(self.app.wait(PATIENCE), 0, self.said)

    def focus(self, title):
        # xdotool's search also fails if any window closes meanwhile, so this tries again.
        line = ("xdotool", "search", "--onlyvisible", "--name", title, "windowfocus", "--sync")
        self.wait_for(lambda: self.spawn(*line).wait(PATIENCE) == 0, lambda: f"focus on {title}")

    def press(self, *keys):
        self.focus("Fastbilateral Camera")
        self.run_here("xdotool", "key", *keys)

    def answer(self, title, text):
        self.focus(title)
        self.run_here("xdotool", "type", text)
        self.run_here("xdotool", "key", "Return")

    def launch_line(self):
        self.press("ctrl+l")
        return self.expect("Copied (.*)")

    def record(self, fragments=2):
        """Returns the file, which is still being written."""
        self.press("ctrl+r")
        clip = Path(self.expect("Recording to (.*)"))
        self.wait_for(lambda: clip.read_bytes().count(b"moof") >= fragments)
        return clip

    def plain_copy(self, path):
        copy = self.folder / ("copy" + Path(path).suffix)
        copy.write_bytes(Path(path).read_bytes())
        return copy.name

    def size(self, path):
        streams = self.streams(self.plain_copy(path))
        return tuple(int(re.search(rf"{side}: (\d+)", streams)[1]) for side in ("Width", "Height"))

    def luma(self, path):
        """Frames of rows: as they are coded in a clip, or a picture's green."""
        width, height = self.size(path)
        name = self.plain_copy(path)
        if name.endswith(".png"):
            rows = np.frombuffer(self.decode(name, "video/x-raw,format=RGBx"), "u1")
            return rows.reshape(1, height, width, 4)[..., 1]
        frames = np.frombuffer(self.decode(name, "video/x-raw,format=I420"), "u1")
        return frames.reshape(-1, height * 3 // 2, width)[:, :height]

    def screen(self):
        """Its green."""
        line = f"ximagesrc display-name={self.session['DISPLAY']} num-buffers=1 show-pointer=false"
        self.launch(f"{line} ! video/x-raw,format=BGRx ! filesink location=screen.raw")
        return np.fromfile(self.folder / "screen.raw", "u1").reshape(768, 1366, 4)[..., 1]
