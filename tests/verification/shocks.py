"""Runs with shocks, and what is measured on them. `rodeo` is conftest's runner."""

import csv
import math

import numpy as np

from riemann import Riemann

TUBES = {
    "sod": Riemann((1, 0, 1), (0.125, 0, 0.1)),
    "lax": Riemann((0.445, 0.698, 3.528), (0.5, 0, 0.571)),
    "double-rarefaction": Riemann((1, -2, 0.4), (1, 2, 0.4)),
    "blast": Riemann((1, 0, 1000), (1, 0, 0.01)),
}
RAMP_PRESSURE = 1.7066
PITOT_PRESSURE = 12.061
# Degree, lower left corner, and cells each way.
BOW_MESHES = [(2, -1.2, -1.4, 12, 28), (2, -1.23, -1.37, 15, 33), (3, -1.17, -1.43, 10, 23),
              (1, -1.2, -1.41, 24, 56), (2, -1.25, -1.45, 11, 25)]


def probes(result):
    """probes.csv as (times, values[time, probe, (rho, u, v, p)])."""
    with open(result.out / "probes.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    times = sorted({float(row["time"]) for row in rows})
    values = [[float(row[name]) for name in ("rho", "u", "v", "p")] for row in rows]
    return np.array(times), np.array(values).reshape(len(times), -1, 4)


def probes_only(rodeo, name):
    return [entry for entry in rodeo.load(name)["output"] if entry["plugin"] == "probes"]


def final_probes(points):
    return [{"plugin": "probes", "points": points, "every_steps": 10**9}]


def tube_mesh(cells, length=1):
    return {"box": {"min": [0, 0], "max": [length, 3 * length / cells], "cells": [cells, 3]}}


def run_tube(rodeo, name, cells, settings):
    """The summary, x / t at the probes, and (rho, u, p) there: computed and exact."""
    x = (np.arange(7 * cells) + 0.37) / (7 * cells)
    output = final_probes([[at, 1.43 / cells] for at in x])
    result = rodeo.run(name, {"mesh": tube_mesh(cells), "output": output, **settings})
    speed = (x - 0.5) / result.summary["time"]
    exact = np.array([TUBES[name].at(s) for s in speed])
    return result.summary, speed, probes(result)[1][-1][:, [0, 1, 3]], exact


def plateau_error(name, speed, computed, exact):
    """The largest relative error of rho, u and p at any probe in the middle half of a plateau."""
    inside = np.zeros(len(speed), bool)
    for low, high in TUBES[name].plateaus():
        inside |= abs(speed - (low + high) / 2) < (high - low) / 4
    return abs(computed[inside] / exact[inside] - 1).max()


def density_error(computed, exact):
    """In the L1 norm."""
    return abs(computed[:, 0] - exact[:, 0]).mean()


def sod_in_two_units(rodeo, cells, degree, settings=None):
    """Sod's tube at some probes, without units and in SI units scaled back."""
    results = []
    for length, rho, p in (1, 1, 1), (8, 1.2, 101325):
        speed, left = math.sqrt(p / rho), f"x < {length / 2}"
        points = [[length * (i + 0.37) / 50, 1.43 * length / cells] for i in range(50)]
        result = rodeo.run("sod", {
            "mesh": tube_mesh(cells, length), "degree": degree, "time.end": 0.2 * length / speed,
            "initial.rho": f"{rho} * ({left} ? 1 : 0.125)",
            "initial.p": f"{p} * ({left} ? 1 : 0.1)",
            "boundaries": {"*": {"condition": "slip-wall"}}, "output": final_probes(points),
            **(settings or {})})
        results.append(probes(result)[1][-1] / [rho, speed, speed, p])
    return results


def drift(summary):
    """The larger relative change of mass and energy."""
    totals = summary["totals"]
    return max(abs(totals["final"][v] / totals["initial"][v] - 1) for v in ("rho", "rho_E"))


def explosion(shape=None, cells=16, ratio=100):
    """A disc of high pressure in a closed box, or in a shape cut out of it."""
    wall = {"condition": "slip-wall"}
    inside = "(x - 0.3)^2 + (y - 0.1)^2 < 0.16"
    return {
        "mesh": {"box": {"min": [-1.2, -1.2], "max": [1.2, 1.2], "cells": [cells, cells]}},
        "degree": 2,
        "limiter": "mood",
        "initial": {"rho": f"{inside} ? 2 : 1", "u": 0, "v": 0, "p": f"{inside} ? {ratio} : 1"},
        "boundaries": ({"wall": {**wall, "shape": shape, "embedded": True, "fluid": "inside"}}
                       if shape else {"*": wall}),
        "time": {"end": 3 / math.sqrt(ratio)},
    }


ELLIPSE = {"ellipse": {"center": [0.02, 0.01], "radii": [1.1, 0.85]}}
ARROW = {"polygon": {"points": [[-1.05, -0.9], [1.1, -0.55], [0.95, 0.8], [-0.9, 1], [-0.5, 0.1]]}}


def ramp_error(rodeo, settings):
    """The largest relative error of the pressure at the probes behind the shock."""
    result = rodeo.run("ramp", {"output": probes_only(rodeo, "ramp"), **settings})
    return abs(probes(result)[1][-1, :, 3] / RAMP_PRESSURE - 1).max()


def pitot_error(result):
    """The largest relative error of the stagnation pressure in the last tenth of a run."""
    times, values = probes(result)
    return abs(values[times >= 0.9 * times[-1], 0, 3] / PITOT_PRESSURE - 1).max()


def coarse_bow_shock(rodeo, mesh, settings):
    """The front half of the embedded cylinder, with three to seven cells across the shock layer:
    the relative errors of the stagnation pressure from t = 2.5 on."""
    degree, x, y, *cells = mesh
    result = rodeo.run("bow-shock-embedded", {
        "mesh.box": {"min": [x, y], "max": [0, y + 2.8], "cells": cells}, "degree": degree,
        "time.end": 4.5, "output": probes_only(rodeo, "bow-shock-embedded"), **settings})
    times, values = probes(result)
    return values[times >= 2.5, 0, 3] / PITOT_PRESSURE - 1
