"""The long studies of docs/estimates.md.

goal_study.py RODEO estimates [ROW...] compares estimates with true errors.
goal_study.py RODEO airfoil-goals [COUNT] runs a sample of the public airfoils, or all.
goal_study.py RODEO blunt-edges [COUNT] compares those with a base against a panel method.
goal_study.py RODEO blunt-bodies [SEED] runs cylinders and spheres behind bow shocks.
Each exits with 1 if it finds what the manual does not promise.
"""

import random
import resource
import sys
import tempfile
from pathlib import Path

from goal_flows import (BLUNT_BODIES, REVERSE_FLOW, Mapped, bend, blunt_body, body, nose_errors,
                        turning_cylinder)
from panel import lift_and_moment, read_outline, refined
from runs import run_case, run_cases
from wall_study import AIRFOILS, base_height

NACA = {"naca": "0012"}
BLUNT = 5e-4  # of the chord, between the ends of the outline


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


def airfoils(program, _folder, count=None, first=0):
    if not AIRFOILS.is_dir():
        print(f"skipped: {AIRFOILS} is absent")
        return True
    files = sorted(AIRFOILS.glob("*.dat"))
    sample = random.Random(1).sample(files, len(files))[first:count]
    cases = [body({"points": {"file": str(path)}}, 0.3, 2, "cl", 1e-3) for path in sample]
    ends = []
    print("| Airfoil | Status | cl | Estimate | Cycles | Cells | Seconds |")
    for path, summary in zip(sample, run_cases(program, cases, 120)):
        if summary["status"] == "refused":
            print(f"| {path.stem} | {summary['message']} |", flush=True)
            continue
        ends.append(summary["status"])
        adapt = summary["adapt"]
        print(f"| {path.stem} | {summary['status']} | {summary['forces']['cl']:.4f} | "
              f"{adapt['estimate']['cl'] or float('nan'):.1e} | {adapt['cycles']} | "
              f"{summary['cells']:,} | {summary['clock']:.0f} | {summary.get('message', '')}",
              flush=True)
    print(f"{ends.count('converged')} of {len(ends)} converged; {ends.count('interrupted')} had to "
          "be stopped")
    return ends.count("converged") >= 0.97 * len(ends) and "interrupted" not in ends


def blunt_edges(program, _folder, count=None):
    """Against a panel method on the open outline, with Prandtl and Glauert's factor."""
    if not AIRFOILS.is_dir():
        print(f"skipped: {AIRFOILS} is absent")
        return True
    files = [path for path in sorted(AIRFOILS.glob("*.dat")) if BLUNT < base_height(path)]
    sample = random.Random(1).sample(files, len(files))[:count]
    cases = [body({"points": {"file": str(path)}}, 0.05, 2, "cl", 1e-3) for path in sample]
    near = loaded = 0
    print("| Airfoil | Base | Status | cl | Panels | Difference |")
    for path, summary in zip(sample, run_cases(program, cases, 120)):
        if summary["status"] == "refused":
            continue
        loaded += 1
        points = read_outline(path)
        right = lift_and_moment(refined(points, 1 + 600 // len(points)), 2)[0] / (1 - 0.05**2)**0.5
        lift = summary["forces"]["cl"]
        near += summary["status"] == "converged" and abs(lift / right - 1) < 0.01
        print(f"| {path.stem} | {base_height(path):.2%} | {summary['status']} | {lift:.4f} | "
              f"{right:.4f} | {lift / right - 1:+.2%} |", flush=True)
    print(f"{near} of {loaded} are within 1%")
    return near >= 0.8 * loaded


def blunt_bodies(program, _folder, seed=0):
    chance = random.Random(seed)
    flows = [(mach, kind, [chance.uniform(-0.1, 0.1) for _ in "xy"], chance.uniform(0.9, 1.3))
             for mach in (2, 3, 6, 10, 20) for kind in BLUNT_BODIES for _ in range(3)]
    good = wrong = 0
    print("| Mach | Body | Status | Nose pressure | Least u | cd | Estimate | Cells | Seconds |")
    for flow, summary in zip(flows, run_cases(program, [blunt_body(*f) for f in flows], 60)):
        nose, least = nose_errors(summary)
        right = abs(nose) < 0.015 and least > REVERSE_FLOW
        good += summary["status"] == "converged" and right
        wrong += summary["status"] == "converged" and not right
        print(f"| {flow[0]} | {flow[1]} | {summary['status']} | {nose:+.2%} | {least:+.4f} | "
              f"{summary['forces']['cd']:.5f} | {summary['adapt']['estimate']['cd'] or 0:.1e} | "
              f"{summary['cells']:,} | {summary['clock']:.0f} |", flush=True)
    print(f"{good} of {len(flows)} converged and are right; {wrong} converged and are not")
    return good >= 0.95 * len(flows) and wrong == 0


if __name__ == "__main__":
    study = {"estimates": estimates, "airfoil-goals": airfoils, "blunt-edges": blunt_edges,
             "blunt-bodies": blunt_bodies}[sys.argv[2]]
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if study(sys.argv[1], Path(temporary), *map(int, sys.argv[3:])) else 1)
