"""Counts the single tests of the last `make check`, which itself counts only programs.

Usage: count.py TEST...   in the build folder
"""

import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

CMOCKA = {"OK": "passed", "FAILED": "failed", "ERROR": "failed", "SKIPPED": "skipped"}
AUTOMAKE = {"PASS": "passed", "SKIP": "skipped"}


def read(path):
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def pytest_results(report):
    if not report.exists():
        return
    for case in ElementTree.parse(report).iter("testcase"):
        tags = {child.tag for child in case}
        yield ("failed" if tags & {"failure", "error"} else
               "skipped" if "skipped" in tags else "passed")


def cmocka_results(log):
    """Each test's verdict is the first after its start; the lists at the end repeat them."""
    for part in read(log).split("[ RUN      ]")[1:]:
        verdict = re.search(r"\[ +(OK|FAILED|ERROR|SKIPPED) +\] ", part)
        yield CMOCKA[verdict[1]] if verdict else "failed"


def count(test):
    if test.name == "run-pytest":
        counts = Counter(pytest_results(test.with_name("pytest.xml")))
    else:
        counts = Counter(cmocka_results(Path(f"{test}.log")))
    # A program may also fail outside its tests, or not run at all.
    verdict = re.search(r"^:test-result: (\w+)", read(Path(f"{test}.trs")), re.MULTILINE)
    whole = AUTOMAKE.get(verdict[1], "failed") if verdict else "failed"
    if not counts or (whole == "failed" and not counts["failed"]):
        counts[whole] += 1
    return counts


if __name__ == "__main__":
    total = sum((count(Path(test)) for test in sys.argv[1:]), Counter())
    print(f"{total['passed']} passed, {total['failed']} failed, {total['skipped']} skipped")
    sys.exit(1 if total["failed"] else 0)
