"""The installed face of the library: its headers and its symbols."""

import os
import re
import unittest
from pathlib import Path

from common import ROOT, ProgramTest

INCLUDE = ROOT / "core" / "include"


class Library(ProgramTest):
    def test_each_header_compiles_alone(self):
        for compiler, language, standard, header in (
            ("cc", "c", "c99", "fastbilateral.h"),
            ("c++", "c++", "c++11", "fastbilateral.h"),
            ("c++", "c++", "c++11", "fastbilateral.hpp"),
        ):
            strict = ("-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only")
            self.run_program(
                compiler, "-x", language, f"-std={standard}", *strict, INCLUDE / header
            )

    def test_exports_the_headers_functions_and_nothing_else(self):
        declared = re.findall(
            r"^FBL_API [^(]*?(\w+)\(", (INCLUDE / "fastbilateral.h").read_text(), re.M
        )
        listing = self.run_program("nm", "-D", "--defined-only", os.environ["LIBRARY"])
        exported = re.findall(r"^\w+ [^A] (\w+)", listing, re.M)
        self.assertGreater(len(declared), 10)
        self.assertEqual(sorted(exported), sorted(declared))

    def test_needs_nothing_of_glibc_that_musl_lacks(self):
        (musl,) = Path("/usr/lib").glob("*-linux-musl*/libc.so")
        offered = set(self.run_program("nm", "-Dj", "--defined-only", musl).split())
        listing = self.run_program("nm", "-Dj", "--undefined-only", os.environ["LIBRARY"])
        # Names with two underscores, and the 64 of large-file functions such as readdir64, come
        # from glibc's own headers and not from our source.
        needed = set(re.findall(r"^(?!__)(\w+?)(?:64)?@GLIBC_", listing, re.M))
        self.assertIn("pthread_create", needed)
        self.assertEqual(needed - offered, set())

    def test_valgrind_finds_nothing_on_small_frames(self):
        program = os.environ["SMALL_FRAMES"]
        said = self.run_program("valgrind", "--quiet", "--error-exitcode=1", program)
        self.assertIn("cartoon 17x3", said)

    def test_is_versioned_and_needs_no_gstreamer(self):
        dynamic = self.run_program("readelf", "-d", os.environ["LIBRARY"])
        self.assertIn("[libfastbilateral.so.1]", dynamic)
        self.assertNotRegex(dynamic, "libgst|libglib")


if __name__ == "__main__":
    unittest.main()
