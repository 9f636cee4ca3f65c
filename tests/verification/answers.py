"""Steady problems with exact answers, drawn at random: answers.py RODEO [FIRST [COUNT]].

No run may say `converged` with an error above 3 times its estimate or twice its tolerance, and nine
in ten must converge. Each family returns a case, a goal, its right value, and a size of which the
tolerance is a share. Every option that a family does not need keeps its default.
"""

import collections
import math
import random
import sys

import gas_dynamics as exact
from goal_flows import REVERSE_FLOW, blunt_body, nose_errors
from runs import run_cases

SLIP, PLANE = {"condition": "slip-wall"}, {"condition": "symmetry"}
FAR, OUT = {"condition": "far-field"}, {"condition": "outflow"}
# An error below this share of the answer's size is that of the solver's tolerance, or of the exact
# value itself.
FLOOR = 2e-7


class Draw(random.Random):
    """One problem's gas, units and place. A family works in units of these, about the origin."""

    def __init__(self, seed):
        super().__init__(seed)
        self.gamma = self.choice([1.4, 1.4, 5 / 3, 1.15, self.uniform(1.1, 1.67)])
        self.rho, self.sound, self.length, self.gas_constant = (
            self.choice([1, self.spread(*bounds)])
            for bounds in ((1e-3, 1e2), (0.1, 1e3), (1e-3, 1e2), (1, 4000)))
        self.origin = [self.length * self.uniform(-5, 5) for _ in "xy"]
        self.p = self.rho * self.sound ** 2 / self.gamma
        self.temperature = self.p / (self.rho * self.gas_constant)

    def spread(self, low, high):
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def on_axis(self):
        self.origin[1] = 0

    def point(self, x, y):
        return [self.origin[0] + self.length * x, self.origin[1] + self.length * y]

    def case(self, low, high, boundaries, **more):
        """Expressions get the family's own coordinates as X and Y."""
        define = {name: f"({name.lower()} - ({start!r}))/{self.length!r}"
                  for name, start in zip("XY", self.origin)}
        return {"mesh": {"box": {"min": self.point(*low), "max": self.point(*high)}},
                "gamma": self.gamma, "gas_constant": self.gas_constant, "boundaries": boundaries,
                **more, "define": {**define, **more.get("define", {})}}

    def stream(self, mach, alpha=0):
        return {"mach": mach, "alpha": alpha, "rho": self.rho, "p": self.p, "length": self.length}

    def rest(self, heat=1):
        return {"rho": self.rho, "u": 0, "v": 0, "p": self.p * heat}

    def viscosity(self, low, high):
        return {"mu": self.rho * self.sound * self.length * self.spread(low, high)}

    def wall(self, heat=None, **more):
        given = {"temperature": self.temperature * heat} if heat else {}
        return {"condition": "no-slip-wall", **given, **more}

    def polygon(self, *corners):
        return {**SLIP, "embedded": True,
                "shape": {"polygon": {"points": [self.point(*corner) for corner in corners]}}}

    def circle(self, radius, **more):
        shape = {"circle": {"radius": radius * self.length, "center": self.point(0, 0)}}
        return {"shape": shape, "embedded": True, **more}


def force_on(name, **more):
    return {"plugin": "forces", "boundary": name, **more}


def conduction(draw):
    """Between a hot and a cold wall, the vessel's mass sets the pressure."""
    heat, width, upright = draw.spread(0.2, 5), draw.uniform(0.2, 1), draw.random() < 0.5
    first, second = ("bottom", "top") if upright else ("left", "right")
    case = draw.case((0, 0), (width, 1) if upright else (1, width),
                     {first: draw.wall(heat), second: draw.wall(1), "*": SLIP},
                     viscosity=draw.viscosity(1e-4, 1e-1), initial=draw.rest(draw.spread(0.5, 2)),
                     output=force_on(second))
    force = draw.p * (heat - 1) / math.log(heat) * width * draw.length
    return case, "fy" if upright else "fx", force, force


def couette(draw):
    """Friction heats the gas between a still wall and a sliding one, and so sets the pressure."""
    mach, heat, width = draw.uniform(0.1, 2), draw.spread(0.5, 2), draw.uniform(0.3, 1)
    case = draw.case((0, 0), (width, 1),
                     {"left": {"condition": "periodic", "with": "right"}, "bottom": draw.wall(1),
                      "top": draw.wall(heat, velocity=[mach * draw.sound, 0])},
                     viscosity=draw.viscosity(1e-3, 1e-1), initial=draw.rest(),
                     output=force_on("top"))
    bulge, count = 0.72 * (draw.gamma - 1) * mach ** 2 / 2, 20_000
    thickness = sum(1 / (1 + (heat - 1) * y + bulge * y * (1 - y))
                    for y in ((i + 0.5) / count for i in range(count))) / count
    force = draw.p / thickness * width * draw.length
    return case, "fy", force, force


