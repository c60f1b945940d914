"""Errors stay errors inside a Python program, whatever else it has loaded, and in any order."""

import itertools
import os
import sys
import textwrap
import unittest

from common import ROOT, ProgramTest, needs

needs("PLUGIN")

LOAD = {
    # Brings libstdc++ in with libgcc's unwinder, as OpenCV, SciPy and Qt do.
    "c++": "import ctypes; ctypes.CDLL('libstdc++.so.6')",
    "cv2": "import cv2",
    # Brings in libunwind, on Debian.
    "gst": "import gi; gi.require_version('Gst', '1.0'); from gi.repository import Gst\n"
    "Gst.init([])",
    "plugin": "Gst.ElementFactory.find('fastbilateral').load()",
    "library": "import ctypes, os; library = ctypes.CDLL(os.environ['LIBRARY'])",
    "module": "import fastbilateral",
}

# Defines play(description), which returns the error's text, or the checksum of each frame.
PLAY = """
import zlib
def play(description):
    pipeline = Gst.parse_launch(description + " ! fakesink name=sink signal-handoffs=true")
    sums = []
    def keep(sink, buffer, pad):
        sums.append(zlib.crc32(buffer.extract_dup(0, buffer.get_size())))
    pipeline.get_by_name("sink").connect("handoff", keep)
    pipeline.set_state(Gst.State.PLAYING)
    ends = Gst.MessageType.EOS | Gst.MessageType.ERROR
    message = pipeline.get_bus().timed_pop_filtered(60 * Gst.SECOND, ends)
    pipeline.set_state(Gst.State.NULL)
    return sums if message.type == Gst.MessageType.EOS else message.parse_error()[0].message
TOO_SLOW = (
    "videotestsrc num-buffers=1 ! video/x-raw,format=I420,width=1920,height=1080"
    " ! fastbilateral method=direct sigma-s=256"
)
"""

# Each provokes an error that passes destructors on its way, and prints it.
PROVOKE = {
    "plugin": PLAY + "print(play(TOO_SLOW))",
    "library": """
        import struct
        library.fbl_filter_create.restype = ctypes.c_void_p
        library.fbl_filter_error.restype = ctypes.c_char_p
        handle = ctypes.c_void_p(library.fbl_filter_create())
        options = ctypes.create_string_buffer(72)
        library.fbl_options_init(options, ctypes.c_size_t(72))
        struct.pack_into("d", options, 8, 256)
        struct.pack_into("i", options, 40, 3)
        pixels = ctypes.create_string_buffer(1000 * 1000)
        plane = struct.pack("Pn6i", ctypes.addressof(pixels), 1000, 1000, 1000, 0, 0, 0, 0)
        assert library.fbl_filter_set_options(handle, options) == 0
        assert library.fbl_filter_plane(handle, plane, plane) == 2
        print(library.fbl_filter_error(handle))
        """,
    "module": """
        import numpy
        image = numpy.zeros((1000, 1000), "f4")
        image[5, 5] = 1e9
        assert (fastbilateral.bilateral(image, 8, 1) == image).all()
        try:
            fastbilateral.bilateral(image, 256, 1, method="direct")
        except ValueError as error:
            print(error)
        """,
}


class Guest(ProgramTest):
    def python(self, *parts):
        return self.run_program(sys.executable, "-c", "\n".join(map(textwrap.dedent, parts)))

    def check_every_order(self, binary):
        for order in itertools.permutations(("c++", "gst", binary)):
            if binary == "plugin" and order.index("plugin") < order.index("gst"):
                continue
            with self.subTest(order):
                said = self.python(*(LOAD[part] for part in order), PROVOKE[binary])
                self.assertIn("use the sat method", said)

    def test_the_plugin_posts_its_error_in_every_order(self):
        self.check_every_order("plugin")

    def test_the_library_returns_its_error_in_every_order(self):
        self.check_every_order("library")

    @unittest.skipUnless(os.environ.get("MODULE"), "the Python module is not built")
    def test_the_module_raises_its_error_in_every_order(self):
        self.check_every_order("module")

    @unittest.skipUnless(os.environ.get("MODULE"), "the Python module is not built")
    def test_the_interpreter_may_exit_while_daemon_threads_filter(self):
        program = """
            import numpy, threading, time
            def work(call, begun):
                while True:
                    call(numpy.zeros((200, 300, 3), "u1"))
                    begun.set()
            for call in (fastbilateral.bilateral, fastbilateral.cartoon) * 2:
                begun = threading.Event()
                threading.Thread(target=work, args=(call, begun), daemon=True).start()
                begun.wait()
            class Slow:
                def __del__(self, sleep=time.sleep):
                    sleep(0.1)
            outlasts_the_calls = Slow()
            """
        for order in itertools.permutations(("c++", "gst", "module")):
            with self.subTest(order):
                self.assertEqual(self.python(*(LOAD[part] for part in order), program), "")

    def test_beside_opencv_a_clip_plays_before_and_after_an_error(self):
        said = self.python(
            LOAD["cv2"],
            LOAD["gst"],
            PLAY,
            f"""
            clip = 'filesrc location="{ROOT}/media/dog.mp4" ! decodebin ! videoconvert'
            both = clip + " ! fastbilateral sigma-c=10 ! fastcartoon"
            plain, before, error, after = map(play, (clip, both, TOO_SLOW, both))
            assert len(before) == len(plain) > 20 and not set(before) & set(plain), before
            assert after == before
            print(error)
            """,
        )
        self.assertIn("use the sat method", said)


if __name__ == "__main__":
    unittest.main()
