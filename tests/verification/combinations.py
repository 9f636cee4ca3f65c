"""Small valid cases that combine features at random: combinations.py RODEO [FIRST [COUNT]].

None may blow up. Rest and uniform flow must stay so, and closed vessels must keep their totals. A
restart, threads, ranks and other units must change nothing. With a COUNT of 1 it prints the case.

A new feature joins by a line in `random_cases.py`.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from random_cases import OTHER_UNITS, Trial

ROUND_OFF = 1e-11
# Newton's method stops at its tolerance, and factors in single precision.
NEWTON_NOISE = 1e-5
MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
       "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_hwloc_base_binding_policy": "none",
       "OMPI_MCA_mpi_yield_when_idle": "1", "OMPI_MCA_pml": "ob1"}


class Fault(Exception):
    """What a trial has found."""


def require(good, finding):
    if not good:
        raise Fault(finding)


def run(program, case, out, *arguments, threads=1, ranks=None):
    """The summary, with the rows of the history."""
    path = out.with_suffix(".json")
    path.write_text(json.dumps(case), encoding="utf-8")
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    done = subprocess.run(
        [*launcher, program, "run", path, "--out", out, "--threads", str(threads), "--json",
         *arguments], env={**os.environ, **MPI, "OMP_NUM_THREADS": "1"}, stdin=subprocess.DEVNULL,
        capture_output=True, text=True, timeout=600, check=False)
    complaints = [line for line in done.stderr.splitlines() if line.startswith("rodeo")]
    require(done.returncode == 0, f"{out.name} run: exit {done.returncode}: {complaints[-1:]}")
    with open(out / "history.csv", encoding="utf-8") as file:
        return {**json.loads(done.stdout), "history": list(csv.DictReader(file))}


def sizes(summary):
    """Of each total: a momentum may be zero."""
    mass, energy = (summary["totals"]["initial"][name] for name in ("rho", "rho_E"))
    return {"rho": mass, "rho_u": (mass * energy) ** 0.5, "rho_v": (mass * energy) ** 0.5,
            "rho_E": energy}


def check_invariants(trial, summary):
    totals, limit = summary["totals"], NEWTON_NOISE if trial.newton else ROUND_OFF
    for name in trial.conserved:
        given = sum(body["work"] for body in summary.get("bodies", {}).values()) * (name == "rho_E")
        drift = abs(totals["final"][name] + given - totals["initial"][name]) / sizes(summary)[name]
        require(drift <= limit, f"the total of {name} drifts by {drift:.1e}")
    for name, error in summary.get("errors", {}).items():
        require(error <= 1e-9 * summary["area"] ** 0.5, f"{name} leaves its state by {error:.1e}")


def check_same_bits(summary, other, cause):
    for key in ("status", "steps", "cells", "totals", "minimum", "troubled", "history", "bodies",
                "gradient"):
        require(other.get(key) == summary.get(key), f"{cause} changes the {key}")


def check_alike(trial, summary, other, cause, scale=None):
    """`scale` has the factor on each total. Newton's method promises only its end: on the way it
    magnifies round-off."""
    if trial.newton and {summary["status"], other["status"]} != {"converged"}:
        return
    require(trial.newton or all(other[key] == summary[key] for key in ("steps", "cells")),
            f"{cause} changes the steps or the cells")
    for name, size in sizes(summary).items():
        final = other["totals"]["final"][name] / (scale[name] if scale else 1)
        change = abs(final - summary["totals"]["final"][name]) / size
        require(change <= (NEWTON_NOISE if trial.newton else ROUND_OFF),
                f"{cause} changes the total of {name} by {change:.1e}")
    if "gradient" in summary:
        first, second = (one["gradient"]["cd"]["free_stream.mach"] for one in (summary, other))
        require(abs(second - first) <= 1e-3 * max(abs(first), 1), f"{cause} changes the gradient")
    change = other["minimum"]["rho"] / (OTHER_UNITS.rho if scale else 1) / summary["minimum"]["rho"]
    require(abs(change - 1) <= (NEWTON_NOISE if trial.newton else 1e-8),
            f"{cause} changes the least density by {change - 1:.1e}")


def check(program, seed, folder, has_mpi=False, **chances):
    trial = Trial(seed, **chances)
    summary = run(program, trial.case, folder / "whole")
    check_invariants(trial, summary)
    if summary["steps"] > 1:
        part = folder / "restarted"
        run(program, trial.case, part, "--set", f"time.max_steps={trial.pause(summary['steps'])}")
        check_same_bits(summary, run(program, trial.case, part, "--restart",
                                     part / "checkpoint.rodeo"), "a restart")
    check_same_bits(summary, run(program, trial.case, folder / "threaded", threads=2), "a thread")
    scaled = run(program, Trial(seed, OTHER_UNITS, **chances).case, folder / "scaled")
    check_alike(trial, summary, scaled, "a change of units",
                OTHER_UNITS.of_totals(trial.case["axisymmetric"]))
    if trial.ranks and has_mpi:
        shared = run(program, trial.case, folder / "shared", ranks=trial.ranks)
        check_alike(trial, summary, shared, "MPI")


def can_launch(program):
    version = subprocess.run([program, "--version"], capture_output=True, text=True, check=True)
    return bool(shutil.which("mpirun")) and "MPI" in version.stdout


def study(program, first=0, count=2000):
    has_mpi = can_launch(program)

    def passes(seed):
        with tempfile.TemporaryDirectory() as folder:
            try:
                check(program, seed, Path(folder), has_mpi)
                return True
            except Fault as fault:
                print(f"seed {seed} ({Trial(seed)}): {fault}", flush=True)
                return False

    if count == 1:
        print(json.dumps(Trial(first).case))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        good = sum(pool.map(passes, range(first, first + count)))
    print(f"{good} of {count} pass")
    return good == count


if __name__ == "__main__":
    sys.exit(0 if study(sys.argv[1], *map(int, sys.argv[2:])) else 1)
