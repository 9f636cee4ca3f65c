"""The manual's tables. Each study takes a function that runs a case, and yields rows."""

import functools
import math

import flows
from flows import NORMAL_WALL, TREATMENTS, on_grid
from runs import VARIABLES, changed, drag, drift, entropy_error, error, order, paper_errors

VARIANTS = ["naive", "sbm", "rod-dg", "rod-ader-dg", NORMAL_WALL,
            {"plugin": "rod-ader-dg", "stencil": "neighbours"},
            {"plugin": "rod-ader-dg", "norm": "taylor"},
            {"plugin": "rod-dg", "norm": "distance"}, "rod-chord", "extended"]


def label(treatment):
    if isinstance(treatment, str):
        return f"`{treatment}`"
    plugin, *options = treatment.values()
    return f"`{plugin}`, {', '.join(options)}"


def figure(value, digits=2):
    if not math.isfinite(value):
        return "blows up"
    return f"{value:.{digits}e}".replace("e-0", "e-").replace("e+0", "e")


def slope(coarse, fine):
    return f"{order(coarse, fine):.1f}" if math.isfinite(error(coarse) + error(fine)) else ""


def with_order(coarse, fine):
    """The finer error, and the order in brackets."""
    return f"{figure(error(fine))} ({slope(coarse, fine)})".removesuffix(" ()")


def ladder(summaries):
    return [figure(error(summaries[0])), *map(with_order, summaries, summaries[1:])]


def paper(run):
    """On the finest grid of each of its tables. paper.py has them whole."""
    theirs = paper_errors()
    yield ["Case", "Treatment", *(f"Degree {degree}" for degree in (1, 2, 3))]
    for name, treatment in dict.fromkeys(key[:2] for key in theirs):
        grid = max(key[3] for key in theirs if key[0] == name)
        own = flows.PAPERS_OWN[treatment]
        yield [f"`{name}`", label(own),
               *(f"{figure(error(run(on_grid(name, grid, degree, own))))} "
                 f"({figure(theirs[name, treatment, degree, grid]['rho'])})"
                 for degree in (1, 2, 3))]


def extended(run):
    yield ["Case", "Grids", "Degree", "Coarse", "Middle", "Fine"]
    for name, grids in {"manufactured": (0, 1, 2), "manufactured-embedded": (10, 20, 35),
                        "supersonic-vortex": (0, 1, 2), "supersonic-vortex-embedded": (24, 48, 96),
                        "ellipse-wall": (0, 1, 2), "ellipse-wall-embedded": (12, 24, 48)}.items():
        for degree in range(1, 6 if name.startswith("ellipse") else 4):
            yield [f"`{name}`", ", ".join(map(str, grids)), degree,
                   *ladder([run(on_grid(name, grid, degree)) for grid in grids])]


def crossing_vortex(run):
    yield ["Treatment", "Level 0", "Level 1", "Level 2"]
    for treatment in TREATMENTS:
        yield [label(treatment),
               *ladder([run(flows.crossing_vortex(level, 3, treatment)) for level in range(3)])]


def periodic_vortex(run):
    yield ["Degree", "32²", "64²", "96²", "64², Picard", "Drift of the totals, 64²"]
    for degree in range(1, 6):
        cases = [on_grid("periodic-vortex", grid, degree) for grid in (32, 64, 96)]
        yield [degree, *ladder([run(case) for case in cases]),
               figure(error(run(changed(cases[1], predictor="picard")))),
               figure(drift(run(cases[1]), VARIABLES), 0)]


def conditions(run):
    yield ["Condition", *map(label, TREATMENTS)]
    for name, flow in flows.CONDITIONS.items():
        yield [name, *(with_order(run(flow(1, 3, treatment)), run(flow(2, 3, treatment)))
                       for treatment in TREATMENTS)]


def survivors(summaries):
    return [summary for summary in summaries if summary["status"] == "finished"]


def closed_pulse(run):
    yield ["Vessel", "Degree", "Runs", "Reach t = 10", "Least pressure", "Largest drift"]
    for vessel in flows.VESSELS:
        seeds = [None, *range(50 if vessel in ("flower", "notched") else 10)]
        for degree in (2, 3, 4):
            runs = [run(flows.closed_pulse(vessel, degree, seed)) for seed in seeds]
            yield [vessel, degree, len(runs), len(survivors(runs)),
                   f"{min(summary['minimum']['p'] for summary in runs):.3f}",
                   figure(max(map(drift, runs)), 0)]


def straight_wall(run):
    yield ["Angle", *(f"Degree {degree}" for degree in range(6))]
    for angle in (23.7, 61.3):
        runs = [run(flows.straight_wall(degree, angle)) for degree in range(6)]
        yield [f"{angle}°", *(figure(max(error(summary, name) for name in VARIABLES), 0)
                              for summary in runs)]


