"""The verification problems, as cases."""

import math
import random

from runs import CASES, changed, shipped

TREATMENTS = ("naive", "sbm", "rod-dg", "rod-ader-dg", "rod-chord", "extended")
NORMAL_WALL = {"plugin": "rod-ader-dg", "wall": "normal"}
PAPERS_OWN = {"naive": "naive", "rod-dg": {"plugin": "rod-dg", "norm": "distance"},
              "rod-ader-dg": {"plugin": "rod-ader-dg", "norm": "taylor"}}


def on_grid(name, grid, degree, treatment="extended"):
    """A shipped case on a grid: its cells along a side if embedded or a box, else its level."""
    case = changed(shipped(name), degree=degree, treatment=treatment)
    if "box" in case["mesh"]:
        return changed(case, mesh__box__cells=[grid, grid])
    if name.endswith("-embedded"):
        return changed(case, mesh__file=str(CASES / "meshes" / f"square-{grid:02}.msh"))
    return changed(case, mesh__refine=grid)


def crossing_vortex(level, degree, treatment):
    """A vortex that starts inside the flower and leaves through its rim."""
    case, vortex = on_grid("manufactured", level, degree, treatment), shipped("periodic-vortex")
    del case["source"]
    define = {**vortex["define"], "dx": "2*(x - t - 0.3)", "dy": "2*(y - t - 0.3)"}
    return changed(case, define=define, exact=vortex["exact"], time__end=0.5)


def far_field(level, degree, treatment):
    """The manufactured flow enters and leaves the flower at every angle, sub- and supersonic."""
    case = on_grid("manufactured", level, degree, treatment)
    return changed(case, boundaries__rim__condition="far-field", time__end=0.5)


def source_flow(level, degree, treatment, supersonic):
    """A source off the annulus's centre, between an inflow and an outflow. The subsonic one swirls
    at constant density; the supersonic one has constant speed and pressure. In both, only the
    energy needs a source term."""
    define = {"rx": "x - 0.1", "ry": "y - 0.05", "r2": "rx^2 + ry^2"}
    if supersonic:
        define.update(density="1/sqrt(r2)", vx="3*rx*density", vy="3*ry*density", pressure=1)
        heat = "3*gamma/(gamma-1)*density"
    else:
        define.update(density=1, vx="(0.4*rx - 0.1*ry)/r2", vy="(0.4*ry + 0.1*rx)/r2",
                      pressure="1 - 0.085/r2")
        heat = "0.068/((gamma-1)*r2^2)"
    define.update(mach2="density*(vx^2 + vy^2)/(gamma*pressure)", heating="1 + (gamma-1)/2*mach2")
    case = on_grid("supersonic-vortex", level, degree, treatment)
    inner, outer = (case["boundaries"][name]["shape"] for name in ("inner", "outer"))
    inflow = {
        "condition": "inflow",
        "shape": inner,
        "total_pressure": "pressure*heating^(gamma/(gamma-1))",
        "total_temperature": "pressure/density*heating",
        "direction": "atan2(vy, vx)*180/pi",
    }
    outflow = {"condition": "outflow", "shape": outer}
    if supersonic:
        inflow["mach"] = "sqrt(mach2)"
    else:
        outflow["p"] = "pressure"
    return changed(case, define=define, source=[0, 0, 0, heat], time__end=0.5,
                   exact={"rho": "density", "u": "vx", "v": "vy", "p": "pressure"},
                   boundaries={"inner": inflow, "outer": outflow})


# Each takes (level, degree, treatment).
CONDITIONS = {
    "dirichlet": lambda *run: changed(on_grid("manufactured", *run), time__end=0.5),
    "far-field": far_field,
    "subsonic inflow and outflow": lambda *run: source_flow(*run, supersonic=False),
    "supersonic inflow and outflow": lambda *run: source_flow(*run, supersonic=True),
    "slip-wall": lambda *run: on_grid("ellipse-wall", *run),
}


def polygon(*points):
    return {"polygon": {"points": [list(point) for point in points]}}


# On the grid as it is shipped, each of these passes exactly through nodes.
VESSELS = {
    "flower": shipped("closed-pulse")["boundaries"]["rim"]["shape"],
    "circle": {"circle": {"center": [0, 0], "radius": 1.25}},
    "square": polygon((-1, -1), (1, -1), (1, 1), (-1, 1)),
    "diamond": polygon((1.25, 0), (0, 1.25), (-1.25, 0), (0, -1.25)),
    "notched": polygon((-1, -1), (1.1, -0.9), (1.2, 0.4), (0.25, 0.5), (0.1, 1.2), (-1.15, 0.85)),
}


def closed_pulse(vessel, degree, seed=None, treatment="extended"):
    """The grid is moved by up to half a cell each way, unless the seed is None."""
    case = changed(shipped("closed-pulse"), degree=degree, treatment=treatment,
                   boundaries__rim__shape=VESSELS[vessel])
    if seed is not None:
        box, generator = case["mesh"]["box"], random.Random(seed)
        for axis in range(2):
            shift = (generator.random() - 0.5) * (box["max"][axis] - box["min"][axis])
            box["min"][axis] += shift / box["cells"][axis]
            box["max"][axis] += shift / box["cells"][axis]
    return case


def conformal_pulse(degree, treatment, level=0):
    case = changed(closed_pulse("flower", degree, None, treatment),
                   mesh=on_grid("manufactured", level, degree)["mesh"])
    del case["boundaries"]["rim"]["embedded"], case["boundaries"]["rim"]["fluid"]
    return case


def straight_wall(degree, angle, treatment="extended"):
    """A uniform flow along an embedded wall that cuts through the box's sides."""
    slab = polygon((-5, -0.137), (-5, -5), (5, -5), (5, -0.137))
    u, v = 0.7 * math.cos(math.radians(angle)), 0.7 * math.sin(math.radians(angle))
    return {
        "mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": [9, 9]}},
        "degree": degree,
        "treatment": treatment,
        "exact": {"rho": 1, "u": u, "v": v, "p": 1},
        "initial": "exact",
        "boundaries": {
            "wall": {"condition": "slip-wall", "shape": slab, "rotate": angle, "embedded": True},
            "*": {"condition": "far-field", "state": "exact"},
        },
        "time": {"end": 1},
    }


def middles(count):
    return [(i + 0.5) / count for i in range(count)]


def measured(case, wall, points):
    """With the wall's forces and with probes, each standing for an equal area."""
    forces = {"plugin": "forces", "boundary": wall}
    probes = {"plugin": "probes", "points": points, "every_steps": case["time"]["max_steps"]}
    return changed(case, output=[forces, probes])


def cylinder(name, level, degree, treatment="extended"):
    """The probes cover the ring out to three radii."""
    case = changed(shipped(name), degree=degree, treatment=treatment, mesh__refine=level)
    points = [[0.5 * math.sqrt(1 + 8 * r) * trig(2 * math.pi * s) for trig in (math.cos, math.sin)]
              for r in middles(16) for s in middles(60)]
    return measured(case, "cylinder", points)


def bump(level, degree, treatment="extended"):
    """The probes cover the channel."""
    case = changed(shipped("bump"), degree=degree, treatment=treatment, mesh__refine=level)
    points = []
    for x in (3 * s - 1.5 for s in middles(61)):
        floor = 0.0625 * math.exp(-25 * x * x)
        points += [[x, floor + r * (0.8 - floor)] for r in middles(17)]
    return measured(case, "bump", points)
