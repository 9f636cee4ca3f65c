"""Flows with gradients, and what those should be."""

import copy
import json
import math
import subprocess
from pathlib import Path

from runs import changed, read_rows, run_cases

WING = "boundaries.wing.shape"


def wall(shape, condition="slip-wall", **more):
    return {"condition": condition, "shape": shape, "embedded": True, **more}


def airfoil(shape, goal, tolerance, reach=50, condition="slip-wall", **stream):
    return {"mesh": {"box": {"min": [-reach, -reach], "max": [reach, reach]}},
            "free_stream": stream, "adapt": {"goal": goal, "tolerance": tolerance},
            "boundaries": {"wing": wall(shape, condition),
                           "*": {"condition": "far-field", "vortex": True}}}


def joukowski(thickness, camber, alpha, tolerance=2e-4, **placing):
    """The image under z + 1/z of a circle through 1, over 4. At Mach 0.03."""
    circle = {"thickness": thickness, "camber": camber, "a": "hypot(1 + thickness, camber)",
              "beta": "atan(camber/(1 + thickness))"}
    x, y = "(a*cos(s - beta) - thickness)", "(a*sin(s - beta) + camber)"
    shape = {"curve": {"x": f"{x}*(1 + 1/({x}^2 + {y}^2))/4", "y": f"{y}*(1 - 1/({x}^2 + {y}^2))/4",
                       "range": [0, "2*pi"]}, **placing}
    return {**airfoil(shape, "cl", tolerance, mach=0.03, alpha=alpha), "define": circle,
            "gradient": ["free_stream.alpha", "define.camber", "define.thickness",
                         f"{WING}.translate", f"{WING}.rotate"]}


def joukowski_errors(summary):
    """Of the derivatives by angle, camber and thickness; by a shift, over that by the angle in
    radians; and by turning the airfoil. The lift is 2 pi ((1 + thickness) sin + camber cos)."""
    case, found = summary["case"], summary["gradient"]["cl"]
    camber, thickness = case["define"]["camber"], case["define"]["thickness"]
    alpha = math.radians(case["free_stream"]["alpha"]
                         - case["boundaries"]["wing"]["shape"].get("rotate", 0))
    factor = 2 * math.pi / math.sqrt(1 - case["free_stream"]["mach"] ** 2)
    by_angle = math.degrees(found["free_stream.alpha"])
    return {"angle": by_angle / factor / ((1 + thickness) * math.cos(alpha)
                                          - camber * math.sin(alpha)) - 1,
            "camber": found["define.camber"] / (factor * math.cos(alpha)) - 1,
            "thickness": found["define.thickness"] / (factor * math.sin(alpha)) - 1,
            "shift": math.hypot(*found[f"{WING}.translate"]) / by_angle,
            "turn": -found[f"{WING}.rotate"] / found["free_stream.alpha"] - 1}


def nozzle(axisymmetric, pressure):
    return {"mesh": {"box": {"min": [-2, 0], "max": [3, 1], "cells": [20, 4]}},
            "define": {"throat": 0.5, "width": 1}, "axisymmetric": axisymmetric,
            "initial": {"rho": 1, "u": 0.1, "v": 0, "p": 0.95},
            "boundaries": {
                "wall": wall({"implicit": "0.9 - (0.9 - throat)*exp(-(x/width)^2) - y"}),
                "left": {"condition": "inflow", "total_pressure": 1, "total_temperature": 1,
                         "direction": 0},
                "right": {"condition": "outflow", "p": pressure},
                "bottom": {"condition": "symmetry"}},
            "adapt": {"goal": "flows.right.mass_flow", "tolerance": 1e-4}}


def body_of_revolution(shape, goal_tolerance, box, condition="slip-wall", **stream):
    return {"mesh": {"box": box}, "axisymmetric": True, "free_stream": stream,
            "boundaries": {"body": wall(shape, condition), "bottom": {"condition": "symmetry"},
                           "*": {"condition": "far-field"}},
            "adapt": {"goal": "cd", "tolerance": goal_tolerance}}


def slotted_flap():
    case = airfoil({"naca": "2412"}, "cl", 3e-3, mach=0.2, alpha=2)
    case["boundaries"]["flap"] = wall({"naca": "0012", "scale": 0.3, "rotate": -15,
                                       "translate": [0.98, -0.05]})
    return case


def channel():
    """Viscous, with a post in it."""
    return {"mesh": {"box": {"min": [-2, 0], "max": [4, "height"], "cells": [18, 3]}},
            "define": {"height": 1}, "viscosity": {"mu": 0.01}, "initial": "free_stream",
            "free_stream": {"mach": 0.1},
            "boundaries": {"post": wall({"circle": {"radius": 0.15, "center": [0, 0.4]}},
                                        "no-slip-wall"),
                           "left": {"condition": "inflow", "total_pressure": 1.1,
                                    "total_temperature": 0.72, "direction": 0},
                           "right": {"condition": "outflow", "p": 1},
                           "*": {"condition": "no-slip-wall"}},
            "adapt": {"goal": "flows.right.mass_flow", "tolerance": 1e-4}}


