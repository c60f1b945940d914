"""Sums up Meson's logs in one line, and fails if any test did: count_tests.py LOG_FOLDER

If CI is set in the environment, it also fails if a test was skipped unexpectedly.
"""

import json
import os
import sys
from pathlib import Path
from xml.etree import ElementTree

# Tests that a supported system cannot run. This one needs GStreamer 1.24, and Debian 12 has 1.22.
EXPECTED_SKIPS = {"ComeFromAnalyticsDetectionsToo"}


def main() -> int:
    folder = Path(sys.argv[1])
    cases = list(ElementTree.parse(folder / "testlog.junit.xml").iter("testcase"))
    failed = sum(
        case.find("failure") is not None or case.find("error") is not None for case in cases
    )
    skipped = [case.attrib["name"] for case in cases if case.find("skipped") is not None]
    passed = len(cases) - failed - len(skipped)
    # A program can fail after all its cases have passed, as it does on a leak.
    programs = map(json.loads, (folder / "testlog.json").read_text().splitlines())
    failed = max(failed, sum(program["result"] not in ("OK", "SKIP") for program in programs))

    unexpected = [name for name in skipped if name not in EXPECTED_SKIPS]
    for name in unexpected:
        print(f"Skipped: {name}")
    refused = bool(unexpected and os.environ.get("CI"))
    if refused:
        print("CI must run these tests too. The log says what they lacked.")
    print(f"{passed} passed, {failed} failed" + (f", {len(skipped)} skipped" if skipped else ""))
    return 1 if failed or refused or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
