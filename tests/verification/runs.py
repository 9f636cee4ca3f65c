"""Runs cases given as dictionaries, and measures their results."""

import copy
import csv
import json
import math
import os
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
CASES = HERE.parents[1] / "cases"
VARIABLES = ("rho", "rho_u", "rho_v", "rho_E")


def shipped(name):
    """A case of cases/, without its output, and fit to be saved in any folder."""
    case = json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))
    case.pop("output", None)
    if "file" in case["mesh"]:
        case["mesh"]["file"] = str(CASES / case["mesh"]["file"])
    return case


def changed(case, **settings):
    """A copy with some keys replaced; a double underscore separates the parts of a path."""
    case = copy.deepcopy(case)
    for path, value in settings.items():
        *parents, key = path.split("__")
        target = case
        for parent in parents:
            target = target.setdefault(parent, {})
        target[key] = value
    return case


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(line for line in file if not line.startswith("#")))
    # max() and min() would skip a NaN.
    assert not any({"nan", "-nan"} & set(row.values()) for row in rows), f"NaN in {path}"
    return rows


def paper_errors():
    """The paper's four errors by (case, treatment, degree, grid)."""
    return {
        (row["case"], row["treatment"], int(row["degree"]), int(row["grid"])):
        {name: float(row[name]) for name in VARIABLES}
        for row in read_rows(HERE / "paper-errors.csv")
    }


def run_case(program, case, threads=1, seconds=3600, keep=None):
    """The summary of a run, finished or blown up, with its messages and its CSV files' rows. A run
    that takes too long is asked to stop. `keep` is a folder for its results."""
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "case.json"), Path(keep or Path(folder, "out"))
        path.write_text(json.dumps(case), encoding="utf-8")
        done = subprocess.run(
            ["timeout", "--preserve-status", str(seconds), program, "run", path, "--out", out,
             "--threads", str(threads), "--json"], capture_output=True, text=True, check=False)
        if not done.stdout:
            raise RuntimeError(f"exit {done.returncode}: {done.stderr}\n{json.dumps(case)}")
        summary = json.loads(done.stdout)
        summary["messages"] = done.stderr
        summary["files"] = {file.stem: read_rows(file) for file in out.glob("*.csv")}
        return summary


def run_cases(program, cases, seconds):
    """Their summaries in order, from one run on each core, with the seconds on the "clock"."""
    def run(case):
        began = time.monotonic()
        try:
            summary = run_case(program, case, seconds=seconds)
        except RuntimeError as refusal:
            summary = {"status": "refused", "message": str(refusal).splitlines()[0]}
        return {**summary, "clock": time.monotonic() - began}
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        yield from pool.map(run, cases)


def error(summary, variable="rho"):
    """Infinite after a blow-up."""
    return math.inf if summary["status"] == "failed" else summary["errors"][variable]


def order(coarse, fine):
    """The observed order of the density error."""
    return math.log(error(coarse) / error(fine)) / math.log(coarse["h"] / fine["h"])


def drift(summary, variables=("rho", "rho_E")):
    """The largest relative change of the totals; infinite after a blow-up."""
    if summary["status"] == "failed":
        return math.inf
    initial, final = summary["totals"]["initial"], summary["totals"]["final"]
    return max(abs(final[name] / initial[name] - 1) for name in variables)


def entropy_error(summary):
    """The root mean square over the probes of p / rho^gamma over the free stream's, less 1."""
    case = summary["case"]
    free = 1 / case["gamma"] ** case["gamma"]  # the free stream has its default p and rho
    rows = summary["files"]["probes"]
    errors = [float(row["p"]) / float(row["rho"]) ** case["gamma"] / free - 1
              for row in rows if row["time"] == rows[-1]["time"]]
    return math.sqrt(sum(value ** 2 for value in errors) / len(errors))


def drag(summary):
    return float(summary["files"]["forces"][-1]["cd"])
