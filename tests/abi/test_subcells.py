"""The host's rounds, seen through a subcell limiter that is built on the headers of version 1."""

from pathlib import Path

import pytest
from plugin_kit import STRICT, compile_plugin

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    compile_plugin(HERE / "subcells.c", folder / "subcells.so", *STRICT, include=HERE / "v1")
    bump = "1 + 0.3*exp(-8*((x - 0.1)^2 + y^2))"
    return {"mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": [12, 12]}},
            "degree": 1, "limiter": "subcells", "plugin_path": [str(folder)],
            "initial": {"rho": bump, "u": 0, "v": 0, "p": bump},
            "exact": {"rho": 1, "u": 0, "v": 0, "p": 1},
            "boundaries": {"*": {"condition": "slip-wall"}},
            "time": {"end": 0.2, "cfl": 0.4}, "output": []}


def test_with_every_cell_troubled_it_is_the_scheme_of_degree_0(rodeo, case):
    settings = {"degree": 0, "initial.rho": "2 + 0.5*x*y"}
    limited = rodeo.summary(case, settings)
    assert limited["troubled"]["last"] == limited["cells"]
    plain = rodeo.summary(case, {**settings, "limiter": "none"})
    assert limited["errors"] == pytest.approx(plain["errors"], rel=1e-11)


def test_a_step_that_is_redone_on_a_higher_rung_counts_once(rodeo, case):
    once = rodeo.summary(case)
    assert 48 < once["troubled"]["last"] < once["cells"]  # several tasks, and neighbours
    twice = rodeo.summary(case, {"limiter": {"plugin": "subcells", "picky": True}})
    assert twice["errors"] == pytest.approx(once["errors"], rel=1e-12)
    totals = twice["totals"]
    assert totals["final"]["rho"] == pytest.approx(totals["initial"]["rho"], rel=1e-14)
