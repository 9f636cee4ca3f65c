"""Steady flows whose lift, drag or moment is known, as cases with a goal."""

import cmath
import math

from gas_dynamics import pitot
from viscous_flows import Cylinders


def body(shape, mach, alpha, goal, tolerance, reynolds=None, radius=50, length=1):
    """A shape in a plain box, with every option that has a default left out."""
    stream = {"mach": mach, "alpha": alpha, "length": length}
    return {"mesh": {"box": {"min": [-radius * length] * 2, "max": [radius * length] * 2}},
            "free_stream": {**stream, "reynolds": reynolds} if reynolds else stream,
            "boundaries": {"body": {"condition": "no-slip-wall" if reynolds else "slip-wall",
                                    "shape": shape, "embedded": True},
                           "*": {"condition": "far-field", "vortex": True}},
            "adapt": {"goal": goal, "tolerance": tolerance}}


class Mapped:
    """The airfoil that Karman and Trefftz's map makes of a circle through 1. Without a wedge at the
    trailing edge it is Joukowski's. Its chord is about 4."""

    def __init__(self, center, wedge=0):
        self.center, self.power = center, 2 - wedge / 180
        self.radius, self.tilt = cmath.polar(1 - center)

    def curve(self):
        """Joukowski's, as a shape."""
        x = f"({self.center.real} + {self.radius}*cos(s + {self.tilt}))"
        y = f"({self.center.imag} + {self.radius}*sin(s + {self.tilt}))"
        return {"curve": {"x": f"{x}*(1 + 1/({x}^2 + {y}^2))", "y": f"{y}*(1 - 1/({x}^2 + {y}^2))",
                          "range": [0, 2 * math.pi]}}

    def points(self, path, count=400):
        outline = [complex(self.power)] * (count + 1)
        for i in range(1, count):
            at = self.center + cmath.rect(self.radius, self.tilt + 2 * math.pi * i / count)
            ratio = ((at - 1) / (at + 1)) ** self.power
            outline[i] = self.power * (1 + ratio) / (1 - ratio)
        path.write_text("".join(f"{z.real!r} {z.imag!r}\n" for z in outline), encoding="utf-8")
        return {"points": {"file": str(path)}}

    def exact(self, mach, alpha):
        """On a length of 4, about the origin. Prandtl and Glauert's factor leaves an error of
        about a quarter of the Mach number's square, as a share."""
        angle, scale = math.radians(alpha), 1 / math.sqrt(1 - mach ** 2)
        circulation = 4 * math.pi * self.radius * math.sin(angle - self.tilt)
        moment = (2 * math.pi * (self.power ** 2 - 1) / 3 * math.sin(2 * angle)
                  - circulation * (self.center * cmath.rect(1, -angle)).real)
        return {"cl": scale * circulation / 2, "cd": 0, "cm": scale * moment / 8}


def turning_cylinder(tolerance):
    """The case, and its cm."""
    case = Cylinders.case(2, 3)
    for key in ("time", "exact", "define", "degree"):
        del case[key]
    case["boundaries"]["inner"]["velocity"] = [f"-{Cylinders.SPEED}*y", f"{Cylinders.SPEED}*x"]
    return {**case, "initial": {"rho": 1, "u": 0, "v": 0, "p": 1}, "limiter": "none",
            "adapt": {"goal": "cm", "tolerance": tolerance}}, Cylinders.TORQUE


def bend(tolerance):
    """The supersonic vortex in a quarter of a ring, and the force on its inner wall, where p is
    1 / gamma."""
    density = "(1 + 0.2*2.25^2*(1 - 1/(x^2 + y^2)))^2.5"
    wall = {"condition": "slip-wall", "embedded": True}
    return {"mesh": {"box": {"min": [0, 0], "max": [1.5, 1.5], "cells": 12},
                     "near_shapes": {"size": 1}},
            "exact": {"rho": density, "u": "-2.25*y/(x^2 + y^2)", "v": "2.25*x/(x^2 + y^2)",
                      "p": f"({density})^1.4/1.4"}, "initial": "exact",
            "boundaries": {"inner": {**wall, "shape": {"circle": {"radius": 1}}},
                           "outer": {**wall, "shape": {"circle": {"radius": 1.384}},
                                     "fluid": "inside"},
                           "*": {"condition": "dirichlet", "state": "exact"}},
            "output": {"plugin": "forces", "boundary": "inner"},
            "adapt": {"goal": "fx", "tolerance": tolerance}}, -1 / 1.4


BLUNT_BODIES = ("cylinder", "half cylinder", "sphere")
# Of the stream's speed: the noise of a polynomial at the stagnation point.
REVERSE_FLOW = -0.005


def blunt_body(mach, kind, shift=(0, 0), stretch=1, tolerance=0.003):
    """Of diameter 1, with probes on the stagnation line. The box ends near its widest point, unless
    `kind` ends in " with wake"."""
    both_sides = kind.startswith("cylinder")
    x, y = shift[0], shift[1] * both_sides
    front, side = (stretch * size for size in ((1.8, 3) if mach < 2.5 else (1.3, 2)))
    case = {"mesh": {"box": {"min": [-front, -side * both_sides],
                             "max": [1.5 if kind.endswith("wake") else 0, side]}},
            "free_stream": {"mach": mach}, "axisymmetric": kind.startswith("sphere"),
            "boundaries": {"body": {"condition": "slip-wall", "embedded": True,
                                    "shape": {"circle": {"radius": 0.5, "center": [x, y]}}},
                           "right": {"condition": "outflow"}, "*": {"condition": "far-field"}},
            "adapt": {"goal": "cd", "tolerance": tolerance},
            "output": [{"plugin": "probes", "line": {"from": [-front, y], "to": [x - 0.5, y]}}]}
    if not both_sides:
        case["boundaries"]["bottom"] = {"condition": "symmetry"}
    return case


def nose_errors(summary):
    """The nose pressure's error, and the least velocity on the way there, as shares."""
    mach, rows = summary["case"]["free_stream"]["mach"], summary["files"]["probes"]
    nose = float(rows[-1]["p"]) / float(rows[0]["p"])
    return (nose / pitot(mach, summary["case"]["gamma"]) - 1,
            min(float(row["u"]) for row in rows) / float(rows[0]["u"]))
