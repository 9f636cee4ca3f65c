"""The studies of docs/adaptation.md: adaptation_study.py RODEO [STUDY...] prints their tables."""

import random
import sys
import tempfile
from pathlib import Path

from adaptive import shaken_case
from runs import changed, drift, run_case, shipped
from tables import markdown
from viscous_flows import shedding


def seconds(summary):
    return sum(summary["seconds"].get(part, 0) for part in ("setup", "stepping", "adaptation"))


def in_fluid(case):
    """Random points of the box, without those in bodies."""
    rng, box = random.Random(1), case["mesh"]["box"]
    points = [[rng.uniform(low, high) for low, high in zip(box["min"], box["max"])]
              for _ in range(8000)]
    shapes = [entry["shape"] for entry in case["boundaries"].values() if "shape" in entry]
    if "circle" in shapes[0]:
        return [[x, y] for x, y in points if x * x + y * y > 0.25]
    tip = 0.75 ** 0.5 if "rotate" not in shapes[0] else box["max"][0]
    return [[x, y] for x, y in points if not (0 < x < tip and y < x / 3 ** 0.5)]


def against_uniform(run, name):
    case = shipped(name)
    case["output"] = [{"plugin": "probes", "points": in_fluid(case),
                       "every": case["time"]["end"]}]
    levels = case["adapt"]["levels"]
    adaptive, fine, coarser = (run(case), *(run(changed(case, adapt=False, mesh__refine=refine))
                                            for refine in (levels, levels - 1)))

    def apart(summary):
        ours, theirs = ([float(row["rho"]) for row in one["files"]["probes"]
                         if float(row["time"]) == one["time"]] for one in (summary, fine))
        return sum(abs(a - b) for a, b in zip(ours, theirs, strict=True)) / len(ours)

    return [name, fine["cells"], adaptive["adapt"]["most_cells"], f"{seconds(fine):.1f}",
            f"{seconds(fine) / seconds(adaptive):.1f}",
            f"{adaptive['seconds']['adaptation'] / seconds(adaptive):.0%}",
            f"{apart(adaptive):.1e}", f"{apart(adaptive) / apart(coarser):.2f}"]


def shocks(run, _):
    return (["Case", "Fine cells", "Adaptive, at most", "Fine, seconds", "Times as fast",
             "In adaptation", "Difference", "Over the coarser mesh's"],
            [against_uniform(run, name)
             for name in ("shock-cylinder-adaptive", "double-mach-adaptive", "schardin")])


def street(run, _):
    summary = run({**shipped("cylinder-street-adaptive"),
                   "output": [{"plugin": "forces", "every": 0.5}]})
    return (["Most cells", "Seconds", "Strouhal number", "Mean cd", "Amplitude of cl"],
            [[summary["adapt"]["most_cells"], f"{seconds(summary):.0f}",
              *(f"{value:.4g}" for value in shedding(summary["files"]["forces"]))]])


def shapes(run, folder):
    summaries = [run(shaken_case(seed, folder, steps=12)) for seed in range(100)]
    return (["Shapes", "Adaptations", "Refused", "Blown up", "Greatest drift of the totals"],
            [[len(summaries), *(sum(one["adapt"][key] for one in summaries)
                                for key in ("cycles", "refused")),
              sum(one["status"] == "failed" for one in summaries),
              f"{max(drift(one) for one in summaries):.1e}"]])


def cost(run, _):
    """A band of fine cells moves over a uniform flow."""
    def row(cells):
        summary = run({
            "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": cells}}, "degree": 2,
            "initial": {"rho": "1 + 0.1*x", "u": 0, "v": 0, "p": 1},
            "adapt": {"levels": 1, "every_steps": 1,
                      "indicator": f"sin(20*x + {cells}*t) > 0"},
            "boundaries": {"*": {"condition": "slip-wall"}}, "time": {"end": 1, "max_steps": 5}})
        each = summary["seconds"]["adaptation"] / summary["adapt"]["cycles"] / summary["cells"]
        return [summary["cells"], f"{1e6 * each:.1f}",
                f"{summary['memory']['peak'] / summary['adapt']['most_cells']:.0f}"]

    return ["Cells", "µs for each cell", "Peak bytes for each cell"], [row(135), row(430)]


def main():
    program, *names = sys.argv[1:]
    studies = {study.__name__: study for study in (shocks, street, shapes, cost)}
    with tempfile.TemporaryDirectory() as folder:
        for name in names or studies:
            header, rows = studies[name](lambda case: run_case(program, case), Path(folder))
            print(markdown([header, *rows]), flush=True)


if __name__ == "__main__":
    main()