def hot_vessel():
    return {"mesh": {"box": {"min": [0, 0], "max": [1, 0.25], "cells": [16, 4]}},
            "viscosity": {"mu": 0.001}, "initial": {"rho": 1, "u": 0, "v": 0, "p": 1},
            "boundaries": {"left": {"condition": "no-slip-wall", "temperature": 2},
                           "right": {"condition": "no-slip-wall", "temperature": 1},
                           "*": {"condition": "slip-wall"}}, "limiter": "none",
            "output": [{"plugin": "forces", "boundary": "right"}],
            "adapt": {"goal": "fx", "tolerance": 1e-4}}


CST = {"naca": "0012", "cst": {"upper": [0, 0, 0], "lower": [0, 0]}}
BUMPS = {f"{WING}.cst.upper.{i}": 0.004 for i in range(3)}
DIAMOND = {"polygon": {"points": [[0, 0], [0.4, -0.04], [1, 0], [0.5, 0.05]]}}
SUPERSONIC = {"min": [-0.5, -1.5], "max": [1.5, 1.5]}

# By name: the case, the steps of differences by variable, and whether it has a shock.
FLOWS = {
    "subsonic": (airfoil(CST, ["cl", "cm"], 3e-4, mach=0.5, alpha=2),
                 {**BUMPS, f"{WING}.cst.lower.1": 0.004, "free_stream.mach": 0.01}, False),
    "transonic": (airfoil(CST, ["cl", "cd"], {"cl": 2e-3, "cd": 1.5e-4}, mach=0.8, alpha=1.25),
                  {**BUMPS, "free_stream.mach": 0.002, "free_stream.alpha": 0.1}, True),
    "given lift": (airfoil(CST, "cd", 1.5e-4, mach=0.78, alpha=1, cl=0.35),
                   {**BUMPS, "free_stream.cl": 0.02}, True),
    "supersonic": (changed(airfoil(DIAMOND, ["cl", "cd"], 2e-4, mach=2, alpha=2),
                           mesh__box=SUPERSONIC),
                   {f"{WING}.polygon.points.3.0": 0.05, f"{WING}.polygon.points.3.1": 0.005,
                    f"{WING}.polygon.points.2.1": 0.005, "free_stream.mach": 0.05}, True),
    "bow shock": (changed(airfoil({"ellipse": {"radii": [0.5, 0.4]}}, "cd", 2e-3, mach=3, alpha=0),
                          mesh__box={"min": [-1.5, -2.5], "max": [0, 2.5]},
                          boundaries={"wing": wall({"ellipse": {"radii": [0.5, 0.4]}}),
                                      "right": {"condition": "outflow"},
                                      "*": {"condition": "far-field"}}),
                  {f"{WING}.ellipse.radii.0": 0.04, f"{WING}.ellipse.radii.1": 0.03,
                   "free_stream.mach": 0.2}, True),
    "viscous airfoil": (airfoil(CST, ["cl", "cd"], {"cl": 1e-3, "cd": 2e-4}, 20, "no-slip-wall",
                                mach=0.4, alpha=3, reynolds=500),
                        {**{key: 0.02 for key in BUMPS}, "free_stream.alpha": 0.5}, False),
    "viscous cylinder": (airfoil({"circle": {"radius": 0.5}}, "cd", 2e-3, 20, "no-slip-wall",
                                 mach=0.2, reynolds=20), {"free_stream.reynolds": 1}, False),
    "sphere": (body_of_revolution({"ellipse": {"radii": [0.6, 0.5]}}, 2e-3,
                                  {"min": [-15, 0], "max": [25, 15]}, "no-slip-wall", mach=0.2,
                                  reynolds=30),
               {"boundaries.body.shape.ellipse.radii.0": 0.05,
                "boundaries.body.shape.ellipse.radii.1": 0.03, "free_stream.reynolds": 1}, False),
    "cone": ({**body_of_revolution({"polygon": {"points": [[0, 0], [2, "-radius"], [2, "radius"]]},
                                    "translate": [0, 0]}, 2e-4, {"min": [-0.2, 0], "max": [1, 0.8]},
                                   mach=3), "define": {"radius": 0.5}},
             {"define.radius": 0.02, "boundaries.body.shape.translate.0": 0.02,
              "free_stream.mach": 0.1}, True),
    "plain flap": (airfoil({"naca": "2412", "flap": {"hinge": [0.7, 0], "angle": 8}}, ["cl", "cm"],
                           1e-3, mach=0.2, alpha=1),
                   {f"{WING}.flap.angle": 1, f"{WING}.flap.hinge.0": 0.02}, False),
    "slotted flap": (slotted_flap(), {"boundaries.flap.shape.rotate": 1,
                                      "boundaries.flap.shape.translate.0": 0.005,
                                      "boundaries.flap.shape.translate.1": 0.004}, False),
    "nozzle": (nozzle(False, 0.93), {"define.throat": 0.01, "define.width": 0.05,
                                     "boundaries.right.p": 0.002}, False),
    "choked round nozzle": (changed(nozzle(True, 0.75), limiter="artificial-viscosity", flux="hll"),
                            {"define.throat": 0.01, "define.width": 0.05,
                             "boundaries.left.total_pressure": 0.01}, True),
    "post in a channel": (channel(), {"define.height": 0.03, "viscosity.mu": 3e-4,
                                      "boundaries.post.shape.circle.radius": 0.005,
                                      "boundaries.post.shape.circle.center.1": 0.02}, False),
    "hot vessel": (hot_vessel(), {"boundaries.left.temperature": 0.05, "initial.rho": 0.02,
                                  "mesh.box.max.1": 0.01}, False),
}


