"""Sums up Meson's JUnit log in one line, and fails if any test did: count_tests.py LOG"""

import sys
from xml.etree import ElementTree


def main() -> int:
    cases = list(ElementTree.parse(sys.argv[1]).iter("testcase"))
    failed = sum(
        case.find("failure") is not None or case.find("error") is not None for case in cases
    )
    skipped = sum(case.find("skipped") is not None for case in cases)
    print(
        f"{len(cases) - failed - skipped} passed, {failed} failed"
        + (f", {skipped} skipped" if skipped else "")
    )
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