def steady(flow, degrees, run):
    yield ["Degree", "Level", "Cells", "Steps", "Status", "Entropy error", "Drag coefficient"]
    for degree, levels in degrees.items():
        for level in range(levels):
            summary = run(flow(level, degree))
            yield [degree, level, summary["cells"], summary["steps"], summary["status"],
                   figure(entropy_error(summary)), figure(drag(summary))]


def accuracy(run):
    problems = {"Dirichlet, conformal": ("manufactured", 1, 2),
                "Dirichlet, embedded": ("manufactured-embedded", 20, 35),
                "Wall, conformal": ("ellipse-wall", 1, 2),
                "Wall, embedded": ("ellipse-wall-embedded", 24, 48)}
    yield ["Treatment", *problems]
    for treatment in VARIANTS:
        yield [label(treatment),
               *(with_order(*(run(on_grid(name, grid, 3, treatment)) for grid in grids))
                 for name, *grids in problems.values())]


def stability(run):
    def conformal(degree, treatment):
        return run(flows.conformal_pulse(degree, treatment))

    yield ["Treatment", "Conformal: degrees that last", "Conformal: drift at degree 3",
           *(f"Embedded, degree {degree}" for degree in range(1, 5)), "Embedded: drift at degree 1"]
    for treatment in VARIANTS:
        lasting = [degree for degree in range(1, 6) if survivors([conformal(degree, treatment)])]
        embedded = [survivors(run(flows.closed_pulse("flower", degree, seed, treatment))
                              for seed in range(10)) for degree in range(1, 5)]
        yield [label(treatment), ", ".join(map(str, lasting)) or "none",
               figure(drift(conformal(3, treatment)), 0), *map(len, embedded),
               figure(max(map(drift, embedded[0]), default=math.inf), 0)]


def cost(run):
    yield ["Treatment", "Boundary work, ns per face and step", "Share of a step"]
    for treatment in [*VARIANTS[:6], *VARIANTS[-2:]]:
        case = changed(on_grid("ellipse-wall", 3, 3, treatment), time__max_steps=200)
        summary = min((run(case) for _ in range(5)), key=lambda one: one["seconds"]["stepping"])
        seconds = summary["seconds"]
        yield [label(treatment),
               round(1e9 * seconds["boundary"] / summary["steps"] / ELLIPSE_FACES / 2 ** 3),
               f"{100 * seconds['boundary'] / seconds['stepping']:.1f}%"]


def constraints(run):
    """On the conformal ellipse and vessel, at degree 3."""
    def fastest(treatment):
        case = changed(on_grid("ellipse-wall", 2, 3, treatment), time__max_steps=200)
        return min(run(case)["seconds"]["stepping"] for _ in range(7))

    yield ["Treatment", "Constraint", "Error (order)", "Drift", "A strong pulse lasts to", "Time"]
    for base in "rod-ader-dg", NORMAL_WALL, "rod-chord":
        plain = {"plugin": base} if isinstance(base, str) else base
        # The mixed wall needs an irrotational flow.
        flow = "supersonic-vortex" if base == "rod-ader-dg" else "ellipse-wall"
        without = fastest({**plain, "constraints": []})
        for name in None, "mass", "positivity", "entropy":
            treatment = {**plain, "constraints": [name] if name else []}
            strong = changed(flows.conformal_pulse(3, treatment, 1), time__end=1,
                             define__bump="1 + exp(-((x - 0.4)^2 + y^2)/0.1)")
            yield [label(base) * (not name), f"`{name}`" if name else "none",
                   with_order(*(run(on_grid(flow, level, 3, treatment)) for level in (1, 2))),
                   figure(drift(run(flows.conformal_pulse(3, treatment))), 0),
                   f"{run(strong)['time']:.2g}",
                   f"{fastest(treatment) / without:.2f}" if name else 1]


ELLIPSE_FACES = 20
STUDIES = {
    "paper": paper,
    "extended": extended,
    "crossing-vortex": crossing_vortex,
    "periodic-vortex": periodic_vortex,
    "conditions": conditions,
    "closed-pulse": closed_pulse,
    "straight-wall": straight_wall,
    "cylinder": functools.partial(steady, functools.partial(flows.cylinder, "cylinder"),
                                  {1: 3, 2: 2, 3: 2}),
    "cylinder-embedded": functools.partial(
        steady, functools.partial(flows.cylinder, "cylinder-embedded"), {1: 4, 2: 3, 3: 2}),
    "bump": functools.partial(steady, flows.bump, {1: 3, 2: 2, 3: 2}),
    "accuracy": accuracy,
    "stability": stability,
    "constraints": constraints,
    "cost": cost,
}
TIMED = {"constraints", "cost"}
