"""The steady airfoils of docs/performance.md. The argument is SU2's mesh_NACA0012_inv.su2."""

import sys
from pathlib import Path
from typing import Any

from timing import SOURCE, print_head, print_row, run

CASE = SOURCE / "cases" / "naca-embedded.json"


def airfoil(label: str, mach: float, settings: dict[str, Any]) -> None:
    summary = run(CASE, {**settings, "free_stream.mach": mach, "output": "forces"}, 2)
    print_row(label, mach, f"{summary['cells']:,}", f"{summary['steps']:,}",
              f"{sum(summary['seconds'][part] for part in ('setup', 'stepping', 'output')):.0f}",
              f"{summary['forces']['cl']:.4f}", f"{summary['forces']['cd']:.5f}")


if __name__ == "__main__":
    print_head("NACA 0012, degree 2, 2 threads", "Mesh", "Mach", "Cells", "Steps", "Seconds", "cl",
               "cd")
    for path in sys.argv[1:]:
        conformal = {"mesh": {"file": str(Path(path).resolve())},
                     "boundaries.airfoil.embedded": False}
        airfoil("SU2's", 0.5, conformal)
        airfoil("SU2's, with `mood`", 0.8, {**conformal, "limiter": "mood", "time": {"steady": {}}})
    airfoil("Embedded", 0.5, {})
