"""rodeo compare without an exact solution: figures, differences, curves, pictures and polars."""

import json
import math
import shutil
import struct

import numpy
import pytest
from PIL import Image
from reports import Report, compare, read_off, table
from results import WALL, sums, wait_for

# At rest and at one pressure, so that the density stays as it is given.
STILL = {
    "mesh": {"box": {"min": [0, 0], "max": [2, 2], "cells": [4, 4]}},
    "degree": 1,
    "define": {"a": 0},
    "initial": {"rho": "1 + a*y", "u": 0, "v": 0, "p": 1},
    "boundaries": {"*": WALL},
    "time": {"end": 1e-13},
    "output": [{"plugin": "png", "width": 200}],
}
# Of y over that square.
NORM = math.sqrt(16 / 3)
# A small disc in a wide box, with a linear pressure.
DISC = STILL | {
    "mesh": {"box": {"min": [-200, -200], "max": [200, 200], "cells": [4, 4]},
             "near_shapes": {"size": 0.2, "growth": 0.6}},
    "degree": 2,
    "initial": {"rho": "1 + a*exp(-x^2 - y^2)", "u": 0, "v": 0, "p": "1 + a*x/1000"},
    "boundaries": {"*": WALL, "disc": {
        **WALL, "embedded": True, "shape": {"circle": {"center": [0, 0], "radius": 0.5}}}},
    "output": [{"plugin": "forces", "boundary": "disc", "reference": {"p": 1}},
               {"plugin": "probes", "line": {"from": [-2, 0], "to": [2, 0]}}],
}


def unsampled(case):
    """Spares a study its pictures and samples."""
    return case | {"exact": case["initial"]}


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_differences_ignore_the_window(rodeo, ranks):
    result = compare(rodeo, STILL, "--vary", "define.a=0,0.25", "--json",
                     "--set", 'output.png.window={"min": [0, 0], "max": [1, 0.5]}', ranks=ranks)
    own, sloped = result.json
    assert own["reference"] and "differences" not in own
    assert "with the case's own values" in Report(result.out).source
    assert sloped["differences"]["rho"] == pytest.approx(NORM / 4, rel=1e-9)
    assert sloped["differences"]["rho_E"] < 1e-12


@pytest.mark.slow
def test_differences_on_a_mesh_too_large_to_sample_whole(rodeo):
    rows = compare(rodeo, STILL, "--vary", "define.a=0,0.25", "--refine", "5", "--json").json
    assert rows[1]["differences"]["rho"] == pytest.approx(NORM / 4, rel=0.01)


@pytest.mark.slow
def test_the_reference_can_be_chosen(rodeo):
    result = compare(rodeo, STILL, "--vary", "define.a=0.5,0", "--refine", "0..1",
                     "--reference", "define.a=.50")
    assert [float(line["difference_rho"] or "nan") for line in table(result.out)] == pytest.approx(
        [0, math.nan, NORM / 2, NORM / 2], abs=1e-9, nan_ok=True)
    assert "against define.a=0.5, mesh.refine=1" in result.stdout
    assert "<b>define.a=0.5, mesh.refine=1</b>, which is the finest run that --reference names" in (
        Report(result.out).source)


@pytest.fixture(scope="module")
def discs(module_rodeo):
    return compare(module_rodeo, DISC, "--vary", "define.a=1,0.5", "--json")


def test_differences_see_a_small_body(discs):
    # The L2 norm of exp(-r^2) / 2 outside the disc; the cells keep a little away from it.
    exact = math.sqrt(math.pi / 2 * math.exp(-0.5)) / 2
    assert 0.85 * exact < discs.json[0]["differences"]["rho"] < exact
    assert "merely the last" in Report(discs.out).source


