"""The forward step in any of four directions, and what shows a false vortex at the shock's foot.

A half turn maps a box mesh onto itself, so `right` and `left` differ only in numbering and
round-off, as do `up` and `down`. Between those two pairs the diagonals lean the other way.
"""

import numpy as np

import shocks

DIRECTIONS = ["right", "up", "left", "down"]
SIDES = ["left", "bottom", "right", "top"]
FACE = 0.6  # the x of the step, and by t = 4 that of the Mach stem
SPACING = 0.005  # of the probes


def pitot_pressure(mach):
    """Rayleigh's formula, over the free stream's pressure."""
    return (1.2 * mach**2) ** 3.5 * (6 / (7 * mach**2 - 1)) ** 2.5


def turned(points, direction):
    """From the frame of the shipped case."""
    points = np.array(points, float)
    for _ in range(DIRECTIONS.index(direction)):
        points = points[..., ::-1] * [-1, 1]
    return points


def turned_case(rodeo, direction, corners, cells, mach=3):
    case, turns = rodeo.load("forward-step"), DIRECTIONS.index(direction)
    corners = turned(corners, direction)
    case["mesh"]["box"] = {"min": corners.min(0).tolist(), "max": corners.max(0).tolist(),
                           "cells": cells[::-1] if turns % 2 else cells}
    case["initial"]["u"], case["initial"]["v"] = turned([mach, 0], direction).tolist()
    boundaries = case["boundaries"]
    boundaries["step"]["shape"]["rotate"] = 90 * turns
    boundaries["left"]["state"] = case["initial"]
    names = {side: SIDES[(i + turns) % 4] for i, side in enumerate(SIDES)}
    case["boundaries"] = {names.get(name, name): value for name, value in boundaries.items()}
    return case


def floor_points():
    return [[x, 0.002] for x in np.arange(0.25 + SPACING / 2, FACE, SPACING)]


def floor_figures(flow, direction, mach=3):
    """The least velocity along the floor, and the pressure in the corner over the pitot pressure,
    less 1."""
    return (flow[:, 1:3] @ turned([1, 0], direction)).min(), flow[-1, 3] / pitot_pressure(mach) - 1


def channel(rodeo, cells, flux, direction, pictures=()):
    """The run, the floor's figures, and where the pressure on the ceiling is half way up the stem's
    jump."""
    floor, x = floor_points(), np.arange(0.25 + SPACING / 2, 1, SPACING)
    points = turned(floor + [[at, 0.998] for at in x], direction).tolist()
    result = rodeo.run(turned_case(rodeo, direction, [[0, 0], [3, 1]], cells),
                       {"flux": flux, "output": [*shocks.final_probes(points), *pictures]})
    flow = shocks.probes(result)[1][-1]
    stem = x[np.argmax(flow[len(floor):, 3] > (1 + 31 / 3) / 2)] - SPACING / 2
    return result, *floor_figures(flow[:len(floor)], direction), stem


def foot(rodeo, direction, settings, mach=3):
    """The floor's figures from a small window round the step's face. The gas leaves it faster than
    sound, so the free stream will do beyond every side but the floor."""
    case = turned_case(rodeo, direction, [[0.2, 0], [0.7, 0.4]], [10, 8], mach)
    case["boundaries"] = {"step": case["boundaries"]["step"],
                          SIDES[(DIRECTIONS.index(direction) + 1) % 4]: {"condition": "slip-wall"},
                          "*": {"condition": "dirichlet", "state": case["initial"]}}
    output = shocks.final_probes(turned(floor_points(), direction).tolist())
    result = rodeo.run(case, {"time.end": 6 / mach, "output": output, **settings})
    return floor_figures(shocks.probes(result)[1][-1], direction, mach)
