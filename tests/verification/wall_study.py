"""The long studies of walls in docs/geometry.md: wall_study.py RODEO shapes|rings|airfoils.

Each prints what it finds, and exits with 1 if that is not what the manual promises.
"""

import cmath
import itertools
import json
import math
import random
import sys
import tempfile
from pathlib import Path

from random_walls import HALF, WALL, faults, random_case, ring_sound, ring_vortex, triangles_of
from runs import HERE, changed, drift, error, run_case

AIRFOILS = HERE.parents[2] / "shared" / "public" / "airfoils"


def outline(shape):
    """Points on a shape of random_walls.py, as complex numbers; an airfoil's on its chord."""
    angles = [2 * math.pi * i / 200 for i in range(200)]
    if "ellipse" in shape:
        points = [complex(math.cos(a), shape["ellipse"]["radii"][1] * math.sin(a)) for a in angles]
    elif "polar" in shape:
        names = {"cos": math.cos}
        points = [cmath.rect(eval(shape["polar"]["radius"], names, {"theta": a}), a)
                  for a in angles]
    else:
        polygon = shape.get("polygon", {"points": [(0, 0), (1, 0)]})
        corners = [complex(*point) for point in polygon["points"]]
        points = [a + (b - a) * i / 40 for a, b in zip(corners, corners[1:] + corners[:1])
                  for i in range(40)]
    turn = cmath.rect(shape["scale"], math.radians(shape["rotate"]))
    return [point * turn + complex(*shape["translate"]) for point in points]


def narrowest_passage(case):
    """Between two bodies or a body and the box, in cells; never too low. A vessel has none."""
    bodies = [outline(entry["shape"]) for entry in case["boundaries"].values()
              if entry.get("fluid") == "outside"]
    widths = [HALF - max(abs(p.real), abs(p.imag)) for body in bodies for p in body]
    widths += [min(abs(p - q) for p in a for q in b) for a, b in itertools.combinations(bodies, 2)]
    mesh = case["mesh"]
    across = min(mesh["box"]["cells"]) if "box" in mesh else math.sqrt(len(triangles_of(mesh)) / 2)
    return min(widths, default=math.inf) / (2 * HALF / across)


def shapes(program, folder, first=0, end=2000):
    wrong = refused = 0
    for seed in range(first, end):
        case = random_case(seed, folder)
        try:
            found = faults(case, run_case(program, case))
        except RuntimeError as refusal:
            refused += 1
            passage = narrowest_passage(case)
            print(f"seed {seed}: refused, with a passage of {passage:.1f} cells", flush=True)
            found = [] if passage < 3 and "too coarse" in str(refusal) else [str(refusal)]
            if run_case(program, changed(case, mesh__near_shapes="auto"))["status"] == "failed":
                found.append('it blew up with "auto"')
        if found:
            wrong += 1
            print(f"seed {seed}: {'; '.join(found)}", flush=True)
    print(f"{end - first} shapes: {wrong} wrong, {refused} refused")
    return wrong == 0 and refused <= 0.005 * (end - first)


def rings(program, folder):
    """The orders are `roe`'s, since `rusanov` loses half an order at degree 2 in slow flow."""
    good, path = True, folder / "ring.su2"
    print("| First layer | Degree 1 | Degree 2 | Degree 3 | Degree 4 |")
    for first in (0.1, 1, 5, 17, 30):
        row = []
        for degree in range(1, 5):
            case = ring_sound(path, 24, first, degree, 600, growth=1.15, outer=0.6 + first / 50,
                              flip=lambda i, j, degree=degree: degree % 2 and (i + j) % 2)
            found = faults(case, run_case(program, case))
            case = ring_vortex(path, 32, first, degree, 0.05)
            runs = [run_case(program, changed(case, flux="roe", mesh__refine=level))
                    for level in (0, 1)]
            order = math.log2(error(runs[0]) / error(runs[1]))
            good = good and not found and order > degree + 0.7 and drift(runs[1]) <= 1e-12
            row.append(" ".join([f"{error(runs[1]):.1e} ({order:.1f})", *found]))
        print(f"| {first} | {' | '.join(row)} |", flush=True)
    return good


def airfoil_case(path):
    """The far field is far enough for its own false drag, 0.04 cl^2 over its distance."""
    return {"mesh": {"box": {"min": [-500, -500], "max": [500, 500], "cells": [4, 4]},
                     "near_shapes": "auto"},
            "degree": 2, "free_stream": {"mach": 0.3, "alpha": 2},
            "boundaries": {"foil": {**WALL, "embedded": True,
                                    "shape": {"points": {"file": str(path)}}},
                           "*": {"condition": "far-field"}},
            "time": {"steady": {"forces": 0.001}, "max_steps": 30000}, "output": ["forces"]}


def base_height(path):
    """The distance between the ends of the outline, in chords; the files are in Selig's order."""
    points = []
    for line in path.read_text(encoding="latin-1").splitlines():
        try:
            x, y = map(float, line.split())
            points.append((x, y))
        except ValueError:
            if len(points) > 10 and line.strip():
                break
    return math.dist(points[0], points[-1])


def airfoils(program, _folder, first=0, end=30):
    case = json.loads((HERE.parent / "fixtures" / "walls" / "flap.json").read_text())
    case = changed(case, mesh__near_shapes="auto", output=case["output"][:1])
    good = True
    if first == 0:
        flap = run_case(program, case)
        print(f"slotted flap: {flap['status']}, cl {flap['forces']['cl']:.3f}", flush=True)
        good = flap["status"] == "converged" and abs(flap["forces"]["cl"] - 2.41) < 0.03
    if not AIRFOILS.is_dir():
        print(f"skipped the other airfoils: {AIRFOILS} is absent")
        return good
    files = sorted(path for path in AIRFOILS.glob("*.dat") if path.stem != "mh112")  # cut short
    print("| Airfoil | Base | Cells | Steps | Status | cl | cd |")
    for path in random.Random(1).sample(files, 30)[first:end]:
        summary, base = run_case(program, airfoil_case(path)), base_height(path)
        forces = summary.get("forces", {"cl": math.nan, "cd": math.nan})
        good &= summary["status"] == "converged" and (base > 1e-3 or abs(forces["cd"]) < 1e-3)
        print(f"| {path.stem} | {base:.4f} | {summary['cells']} | {summary['steps']} | "
              f"{summary['status']} | {forces['cl']:.4f} | {forces['cd']:.5f} |", flush=True)
    return good


if __name__ == "__main__":
    study = {"shapes": shapes, "rings": rings, "airfoils": airfoils}[sys.argv[2]]
    with tempfile.TemporaryDirectory() as name:
        sys.exit(0 if study(sys.argv[1], Path(name), *map(int, sys.argv[3:])) else 1)