def moved(case, key, step):
    case = copy.deepcopy(case)
    *parents, last = (int(part) if part.isdigit() else part for part in key.split("."))
    target = case
    for parent in parents:
        target = target[parent]
    target[last] += step
    return case


def against_differences(program, case, steps):
    """By figure: the gradient, and central differences between runs that each adapt their own mesh.
    Each variable counts in units of its step."""
    own, *others = run_cases(program, [{**case, "gradient": list(steps)}] + [
        moved(case, key, sign * step) for key, step in steps.items() for sign in (1, -1)], 900)
    for summary in (own, *others):
        assert summary["status"] in ("converged", "inaccurate"), summary["message"]
    return {figure: ([slopes[key] * step for key, step in steps.items()],
                     [(up["adapt"]["goal"][figure] - down["adapt"]["goal"][figure]) / 2
                      for up, down in zip(others[::2], others[1::2])])
            for figure, slopes in own["gradient"].items()}


def relative_error(found, reference):
    return math.dist(found, reference) / math.hypot(*reference)


def thin_body():
    """At Mach 2, with corners at each sixth of its chord. It starts with a parabola's heights."""
    places = [i / 6 for i in range(1, 6)]
    names = [f"h{i}" for i in range(1, 6)]
    lower = [[x, f"-{name}"] for x, name in zip(places, names)]
    upper = [[x, name] for x, name in zip(places, names)]
    points = [[0, 0], *lower, [1, 0], *upper[::-1]]
    case = airfoil({"polygon": {"points": points}}, "cd", 2e-4, mach=2)
    return changed(case, mesh__box=SUPERSONIC,
                   define={name: 0.12 * x * (1 - x) for x, name in zip(places, names)},
                   optimize={"minimize": "cd",
                             "constraints": {"thickness": {"min": 0.06, "max": 0.06}},
                             "variables": {f"define.{name}": [0.002, 0.05] for name in names}})


def diamond_drag(thickness, mach, gamma=1.4):
    """By shock-expansion theory."""
    def solve(function, low, high):
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if function(middle) < 0 else (low, middle)
        return low

    def prandtl_meyer(m):
        k, root = math.sqrt((gamma + 1) / (gamma - 1)), math.sqrt(m * m - 1)
        return k * math.atan(root / k) - math.atan(root)

    turn = math.atan(thickness)
    wave = solve(lambda b: 2 / math.tan(b) * ((mach * math.sin(b)) ** 2 - 1)
                 / (mach ** 2 * (gamma + math.cos(2 * b)) + 2) - thickness,
                 math.asin(1 / mach), 1.1)
    normal = (mach * math.sin(wave)) ** 2
    front = 1 + 2 * gamma / (gamma + 1) * (normal - 1)
    behind = (math.sqrt((2 + (gamma - 1) * normal) / (2 * gamma * normal - gamma + 1))
              / math.sin(wave - turn))
    last = solve(lambda m: prandtl_meyer(m) - prandtl_meyer(behind) - 2 * turn, 1, 10)
    cooling = (2 + (gamma - 1) * behind ** 2) / (2 + (gamma - 1) * last ** 2)
    rear = front * cooling ** (gamma / (gamma - 1))
    return (front - rear) * thickness / (gamma / 2 * mach ** 2)


def optimize(program, case, folder):
    """What it prints, with its exit code, its messages and its designs."""
    path = Path(folder, "case.json")
    path.write_text(json.dumps(case), encoding="utf-8")
    done = subprocess.run([program, "optimize", path, "--out", Path(folder, "out"), "--json",
                           "--threads", "1"], capture_output=True, text=True, check=False)
    result = json.loads(done.stdout) if done.stdout else {"status": "refused"}
    table = Path(folder, "out", "designs.csv")
    return {**result, "code": done.returncode, "messages": done.stderr,
            "rows": read_rows(table) if table.exists() else []}
