"""The manual's tables. Each study takes a function that runs a case, and yields rows."""

import functools
import math

import flows
from flows import NORMAL_WALL, TREATMENTS, on_grid
from runs import VARIABLES, changed, drag, drift, entropy_error, error, order, paper_errors

VARIANTS = ["naive", "sbm", "rod-dg", "rod-ader-dg", NORMAL_WALL,
            {"plugin": "rod-ader-dg", "stencil": "neighbours"},
            {"plugin": "rod-ader-dg", "norm": "taylor"},
            {"plugin": "rod-dg", "norm": "distance"}, "extended"]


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


def paper(name, grids, run):
    theirs = paper_errors()
    yield ["Treatment", "Degree", "Grid", "Order", "ρ", "paper", "ρu", "paper", "ρv", "paper", "ρE",
           "paper"]
    for treatment, degree in dict.fromkeys(key[1:3] for key in theirs if key[0] == name):
        before = None
        for grid in grids:
            ours = run(on_grid(name, grid, degree, treatment))
            row = [label(treatment), degree, grid, slope(before, ours) if before else ""]
            entry = theirs.get((name, treatment, degree, grid))
            for variable in VARIABLES:
                row += [figure(error(ours, variable)),
                        figure(entry[variable] if entry else math.inf)]
            before = ours
            yield row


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
        case = changed(flows.closed_pulse("flower", degree, None, treatment),
                       mesh=on_grid("manufactured", 0, degree)["mesh"])
        del case["boundaries"]["rim"]["embedded"], case["boundaries"]["rim"]["fluid"]
        return run(case)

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
    for treatment in [*VARIANTS[:6], "extended"]:
        case = changed(on_grid("ellipse-wall", 3, 3, treatment), time__max_steps=200)
        summary = min((run(case) for _ in range(5)), key=lambda one: one["seconds"]["stepping"])
        seconds = summary["seconds"]
        yield [label(treatment),
               round(1e9 * seconds["boundary"] / summary["steps"] / ELLIPSE_FACES / 2 ** 3),
               f"{100 * seconds['boundary'] / seconds['stepping']:.1f}%"]


ELLIPSE_FACES = 20
STUDIES = {
    "manufactured": functools.partial(paper, "manufactured", range(4)),
    "manufactured-embedded": functools.partial(paper, "manufactured-embedded", (5, 10, 15, 20, 35)),
    "supersonic-vortex": functools.partial(paper, "supersonic-vortex", range(4)),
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
    "cost": cost,
}
TIMED = {"cost"}
