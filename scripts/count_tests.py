"""Sums up Meson's logs in one line, and fails if any test did: count_tests.py LOG_FOLDER"""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree


def main() -> int:
    folder = Path(sys.argv[1])
    cases = list(ElementTree.parse(folder / "testlog.junit.xml").iter("testcase"))
    failed = sum(
        case.find("failure") is not None or case.find("error") is not None for case in cases
    )
    skipped = sum(case.find("skipped") is not None for case in cases)
    passed = len(cases) - failed - skipped
    # A program can fail after all its cases have passed, as it does on a leak.
    programs = map(json.loads, (folder / "testlog.json").read_text().splitlines())
    failed = max(failed, sum(program["result"] not in ("OK", "SKIP") for program in programs))
    print(f"{passed} passed, {failed} failed" + (f", {skipped} skipped" if skipped else ""))
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
