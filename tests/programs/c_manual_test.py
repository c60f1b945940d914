"""The manual's C: its examples compile and work, and its reference is the header's."""

import os
import re
import sys
import unittest
from pathlib import Path

from common import PAGES, ROOT, ProgramTest

HEADER = ROOT / "core" / "include" / "fastbilateral.h"
REFERENCE = ROOT / "docs" / "c-api.md"


class Examples(ProgramTest):
    def test_they_compile_and_do_what_they_say(self):
        text = "".join(page.read_text() for page in PAGES if page != REFERENCE)
        sources = []
        for i, example in enumerate(re.findall(r"```c\n(.*?)```", text, re.S)):
            sources.append(self.folder / f"example{i}.c")
            sources[-1].write_text(example)
        library = Path(os.environ["LIBRARY"])
        self.run_program(
            *"cc -std=c99 -pedantic -Wall -Wextra -Werror -o examples".split(),
            f"-I{HEADER.parent}",
            *sources,
            Path(__file__).with_name("c_manual_main.c"),
            library,
            f"-Wl,-rpath,{library.parent}",
        )
        self.assertEqual(self.run_program("./examples").count("works"), len(sources))


class Reference(ProgramTest):
    def test_it_is_up_to_date(self):
        generated = self.run_program(sys.executable, ROOT / "scripts" / "api_reference.py", HEADER)
        self.assertEqual(REFERENCE.read_text(), generated, "run ./dev reference")

    def test_it_has_every_name_in_the_header(self):
        code = re.sub(r"/\*.*?\*/", "", HEADER.read_text(), flags=re.S)
        names = re.findall(r"\b(?:fbl|FBL)_\w+|\w+(?=(?:\[\d\])?;)", code)
        headings_and_cells = "".join(
            re.findall(r"^(?:###.*|\| `.*?`)", REFERENCE.read_text(), re.M)
        )
        self.assertEqual(set(names) - set(re.findall(r"\w+", headings_and_cells)), {"FBL_API"})


if __name__ == "__main__":
    unittest.main()
