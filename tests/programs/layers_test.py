"""The core's folders depend on each other in one direction only."""

import re
import unittest

from common import ROOT

# What each folder may include, besides itself.
ALLOWED = {
    "base": set(),
    "image": {"base"},
    "approximation": {"base"},
    "engines": {"base", "image", "approximation"},
    "pipeline": {"base", "image"},
    "stages": {"base", "image", "engines", "pipeline"},
    "effects": {"base", "image", "engines", "pipeline", "stages"},
    "api": {"base", "image", "approximation", "engines", "pipeline", "stages", "effects"},
}


class Layers(unittest.TestCase):
    def test_each_folder_includes_only_those_below_it(self):
        folders = [path for path in (ROOT / "core" / "src").iterdir() if path.is_dir()]
        self.assertEqual({folder.name for folder in folders}, set(ALLOWED))
        for folder in folders:
            for source in [*folder.rglob("*.h"), *folder.rglob("*.cpp")]:
                included = set(re.findall(r'#include "(\w+)/', source.read_text()))
                self.assertLessEqual(included, ALLOWED[folder.name] | {folder.name}, source)


if __name__ == "__main__":
    unittest.main()
