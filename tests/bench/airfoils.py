"""The steady airfoils of docs/performance.md. The argument is SU2's mesh_NACA0012_inv.su2."""

import csv
import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import SOURCE, print_head, print_row, run

CASE = SOURCE / "cases" / "naca-embedded.json"
INCIDENCE = math.radians(1.25)


def airfoil(label: str, mach: float, settings: dict[str, Any]) -> None:
    forces = json.loads(CASE.read_text())["output"][0]
    forces["reference"].update(u=mach * math.cos(INCIDENCE), v=mach * math.sin(INCIDENCE))
    with tempfile.TemporaryDirectory() as out:
        summary = run(CASE, {**settings, "define.mach": mach, "output": [forces]}, 2, out=out)
        last = list(csv.DictReader(Path(out, "forces.csv").read_text().splitlines()))[-1]
    print_row(label, mach, f"{summary['cells']:,}", f"{summary['steps']:,}",
              f"{sum(summary['seconds'][part] for part in ('setup', 'stepping', 'output')):.0f}",
              f"{float(last['cl']):.4f}", f"{float(last['cd']):.5f}")


if __name__ == "__main__":
    print_head("NACA 0012, degree 2, 2 threads", "Mesh", "Mach", "Cells", "Steps", "Seconds", "cl",
               "cd")
    for path in sys.argv[1:]:
        conformal = {"mesh": {"file": str(Path(path).resolve())},
                     "boundaries.airfoil.embedded": False}
        airfoil("SU2's", 0.5, conformal)
        airfoil("SU2's, with `mood`", 0.8, {**conformal, "limiter": "mood", "time": {"steady": {}}})
    airfoil("Embedded", 0.5, {})
