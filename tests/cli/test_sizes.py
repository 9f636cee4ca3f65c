"""Sizes where they are needed, and what set-up says where they are lacking."""

import pytest

WALL = {"condition": "slip-wall"}
AUTO = {"mesh.near_shapes": "auto"}


def body(shape, **more):
    return {**WALL, "embedded": True, "shape": shape, **more}


def disc(x, y=0, radius=0.5, **more):
    return body({"circle": {"center": [x, y], "radius": radius}}, **more)


def in_box(bodies, cells=16, half=2):
    return {"mesh": {"box": {"min": [-half, -half], "max": [half, half], "cells": cells}},
            "degree": 1, "initial": {"rho": 1, "u": 0, "v": 0, "p": 1},
            "boundaries": {**bodies, "*": WALL}, "time": {"end": 1}}


def report(rodeo, case, settings=None):
    return rodeo.check(case, settings, "--json").json


def face_length(facts, name):
    return facts["boundaries"][name]["length"] / facts["boundaries"][name]["faces"]


def test_each_boundary_gets_its_own_size(rodeo):
    case = in_box({"fine": disc(-1, size="0.02/2"), "rest": disc(1)}, 4)
    facts = report(rodeo, case, {"mesh.near_shapes": {"size": 0.04}})
    assert 0.007 < face_length(facts, "fine") < 0.015
    assert 0.028 < face_length(facts, "rest") < 0.06
    facts = report(rodeo, in_box({"top": {**WALL, "size": 0.125}}, 4))
    assert face_length(facts, "top") == pytest.approx(0.125)
    assert face_length(facts, "*") > 0.4


def test_an_expression_bounds_the_size(rodeo):
    case = in_box({"left": WALL, "right": WALL}, 4)
    facts = report(rodeo, case, {"mesh.size": "x < -1 ? 0.11 : 9"})
    assert 0.11 / 2 <= face_length(facts, "left") <= 0.11 * 2 ** 0.5
    assert face_length(facts, "right") == 1
    assert report(rodeo, case, {"mesh.size": 0.25})["cells"] == 2 * 16 * 16


def test_a_size_must_be_positive_in_the_fluid_only(rodeo):
    size = {"mesh.size": "sqrt(x^2+y^2) - 0.4"}
    assert face_length(report(rodeo, in_box({"a": disc(0)}, 4), size), "a") < 0.2
    assert "mesh.size: it is" in rodeo.refusal(in_box({}, 4), size)
    assert "a.size" in rodeo.refusal(in_box({"a": disc(0, size=0)}))
    assert '"auto"' in rodeo.refusal(in_box({"a": disc(0)}), {"mesh.near_shapes": "fine"})


def test_auto_is_the_same_in_any_units(rodeo):
    cells = [report(rodeo, in_box({"a": body({"naca": "2412", "scale": unit, "rotate": 31})}, 4,
                                  4 * unit), AUTO)["cells"] for unit in (2 ** -10, 1, 2 ** 10)]
    assert cells[0] == cells[1] == cells[2] < 2000


def test_a_coarse_slot_and_nose_get_a_warning_whose_remedy_works(rodeo, source):
    flap = source / "tests" / "fixtures" / "walls" / "flap.json"
    warnings = rodeo.check(flap).stderr
    assert "for the slot at (0.9" in warnings or "for the slot at (1" in warnings
    assert "flap: the mesh is too coarse for the nose" in warnings
    assert '"near_shapes": "auto"' in warnings
    assert "too coarse" not in rodeo.check(flap, AUTO).stderr
    assert "too coarse" not in rodeo.check("naca-embedded").stderr


DIAMOND = {"polygon": {"points": [[0, 0], [0.5, -0.5], [1, 0], [0.5, 0.5]]}}


@pytest.mark.parametrize("bodies", [
    {"a": disc(-0.503), "b": disc(0.5, 0.04)},
    {"a": disc(1.498, 0.3)},
    {"a": body(DIAMOND, translate=[0.01, 0.03]), "b": body(DIAMOND, rotate=180)},
    {"a": body({"implicit": "min(max(abs(abs(x) - 1), abs(y)) - 0.6, "
                            "max(abs(x) - 1, abs(y - 0.1) - 0.02))"}, fluid="inside")},
], ids=["two discs", "by the box", "two corners", "a duct"])
def test_a_narrow_passage_is_refused_with_a_remedy_that_works(rodeo, bodies):
    assert '"near_shapes": "auto"' in rodeo.refusal(in_box(bodies))
    assert "warning" not in rodeo.check(in_box(bodies), AUTO).stderr


def test_a_cusp_is_refused_with_a_remedy_that_works(rodeo):
    resting = {"a": disc(0.1, -1.5)}
    assert "blunt the corner" in rodeo.refusal(in_box(resting), AUTO)
    rodeo.check(in_box({**resting, "b": disc(0.1, -2, 0.15)}), AUTO)


def test_naive_on_an_embedded_wall_gets_a_warning(rodeo):
    assert "staircase" in rodeo.check("ellipse-wall-embedded", {"treatment": "naive"}).stderr
    assert "staircase" not in rodeo.check("ellipse-wall", {"treatment": "naive"}).stderr
