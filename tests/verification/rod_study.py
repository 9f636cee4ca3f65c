"""The long study of docs/plugins/rod-chord.md: rod_study.py RODEO [FIRST END].

In each random vessel, at degrees 1 to 4, a pulse of sound must last to t = 100 and keep its totals.
On fewer cells, no eigenvalue of a step may grow much faster than one of `extended` does.
"""

import os
import random
import sys
from multiprocessing import Pool
from pathlib import Path

from random_walls import HALF, body, ellipse, polygon, star
from runs import HERE, changed, drift, run_cases

DEGREES = (1, 2, 3, 4)
REST = {"rho": 1.4, "u": 0, "v": 0, "p": 1}
PULSE = {"rho": "bump^(1/gamma)", "u": 0, "v": 0, "p": "bump"}


def vessel(seed, cells, degree, treatment="rod-chord"):
    chance = random.Random(seed)
    shape = (ellipse, star, polygon, star)[seed % 4]
    return {"mesh": {"box": {"min": [-HALF] * 2, "max": [HALF] * 2, "cells": [cells] * 2}},
            "degree": degree, "treatment": treatment, "time": {"end": 100},
            "flux": chance.choice(["rusanov", "hll", "hllc", "roe"]),
            "define": {"bump": "1 + 0.1*exp(-((x - 0.2)^2 + y^2)/0.08)"}, "initial": PULSE,
            "boundaries": {"rim": body(chance, shape, chance.uniform(0.95, 1.1), (0, 0), "inside")}}


def growth(case):
    """Per time that sound takes to cross a cell; None if the mesh is too coarse for the shape."""
    import rodeo
    from rodeo.examples.eigenvalues import rates
    still = changed(case, initial=REST, flux="rusanov")
    try:
        found = rates(still, case["treatment"], case["degree"])
    except rodeo.BadInput:
        return None
    return found.real.max() * 2 * HALF / case["mesh"]["box"]["cells"][0]


def coarsest_growth(seed, degree):
    for cells in range(6, 13):
        found = [growth(vessel(seed, cells, degree, name)) for name in ("rod-chord", "extended")]
        if None not in found:
            return found
    raise RuntimeError(f"no mesh suits vessel {seed}")


def study(program, first=0, end=50):
    os.environ.update(RODEO_LIBRARY=str(Path(program).parent), OPENBLAS_NUM_THREADS="1")
    sys.path.insert(0, str(HERE.parents[1] / "python"))
    seeds, good = range(first, end), True
    print("| Degree | Last to t = 100 | Least pressure | Largest drift | Fastest growth | "
          "That of `extended` |")
    for degree in DEGREES:
        runs = list(run_cases(program, [vessel(seed, 12, degree) for seed in seeds], 600))
        lasting = [run for run in runs if run["status"] == "finished"]
        with Pool(len(os.sched_getaffinity(0))) as pool:
            ours, theirs = map(max, zip(*pool.starmap(coarsest_growth,
                                                      [(seed, degree) for seed in seeds], 1)))
        for seed, run in zip(seeds, runs):
            if run["status"] != "finished":
                print(f"vessel {seed}: {run['message']}")
        least, most = min(run["minimum"]["p"] for run in lasting), max(map(drift, lasting))
        print(f"| {degree} | {len(lasting)} of {len(runs)} | {least:.3f} | {most:.0e} | "
              f"{ours:.0e} | {theirs:.0e} |", flush=True)
        good &= len(lasting) == len(runs) and most < 1e-12 and ours < max(3 * theirs, 1e-6)
    return good


if __name__ == "__main__":
    sys.exit(0 if study(sys.argv[1], *map(int, sys.argv[2:])) else 1)