def turning_drum(draw):
    """The torque on a cylinder that turns in a drum."""
    inner, spin = draw.uniform(0.3, 0.7), draw.uniform(0.05, 0.6) * draw.sound
    viscosity = draw.viscosity(1e-2, 1e-1)
    case = draw.case((-1.07, -1.11), (1.13, 1.05), {
        "inner": draw.wall(draw.spread(0.7, 2), **draw.circle(inner),
                           velocity=[f"-{spin / inner!r}*Y", f"{spin / inner!r}*X"]),
        "drum": draw.wall(1, **draw.circle(1, fluid="inside"))}, viscosity=viscosity,
        initial=draw.rest(), output=force_on("inner", center=draw.point(0, 0)))
    cm = 8 * math.pi * viscosity["mu"] * spin * draw.length * inner / (1 - inner ** 2)
    return case, "cm", cm, cm


def stratified_rest(draw):
    """Gas settles under gravity, at the walls' temperature, or else with its own energy."""
    weight, width, insulated = draw.uniform(0.2, 2), draw.uniform(0.3, 1), draw.random() < 0.5
    heat = draw.spread(0.7, 2)
    case = draw.case((0, 0), (width, 1), {"bottom": draw.wall(), "top": draw.wall(), "*": draw.wall(
        None if insulated else heat)}, viscosity=draw.viscosity(3e-3, 1e-1), initial=draw.rest(),
        sources=[{"plugin": "gravity", "g": [0, -weight * draw.p / draw.rho / draw.length]}],
        output=force_on("bottom"))
    if insulated:
        heat = exact.root(lambda t: (t - 1) / (draw.gamma - 1) + t - weight / math.expm1(weight / t)
                          - weight / 2, 0.5, 10)
    force = draw.p * weight / -math.expm1(-weight / heat) * width * draw.length
    return case, "fy", -force, force


def nozzle(draw):
    """Subsonic throughout, between straight pipes; so the exit's pressure sets the mass flow."""
    round_one, depth, mach = draw.random() < 0.5, draw.uniform(0.05, 0.3), draw.uniform(0.05, 0.25)
    if round_one:
        draw.on_axis()
    back = draw.p / exact.total_pressure(mach, draw.gamma)
    case = draw.case((-5, 0), (5, 1.1), {
        "wall": {**SLIP, "embedded": True,
                 "shape": {"implicit": f"1 - {depth!r}*exp(-1.5*X^2) - Y"}},
        "left": {"condition": "inflow", "total_pressure": draw.p, "direction": 0,
                 "total_temperature": draw.temperature},
        "right": {"condition": "outflow", "p": back}, "bottom": PLANE},
        axisymmetric=round_one, initial={**draw.rest(), "p": draw.choice([draw.p, back])})
    if draw.random() < 0.3:
        return case, "flows.right.total_pressure", draw.p, draw.p - back
    cooling = 1 + (draw.gamma - 1) / 2 * mach ** 2
    flow = (draw.rho * draw.sound * mach * cooling ** (-(draw.gamma + 1) / (2 * draw.gamma - 2))
            * draw.length * (math.pi * draw.length if round_one else 1))
    return case, "flows.right.mass_flow", flow, flow


def bump(draw):
    """A subsonic stream in a channel has no drag."""
    height, mach = draw.uniform(0.03, 0.15), draw.uniform(0.1, 0.4)
    shape = {"implicit": f"Y - {height!r}*exp(-{draw.uniform(2, 6)!r}*X^2)"}
    case = draw.case((-4, -0.1), (4, 1), {"bump": {**SLIP, "embedded": True, "shape": shape},
                                          "top": SLIP, "*": FAR},
                     free_stream=draw.stream(mach), output=force_on("bump"))
    return case, "cd", 0, height


def supersonic_stream(draw):
    """A Mach number, and the angle of a shock that leaves the stream supersonic."""
    mach = draw.spread(1.6, 6)
    least = math.asin(1 / mach)
    return mach, least + draw.uniform(0.08, 0.5) * (1.05 - least)


