"""The test runner finds every test, and CI notices one that is skipped."""

import shutil
import sys
import unittest

from common import ROOT, ProgramTest

PROJECT = """
project('sample')
test('sample', find_program('{python}'), args: [files('run.py'), 'new_test.py'], protocol: 'tap')
"""


class Runner(ProgramTest):
    def check(self, body, succeeds, ci=""):
        """Runs a file whose one test has that body, and returns the summary."""
        shutil.copy(ROOT / "tests" / "programs" / "run.py", self.folder)
        (self.folder / "meson.build").write_text(PROJECT.format(python=sys.executable))
        (self.folder / "new_test.py").write_text(
            f"import unittest\nclass New(unittest.TestCase):\n  def test_it(self):\n    {body}\n"
        )
        self.assertEqual(self.run_program(sys.executable, "run.py", "--list"), "new_test.py\n")
        self.run_program("sh", "-c", "meson setup build && { meson test -C build || true; }")
        count = (sys.executable, ROOT / "scripts" / "count_tests.py", "build/meson-logs")
        return self.run_program(*count, succeeds=succeeds, CI=ci)

    def test_a_new_file_is_run(self):
        self.assertIn("1 passed, 0 failed", self.check("pass", True))

    def test_a_failure_in_a_subtest_fails_the_run(self):
        self.assertIn("0 passed", self.check("with self.subTest(): self.fail()", False))

    def test_a_skip_fails_the_run_only_in_ci(self):
        self.assertIn("1 skipped", self.check("self.skipTest('no camera')", True))
        self.assertRegex(self.check("self.skipTest('no camera')", False, "1"), "Skipped: .*test_it")


if __name__ == "__main__":
    unittest.main()
