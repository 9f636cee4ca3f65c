"""The generator of combinations.py: one small valid case for each seed, in any units.

The box is [-1, 1] x [0, 1] in the unit of length, and expressions get those coordinates as X and Y.
"""

import math
import random
from typing import NamedTuple

SLIP = {"condition": "slip-wall"}


class Units(NamedTuple):
    """Of density, speed and length."""

    rho: float = 1
    speed: float = 1
    length: float = 1

    def of_totals(self, axisymmetric):
        mass = self.rho * self.length ** (2 + axisymmetric)
        return {"rho": mass, "rho_u": mass * self.speed, "rho_v": mass * self.speed,
                "rho_E": mass * self.speed ** 2}


# Powers of four round as 1 does, so that no cell tips over a threshold by chance.
OTHER_UNITS = Units(4.0 ** -5, 4.0 ** 4, 4.0 ** 3)


class Trial(random.Random):
    """Its `case`; the totals that are `conserved`; and a number of `ranks` to try, or None."""

    def __new__(cls, *_, **__):
        return super().__new__(cls)

    def __init__(self, seed, units=Units(), motion=0.4):
        """`motion` is the chance that a shape moves, where one can."""
        super().__init__(seed)
        self.units, self.conserved, self.newton = units, [], False
        self.flow = self.choices(
            [self.rest, self.uniform_flow, self.pulse, self.blast, self.stream, self.warm_vessel],
            [2, 2, 3, 9, 3, 1])[0]
        self.axis = self.maybe(0.35)
        self.degree = self.choices(range(6), [2, 4, 5, 4, 1.5, 0.5])[0]
        self.viscous = self.degree > 0 and self.maybe(0.3)
        self.case = {
            "mesh": {"box": {"min": self.point(-1, 0), "max": self.point(1, 1),
                             "cells": [self.randint(10, 16), self.randint(7, 10)]}},
            "define": {"X": f"x/{units.length}", "Y": f"y/{units.length}"},
            "axisymmetric": self.axis, "degree": self.degree,
            "gamma": self.choice([1.4, 1.4, 5 / 3, 1.2]),
            "flux": self.choice(["rusanov", "hll", "hllc", "roe"]),
            "limiter": self.choice(["none", "mood", "artificial-viscosity"]),
            "predictor": self.choice(["series"] * 4 + ["picard"]),
            "time": {"end": 10 * units.length / units.speed, "max_steps": self.randint(6, 20),
                     "stepping": self.choice(["global", "local"])},
            "output": [{"plugin": "history", "every_steps": 1}, "checkpoint"]}
        if self.viscous:
            self.add_viscosity()
        if self.maybe(0.3):
            self.case["adapt"] = {"levels": self.randint(1, 2), "max_cells": 800}
        self.flow()
        self.ranks = self.choice([2, 3]) if self.maybe(0.05) else None
        if "shape" in self.case["boundaries"] and self.maybe(0.35):
            self.add_treatment()
        if "shape" in self.case["boundaries"] and "end" in self.case["time"] and self.maybe(motion):
            self.add_motion(self.case["boundaries"]["shape"])

    def __str__(self):
        case = self.case
        features = [self.flow.__name__, f"degree {self.degree}", case["flux"], case["limiter"],
                    case["time"].get("stepping", "newton" if self.newton else "steady"),
                    *(key for key in ("axisymmetric", "viscosity", "adapt", "sources", "treatment",
                                      "gradient") if case.get(key)),
                    *(["shape"] if "shape" in case["boundaries"] else [])]
        motion = case["boundaries"].get("shape", {}).get("motion")
        return ", ".join(features + ([motion["plugin"]] if motion else []))

    def add_motion(self, wall):
        """It stays clear of other walls. A flow that should stay as it is gets a free body, or a
        lid that slides along."""
        self.case["time"]["max_steps"] *= 2
        self.case["output"].append("motion")
        _, speed, length = self.units
        is_half = wall["shape"].get("translate", [0, 0])[1] == 0
        if self.flow == self.uniform_flow:
            (x0, y0), (x1, y1) = wall["shape"]["polygon"]["points"][:2]
            way = f"{0.3 * length}*sin({self.uniform(1, 3) * speed / length}*t)"
            wall["motion"] = {"plugin": "prescribed", "x": way,
                              **({} if self.axis else {"y": f"{(y1 - y0) / (x1 - x0)}*{way}"})}
        elif self.flow == self.rest or ("fluid" not in wall and self.maybe(0.4)):
            if "fluid" in wall:
                wall["motion"] = {"plugin": "free", "axes": ["x"],
                                  "mass": self.units.of_totals(self.axis)["rho"]}
                return
            least = 0.1 if self.flow == self.rest else 3
            wall["motion"] = {"plugin": "free", "density": self.spread(least, 30) * self.units.rho,
                              **({"axes": ["x"]} if is_half else {})}
        else:
            rate = self.uniform(1, 3) * (1 if self.case["limiter"] == "none" else 3)
            swing = f"(1 - cos({rate * speed / length}*t))"
            reach = 0.02 if "fluid" in wall else 0.08
            wall["motion"] = {"plugin": "prescribed",
                              "x": f"{self.uniform(-reach, reach) * length}*{swing}"}
            if not self.axis and "fluid" not in wall:
                wall["motion"].update(y=f"{self.uniform(-0.02, 0.02) * length}*{swing}",
                                      angle=f"{self.uniform(-10, 10)}*{swing}")

    def add_treatment(self):
        """The constraint of entropy switches, so it would magnify round-off."""
        constraints = ["mass", *["positivity"] * self.maybe(0.3)]
        self.case["treatment"] = {"plugin": "rod-chord", "constraints": constraints}
        if self.viscous:
            self.conserved = self.conserved[:1]

    def maybe(self, chance):
        return self.random() < chance

    def spread(self, low, high):
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def pause(self, steps):
        return self.randrange(1, steps)

    def point(self, x, y):
        return [x * self.units.length, y * self.units.length]

    def state(self, rho=1, u=0, v=0, p=1):
        density, speed, _ = self.units
        return {"rho": f"{density}*({rho})", "u": f"{speed}*({u})", "v": f"{speed}*({v})",
                "p": f"{density * speed ** 2}*({p})"}

    def add_viscosity(self):
        self.case["viscosity"] = {"mu": math.prod(self.units) * self.spread(1e-4, 3e-2)}
        if self.maybe(0.3):
            heat = self.units.speed ** 2
            self.case["viscosity"]["sutherland"] = {"T0": heat, "S": 0.38 * heat}

    def wall(self):
        return {"condition": "no-slip-wall"} if self.viscous and self.maybe(0.7) else SLIP

    def shape(self, radius, x, y):
        corners = self.randint(4, 7)
        angles = [2 * math.pi * i / corners for i in range(corners)]
        outline = self.choice([
            {"circle": 1}, {"ellipse": {"radii": [1, self.uniform(0.6, 1)]}},
            {"polar": f"0.9 + 0.1*cos({self.randint(2, 3)}*theta)"},
            {"polygon": {"points": [[math.cos(a), math.sin(a)] for a in angles]}}])
        return {**outline, "scale": radius * self.units.length, "translate": self.point(x, y),
                "rotate": 0 if y == 0 else self.uniform(0, 360)}

    def add_body(self):
        """Above the bottom, or half of one on it."""
        y = self.choice([0, self.uniform(0.47, 0.53)])
        shape = self.shape(self.uniform(0.2, 0.4) if y == 0 else self.uniform(0.12, 0.18),
                           self.uniform(-0.2, 0.2), y)
        self.case["boundaries"]["shape"] = {**self.wall(), "embedded": True, "shape": shape}
        if self.maybe(0.3):
            self.case["mesh"]["near_shapes"] = {"size": 0.06 * self.units.length}

    def vessel(self):
        """Closed: the box, perhaps with a body, or the upper half of a shape."""
        boundaries = self.case["boundaries"] = {"*": self.wall()}
        self.conserved = ["rho", "rho_E"]
        kind = self.random()
        if kind < 0.3:
            boundaries["shape"] = {**self.wall(), "embedded": True, "fluid": "inside",
                                   "shape": self.shape(self.uniform(0.75, 0.9), 0.03, 0)}
            return
        if kind < 0.7:
            self.add_body()
        if self.maybe(0.2):
            boundaries["left"] = {"condition": "periodic", "with": "right"}

    def add_sponge(self, state):
        rate = 10 * self.units.speed / self.units.length
        self.case["sources"] = [{"plugin": "sponge", "state": state,
                                 "strength": f"{rate}*max(abs(X) - 0.4, 0)^2"}]

    def add_sources(self):
        if self.maybe(0.15):
            weight = self.uniform(0.1, 1) * self.units.speed ** 2 / self.units.length
            self.case["sources"] = [{"plugin": "gravity", "g": [-weight, 0]}]
            self.conserved = self.conserved[:1]
        elif self.maybe(0.1):
            self.add_sponge(self.state())
            self.conserved = []

    def make_steady(self, newton):
        """Newton's method only where it is quick."""
        self.newton = newton and self.degree <= 2 and self.case["limiter"] != "mood"
        self.case["time"] = {"steady": {"method": "newton" if self.newton else "march"},
                             "max_steps": 8 if self.newton else self.randint(20, 60)}
        if self.newton:
            self.case.pop("adapt", None)

    def stay(self, state):
        self.case.update(exact=state, initial="exact")
        if self.maybe(0.2):
            self.add_sponge(state)
        if self.maybe(0.2):
            self.make_steady(self.maybe(0.5))

    def rest(self):
        self.vessel()
        self.stay(self.state())

    def uniform_flow(self):
        """Along the axis; or at a slant, perhaps along an embedded wall."""
        speed, slant = self.spread(0.05, 4), 0 if self.axis else self.uniform(-0.2, 0.2)
        state = self.state(u=speed, v=speed * slant)
        boundaries = self.case["boundaries"] = {
            "*": {"condition": self.choice(["far-field", "dirichlet"]), "state": state}}
        if self.maybe(0.5):
            boundaries["right"] = {"condition": "outflow", "p": state["p"]}
        if self.maybe(0.5):
            lid = [self.point(x, y + slant * x)
                   for x, y in ((-2, 0.77), (2, 0.77), (2, 3), (-2, 3))]
            boundaries["shape"] = {**SLIP, "embedded": True, "shape": {"polygon": {"points": lid}}}
        self.stay(state)

    def spot(self):
        """The squared distance from a place in the fluid, or nearly so."""
        x = self.choice([-1, 1]) * self.uniform(0.2, 0.6)
        return f"((X - ({x}))^2 + (Y - {self.uniform(0, 0.4)})^2)"

    def pulse(self):
        self.vessel()
        self.add_sources()
        self.case["initial"] = self.state(p=f"1 + {self.uniform(0.01, 0.3)}*exp(-12*{self.spot()})")

    def blast(self):
        self.vessel()
        self.add_sources()
        if self.degree > 0:
            self.case["limiter"] = self.choice(["mood", "artificial-viscosity"])
        inside = f"{self.spot()} < {self.uniform(0.15, 0.3) ** 2}"
        self.case["initial"] = self.state(
            rho=f"{inside} ? {self.choice([1, 1, self.spread(0.2, 10)])} : 1",
            p=f"{inside} ? {self.choice([1000, self.spread(2, 1000)])} : 1")

    def stream(self):
        """Round a body, from a sudden start."""
        mach = self.choice([self.uniform(0.1, 0.35), self.uniform(1.5, 4)])
        density, speed, length = self.units
        self.case["free_stream"] = {"mach": mach, "rho": density, "p": density * speed ** 2,
                                    "length": length}
        self.case["boundaries"] = {"*": {"condition": "far-field"},
                                   "bottom": {"condition": "symmetry"}}
        self.add_body()
        if self.case["limiter"] == "none" and (mach > 1 or self.degree > 2):
            self.case["limiter"] = self.choice(["mood", "artificial-viscosity"])
        if self.maybe(0.5):
            self.make_steady(mach < 1)
        if self.newton:
            self.case["gradient"] = ["free_stream.mach", "boundaries.shape.shape.scale"]

    def warm_vessel(self):
        """It settles with the mass that it began with."""
        self.degree = self.case["degree"] = self.randint(1, 2)
        self.viscous = True
        self.add_viscosity()
        self.case["boundaries"] = {"*": self.wall(), "top": {
            "condition": "no-slip-wall",
            "temperature": self.spread(0.3, 3) * self.units.speed ** 2}}
        self.case["initial"] = self.state()
        self.case["mesh"]["box"]["cells"] = [6, 5]
        if self.maybe(0.5) and self.case["limiter"] != "mood":
            self.make_steady(True)
        self.conserved = ["rho"]