def wedge(draw):
    mach, shock = supersonic_stream(draw)
    turn, pressure, _ = exact.oblique_shock(mach, shock, draw.gamma)
    rise, both = math.tan(turn), draw.random() < 0.5
    top = draw.uniform(1.1, 1.5) * math.tan(shock)
    case = draw.case((-draw.uniform(0.2, 0.6), -top * both), (1, top), {
        "wedge": draw.polygon((0, 0), (2, -2 * rise), (2, 2 * rise)), "right": OUT, "*": FAR,
        **({} if both else {"bottom": PLANE})}, free_stream=draw.stream(mach))
    cd = (1 + both) * (pressure - 1) * rise / (draw.gamma * mach ** 2 / 2)
    return case, "cd", cd, 5 * cd


def cone(draw):
    draw.on_axis()
    mach, shock = supersonic_stream(draw)
    half, pressure = exact.cone(mach, shock, draw.gamma)
    rise = math.tan(half)
    case = draw.case((-draw.uniform(0.2, 0.6), 0), (1, draw.uniform(1.1, 1.5) * math.tan(shock)), {
        "cone": draw.polygon((0, 0), (2, -2 * rise), (2, 2 * rise)), "right": OUT, "bottom": PLANE,
        "*": FAR}, free_stream=draw.stream(mach), axisymmetric=True)
    cd = (pressure - 1) * 4 * rise ** 2 / (draw.gamma * mach ** 2 / 2)
    return case, "cd", cd, 5 * cd


def corner(draw):
    """Prandtl and Meyer's fan."""
    mach, turn = draw.spread(1.3, 4), math.radians(draw.uniform(3, 20))
    drop = math.tan(turn)
    case = draw.case((-draw.uniform(0.2, 0.6), -drop - 0.1), (1, 1.3), {
        "wall": draw.polygon((-2, 0), (-2, -3), (2, -3), (2, -2 * drop), (0, 0)), "right": OUT,
        "*": FAR}, free_stream=draw.stream(mach))
    cd = (1 - exact.expansion(mach, turn, draw.gamma)) * drop / (draw.gamma * mach ** 2 / 2)
    return case, "cd", cd, 5 * cd


def bend(draw):
    """The supersonic vortex, and the force on its inner wall."""
    mach, outer = draw.uniform(1.8, 3), draw.uniform(1.2, 1.5)
    heat = f"(1 + {(draw.gamma - 1) / 2 * mach ** 2!r}*(1 - 1/(X^2 + Y^2)))"
    state = {"rho": f"{draw.rho!r}*{heat}^(1/(gamma - 1))",
             "u": f"-{mach * draw.sound!r}*Y/(X^2 + Y^2)",
             "v": f"{mach * draw.sound!r}*X/(X^2 + Y^2)",
             "p": f"{draw.p!r}*{heat}^(gamma/(gamma - 1))"}
    case = draw.case((0, 0), (1.6, 1.6), {
        "inner": {**SLIP, **draw.circle(1)},
        "outer": {**SLIP, **draw.circle(outer, fluid="inside")},
        "*": {"condition": "dirichlet", "state": "exact"}}, exact=state,
        initial=draw.choice(["exact", draw.rest()]), output=force_on("inner"))
    return case, "fx", -draw.p * draw.length, draw.p * draw.length


