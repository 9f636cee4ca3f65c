"""The long studies of docs/estimates.md.

goal_study.py RODEO estimates [ROW...] compares estimates with true errors.
goal_study.py RODEO sharp-airfoils [COUNT] runs a sample of the public airfoils, or all.
Each exits with 1 if it finds what the manual does not promise.
"""

import random
import resource
import sys
import tempfile
from pathlib import Path

from goal_flows import Mapped, bend, body, turning_cylinder
from runs import run_case
from wall_study import AIRFOILS, base_height

NACA = {"naca": "0012"}
SHARP = 1e-5  # of the chord, between the ends of the outline


def mapped(foil, shape, mach, alpha, goal, tolerance, **changes):
    case = {**body(shape, mach, alpha, goal, tolerance, length=4), **changes}
    return case, foil.exact(mach, alpha)


def flows(folder):
    """By name: a case, and the right values of its goals."""
    thin, thick = Mapped(-0.1 + 0.05j), Mapped(-0.2 + 0.15j)
    wedged = Mapped(-0.08 + 0.1j, 15)
    points = wedged.points(folder / "wedged.dat")
    ring, force = bend(1e-6)
    turning, torque = turning_cylinder(1e-3)
    return {
        "Joukowski, 12% thick, Mach 0.02, 3°": mapped(thin, thin.curve(), 0.02, 3, "cl", 3e-4),
        "Joukowski, 22% thick, Mach 0.03, −6°, degree 1":
            mapped(thick, thick.curve(), 0.03, -6, ["cl", "cm"], 1e-2, degree=1),
        "Kármán-Trefftz, 15° wedge, Mach 0.02, 5°":
            mapped(wedged, points, 0.02, 5, ["cl", "cm"], 2e-3),
        "NACA 0012, Mach 0.5, 2°": (body(NACA, 0.5, 2, "cl", 1e-4), {"cl": 0.286517}),
        "NACA 0012 turned with the stream by 25°, Mach 0.4, `hllc`":
            ({**body({**NACA, "rotate": 25}, 0.4, 25, "cl", 1e-3), "flux": "hllc"}, {"cl": 0}),
        "NACA 4415, Mach 0.4, 4°, `rusanov`":
            ({**body({"naca": "4415"}, 0.4, 4, "cd", 3e-4), "flux": "rusanov"}, {"cd": 0}),
        "NACA 0024, Mach 0.3, 1°, degree 3":
            ({**body({"naca": "0024"}, 0.3, 1, "cd", 1e-5), "degree": 3}, {"cd": 0}),
        "Supersonic bend": (ring, {"fx": force}),
        "Turning cylinder in a drum, viscous": (turning, {"cm": torque}),
        "NACA 0012, Mach 0.5, 1°, Re 5,000":
            (body(NACA, 0.5, 1, "cd", 1e-4, reynolds=5000), {"cd": 0.055317}),
        "NACA 0012, Mach 0.8, 1.25°":
            (body(NACA, 0.8, 1.25, ["cl", "cd"], {"cl": 2e-3, "cd": 1.5e-4}),
             {"cl": 0.35169, "cd": 0.022628}),
    }


def timed(program, case):
    """The summary, and the processor's seconds."""
    def spent():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    before = spent()
    return run_case(program, case), spent() - before


def estimates(program, folder, *rows):
    good = True
    print("| Flow | Goal | Right value | Tolerance | Estimate | Error | Cells | Seconds |")
    for row, (name, (case, right)) in enumerate(flows(folder).items()):
        if rows and row not in rows:
            continue
        summary, seconds = timed(program, case)
        if summary["status"] != "converged":
            print(f"| {name} | {summary['status']}: {summary.get('message')} |", flush=True)
            good = False
            continue
        for goal, estimate in summary["adapt"]["estimate"].items():
            tolerance = case["adapt"]["tolerance"]
            tolerance = tolerance[goal] if isinstance(tolerance, dict) else tolerance
            error = abs(summary["forces"][goal] - right[goal])
            good &= error <= min(3 * estimate, 2 * tolerance)
            print(f"| {name} | {goal} | {right[goal]:.6g} | {tolerance:.1e} | {estimate:.1e} | "
                  f"{error:.1e} | {summary['cells']:,} | {seconds:.0f} |", flush=True)
    return good


def sharp_airfoils(program, _folder, count=None, first=0):
    if not AIRFOILS.is_dir():
        print(f"skipped: {AIRFOILS} is absent")
        return True
    files = [path for path in sorted(AIRFOILS.glob("*.dat")) if base_height(path) < SHARP]
    sample = random.Random(1).sample(files, len(files))[first:count]
    converged = 0
    print("| Airfoil | Status | cl | Estimate | Cycles | Cells | Seconds |")
    for path in sample:
        summary, seconds = timed(program, body({"points": {"file": str(path)}}, 0.3, 2, "cl", 1e-3))
        adapt = summary["adapt"]
        converged += summary["status"] == "converged"
        print(f"| {path.stem} | {summary['status']} | {summary['forces']['cl']:.4f} | "
              f"{adapt['estimate']['cl'] or float('nan'):.1e} | {adapt['cycles']} | "
              f"{summary['cells']:,} | {seconds:.0f} |", flush=True)
    print(f"{converged} of {len(sample)} converged; {len(files)} files have sharp trailing edges")
    return converged >= 0.95 * len(sample)


if __name__ == "__main__":
    study = {"estimates": estimates, "sharp-airfoils": sharp_airfoils}[sys.argv[2]]
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if study(sys.argv[1], Path(temporary), *map(int, sys.argv[3:])) else 1)
