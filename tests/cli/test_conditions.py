"""Condition plugins: the guide's blowing wall, an inflow by mass flow, and their options."""

import math
import re

import pytest
from conftest import SOURCE
from plugin_kit import STRICT, compile_plugin, variant, verdicts

WALL = {"condition": "slip-wall"}
STILL = {"rho": 1, "u": 0, "v": 0, "p": 1}
BOX = {"mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": 14}}, "degree": 2,
       "initial": STILL, "time": {"end": 0.2}}
CYLINDER = {"shape": {"circle": {"radius": 0.45}}, "embedded": True}
# A contact that runs along the wall keeps its cells troubled.
LAYERED = {**STILL, "rho": "hypot(x, y) < 0.53 || y < -0.93 ? 3 : 1"}


@pytest.fixture(scope="module")
def blowing(tmp_path_factory):
    """The folder of the plugin that the guide builds."""
    folder = tmp_path_factory.mktemp("guide")
    guide = (SOURCE / "docs" / "writing-conditions.md").read_text(encoding="utf-8")
    (folder / "blowing.c").write_text("\n".join(re.findall(r"```c\n(.*?)```", guide, re.S)))
    compile_plugin(folder / "blowing.c", folder / "blowing.so", *STRICT)
    return folder


def gained(summary):
    return summary["totals"]["final"]["rho"] - summary["totals"]["initial"]["rho"]


@pytest.mark.parametrize("limiter", ["none", "mood"])
@pytest.mark.parametrize("shaped", [False, True])
def test_the_guides_wall_blows_the_right_mass(rodeo, blowing, limiter, shaped):
    porous = {"condition": {"plugin": "blowing", "mass_flux": "0.1 + t"}}
    boundaries = {"body": {**porous, **CYLINDER}} if shaped else {"bottom": porous}
    run = rodeo.run({**BOX, "plugin_path": str(blowing), "limiter": limiter,
                     "initial": LAYERED if limiter == "mood" else STILL,
                     "boundaries": {**boundaries, "*": WALL}})
    length = 0.9 * math.pi if shaped else 2
    assert gained(run.summary) == pytest.approx(0.04 * length, rel=1e-3 if shaped else 1e-12)
    assert (run.summary["troubled"]["last"] > 20) == (limiter == "mood")
    assert "warning" not in run.stderr


@pytest.mark.parametrize("treatment", ["naive", "sbm", "rod-dg", "rod-ader-dg"])
def test_a_condition_works_under_every_treatment(rodeo, blowing, treatment):
    case = rodeo.load("ellipse-wall")
    porous = {"condition": "blowing", "mass_flux": "0.1*t^2"}
    case = {"mesh": {**case["mesh"], "refine": 1}, "degree": 2, "initial": STILL,
            "time": {"end": 0.3}, "plugin_path": str(blowing), "treatment": treatment,
            "boundaries": {name: {**porous, "shape": boundary["shape"]}
                           for name, boundary in case["boundaries"].items()}}
    boundaries = rodeo.check(case, {}, "--json").json["boundaries"]
    length = sum(one["length"] for one in boundaries.values())
    assert gained(rodeo.summary(case)) == pytest.approx(0.1 * 0.3 ** 3 / 3 * length, rel=0.03)


def test_the_guides_wall_passes_its_checks(rodeo, blowing):
    report = rodeo("plugin", "check", blowing / "blowing.so", "--set", "mass_flux=0.1")
    found = verdicts(report.stdout)
    assert len(found) == 6 and all(found.values())


@pytest.mark.parametrize("kind, edits, check", [
    ("condition", {"gas.normal = 2 *": "gas.p = -1; gas.normal = 2 *"}, "answers"),
    ("condition", {"i < batch->count": "i <= batch->count"}, "batch sizes"),
    ("source", {"rate[1][i] -=": "rate[1][i] = -"}, "batch sizes"),
    ("source", {"batch->state[2][i]": "(batch->state[2][i] + 0 * batch->state[0][8])"},
     "bad states"),
])
def test_the_checks_find_faults(rodeo, kind, edits, check):
    plugin = variant(rodeo.folder, kind, edits)
    assert not verdicts(rodeo("plugin", "check", plugin, code=1).stdout)[check]


