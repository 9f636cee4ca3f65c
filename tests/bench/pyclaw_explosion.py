"""Runs under PyClaw's own Python: pyclaw_explosion.py CELLS, with a JSON list of points on standard
input. Solves cases/explosion.json on CELLS x CELLS squares, and prints as JSON the steps, the
processor's seconds for them, and the density at the points."""

import json
import sys
import time
from importlib import import_module
from typing import Any

np: Any = import_module("numpy")
GAMMA, RADIUS, END = 1.4, 0.4, 0.25
SAMPLES = 8  # each way in a cell, for its initial mean


def share_inside(cells: int) -> Any:
    share = np.zeros((cells, cells))
    lines = [(np.arange(cells) + (i + 0.5) / SAMPLES) * 2 / cells - 1 for i in range(SAMPLES)]
    for x in lines:
        for y in lines:
            share += x[:, None] ** 2 + y[None, :] ** 2 < RADIUS ** 2
    return share / SAMPLES ** 2


def bilinear(values: Any, points: Any) -> Any:
    at = np.clip((points + 1) / 2 * len(values) - 0.5, 0, len(values) - 1.000001)
    (i, j), (a, b) = at.astype(int).T, (at % 1).T
    return ((1 - a) * ((1 - b) * values[i, j] + b * values[i, j + 1]) +
            a * ((1 - b) * values[i + 1, j] + b * values[i + 1, j + 1]))


def main() -> None:
    pyclaw, riemann = import_module("clawpack.pyclaw"), import_module("clawpack.riemann")
    cells, points = int(sys.argv[1]), np.array(json.load(sys.stdin))
    solver = pyclaw.ClawSolver2D(riemann.euler_4wave_2D)
    solver.limiters = pyclaw.limiters.tvd.MC
    solver.dimensional_split = True
    solver.all_bcs = pyclaw.BC.extrap  # no wave reaches the walls
    solver.dt_initial = 0.9 * (2 / cells) / GAMMA ** 0.5
    domain = pyclaw.Domain([-1, -1], [1, 1], [cells, cells])
    solution = pyclaw.Solution(solver.num_eqn, domain)
    solution.problem_data["gamma"] = GAMMA
    inside = share_inside(cells)
    solution.q[0] = 0.125 + 0.875 * inside
    solution.q[1:3] = 0
    solution.q[3] = (0.1 + 0.9 * inside) / (GAMMA - 1)
    solver.setup(solution)
    began = time.process_time()
    status = solver.evolve_to_time(solution, END)
    print(json.dumps({"seconds": time.process_time() - began, "steps": status["numsteps"],
                      "density": bilinear(solution.q[0], points).tolist()}))


if __name__ == "__main__":
    main()
