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


class Host(ProgramTest):
    def filter(self, threads, prepare=None, **environment):
        """Returns the checksum, and how many CPUs each thread may run on."""
        self.folder.chmod(0o755)
        shutil.copy(os.environ["LIBRARY"], self.folder / "library.so")
        shutil.copy(DATA / "camera.pgm", self.folder)
        result = subprocess.run(
            [sys.executable, "-c", PROGRAM, "./library.so", str(threads)],
            cwd=self.folder,
            env=environment,
            preexec_fn=prepare,
            capture_output=True,
            text=True,
            timeout=120,
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        cpus = [int(count) for count in re.findall(r"cpus (\d+)", result.stdout)]
        return re.search(r"sum (\d+)", result.stdout)[1], cpus

    def test_goes_on_with_the_threads_that_a_process_limit_leaves(self):
        for limit in (1, 2, 4):

            def confine():
                # The limit does not bind root, and counts all that a user is running.
                if os.getuid() == 0:
                    os.setuid(1_000_000 + os.getpid())
                resource.setrlimit(resource.RLIMIT_NPROC, (limit, limit))

            checksum, threads = self.filter(8, confine)
            self.assertEqual(checksum, self.filter(1)[0])
            self.assertEqual(len(threads), limit if os.getuid() == 0 else 1)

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
