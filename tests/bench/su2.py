"""rodeo against an installed SU2 on transonic airfoils: the time to an error, on one core each.

    SU2_CFD=PROGRAM      if it is not on the PATH
    AIRFOIL=FILE         x and y of a sharp airfoil such as RAE 2822, for a second table
    AROUND="128 256"     the cells round the airfoil in SU2's meshes

Each solver takes a ladder of meshes, and is timed on the first from which on all are right. SU2 is
timed only to the iteration from which its forces stay right, and in the fastest of its schemes.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple, Optional, Sequence

import numpy as np
import o_mesh
from timing import SOURCE, print_head, print_row, run

CL_ERROR, CD_ERROR = 1e-3, 2e-4
TOLERANCES = (8, 5.6, 4, 2.8, 2, 1)  # of rodeo's goals, in those errors
REFERENCE = 0.7  # the same, in a box of 1,000 chords
CONFIG = """SOLVER= EULER
MACH_NUMBER= {mach}
AOA= {alpha}
REF_DIMENSIONALIZATION= FREESTREAM_PRESS_EQ_ONE
MARKER_EULER= (airfoil)
MARKER_FAR= (far)
MARKER_MONITORING= (airfoil)
MESH_FILENAME= mesh.su2
CONV_NUM_METHOD_FLOW= JST
JST_SENSOR_COEFF= (0.5, 0.02)
MGLEVEL= 3
MG_PRE_SMOOTH= (1, 2, 3, 3)
MG_POST_SMOOTH= (0, 0, 0, 0)
MG_DAMP_RESTRICTION= 1
MG_DAMP_PROLONGATION= 1
LINEAR_SOLVER_ERROR= 0.1
TIME_DISCRE_FLOW= EULER_IMPLICIT
LINEAR_SOLVER= FGMRES
LINEAR_SOLVER_PREC= ILU
ITER= 1000
CONV_FIELD= (LIFT, DRAG)
CONV_CAUCHY_ELEMS= 20
CONV_CAUCHY_EPS= 5e-6
SCREEN_OUTPUT= (INNER_ITER)
HISTORY_OUTPUT= (ITER, AERO_COEFF)
OUTPUT_FILES= (SURFACE_CSV)
OUTPUT_WRT_FREQ= 10000
"""
# The fastest of those that we tried, with and without multigrid, Newton-Krylov and Roe's flux.
SCHEMES = {
    "W cycles": "MGCYCLE= W_CYCLE\nCFL_NUMBER= 100\nLINEAR_SOLVER_ITER= 4\n",
    "V cycles": "MGCYCLE= V_CYCLE\nCFL_NUMBER= 1000\nLINEAR_SOLVER_ITER= 5\n"}


class Result(NamedTuple):
    cl: float
    cd: float
    seconds: float

    def is_right(self, right: "Result") -> bool:
        return abs(self.cl - right.cl) <= CL_ERROR and abs(self.cd - right.cd) <= CD_ERROR


def first_right(results: Sequence[Result], right: Result) -> Optional[Result]:
    found = None
    for result in results:
        found = (found or result) if result.is_right(right) else None
    return found


def run_rodeo(flow: dict[str, Any], tolerance: float) -> tuple[int, Result]:
    began = time.perf_counter()
    summary = run(SOURCE / "cases/naca-transonic.json",
                  {**flow, "output": "forces",
                   "adapt.tolerance": {"cl": tolerance * CL_ERROR, "cd": tolerance * CD_ERROR}})
    if summary["status"] != "converged":
        sys.exit(f"rodeo: {summary['message']}")
    forces = summary["forces"]
    return summary["cells"], Result(forces["cl"], forces["cd"], time.perf_counter() - began)


def run_su2(program: str, mesh: str, config: str) -> list[Result]:
    """One for each iteration, which are taken to be equally long; none if it fails."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mesh.su2").write_text(mesh)
        Path(folder, "flow.cfg").write_text(config)
        began = time.perf_counter()
        done = subprocess.run([program, "-t", "1", "flow.cfg"], cwd=folder, capture_output=True,
                              env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
        seconds = time.perf_counter() - began
        if done.returncode:
            print((done.stdout + done.stderr).decode()[-500:], file=sys.stderr)
            return []
        with Path(folder, "history.csv").open() as file:
            rows = [{key.strip(' "'): float(value) for key, value in row.items()}
                    for row in csv.DictReader(file)]
    return [Result(row["CL"], row["CD"], seconds * (i + 1) / len(rows))
            for i, row in enumerate(rows)]


def show(solver: str, cells: int, result: Result, right: Result) -> None:
    print_row(solver, f"{cells:,}", f"{result.cl - right.cl:+.1e}", f"{result.cd - right.cd:+.1e}",
              f"{result.seconds:.1f}")


def time_su2(program: str, name: str, config: str, outline: o_mesh.Points,
             right: Result) -> tuple[float, bool]:
    """And whether a mesh was right. If not, the time is that of the finest."""
    ladder = []
    for around in map(int, os.environ.get("AROUND", "192 256 384 512").split()):
        layers = around // 2
        history = run_su2(program, o_mesh.text(outline, around, layers), config)
        if not history:
            continue
        settled = first_right(history, right) or first_right(history, history[-1]) or history[-1]
        ladder.append(history[-1]._replace(seconds=settled.seconds))
        show(f"SU2, {name}", around * layers, ladder[-1], right)
    if not ladder:
        return float("inf"), False
    found = first_right(ladder, right)
    return (found or ladder[-1]).seconds, found is not None


def compare(program: str, name: str, shape: dict[str, Any], outline: o_mesh.Points, mach: float,
            alpha: float) -> None:
    flow = {"boundaries.airfoil.shape": shape, "free_stream": {"mach": mach, "alpha": alpha}}
    wide = {"mesh.box": {"min": [-o_mesh.FAR] * 2, "max": [o_mesh.FAR] * 2}}
    right = run_rodeo({**flow, **wide}, REFERENCE)[1]
    print_head(f"{name} at Mach {mach} and {alpha}°: cl {right.cl:.5f}, cd {right.cd:.6f}",
               "Solver", "Cells", "Error of cl", "Error of cd", "Seconds")
    ladder = []
    for tolerance in TOLERANCES:
        cells, result = run_rodeo(flow, tolerance)
        ladder.append(result)
        show(f"rodeo, cl to {tolerance * CL_ERROR:g}", cells, result, right)
    times = [time_su2(program, scheme, CONFIG.format(mach=mach, alpha=alpha) + more, outline, right)
             for scheme, more in SCHEMES.items()]
    theirs, reached = min(times, key=lambda pair: (not pair[1], pair[0]))
    ours = first_right(ladder, right)
    if ours:
        print(f"\nrodeo takes {ours.seconds:.1f} s, and SU2 {'' if reached else 'over '}"
              f"{theirs:.1f} s: {theirs / ours.seconds:.1f} times as long. rodeo's own estimate "
              f"vouches for that error after {ladder[-1].seconds:.1f} s.")


def main() -> None:
    program = shutil.which(os.environ.get("SU2_CFD", "SU2_CFD"))
    if not program:
        sys.exit("SU2_CFD is not on the PATH; install SU2 8, or name the program in SU2_CFD")
    compare(program, "NACA 0012", {"naca": "0012"}, o_mesh.naca_0012(), 0.8, 1.25)
    if "AIRFOIL" in os.environ:
        path = Path(os.environ["AIRFOIL"]).resolve()
        x, y = np.loadtxt(path, skiprows=1, unpack=True)
        compare(program, path.stem, {"points": {"file": str(path)}}, o_mesh.spline(x + 1j * y),
                0.73, 2)


if __name__ == "__main__":
    main()
