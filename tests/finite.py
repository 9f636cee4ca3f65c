"""Keeps NaN out of the tests, many of which would pass it.

Python's max() and min() skip a NaN that is not first, `!=` holds for it, and two runs that both
went wrong leave equal files. So conftest.py looks at all results before a test's verdict counts.
"""

import json
import math
import re

NOT_A_NUMBER = re.compile(rb"(?:^|,)[-+]?(?:nan|inf)(?=[,\r]|$)", re.IGNORECASE | re.MULTILINE)


def number(text):
    """A number that a program has printed."""
    assert math.isfinite(float(text)), f"{text} is not finite"
    return float(text)


def nulls(value, path=""):
    """JSON has no NaN or infinity, so rodeo writes null for them."""
    if isinstance(value, (dict, list)):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from nulls(member, f"{path}.{key}" if path else key)
    elif value is None:
        yield path


def may_be_null(summary, path):
    """Whether null means "there is none" here, as docs/results.md says."""
    return (path.startswith("case.")
            or path in ("settling.rule", "settling.drift", "settling.swing")
            or path == "residual.drop" and summary["residual"]["greatest"] == 0
            or path.startswith(("adapt.estimate.", "balance."))
            and summary["status"] != "converged")


def non_finite(folder):
    """Where the summaries and CSV files under a folder lack a number."""
    for file in folder.rglob("summary.json"):
        try:
            summary = json.loads(file.read_bytes())
        except (OSError, ValueError):  # tests put other things in a summary's way
            continue
        yield from (f"{file}: {path}" for path in nulls(summary) if not may_be_null(summary, path))
    for file in folder.rglob("*.csv"):
        # A manifest tells results from a test's input, which may be bad on purpose.
        if file.name == "compare.csv" or file.with_name("rodeo.manifest").exists():
            if file.is_file() and NOT_A_NUMBER.search(file.read_bytes()):
                yield str(file)


def assert_finite(folder):
    found = list(non_finite(folder))
    assert not found, f"NaN or infinity in {found}"
