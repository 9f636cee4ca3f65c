"""Runs the released program and today's on the released cases, shortened, and compares them.

Usage: released.py PROGRAM [CASE...]. It fails if today's program cannot run a case, or cannot go
on from the released program's checkpoint. With EXACT=1 it also fails if any bit differs.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import BUILD, Summary, print_head, print_row, run

STEPS = int(os.environ.get("STEPS", 40))
REPEATS = int(os.environ.get("REPEATS", 1))
RESULTS = ("status", "time", "steps", "cells", "errors", "totals", "minimum", "troubled")


def shortened(case: Path, steps: int) -> dict[str, Any]:
    settings: dict[str, Any] = {"time.max_steps": steps, "output": "checkpoint"}
    if '"steady"' in case.read_text():  # or the few steps would all be of degree 0
        settings["time.steady.start_degree"] = 5
    return settings


def digest(folder: Path) -> str:
    """Of every bit of the solution, as the folder's manifest gives it."""
    lines = (folder / "rodeo.manifest").read_text().splitlines()
    return [line for line in lines if '"checkpoint":' in line][-1]


def difference(old: Summary, new: Summary) -> float:
    """The largest change of a total, over the largest total."""
    before, after = old["totals"]["final"], new["totals"]["final"]
    return float(max(abs(after[name] - before[name]) for name in before) /
                 max(abs(total) for total in before.values()))


def compare(case: Path, released: Path, scratch: Path) -> bool:
    """Prints the case's row, and returns whether the results are the same to the bit."""
    old_out, new_out = scratch / "old", scratch / "new"
    ratios = []
    for _ in range(REPEATS):
        old = run(case, shortened(case, STEPS), out=str(old_out), program=released)
        new = run(case, shortened(case, STEPS), out=str(new_out))
        ratios.append(new["seconds"]["stepping"] / old["seconds"]["stepping"])
    same = (all(old.get(key) == new.get(key) for key in RESULTS) and
            digest(old_out) == digest(new_out))
    resumed = run(case, shortened(case, STEPS + 1),
                  flags=["--restart", str(old_out / "checkpoint.rodeo")])
    if "failed" in (new["status"], resumed["status"]):
        sys.exit(f"{case.stem}: {new.get('message') or resumed['message']}")
    print_row(case.stem, "identical" if same else f"totals differ by {difference(old, new):.1e}",
              f"{statistics.median(ratios):.2f}")
    return same


def main() -> None:
    released = Path(sys.argv[1]).resolve()
    cases = sorted((released.parents[1] / "cases").glob("*.json"))
    print_head(f"{BUILD / 'rodeo'} against {released}, {STEPS} steps", "Case", "Results",
               "Time over the released")
    same = []
    for case in cases:
        if case.stem in sys.argv[2:] or not sys.argv[2:]:
            with tempfile.TemporaryDirectory() as scratch:
                same.append(compare(case, released, Path(scratch)))
    print(f"\n{sum(same)} of {len(same)} are identical, and every checkpoint opens.")
    sys.exit(not same or (os.environ.get("EXACT") == "1" and not all(same)))


if __name__ == "__main__":
    main()