def test_pictures_frame_the_body_and_share_their_colours(discs):
    high, low, *_, difference = map(numpy.asarray, Report(discs.out).pictures())
    outside = high.max()
    assert (high == outside).mean() == pytest.approx(math.pi / 4 / (3 * 2.5), rel=0.03)
    assert (high[high < outside].max(), low[low < outside].max()) == (24, 12)
    # 0.39 at the wall and 0.011 in the corners, on three decades below 1.
    assert (difference[difference < outside].max(), difference[0, 0]) == (23, 16)
    own = numpy.asarray(Image.open(discs.out / "compare-01-1/density-0000.png").convert("RGB"))
    assert (own == (204, 204, 207)).all(axis=2).mean() > 0.05


def test_wall_pressure_and_probes_are_curves(discs):
    report = Report(discs.out)
    walls = read_off(report.plot("pressure coefficient cp against x"))
    for wall, a in zip(walls, (1, 0.5), strict=True):
        x, cp = numpy.transpose(wall)
        assert numpy.ptp(x) == pytest.approx(1, abs=0.01)
        assert cp == pytest.approx(2 * a * x / 1000, abs=3e-6)
    # Each run's line breaks at the body.
    parts = read_off(report.plot("p against x"))
    for part, a in zip(parts, (1, 1, 0.5, 0.5), strict=True):
        x, p = numpy.transpose(part)
        assert abs(x).min() > 0.49 and p == pytest.approx(1 + a * x / 1000, abs=3e-6)


def test_probes_at_points_are_curves_in_time(rodeo):
    case = unsampled(STILL) | {
        "initial": {"rho": 1, "u": 0, "v": 0, "p": 1}, "source": [0, 0, 0, "2.5*a"],
        "time": {"end": 0.3}, "output": [{"plugin": "probes", "points": [[1, 0.5]]}]}
    out = compare(rodeo, case, "--vary", "define.a=1,2").out
    lines = read_off(Report(out).plot("p at (1, 0.5) against time"))
    for line, a in zip(lines, (1, 2), strict=True):
        time, p = numpy.transpose(line)
        assert len(time) > 3 and p == pytest.approx(1 + a * time, abs=2e-3)


# Cell means of p = 1 + x^2 push on the right wall with 2 * (1 + 4) in the limit, at first order.
PUSH = unsampled(STILL | {
    "degree": 0, "initial": {"rho": 1, "u": 0, "v": 0, "p": "1 + x^2"},
    "boundaries": {"*": WALL, "right": WALL},
    "output": [{"plugin": "forces", "boundary": "right"}]})


@pytest.mark.parametrize("cells", [(16, 24, 48), (48, 16, 24)])
def test_figures_are_extrapolated_from_uneven_meshes(rodeo, cells):
    result = compare(rodeo, PUSH, "--json",
                     "--ladder", "mesh.box.cells=" + ",".join(f"[{n},{n}]" for n in cells))
    assert ["convergence" in row for row in result.json] == [False, False, True]
    found = result.json[2]["convergence"]
    order, limit = found["forces.fx"]["order"], found["forces.fx"]["extrapolated"]
    errors = [row["summary"]["forces"]["fx"] - limit for row in result.json]
    constants = [error * n**order for error, n in zip(errors, cells)]
    assert constants == pytest.approx([constants[0]] * 3, rel=1e-8)
    assert order == pytest.approx(1, abs=0.05) and abs(limit - 10) < min(map(abs, errors)) / 20
    assert found["forces.cl"] == {"order": None, "extrapolated": None}
    assert float(table(result.out)[2]["extrapolated_forces.fx"]) == limit
    assert f"{limit:#.6g}" in Report(result.out).texts


@pytest.mark.parametrize("variants", [[], ["--vary", "flux=hll,hllc"]])
def test_the_terminal_shows_orders_of_figures(rodeo, variants):
    result = compare(rodeo, PUSH, *variants, "--refine", "0..2")
    last, lines = table(result.out)[2], [line.split() for line in result.stdout.splitlines()]
    count = 2 if variants else 1  # too wide for one block
    assert lines.count(["order", "-", f"{float(last['order_forces.cd']):.2f}"]) == count
    assert ["extrapolated", "-", f"{float(last['extrapolated_forces.cd']):#.6g}"] in lines


