"""From point files to shapes. tests/unit has each way to write the rows."""

import csv
import json
import math
import re

import pytest
from conftest import SOURCE

POINTS = SOURCE / "tests" / "fixtures" / "points"
NACA_AREA = 0.081706  # of the closed 0012, by integrating its formula
DIAMOND = [(1, 0), (0.5, 0.05), (0, 0), (0.5, -0.05), (1, 0)]


def case(file, kind="points", **more):
    wall = {"condition": "slip-wall"}
    shape = {kind: {"file": str(file), **more}}
    return {"mesh": {"box": {"min": [-2, -2], "max": [2, 2], "cells": 4},
                     "near_shapes": {"size": 0.05}},
            "degree": 1, "initial": {"rho": 1, "u": 0, "v": 0, "p": 1}, "time": {"end": 1e-6},
            "boundaries": {"wing": wall | {"embedded": True, "shape": shape}, "*": wall}}


def written(rodeo, points, digits=17):
    text = "".join(f"{x:.{digits}f} {y:.{digits}f}\n" for x, y in points)
    (rodeo.folder / "wing.dat").write_text("Wing\n" + text)
    return "wing.dat"


def naca(count, a=0.1036):
    angles = [2 * math.pi * i / (count - 1) for i in range(count)]
    stations = [((1 + math.cos(t)) / 2, math.copysign(0.6, math.pi - t)) for t in angles]
    return [(x, side * (0.2969 * x**0.5 - x * (0.126 + x * (0.3516 - x * (0.2843 - a * x)))))
            for x, side in stations]


def area(rodeo, given, settings=None):
    """Of the body: gas of density 1 fills the rest of the box."""
    run = rodeo.run(given, settings)
    assert "wing.shape" not in run.stderr
    return 16 - run.summary["totals"]["initial"]["rho"]


def polygon_area(name):
    lines = (POINTS / name).read_text().splitlines()[1:]
    rows = [tuple(map(float, line.split())) for line in lines]
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(rows, rows[1:] + rows[:1])) / 2


@pytest.mark.parametrize("count, digits, error", [(301, 4, 1e-5), (2001, 4, 1e-5), (301, 3, 3e-4)])
def test_an_outline_finer_than_its_digits(rodeo, count, digits, error):
    found = area(rodeo, case(written(rodeo, naca(count), digits)))
    assert found == pytest.approx(NACA_AREA, abs=error)


def test_rounding_leaves_no_stairs_in_the_wall(rodeo):
    def drag(digits):
        given = case(written(rodeo, naca(2001, 0.1015), digits))
        run = rodeo.run(given | {"output": ["forces"]},
                        {"initial.u": 0.5, "time.end": 0.003, "degree": 0})
        *_, last = csv.DictReader((run.out / "forces.csv").read_text().splitlines())
        return float(last["fx"])

    assert drag(4) == pytest.approx(drag(17), rel=0.02)


@pytest.mark.parametrize("first, last", [((1, -1e-5), (1, 1e-5)), ((1, 0), (1.00001, 1e-5))])
def test_ends_that_overlap(rodeo, first, last):
    found = area(rodeo, case(written(rodeo, [first, *naca(101)[1:-1], last])))
    assert found == pytest.approx(NACA_AREA, abs=1e-5)


def test_a_circle_that_runs_past_its_start(rodeo):
    points = [(math.cos(6.6 * i / 80) / 2, math.sin(6.6 * i / 80) / 2) for i in range(81)]
    assert area(rodeo, case(written(rodeo, points))) == pytest.approx(math.pi / 4, rel=1e-5)


@pytest.mark.parametrize("name", ["spline-crosses.dat", "flatback.dat"])
def test_the_spline_keeps_to_its_polygon(rodeo, name):
    assert area(rodeo, case(POINTS / name)) == pytest.approx(polygon_area(name), rel=0.03)


