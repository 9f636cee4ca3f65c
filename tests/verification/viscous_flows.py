"""Viscous flows with known answers, as cases."""

import math
import random
import statistics

from manufacture import manufactured
from random_walls import halves, random_boundaries, random_mesh, sound_case, triangles_of
from random_walls import incircle, write_su2

NO_SLIP = {"condition": "no-slip-wall"}
PERIODIC = {"left": {"condition": "periodic", "with": "right"},
            "bottom": {"condition": "periodic", "with": "top"}}
SUTHERLAND = {"mu": 0.3, "prandtl": 0.9, "sutherland": {"T0": 0.3, "S": 0.2}}
CP = 3.5


def box(low, high, cells):
    return {"box": {"min": low, "max": high, "cells": cells}}


def sines(degree, cells, viscosity=None, end=0.3):
    """The cell Reynolds number is below 1."""
    return {**manufactured(viscosity or {"mu": 0.3}, gas_constant=2.5), "degree": degree,
            "mesh": box([0, 0], [2 * math.pi] * 2, cells), "boundaries": PERIODIC,
            "time": {"end": end}}


def annulus(path, layers):
    """Between the radii 1 and 2, with eight times as many edges round as across."""
    edges = 8 * layers
    angles = [2 * math.pi * i / edges for i in range(edges)]

    def node(i, j):
        return j * edges + i % edges

    points = [((1 + j / layers) * math.cos(a), (1 + j / layers) * math.sin(a))
              for j in range(layers + 1) for a in angles]
    triangles = [triangle for j in range(layers) for i in range(edges) for triangle in
                 halves((node(i, j), node(i, j + 1), node(i + 1, j + 1), node(i + 1, j)), False)]
    return write_su2(path, points, triangles, {
        name: [(node(i, j), node(i + 1, j)) for i in range(edges)]
        for name, j in (("inner", 0), ("outer", layers))})


def integral(function, middle, half, terms=24):
    """That of a smooth function, to round-off: Chebyshev's series in a, where r is middle + half *
    cos(a)."""
    angles = [math.pi * (i + 0.5) / terms for i in range(terms)]
    c = [2 / terms * sum(function(middle + half * math.cos(a)) * math.cos(k * a) for a in angles)
         for k in range(terms)]
    return "".join(f"{half * (c[k - 1] - c[k + 1]) / (2 * k):+.16g}*cos({k}*a)"
                   for k in range(1, terms - 1))


class Cylinders:
    """The inner one, of radius 1, turns at Mach 0.6, and is warm or adiabatic. The outer one, of
    radius 2, rests. The speed is A r + B / r."""

    MU, SPEED = 0.02, 0.7
    A, B = -SPEED / 3, 4 * SPEED / 3
    TORQUE = 4 * math.pi * MU * B  # clockwise, on the inner one

    @classmethod
    def case(cls, degree, layers, path=None, adiabatic=False, end=0.2):
        """Conformal, if there is a `path` for the mesh."""
        heat = 0.72 / CP * cls.B ** 2
        slope = -2 * heat if adiabatic else (3 * heat / 4 + 0.1) / -math.log(2)

        def temperature(r):
            return 1 + heat * (1 / 4 - 1 / r ** 2) + slope * math.log(r / 2)

        log_p = integral(lambda r: (cls.A * r + cls.B / r) ** 2 / (r * temperature(r)), 1.5, 0.7)
        inner = {"velocity": [f"-{cls.SPEED}*y/r", f"{cls.SPEED}*x/r"]}
        walls = {"inner": {**inner, **({} if adiabatic else {"temperature": temperature(1.0)})},
                 "outer": {"temperature": 1}}
        for (name, wall), radius in zip(walls.items(), (1, 2)):
            wall.update(NO_SLIP, shape={"circle": {"radius": radius}})
            if not path:
                wall.update(embedded=True, fluid="inside" if name == "outer" else "outside")
        return {"mesh": annulus(path, layers) if path else
                box([-2.17, -2.11], [2.13, 2.19], 4 * layers), "degree": degree,
                "viscosity": {"mu": cls.MU}, "boundaries": walls,
                "define": {"r": "sqrt(x^2+y^2)", "a": "acos((r-1.5)/0.7)",
                           "pressure": f"exp({log_p})",
                           "turning": f"{cls.A}+{cls.B}/r^2",
                           "warmth": f"1+{heat}*(1/4-1/r^2)+{slope}*log(r/2)"},
                "exact": {"rho": "pressure/warmth", "u": "-turning*y", "v": "turning*x",
                          "p": "pressure"}, "initial": "exact", "time": {"end": end},
                "output": [{"plugin": "forces", "boundary": "inner",
                            "reference": {"rho": 2, "u": 1, "length": 1, "p": 1}}]}

    @classmethod
    def torque_error(cls, summary):
        return abs(summary["forces"]["cm"] / cls.TORQUE - 1)


