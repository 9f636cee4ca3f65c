"""The scheme's order in time and space, away from walls and under every condition."""

import pytest

import flows
from flows import NORMAL_WALL, on_grid
from runs import VARIABLES, changed, drift, error, order

# The wall's flow is rotational, which ROD's mixed wall excludes.
HIGH_ORDER = ["sbm", {"plugin": "rod-dg", "wall": "normal"}, NORMAL_WALL, "extended"]


@pytest.mark.slow
def test_periodic_vortex(rodeo):
    summary = rodeo.summary("periodic-vortex")
    assert error(summary) <= 5.5e-5
    assert drift(summary, VARIABLES) <= 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("degree", [4, 5])
def test_high_degrees_converge_at_their_order(rodeo, degree):
    box = {"min": [-7.5, -7.5], "max": [7.5, 7.5]}
    runs = [rodeo.summary(changed(on_grid("periodic-vortex", 1, degree), time__end=0.25,
                                  mesh__box={**box, "cells": [cells, cells]}))
            for cells in (24, 48)]
    assert order(*runs) >= degree + 0.5


@pytest.mark.parametrize("degree", range(1, 6))
def test_picard_predictor_matches_the_series(rodeo, degree):
    case = changed(flows.crossing_vortex(0, degree, "extended"), time__end=0.1)
    series, picard = (error(rodeo.summary(case, {"predictor": name}))
                      for name in ("series", "picard"))
    assert series != picard
    assert series == pytest.approx(picard, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("treatment", ["rod-dg", "rod-ader-dg", "extended"])
def test_vortex_crosses_a_curved_boundary(rodeo, treatment):
    runs = [rodeo.summary(flows.crossing_vortex(level, 3, treatment)) for level in (1, 2)]
    assert order(*runs) >= 3.7


@pytest.mark.slow
@pytest.mark.parametrize("treatment", HIGH_ORDER, ids=str)
@pytest.mark.parametrize("condition", flows.CONDITIONS)
def test_every_condition_keeps_the_order(rodeo, condition, treatment):
    runs = [rodeo.summary(flows.CONDITIONS[condition](level, 3, treatment), {"time.end": 0.1})
            for level in (0, 1)]
    assert order(*runs) >= 3.5


@pytest.mark.parametrize("treatment", ["naive", *HIGH_ORDER], ids=str)
@pytest.mark.parametrize("condition", flows.CONDITIONS)
def test_degree_zero_converges(rodeo, condition, treatment):
    runs = [rodeo.summary(flows.CONDITIONS[condition](level, 0, treatment)) for level in (1, 2)]
    assert order(*runs) >= 0.6