def test_a_blunt_base_is_straight(rodeo):
    run = rodeo.run(case(POINTS / "base-bulges.dat") | {"output": ["forces"]})
    rows = csv.DictReader((run.out / "surface.csv").read_text().splitlines())
    base = [float(row["x"]) for row in rows if abs(float(row["y"])) < 0.019 and
            0.9 < float(row["x"]) < 1.5]
    assert base and base == pytest.approx([1] * len(base), abs=1e-12)


def test_a_released_checkpoint_keeps_its_bulging_base(rodeo):
    given = json.loads((SOURCE / "tests" / "fixtures" / "bulging.json").read_text())
    given["boundaries"]["wing"]["shape"]["points"]["file"] = str(POINTS / "base-bulges.dat")
    checkpoint = SOURCE / "tests" / "fixtures" / "bulging.rodeo"
    before = rodeo.run(given, {"time.end": 2e-6}, "--restart", checkpoint).summary["totals"]
    today = rodeo.summary(given)["totals"]
    assert before["final"]["rho"] == pytest.approx(before["initial"]["rho"], rel=1e-13)
    assert before["final"]["rho"] < today["final"]["rho"] - 1e-4


def test_a_nose_may_end_on_the_border(rodeo):
    found = area(rodeo, case(POINTS / "flatback.dat"),
                 {"boundaries.wing.shape.translate": [1, 0]})
    assert found == pytest.approx(area(rodeo, case(POINTS / "flatback.dat")), rel=1e-6)


def test_elements_together_and_apart(rodeo):
    file = POINTS / "multi-element.dat"
    main, flap = (area(rodeo, case(file, element=number)) for number in (1, 2))
    assert flap == pytest.approx(0.3**2 * main, rel=1e-3)
    assert area(rodeo, case(file)) == pytest.approx(main + flap, rel=1e-9)
    assert "has only 2" in rodeo.refusal(case(file, element=3))


def test_elements_may_run_either_way_round_but_not_meet(rodeo):
    second = [(x - 1.2, y + 0.5) for x, y in reversed(naca(61))]
    file = written(rodeo, [*naca(61), (999, 999), *second])
    assert area(rodeo, case(file)) == pytest.approx(2 * NACA_AREA, abs=1e-5)
    file = written(rodeo, [*naca(61), (999, 999), *((x + 0.5, y) for x, y in naca(61))])
    assert "elements 1 and 2 meet at (0.59" in rodeo.refusal(case(file))


def test_a_double_wedge_wants_a_polygon(rodeo):
    file = written(rodeo, DIAMOND)
    assert 'write "polygon"' in rodeo.check(case(file)).stderr
    assert area(rodeo, case(file, "polygon")) == pytest.approx(0.05, rel=1e-9)


def test_per_cent_of_the_chord_wants_a_scale(rodeo):
    given = case(written(rodeo, [(100 * x, 100 * y) for x, y in naca(61)]))
    assert '"scale"' in rodeo.check(given).stderr
    scaled = area(rodeo, given, {"boundaries.wing.shape.scale": 0.01})
    assert scaled == pytest.approx(NACA_AREA, abs=1e-5)


def test_a_true_fault_is_reported_at_its_own_place(rodeo):
    file = written(rodeo, naca(61)[:-8])
    assert "starts on line 2 and stops on line 54" in rodeo.refusal(case(file))
    assert area(rodeo, case(file, closed=True)) == pytest.approx(NACA_AREA, rel=0.01)
    points = naca(61)
    points[15] = (0.5, -0.2)
    report = rodeo("check", rodeo.case_path(case(written(rodeo, points))), code=None)
    assert re.search(r"crosses itself at \(0\.[45].* from line 1[67] meets", report.stderr)


@pytest.mark.slow
def test_public_airfoils_load(rodeo, public):
    files = sorted((public / "airfoils").glob("*.dat"))
    reports = {file.stem: rodeo("check", rodeo.case_path(case(file)), code=None)
               for file in files}
    faults = {name: report.stderr for name, report in reports.items()
              if report.code != 0 or "wing.shape" in report.stderr}
    assert len(files) > 100 and faults.keys() == {"mh112", "naca23021"}
    assert "stops on line 62" in faults["mh112"]
    assert 'line 2: "......" is not a number' in faults["naca23021"]