def ringleb(draw):
    """A window on the subsonic part of Ringleb's flow, whose stream function is 1 / k."""
    def sound(q):
        return f"sqrt(1 - 0.2*{q}^2)"

    def offset(a):
        return f"(1/{a} + 1/(3*{a}^3) + 1/(5*{a}^5) - 0.5*log((1 + {a})/(1 - {a})))/2"

    def stream_function(x, y):
        speed, names = 0.5, {"sqrt": math.sqrt, "log": math.log}
        for _ in range(200):
            names["a"] = math.sqrt(1 - 0.2 * speed ** 2)
            along = x + eval(offset("a").replace("^", "**"), names)
            speed = 1 / math.sqrt(2 * names["a"] ** 5 * math.hypot(along, y))
        return math.sqrt(names["a"] ** 5 * along + 0.5 / speed ** 2)

    draw.gamma = 1.4
    define, last = {"q0": 0.5}, 24
    for i in range(last):
        define.update({f"a{i}": sound(f"q{i}"), f"b{i}": f"X + {offset(f'a{i}')}",
                       f"q{i + 1}": f"1/sqrt(2*a{i}^5*hypot(b{i}, Y))"})
    q, a = f"q{last}", f"a{last - 1}"
    define["psi"] = f"sqrt({a}^5*b{last - 1} + 0.5/{q}^2)"
    state = {"rho": f"{draw.rho!r}*{a}^5", "u": f"{draw.sound!r}*Y*{q}^2*{a}^5/psi",
             "v": f"-{draw.sound!r}*{q}^2*psi", "p": f"{draw.rho * draw.sound ** 2!r}*{a}^7/1.4"}
    x, y, side = draw.uniform(1.3, 2), draw.uniform(0.3, 1), draw.uniform(0.7, 1.5)
    case = draw.case((x, y), (x + side, y + side), {
        name: {**FAR, "state": "exact"} for name in ("top", "*")}, define=define, exact=state,
        initial=draw.choice(["exact", {**draw.rest(), "p": draw.rho * draw.sound ** 2 / 1.6}]))
    flow = ((stream_function(x + side, y + side) - stream_function(x, y + side))
            * draw.rho * draw.sound * draw.length)
    return case, "flows.top.mass_flow", -flow, flow


def blunt(draw):
    """Its drag is not known, so the nose is held against Rayleigh's pressure instead."""
    case = blunt_body(draw.spread(2, 15), draw.choice(["half cylinder", "sphere"]),
                      (draw.uniform(-0.1, 0.1), 0), draw.uniform(1, 1.3))
    case["free_stream"].update(rho=draw.rho, p=draw.p)
    return {**case, "gamma": min(draw.gamma, 1.4)}, "cd", None, None


FAMILIES = (conduction, couette, turning_drum, stratified_rest, nozzle, bump, wedge, cone, corner,
            bend, ringleb, blunt)


def problem(seed):
    """The family's name, a case with a goal, its right value, and the answer's size."""
    draw, family = Draw(seed), FAMILIES[seed % len(FAMILIES)]
    case, goal, right, size = family(draw)
    case["degree"] = draw.choice([2, 3] if right is None else [1, 2, 2, 3])
    if right is not None:
        share = draw.spread(1e-3, 1e-2) if case["degree"] == 1 else draw.spread(1e-4, 3e-3)
        case["adapt"] = {"goal": goal, "tolerance": share * size}
    if draw.random() < 0.2:
        case["time"] = {"steady": {"start_degree": draw.randrange(case["degree"] + 1)}}
    return family.__name__, case, right, size


def fault(summary, right, size):
    """What is wrong with a converged run; or None."""
    if right is None:
        nose, least = nose_errors(summary)
        good = abs(nose) < 0.015 and least > REVERSE_FLOW
        return None if good else f"the nose pressure is {nose:+.1%} off, with u down to {least:.1e}"
    (goal, value), = summary["adapt"]["goal"].items()
    error, estimate = abs(value - right), summary["adapt"]["estimate"][goal]
    tolerance = summary["case"]["adapt"]["tolerance"]
    if error <= min(max(3 * estimate, FLOOR * size), 2 * tolerance):
        return None
    return f"{goal} is {error:.1e} off, with an estimate of {estimate:.1e} for {tolerance:.1e}"


def study(program, first=0, count=300):
    seeds = range(first, first + count)
    problems = [problem(seed) for seed in seeds]
    tally = collections.defaultdict(collections.Counter)
    summaries = run_cases(program, [case for _, case, _, _ in problems], 120)
    for seed, (name, case, right, size), summary in zip(seeds, problems, summaries):
        converged = summary["status"] == "converged"
        wrong = converged and fault(summary, right, size)
        tally[name].update(runs=1, converged=converged, wrong=bool(wrong), clock=summary["clock"])
        if wrong or not converged:
            print(f"seed {seed}, {name}, degree {case['degree']}: {summary['status']} after "
                  f"{summary['clock']:.0f} s; {wrong or summary.get('message', '')}", flush=True)
    tally["all"] = sum(tally.values(), collections.Counter())
    print("| Family | Runs | Converged | Wrong | Seconds |")
    for name, own in tally.items():
        print(f"| {name} | {own['runs']} | {own['converged']} | {own['wrong']} | "
              f"{own['clock']:.0f} |")
    return tally["all"]["wrong"] == 0 and tally["all"]["converged"] >= 0.9 * count


if __name__ == "__main__":
    sys.exit(0 if study(sys.argv[1], *map(int, sys.argv[2:])) else 1)
