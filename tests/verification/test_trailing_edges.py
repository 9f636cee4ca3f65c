"""Blunt trailing edges. `make check-blunt-edges` compares more with a panel method."""

import pytest
from goal_flows import Mapped, body
from panel import lift_and_moment, read_outline, refined
from results import rows


NOTE = "the trailing edge is blunt"


def wall(rodeo, shape, settings=None):
    """The points of a shape's wall at the start of a run with a goal, and that run's messages."""
    case = body(shape, 0.3, 0, "cl", 0.1, radius=3)
    run = rodeo.run(case, {"degree": 1, "time.max_steps": 0, **(settings or {})})
    return rows(run.out / "surface.csv"), run.stderr


def base_length(points):
    """Of the wall that faces straight downstream."""
    return sum(point["ds"] for point in points if point["nx"] < -0.999)


def test_the_panel_method_has_the_lift_of_a_mapped_airfoil(tmp_path):
    foil = Mapped(-0.08 + 0.1j, 15)
    foil.points(tmp_path / "foil.dat")
    outline = read_outline(tmp_path / "foil.dat")
    chord = abs(outline - outline[0]).max()
    outline[[0, -1]] += 1e-3 * (outline[[1, -2]] - outline[[0, -1]])  # which opens it
    lift = lift_and_moment(outline / chord, 5)[0]
    assert lift * chord / 4 == pytest.approx(foil.exact(0, 5)["cl"], rel=1e-3)


@pytest.mark.slow
def test_an_open_edge_has_the_lift_of_a_panel_method(rodeo, steady):
    run = rodeo.run(steady("open-edge"))
    forces = run.summary["forces"]
    assert run.summary["status"] == "converged" and NOTE in run.stderr and "0.25%" in run.stderr
    assert (forces["cl"], forces["cm"]) == pytest.approx((1.020, -0.121), rel=0.007)
    outline = refined(read_outline(steady("open-edge").with_suffix(".dat")), 3)
    assert forces["cl"] == pytest.approx(lift_and_moment(outline, 4)[0] / 0.96 ** 0.5, rel=0.005)


@pytest.mark.parametrize("kind", ["points", "polygon"])
def test_a_flatback_keeps_its_chord_and_loses_its_base(rodeo, source, kind):
    shape = {kind: {"file": str(source / "tests/fixtures/points/flatback.dat")}}
    closed, messages = wall(rodeo, shape)
    opened, quiet = wall(rodeo, {**shape, "trailing_edge": "open"})
    assert NOTE in messages and NOTE not in quiet
    assert base_length(closed) == 0 and base_length(opened) == pytest.approx(0.16, rel=0.01)
    for extreme in (min, max):
        assert extreme(point["x"] for point in closed) == pytest.approx(
            extreme(point["x"] for point in opened), abs=2e-3)


def test_a_drooped_tail_closes_at_the_middle_of_its_base(rodeo):
    camber = [(0.5, 0.15), (0.9, 0.06), (0.96, 0.025), (1, 0)]
    points = [[0, 0], *([x, y - 0.004] for x, y in camber),
              *([x, y + 0.004] for x, y in reversed(camber))]
    closed, _ = wall(rodeo, {"polygon": {"points": points}, "trailing_edge": "closed"})
    tip = max(closed, key=lambda point: point["x"])
    assert (tip["x"], tip["y"]) == pytest.approx((1, 0), abs=1e-3)


@pytest.mark.parametrize("settings", [
    {"free_stream.reynolds": 100}, {"adapt": None, "time.steady": True, "mesh.box.cells": 40,
                                    "output": ["forces"]}])
def test_it_stays_open_in_other_runs_unless_the_case_asks(rodeo, source, settings):
    shape = {"points": {"file": str(source / "tests/fixtures/points/flatback.dat")}}
    assert base_length(wall(rodeo, shape, settings)[0]) > 0.15
    assert base_length(wall(rodeo, {**shape, "trailing_edge": "closed"}, settings)[0]) == 0


def test_only_a_files_shape_is_closed_unasked(rodeo):
    shape = {"polygon": {"points": [[0, 0], [0.5, -0.06], [1, -0.05], [1, 0.05], [0.5, 0.06]]}}
    assert base_length(wall(rodeo, shape)[0]) == pytest.approx(0.1)
    assert base_length(wall(rodeo, {**shape, "trailing_edge": "closed"})[0]) == 0


def test_a_sharp_edge_is_left_as_it_is(rodeo):
    plain, _ = wall(rodeo, {"naca": "2412"})
    asked, messages = wall(rodeo, {"naca": "2412", "trailing_edge": "closed"})
    assert asked == plain and NOTE not in messages


def test_another_word_is_refused(rodeo):
    message = rodeo.refusal(body({"naca": "0012", "trailing_edge": "sharp"}, 0.3, 0, "cl", 0.1))
    assert "shape.trailing_edge" in message and "use open or closed" in message
