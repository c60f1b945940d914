"""The host process is never harmed, whatever its limits and OpenMP settings."""

import os
import re
import resource
import shutil
import subprocess
import sys
import unittest

from common import DATA, ProgramTest

# Filters a picture with argv[2] threads, then prints its checksum and each thread's CPUs.
PROGRAM = """
import ctypes, os, struct, sys, zlib
library = ctypes.CDLL(sys.argv[1])
library.fbl_filter_create.restype = ctypes.c_void_p
handle = ctypes.c_void_p(library.fbl_filter_create())
options = ctypes.create_string_buffer(72)
library.fbl_options_init(options, ctypes.c_size_t(72))
struct.pack_into("i", options, 68, int(sys.argv[2]))
pixels = ctypes.create_string_buffer(open("camera.pgm", "rb").read()[-65536:])
plane = struct.pack("Pn6i", ctypes.addressof(pixels), 256, 256, 256, 0, 0, 0, 0)
assert library.fbl_filter_set_options(handle, options) == 0
assert library.fbl_filter_plane(handle, plane, plane) == 0
print("sum", zlib.crc32(pixels.raw))
for thread in sorted(map(int, os.listdir("/proc/self/task"))):
    print("cpus", len(os.sched_getaffinity(thread)))
"""

PIPELINE = """
import gi, sys
gi.require_version("Gst", "1.0")
from gi.repository import Gst
Gst.init([])
Gst.Plugin.load_file("./libgstfastbilateral.so")
pipeline = Gst.parse_launch(f"videotestsrc num-buffers=3 ! {sys.argv[1]} ! fakesink")
pipeline.set_state(Gst.State.PLAYING)
if pipeline.get_bus().timed_pop_filtered(int(sys.argv[2]) * Gst.SECOND, Gst.MessageType.EOS):
    print("ended")
pipeline.set_state(Gst.State.NULL)
"""


def process_limit(limit):
    def confine():
        # The limit does not bind root, and counts all that a user is running.
        if os.getuid() == 0:
            os.setuid(1_000_000 + os.getpid())
        resource.setrlimit(resource.RLIMIT_NPROC, (limit, limit))

    return confine


class Host(ProgramTest):
    def python(self, program, arguments, prepare, **environment):
        result = subprocess.run(
            [sys.executable, "-c", program, *arguments],
            cwd=self.folder,
            env=environment,
            preexec_fn=prepare,
            capture_output=True,
            text=True,
            timeout=120,
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def filter(self, threads, prepare=None, **environment):
        """Returns the checksum, and how many CPUs each thread may run on."""
        self.folder.chmod(0o755)
        shutil.copy(os.environ["LIBRARY"], self.folder / "library.so")
        shutil.copy(DATA / "camera.pgm", self.folder)
        said = self.python(PROGRAM, ["./library.so", str(threads)], prepare, **environment)
        cpus = [int(count) for count in re.findall(r"cpus (\d+)", said)]
        return re.search(r"sum (\d+)", said)[1], cpus

    def test_takes_at_most_half_of_what_a_process_limit_leaves(self):
        alone = self.filter(1)[0]
        for limit, expected in ((1, 1), (2, 1), (4, 1), (9, 3), (15, 6), (40, 8)):
            checksum, threads = self.filter(8, process_limit(limit))
            self.assertEqual(checksum, alone)
            if os.getuid() == 0:
                self.assertEqual(len(threads), expected)
            self.assertLessEqual(len(threads), expected)

    @unittest.skipUnless(os.getuid() == 0, "needs a user who runs nothing else")
    @unittest.skipUnless(os.environ.get("PLUGIN"), "the plugin is not built")
    def test_a_pipeline_ends_under_any_process_limit_that_identity_ends_under(self):
        self.folder.chmod(0o777)
        shutil.copy(os.environ["PLUGIN"], self.folder / "libgstfastbilateral.so")
        self.python(PIPELINE, ["identity", "20"], None, GST_REGISTRY="registry")
        (self.folder / "registry").chmod(0o644)
        env = {"GST_REGISTRY": "registry", "GST_REGISTRY_UPDATE": "no"}
        for limit in (3, 4, 5, 7, 10, 16):
            # Later versions of GStreamer need more than three threads themselves.
            if limit == 3 and not self.python(PIPELINE, ["identity", "3"], process_limit(3), **env):
                continue
            for element in ("identity", "fastbilateral n-threads=12", "fastcartoon n-threads=12"):
                ended = self.python(PIPELINE, [element, "20"], process_limit(limit), **env)
                self.assertTrue(ended, (limit, element))

    def test_goes_on_with_the_threads_whose_stacks_fit_its_memory(self):
        def confine():
            resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))

        checksum, threads = self.filter(8, confine, OMP_STACKSIZE="1G")
        self.assertEqual(checksum, self.filter(1)[0])
        self.assertIn(len(threads), (2, 3))

    def test_bound_threads_still_take_every_core(self):
        free = self.filter(0)[1]
        for name, value in (("OMP_PROC_BIND", "true"), ("OMP_PLACES", "threads")):
            self.assertEqual(self.filter(0, **{name: value})[1][1:], free[1:])

    def test_omp_num_threads_caps_the_automatic_count_alone(self):
        self.assertEqual(len(self.filter(0, OMP_NUM_THREADS="1")[1]), 1)
        self.assertEqual(self.filter(0, OMP_NUM_THREADS="999")[1], self.filter(0)[1])
        self.assertEqual(len(self.filter(3, OMP_NUM_THREADS="1")[1]), 3)


if __name__ == "__main__":
    unittest.main()