def test_a_released_treatment_that_troubled_cells_bypass_is_named(rodeo):
    frozen = SOURCE / "tests" / "abi" / "v1"
    compile_plugin(frozen / "boundary.c", rodeo.folder / "v1-boundary.so", include=frozen)
    case = {**BOX, "plugin_path": ".", "treatment": "v1-boundary",
            "boundaries": {"body": {**WALL, **CYLINDER}, "*": WALL}}
    warning = 'boundaries.body: troubled cells do not call the `ghost` of treatment "v1-boundary"'
    assert warning in rodeo.check(case, {"limiter": "mood"}).stderr
    assert "troubled" not in rodeo.check(case).stderr


def test_a_plugin_of_another_kind_does_not_hide_a_condition(rodeo):
    variant(rodeo.folder, "output", name="outflow")
    case = {**BOX, "plugin_path": ".", "output": "outflow",
            "boundaries": {"*": {"condition": "outflow"}}}
    assert rodeo.summary(case)["status"] == "finished"


@pytest.mark.parametrize("axisymmetric, angle, mach", [(False, 20, None), (True, 0, None),
                                                       (False, 0, 2)])
def test_an_inflow_brings_its_mass_flow(rodeo, axisymmetric, angle, mach):
    inflow = {"condition": "inflow", "mass_flow": 0.2, "T0": 1.1, "direction": angle}
    sides = WALL if axisymmetric else {"condition": "periodic", "with": "top"}
    case = {"mesh": {"box": {"min": [0, 0], "max": [1, 0.5], "cells": [4, 2]}}, "degree": 1,
            "axisymmetric": axisymmetric,
            "initial": {**STILL, "p": 0.01, "u": 1} if mach else STILL,
            "boundaries": {"left": {**inflow, "mach": mach} if mach else inflow, "bottom": sides,
                           "right": {"condition": "outflow", "p": 0.01 if mach else 1}, "*": WALL},
            "time": {"steady": {"tolerance": 1e-9, "start_degree": 0 if mach else 1}}}
    mass, x, y, energy = rodeo.summary(case)["totals"]["final"].values()
    assert x == pytest.approx(0.2, rel=1e-6)  # the channel's length is 1
    assert y == pytest.approx(x * math.tan(math.radians(angle)), abs=1e-6)
    kinetic = (x * x + y * y) / (2 * mass)
    assert (1.4 * (energy - kinetic) + kinetic) / mass == pytest.approx(3.5 * 1.1, rel=1e-6)


@pytest.mark.parametrize("boundary, cause", [
    ({"condition": "slipwall"}, 'did you mean "slip-wall"?'),
    ({**WALL, "shap": {}}, 'boundaries.*.shap: unknown option; did you mean "shape"?'),
    ({"condition": "dirichlet"}, "boundaries.*.state: this option is required"),
    ({"condition": "far-field", "state": {**STILL, "p": "x"}}, "boundaries.*.state.p is -"),
    ({"condition": "outflow", "p": -1}, "boundaries.*.p: expected a number or an expression"),
    ({"condition": {"plugin": "outflow", "p": 1}, "p": 2}, "keep one"),
    ({"condition": "inflow", "p0": 1, "mass_flow": 1, "T0": 1, "direction": 0}, "give one of"),
    ({"condition": "inflow", "p0": 1, "T0": 1, "direction": [0, 0]}, "with a length"),
    ({"condition": "gravity"}, 'needs the kind "condition"'),
])
def test_a_bad_condition_is_refused(rodeo, boundary, cause):
    assert cause in rodeo.refusal({**BOX, "boundaries": {"*": boundary}})


def test_the_summarys_case_runs_again_and_follows_its_definitions(rodeo):
    inflow = {"condition": "inflow", "p0": "ratio", "T0": 1, "direction": 0}
    first = rodeo.run({**BOX, "define": {"ratio": 1.1}, "boundaries": {"left": inflow, "*": WALL},
                       "output": {"plugin": "probes", "points": ["ratio - 1", 0]}})
    assert first.summary["case"]["boundaries"]["left"] == inflow
    again = rodeo.run(first.out / "summary.json", {"define.ratio": 1.5})
    assert gained(again.summary) > 2 * gained(first.summary)
    assert ",0.5," in (again.out / "probes.csv").read_text()
