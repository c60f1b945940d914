"""Finds and runs the tests of whole programs.

run.py --list    prints the names of the test files
run.py FILE      runs all tests in one, and reports each to Meson in the Test Anything Protocol
"""

import sys
import unittest
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def cases_in(suite):
    for item in suite:
        yield from cases_in(item) if isinstance(item, unittest.TestSuite) else [item]


def run(file):
    suite = unittest.TestLoader().discover(str(FOLDER), pattern=file)
    outcomes = {case.id(): "ok {}" for case in cases_in(suite)}
    result = unittest.TextTestRunner(stream=sys.stderr, verbosity=2).run(suite)
    # A class's fixture that fails or skips has no line yet, and so gets one of its own.
    for case, reason in result.skipped:
        outcomes[case.id()] = "ok {} # SKIP " + reason
    for case, _ in result.failures + result.errors:
        outcomes[getattr(case, "test_case", case).id()] = "not ok {}"
    if not outcomes:
        outcomes[f"{file} has no tests"] = "not ok {}"
    print(f"1..{len(outcomes)}")
    for number, (name, outcome) in enumerate(outcomes.items(), 1):
        print(outcome.replace("{}", f"{number} {name}", 1))
    return result.wasSuccessful()


if __name__ == "__main__":
    if sys.argv[1:] == ["--list"]:
        print(*sorted(path.name for path in FOLDER.glob("*_test.py")))
    elif len(sys.argv) != 2:
        sys.exit(__doc__)
    elif not run(sys.argv[1]):
        sys.exit(1)