@pytest.mark.parametrize("pressures, order", [("1,3,2", None), ("1,2,6", -2), ("1,2,2.9", 0.152)])
def test_a_figure_that_does_not_settle_is_not_extrapolated(rodeo, pressures, order):
    # Halving the box halves h, and the pressure keeps the force at these values.
    sizes = zip((4, 2, 1), pressures.split(","))
    case = PUSH | {"define": {"s": 1, "f": 1}, "mesh": {"box": {
        "min": [0, 0], "max": ["s", "s"], "cells": [2, 2]}}}
    ladder = "define=" + ",".join(f'{{"s": {size}, "f": {force}}}' for size, force in sizes)
    rows = compare(rodeo, case, "--set", "initial.p=f/s", "--ladder", ladder, "--json").json
    assert rows[2]["convergence"]["forces.fx"] == pytest.approx(
        {"order": order, "extrapolated": None}, abs=1e-3)


def test_a_sweep_plots_lift_drag_and_moment(rodeo):
    case = unsampled(PUSH | {"free_stream": {"mach": 0.5}})
    result = compare(rodeo, case, "--vary", "free_stream.alpha=20,-40..0:20", "--json")
    rows = sorted(result.json, key=lambda row: row["settings"]["free_stream.alpha"])
    forces, report = [row["summary"]["forces"] for row in rows], Report(result.out)
    for name in "cl", "cd":
        line, = read_off(report.plot(f"{name} against free_stream.alpha"))
        assert numpy.array(line) == pytest.approx(numpy.transpose(
            [[-40, -20, 0, 20], [one[name] for one in forces]]), abs=0.05)
    line, = read_off(report.plot("cl against cd"))
    assert numpy.array(line) == pytest.approx(
        numpy.array([(one["cd"], one["cl"]) for one in forces]), abs=0.05)
    assert report.source.index("cm against free_stream.alpha") < report.source.index(
        "The other figures")


CORNER = unsampled({
    "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [4, 4]}}, "degree": 1, "flux": "roe",
    "free_stream": {"mach": 0.5}, "initial": "free_stream",
    "boundaries": {"*": {"condition": "far-field"}, "bottom": WALL},
    "time": {"steady": {"method": "newton", "tolerance": 1e-10}}, "output": ["forces"]})


def starts(rows):
    """The number of the run that each has started from."""
    paths = [row["summary"]["case"]["initial"] for row in rows]
    return [int(path["checkpoint"].split("/")[-2].split("-")[1]) if "checkpoint" in path else None
            for path in paths]


def test_chained_runs_start_from_their_neighbours_and_end_alike(rodeo):
    study = "--vary", "flux=roe,hllc", "--vary", "free_stream.alpha=-5..-3", "--json"
    alone, chained = (compare(rodeo, CORNER, *study, *more).json for more in ([], ["--chain"]))
    assert starts(chained) == [None, 1, 2, 1, 4, 5]
    for one, other in zip(alone[1:], chained[1:]):
        assert sums(other["summary"]) == pytest.approx(sums(one["summary"]), abs=1e-8)
        assert other["summary"]["steps"] < one["summary"]["steps"]
    assert compare(rodeo, CORNER, *study, "--chain", "--resume").json == chained


def test_a_start_that_fails_is_not_the_variants_fault(rodeo):
    result = compare(rodeo, CORNER, "--vary", "gamma=1.4,1.3", "--chain", "--json")
    assert "starting afresh" in result.stderr and starts(result.json) == [None, None]
    assert result.json[1]["summary"]["status"] == "converged"


def test_a_chain_passes_over_a_run_that_blew_up(rodeo):
    rows = compare(rodeo, CORNER, "--vary", "define.k=0,1e4,0.01", "--chain", "--json",
                   "--set", 'source=[0, 0, 0, "-k"]', "--set", "time.steady.method=march").json
    assert rows[1]["summary"]["status"] == "failed" and starts(rows) == [None, None, 1]