def becker(degree, cells, end=0.1):
    """A shock that halves the speed, at Pr = 3/4, drifting askew through a box."""
    mu, c, s = 0.3, math.cos(0.4), math.sin(0.4)
    return {"mesh": box([-1.2, -0.6], [1.2, 0.6], [2 * cells, cells]), "degree": degree,
            "viscosity": {"mu": mu, "prandtl": 0.75},
            "define": {"xi": f"({c}*x + {s}*y + 0.8*t) / {8 * 1.4 * mu / (3 * 2.4 * 2)}",
                       "w": "2 - 2/(1 + sqrt(1 + 4*exp(-xi)))"},
            "exact": {"rho": "2/w", "u": f"{c}*(w - 0.8)", "v": f"{s}*(w - 0.8)",
                      "p": "2/w * (6 - w^2/2) / 3.5"}, "initial": "exact",
            "boundaries": {"*": {"condition": "dirichlet", "state": "exact"}},
            "time": {"end": end}}


def random_vessel(seed, folder, steps=100):
    """An adiabatic vessel with a swirl and a sound wave, at a cell Reynolds number of 1 to 1,000.
    Every fourth has a blast and a limiter, and every third Sutherland's law."""
    rng = random.Random(seed)
    mesh = random_mesh(rng, folder / f"mesh-{seed}.su2")
    walls = {name: {**wall, **NO_SLIP} for name, wall in random_boundaries(rng).items()}
    case = sound_case(mesh, walls, 1 + seed % 5, steps)
    case["initial"].update(u="0.2*sin(2*y+1)", v="0.2*cos(3*x)")
    size = statistics.mean([incircle(triangle) for triangle in triangles_of(mesh)])
    case["viscosity"] = {"mu": 0.2 * size / 10 ** rng.uniform(0, 3)}
    if seed % 3 == 0:
        case["viscosity"]["sutherland"] = {"T0": 1, "S": 0.38}
    if seed % 4 == 3:
        case["limiter"] = "mood"
        case["initial"]["p"] = "x + 0.4*y < -0.3 ? 5 : 1"
        case["time"]["max_steps"] = steps // 2
    return case


def shock_tube(degree, cells, reynolds=200, end=1):
    """Daru and Tenaud's: the reflected shock meets the layer that it has left on the floor."""
    return {"mesh": box([0, 0], [1, 0.5], [2 * cells, cells]), "degree": degree, "flux": "hllc",
            "limiter": "mood", "viscosity": {"mu": 1 / reynolds, "prandtl": 0.73},
            "define": {"density": "x < 0.5 ? 120 : 1.2"},
            "initial": {"rho": "density", "u": 0, "v": 0, "p": "density/1.4"},
            "boundaries": {"top": {"condition": "symmetry"}, "*": NO_SLIP}, "time": {"end": end},
            "output": [{"plugin": "probes", "every": end,
                        "line": {"from": [0.3, 1e-9], "to": [0.999, 1e-9], "count": 350}}]}


def cylinder_at_40(degree=3):
    return {"mesh": {**box([-128, -128], [128, 128], 4), "near_shapes": "auto",
                     "size": "0.4 + 0.15*max(x, 0) + max(abs(y) - 1, -x, 0)"}, "degree": degree,
            "flux": "roe", "free_stream": {"mach": 0.2, "reynolds": 40},
            "boundaries": {"cylinder": {**NO_SLIP, "shape": {"circle": {"radius": 0.5}},
                                        "embedded": True}, "*": {"condition": "far-field"}},
            "time": {"steady": {"forces": 2e-3}}, "output": "forces"}


def plate(degree=4, angle=23, reynolds=10_000):
    """Almost without thickness, along a stream that is askew to the mesh. It leaves the box after a
    length of 1, because a trailing edge would raise the friction by several percent."""
    outline = [[0, 0], [0.05, -1e-4], [2, -1e-4], [2, 1e-4], [0.05, 1e-4]]
    end = math.cos(math.radians(angle))
    return {"mesh": {**box([end - 8, -4], [end, 4], 4),
                     "near_shapes": {"size": 0.011, "growth": 0.6}},
            "degree": degree, "flux": "roe",
            "free_stream": {"mach": 0.3, "alpha": angle, "reynolds": reynolds},
            "boundaries": {"plate": {**NO_SLIP, "embedded": True,
                                     "shape": {"polygon": {"points": outline}, "rotate": angle}},
                           "right": {"condition": "outflow", "p": 1},
                           "*": {"condition": "far-field"}},
            "time": {"steady": {"tolerance": 2e-5}}, "output": "forces"}


def blasius_errors(summary):
    """The skin friction over Blasius's, less 1, at each point of the plate's middle half."""
    reynolds = summary["case"]["free_stream"]["reynolds"]
    rows = [(math.hypot(float(row["x"]), float(row["y"])), float(row["cf"]))
            for row in summary["files"]["surface"]]
    return [cf * math.sqrt(reynolds * x) / 0.664 - 1 for x, cf in rows if 0.25 <= x <= 0.75]


def shedding(rows, speed=0.2):
    """Strouhal number, mean cd and amplitude of cl, over the last two cycles of forces.csv."""
    t, cl, cd = ([float(row[name]) for row in rows] for name in ("time", "cl", "cd"))
    rises = [t[i] + (t[i + 1] - t[i]) * cl[i] / (cl[i] - cl[i + 1])
             for i in range(len(t) - 1) if cl[i] < 0 <= cl[i + 1]]
    last = [i for i in range(len(t)) if rises[-3] <= t[i] < rises[-1]]
    return (2 / (rises[-1] - rises[-3]) / speed, statistics.mean(cd[i] for i in last),
            max(cl[i] for i in last))
