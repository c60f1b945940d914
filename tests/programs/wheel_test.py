"""What scripts/bundle_wheel.py adds to a wheel."""

import os
import sys
import unittest
import zipfile
from pathlib import Path

from common import ROOT, ProgramTest, needs

needs("MODULE")


class Licences(ProgramTest):
    def bundled_wheel(self):
        """A wheel of the module that was just built, after bundling."""
        root = self.folder / "root"
        metadata = root / "fastbilateral-1.dist-info"
        metadata.mkdir(parents=True)
        (metadata / "WHEEL").write_text("Wheel-Version: 1.0\nTag: py3-none-any\n")
        (module,) = Path(os.environ["PYTHONPATH"]).glob("fastbilateral/_core*.so")
        (root / "fastbilateral").mkdir()
        (root / "fastbilateral" / module.name).write_bytes(module.read_bytes())
        self.run_program(sys.executable, "-m", "wheel", "pack", root)
        (wheel,) = self.folder.glob("*.whl")
        self.run_program(sys.executable, ROOT / "scripts" / "bundle_wheel.py", wheel)
        return zipfile.ZipFile(wheel)

    def test_it_carries_the_whole_licence_of_each_library_inside_it(self):
        with self.bundled_wheel() as wheel:
            names = wheel.namelist()
            files = [wheel.read(name) for name in names if not name.endswith("/")]
        licences = [Path("/usr/share/common-licenses/Apache-2.0")]  # Highway's.
        licences.append(Path("/usr/share/doc/pybind11-dev/copyright"))
        licences.append(Path("/usr/share/doc/libxxhash0/copyright"))
        if any("libgomp" in name for name in names):
            licences.append(Path("/usr/share/common-licenses/GPL-3"))
            self.assertTrue(any(b"GCC RUNTIME LIBRARY EXCEPTION" in file for file in files))
        for licence in licences:
            self.assertTrue(licence.read_bytes() in files, licence)


if __name__ == "__main__":
    unittest.main()
