"""Runs under mpirun against the same runs in one process."""

import pytest

from results import rows, stored_cells

pytestmark = pytest.mark.slow

NEIGHBOURS = {"plugin": "rod-ader-dg", "stencil": "neighbours"}
GRADED_PULSE = {"mesh.near_shapes": {"size": 0.08, "growth": 1}, "degree": 2, "time.end": 0.3}
RUNS = {
    "manufactured": ("manufactured", {"mesh.refine": 1, "time.end": 0.2}),
    "neighbour stencil": ("manufactured-embedded", {"treatment": NEIGHBOURS, "time.end": 0.2}),
    "closed pulse": ("closed-pulse", {"time.end": 2}),
    "local steps": ("closed-pulse", {**GRADED_PULSE, "time.stepping": "local"}),
    "tails and a source in time": ("closed-pulse", {
        **GRADED_PULSE, "degree": 5, "time.stepping": "local", "time.end": 0.02,
        "source": [0, 0, 0, "exp(-x^2)*cos(y - 9*t)"]}),
    "periodic": ("periodic-vortex", {"mesh.box.cells": [8, 8], "degree": 2, "time.end": 1}),
    "steady": ("manufactured", {"treatment": "extended", "degree": 1,
                                "time": {"steady": {"tolerance": 1e-3}}}),
    "steady with a limiter": ("ramp", {"mesh.box.cells": [18, 12], "degree": 1,
                                       "time": {"steady": {"start_degree": 1}, "max_steps": 90}}),
    "shock-cylinder": ("shock-cylinder", {"degree": 2, "time.end": 0.05,
                                          "initial.p": "x < -0.52 ? 1.805 : 1"}),
    "limiter and local steps": ("closed-pulse", {
        **GRADED_PULSE, "time.stepping": "local", "limiter": "mood",
        "define.bump": "x + y < 0.9 ? 1 : 5"}),
}


def troubled(result):
    return [row["troubled"] for row in rows(result.out / "history.csv")]


@pytest.mark.parametrize("name", RUNS)
def test_ranks_agree_with_one_process(rodeo, name):
    case, settings = RUNS[name]
    settings = {**settings, "output": [{"plugin": "history", "every_steps": 1}, "checkpoint"]}
    serial = rodeo.run(case, settings)
    assert any(troubled(serial)) == (serial.summary["case"]["limiter"] != "none")
    for ranks in (1, 2, 3) if name in ("manufactured", "closed pulse", "shock-cylinder") else (3,):
        parallel = rodeo.run(case, settings, ranks=ranks)
        assert parallel.summary["ranks"] == ranks
        assert parallel.summary["totals"]["final"] == pytest.approx(
            serial.summary["totals"]["final"], rel=1e-13, abs=1e-13)
        assert troubled(parallel) == troubled(serial)
        assert stored_cells(parallel.out) == stored_cells(serial.out), "not bit-identical"


def test_an_error_in_one_part_ends_all_ranks_with_one_message(rodeo):
    corner = {"mesh.box.cells": [8, 8], "initial": {"rho": 1, "u": 0, "v": 0, "p": "19 - x - y"}}
    assert rodeo.refusal("periodic-vortex", corner, ranks=3).count("initial.p is") == 1
    blown = rodeo.run("periodic-vortex", {"mesh.box.cells": [8, 8], "time.cfl": 3, "time.end": 99},
                      ranks=3, code=1)
    assert blown.stderr.count("blew up") == 1 and blown.summary["status"] == "failed"