@pytest.mark.slow
def test_the_shipped_polar_gives_lift_with_its_estimate(rodeo):
    result = compare(rodeo, unsampled(rodeo.load("naca-polar") | {"initial": "free_stream"}),
                     "--vary", "free_stream.alpha=0..4:4", "--chain",
                     "--set", "degree=1", "--set", "adapt.tolerance=0.5")
    low, high = ({name: float(line[name]) for name in (
        "forces.cl", "adapt.estimate.cl", "seconds_adaptation")} for line in table(result.out))
    for line, lift in (low, 0.2739), (high, 0.7830):
        assert abs(line["forces.cl"] - lift) < line["adapt.estimate.cl"] < 0.5
        assert line["seconds_adaptation"] > 0
    assert {"estimate.cl", "adapting", "cm"} <= set(result.stdout.split())


def test_a_goal_stands_beside_its_estimate(rodeo, steady):
    result = compare(rodeo, steady("closed-vessel"), "--vary", "flux=roe,hllc", "--set", "degree=1",
                     "--set", 'adapt={"goal": "cm", "tolerance": 1}')
    assert {"estimate.cm", "cm"} <= set(result.stdout.split())


def test_a_released_programs_study_resumes(rodeo, source):
    """Its cases lack today's defaults, and its folders their minus signs."""
    study = shutil.copytree(source / "tests/fixtures/study", rodeo.folder / "out")
    earlier = json.loads((study / "compare-01-1/summary.json").read_text())
    arguments = study / "case.json", "--vary", "define.a=-1,-0.5", "--resume", "--json"
    rows = compare(rodeo, *arguments).json
    assert rows[0]["summary"] == earlier
    assert [row["folder"] for row in rows] == ["compare-01-1", "compare-02--0.5"]
    assert "(kept)" not in compare(rodeo, *arguments, "--set", "source=[1,0,0,0]").stderr


def test_a_stopped_run_restarts_though_its_summary_names_no_checkpoint(rodeo):
    """As the released program leaves it."""
    case = rodeo.case_path(unsampled(STILL) | {"output": ["checkpoint"]})
    path = compare(rodeo, case).out / "compare-01/summary.json"
    stopped = json.loads(path.read_text()) | {"status": "interrupted", "seconds": {"stepping": 1e3}}
    stopped.pop("checkpoint", None)
    path.write_text(json.dumps(stopped))
    summary = compare(rodeo, case, "--resume", "--json").json[0]["summary"]
    assert summary["status"] == "finished" and summary["seconds"]["stepping"] >= 1e3


@pytest.mark.slow
def test_a_study_of_a_body_resumes_with_fewer_runs(rodeo):
    case = rodeo.case_path(DISC | {"time": {"end": 1e9}})
    with rodeo.start("compare", case, "--vary", "time.max_steps=1,2,9999999", "--set", "define.a=1",
                     "--out", "out") as process:
        wait_for(lambda: list(rodeo.folder.glob("out/compare-03*")), process)
        process.terminate()
        process.communicate(timeout=60)
    result = compare(rodeo, case, "--vary", "time.max_steps=1,2", "--set", "define.a=1",
                     "--resume", "--json")
    assert result.stderr.count("(kept)") == 2 and result.json[0]["differences"]["rho"] > 0


def test_a_study_goes_on_with_samples_on_a_grid_alone(rodeo):
    """As they were kept before norms had points of their own."""
    out = compare(rodeo, STILL, "--vary", "define.a=0").out
    (out / "compare-01-0.samples").write_bytes(
        struct.pack("4d2i", 0, 0, 2, 2, 100, 100) + struct.pack("4d", 1, 0, 0, 2.5) * 100**2)
    result = compare(rodeo, STILL, "--vary", "define.a=0,1", "--resume", "--json")
    assert result.stderr.count("(kept)") == 1
    assert result.json[1]["differences"]["rho"] == pytest.approx(NORM, rel=1e-3)
