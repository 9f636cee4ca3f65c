"""Viscous axisymmetric flows with known answers, as cases."""

import math

from manufacture import manufactured
from viscous_flows import NO_SLIP, box

AXIS = {"condition": "symmetry"}
SPHERE_DRAG = 1.09  # at Re 100, in an incompressible flow


def round_sines(degree, cells, viscosity=None, end=0.3):
    """From the axis to a wall without friction."""
    return {**manufactured(viscosity or {"mu": 0.3}, gas_constant=2.5, axisymmetric=True),
            "degree": degree, "mesh": box([0, 0], [2 * math.pi, math.pi], [2 * cells, cells]),
            "boundaries": {"left": {"condition": "periodic", "with": "right"}, "*": AXIS},
            "time": {"end": end}}


def pipe(mu=0.02, drop=2e-3, length=3):
    """Of radius 1, with an embedded wall, and Poiseuille's mass flow. The gas enters developed, at
    a total pressure that adds its dynamic pressure."""
    speed = f"{drop / (4 * mu * length)!r}*(1 - y^2)"
    case = {"mesh": {"box": {"min": [0, 0], "max": [length, 1.17]}}, "axisymmetric": True,
            "viscosity": {"mu": mu}, "initial": {"rho": 1, "u": 0, "v": 0, "p": 1},
            "boundaries": {"wall": {**NO_SLIP, "temperature": 1, "embedded": True,
                                    "shape": {"implicit": "1 - y"}},
                           "left": {"condition": "inflow", "direction": 0, "total_temperature": 1,
                                    "total_pressure": f"{1 + drop / 2} + ({speed})^2/2"},
                           "right": {"condition": "outflow", "p": 1 - drop / 2}, "bottom": AXIS},
            "adapt": {"goal": "flows.right.mass_flow", "tolerance": 1e-6}}
    return case, math.pi * drop / (8 * mu * length)


def sphere(tolerance=0.003, radius=40):
    """At Re 100 and Mach 0.1."""
    return {"mesh": {"box": {"min": [-radius, 0], "max": [radius, radius]}}, "axisymmetric": True,
            "free_stream": {"mach": 0.1, "reynolds": 100},
            "boundaries": {"sphere": {**NO_SLIP, "embedded": True, "shape": {"circle": 0.5}},
                           "bottom": AXIS, "*": {"condition": "far-field"}},
            "adapt": {"goal": "cd", "tolerance": tolerance}}
