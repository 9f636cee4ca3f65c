"""The largest stable CFL number of each degree: the table in docs/method.md."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

from timing import SOURCE, print_head, print_row, run

STEPS = 1500
SIDE = 4


def equilateral_mesh() -> str:
    """A rhombus of equilateral triangles, with the box's names for its sides."""
    def node(i: int, j: int) -> int:
        return j * (SIDE + 1) + i

    span, nodes = range(SIDE), range(SIDE + 1)
    lines = ["NDIME= 2", f"NELEM= {2 * SIDE ** 2}"]
    for i, j in ((i, j) for i in span for j in span):
        lines += [f"5 {node(i, j)} {node(i + 1, j)} {node(i, j + 1)}",
                  f"5 {node(i + 1, j)} {node(i + 1, j + 1)} {node(i, j + 1)}"]
    lines += [f"NPOIN= {len(nodes) ** 2}",
              *(f"{i + j / 2} {j * math.sqrt(0.75)}" for j in nodes for i in nodes), "NMARK= 4"]
    for name, first, stride in (("left", 0, SIDE + 1), ("right", SIDE, SIDE + 1),
                                ("bottom", 0, 1), ("top", node(0, SIDE), 1)):
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {SIDE}",
                  *(f"3 {first + k * stride} {first + (k + 1) * stride}" for k in span)]
    return "\n".join(lines) + "\n"


def limit(case: Path, degree: int, u: float, v: float) -> float:
    """Bisects for the CFL number at which rough noise on a uniform flow begins to grow."""
    noise = "1e-6*sin(977*x*x + 1013*y*y + 313*x*y)"
    settings: dict[str, Any] = {
        "degree": degree, "exact": {"rho": 1.4, "u": u, "v": v, "p": 1},
        "initial": {"rho": 1.4, "u": f"{u} + {noise}", "v": v, "p": f"1 + {noise}"}}
    low, high = 0.2, 1.2
    while high - low > 0.01:
        cfl = (low + high) / 2
        summary = run(case, {**settings, "time": {"end": 1e9, "max_steps": STEPS, "cfl": cfl}})
        stable = summary["status"] != "failed" and summary["errors"]["rho"] < 2e-5
        low, high = (cfl, high) if stable else (low, cfl)
    return low


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rhombus.su2").write_text(equilateral_mesh())
        case = json.loads((SOURCE / "cases" / "periodic-vortex.json").read_text())
        meshes = {"right": {"box": {"min": [0, 0], "max": [SIDE, SIDE], "cells": [SIDE, SIDE]}},
                  "equilateral": {"file": "rhombus.su2"}}
        for label, mesh in meshes.items():
            (folder / f"{label}.json").write_text(json.dumps({**case, "mesh": mesh}))
        columns = {"Right, at rest": (folder / "right.json", 0, 0),
                   "Right, Mach 3": (folder / "right.json", 2.12, -2.12),
                   "Equilateral, at rest": (folder / "equilateral.json", 0, 0),
                   "Equilateral, Mach 3": (folder / "equilateral.json", 0, 3),
                   "Embedded wall": (SOURCE / "cases" / "closed-pulse.json", 0, 0)}
        print_head("Largest stable CFL number", "Degree", *columns)
        for degree in range(6):
            limits = [limit(path, degree, u, v) for path, u, v in columns.values()]
            print_row(degree, *(f"{cfl:.2f}" for cfl in limits))


if __name__ == "__main__":
    main()
