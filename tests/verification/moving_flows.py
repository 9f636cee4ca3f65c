"""Flows with bodies that move, and what is known of them."""

import math
import random

import random_walls
from random_walls import airfoil, ellipse, polygon, star

GAMMA = 1.4
REST = {"rho": GAMMA, "u": 0, "v": 0, "p": 1}  # whose speed of sound is 1


def box(low, high, cells):
    return {"box": {"min": list(low), "max": list(high), "cells": list(cells)}}


def body(shape, motion, condition="slip-wall", **more):
    motion = motion and {"plugin": "prescribed", **motion}
    return {"condition": condition, "embedded": True, "shape": shape, **more,
            **({"motion": motion} if motion else {})}


def ring(degree, cells, mach, end=0.6, **wall):
    """A vortex between two circles, all of which move along at an angle."""
    u, v = 0.8 * mach, 0.6 * mach
    path = mach and {"x": f"{u}*(t - {end / 2})", "y": f"{v}*(t - {end / 2})"}
    return {"mesh": box((-2, -2), (2, 2), (cells, cells)), "degree": degree,
            "define": {"dx": f"x - {u}*(t - {end / 2})", "dy": f"y - {v}*(t - {end / 2})",
                       "swirl": "0.5*exp((1 - dx^2 - dy^2)/2)",
                       "temp": "1 - (gamma - 1)/2*swirl^2"},
            "exact": {"rho": "temp^(1/(gamma - 1))", "u": f"{u} - swirl*dy", "v": f"{v} + swirl*dx",
                      "p": "temp^(gamma/(gamma - 1))/gamma"},
            "initial": "exact", "time": {"end": end},
            "boundaries": {"inner": body({"circle": 0.6}, path, **wall),
                           "outer": body({"circle": 1.5}, path, fluid="inside", **wall)}}


def turning_ellipse(degree, cells, rate=0.5, end=1, **wall):
    """The gas in it turns as one body with it, at one temperature."""
    motion = {"angle": f"{math.degrees(rate)}*t", "center": [0, 0]}
    density = f"exp(gamma*{rate**2 / 2}*(x^2 + y^2))"
    return {"mesh": box((-1.6, -1.6), (1.6, 1.6), (cells, cells)), "degree": degree,
            "exact": {"rho": density, "u": f"-{rate}*y", "v": f"{rate}*x", "p": f"{density}/gamma"},
            "initial": "exact", "time": {"end": end},
            "boundaries": {"wall": body({"ellipse": {"radii": [1.4, 0.9]}, "translate": [0.05, 0]},
                                        motion, fluid="inside", **wall)}}


def still_ellipse(degree, cells, end=1):
    """The same flow, which passes through an outline at rest."""
    case = turning_ellipse(degree, cells, end=end, condition="dirichlet", state="exact")
    del case["boundaries"]["wall"]["motion"]
    return case


def carried(shape, degree, cells=24, velocity=(0.4, 0.25), end=1, **wall):
    """A body that drifts with a uniform flow, through periodic sides."""
    u, v = velocity
    return {"mesh": box((-1, -1), (1, 1), (cells, cells)), "degree": degree,
            "exact": {**REST, "u": u, "v": v}, "initial": "exact", "time": {"end": end},
            "boundaries": {"left": {"condition": "periodic", "with": "right"},
                           "bottom": {"condition": "periodic", "with": "top"},
                           "body": body(shape, {"x": f"{u}*t", "y": f"{v}*t"}, **wall)}}


def vessel(shape, motion, degree, cells=24, end=2, **wall):
    return {"mesh": box((-1, -1), (1, 1), (cells, cells)), "degree": degree, "initial": REST,
            "time": {"end": end},
            "boundaries": {"*": {"condition": "slip-wall"}, "body": body(shape, motion, **wall)}}


def piston(speed, degree=2, cells=60):
    """It starts at once, from x = 0.1, and drives a shock two thirds of the way down a tube."""
    end = 0.6 / shock_speed(speed)
    return {"mesh": box((0, 0), (1, 0.1), (cells, cells // 10)), "degree": degree,
            "initial": REST, "flux": "hllc", "limiter": "mood", "time": {"end": end},
            "output": [piston_line(speed)],
            "boundaries": {"*": {"condition": "slip-wall"},
                           "piston": body({"polygon": {"points": [[-1, -1], [0.1, -1], [0.1, 1],
                                                                  [-1, 1]]}},
                                          {"x": f"{speed}*t"})}}


def shock_speed(speed):
    push = (GAMMA + 1) / 4 * speed
    return push + math.hypot(1, push)


def shock_pressure(speed):
    return 1 + GAMMA * speed * shock_speed(speed)


def random_path(seed, folder):
    """A random shape swings and spins in a random mesh, at up to Mach 2, and perhaps from a sudden
    start. The vessel is closed."""
    chance = random.Random(seed)
    radius, mach = chance.uniform(0.15, 0.45), chance.choice([2, chance.uniform(0.2, 2)])
    kind = chance.choice([ellipse, star, polygon, airfoil])
    wall = random_walls.body(chance, kind, radius, (0, 0))
    spin = chance.choice([0, chance.uniform(0, 0.6)])  # its share of the speed
    reach = [chance.uniform(-0.45, 0.45) for _ in "xy"]
    rate = [chance.uniform(0.5, 1.5) for _ in "xy"]
    scale = (1 - spin) * mach / math.hypot(reach[0] * rate[0], reach[1] * rate[1])
    wall["motion"] = {
        "plugin": "prescribed",
        "angle": f"{chance.choice([-1, 1]) * math.degrees(spin * mach / (1.2 * radius))}*t",
        **{axis: f"{reach[i]}*{chance.choice(['sin', 'cos'])}({scale * rate[i]}*t)"
           for i, axis in enumerate("xy")}}
    case = {"mesh": random_walls.random_mesh(chance, folder / f"mesh-{seed}.su2"),
            "degree": chance.choice([1, 2, 2, 3, 3, 4]), "initial": REST, "limiter": "mood",
            "flux": chance.choice(["rusanov", "hll", "hllc", "roe"]),
            "boundaries": {"*": {"condition": "slip-wall"}, "body": wall},
            "time": {"end": 0.8 / mach, "stepping": chance.choice(["global", "local"])}}
    if chance.random() < 0.2:
        case["viscosity"] = {"mu": 10 ** chance.uniform(-4, -2.3)}
        wall["condition"] = "no-slip-wall"
    if chance.random() < 0.2:
        case["mesh"]["near_shapes"] = {"size": 0.08}
    elif chance.random() < 0.15:
        case["adapt"] = {"levels": 1, "max_cells": 3000}
    return case


def falling_cylinder(density, degree=3):
    """A cylinder of diameter 1, so many times as dense as the gas, which has no weight. It reaches
    Mach 0.05 long after its first sound has left."""
    weight = 0.05 / 15 * (1 + 1 / density)
    free = {"plugin": "free", "density": GAMMA * density, "g": [0.6 * weight, -0.8 * weight]}
    return {"mesh": {**box((-16, -16), (16, 16), (4, 4)), "near_shapes": {"size": 0.2}},
            "degree": degree, "flux": "roe", "initial": REST,
            "time": {"end": 15, "stepping": "local"},
            "boundaries": {"*": {"condition": "far-field", "state": REST},
                           "body": body({"circle": 0.5}, free)}}


def added_mass(summary):
    """Over the mass of the gas that the cylinder displaces, so it should be 1."""
    cylinder = summary["bodies"]["body"]
    return -cylinder["impulse_y"] / cylinder["v"] / (GAMMA * math.pi / 4)


HEAVE = {"y": "t^3*(8 - 3*t)/16"}
HEAVE_AND_PITCH = {**HEAVE, "angle": "-80*t^3*(2 - t)^3", "center": [1 / 3, 0]}


def held_airfoil(degree, size):
    """The steady flow from which the airfoil of the High-Fidelity CFD Verification Workshop
    starts."""
    return {"mesh": {**box((-128, -128), (128, 128), (4, 4)),
                     "near_shapes": {"size": size, "growth": 0.4},
                     "size": "0.125 + 0.4*hypot(max(-0.2 - x, x - 2.5, 0), "
                             "max(-0.3 - y, y - 1.2, 0))"},
            "degree": degree, "flux": "roe", "viscosity": {"prandtl": 0.72},
            "free_stream": {"mach": 0.2, "rho": 1, "p": "25/gamma", "reynolds": 1000},
            "boundaries": {"*": {"condition": "far-field"},
                           "airfoil": body({"naca": "0012"}, None, "no-slip-wall")},
            "time": {"steady": {"method": "newton"}}, "output": ["checkpoint", "forces"]}


def heaving_airfoil(degree, size, checkpoint, motion=HEAVE):
    case = held_airfoil(degree, size)
    case["boundaries"]["airfoil"] = body({"naca": "0012"}, motion, "no-slip-wall")
    return {**case, "initial": {"checkpoint": str(checkpoint)}, "output": ["motion"],
            "time": {"end": 2, "stepping": "local"}}


def sprung_ellipse(end):
    """A free body on springs, kicked in a closed vessel."""
    return vessel({"ellipse": {"radii": [0.3, 0.2]}}, {"plugin": "free", **SPRUNG}, 2, 16, end)


SPRUNG = {"mass": 100, "inertia": 4, "stiffness": {"x": 16, "y": 25, "angle": 0.3},
          "velocity": {"x": 0.1, "y": 0.08, "angle": 6}}


def sprung_energy(state):
    """Of that body, whose `state` is as in a summary."""
    spring = SPRUNG["stiffness"]
    return (SPRUNG["mass"] * (state["u"] ** 2 + state["v"] ** 2) +
            SPRUNG["inertia"] * math.radians(state["omega"]) ** 2 + spring["x"] * state["x"] ** 2 +
            spring["y"] * state["y"] ** 2 + spring["angle"] * math.radians(state["angle"]) ** 2) / 2


def coupled_drift(summary):
    """Of the energy of the gas and that body together."""
    start = dict(zip(("u", "v", "omega"), SPRUNG["velocity"].values()), x=0, y=0, angle=0)
    before = summary["totals"]["initial"]["rho_E"] + sprung_energy(start)
    return abs((summary["totals"]["final"]["rho_E"] + sprung_energy(summary["bodies"]["body"])) /
               before - 1)


def stirred(rate, end):
    """At a rate of 1 it rouses the vessel's own tone, until that has shocks."""
    path = {"x": f"0.3*sin({rate}*t)^2", "y": f"0.15*(1 - cos({1.3 * rate}*t))",
            "angle": f"20*({rate}*t - tanh({rate}*t))"}
    return {**vessel({"ellipse": {"radii": [0.3, 0.2]}}, path, 2, 16, end / rate),
            "limiter": "mood" if rate > 0.5 else "none"}


def imbalance(summary):
    """In a closed vessel: the drift of the mass, and that of the energy with the bodies' share."""
    assert summary["status"] == "finished", summary["message"]
    first, last = summary["totals"]["initial"], summary["totals"]["final"]
    work = sum(body["work"] for body in summary["bodies"].values())
    return abs(last["rho"] / first["rho"] - 1), abs((last["rho_E"] + work) / first["rho_E"] - 1)


def piston_error(summary, speed):
    """Of the mean pressure in the middle half of the shocked gas."""
    rows = summary["files"]["probes"]
    return sum(float(row["p"]) for row in rows) / len(rows) / shock_pressure(speed) - 1


def piston_line(speed):
    face = 0.1 + speed * 0.6 / shock_speed(speed)
    return {"plugin": "probes", "line": {"from": [0.75 * face + 0.175, 0.047],
                                         "to": [0.25 * face + 0.525, 0.047]}}
