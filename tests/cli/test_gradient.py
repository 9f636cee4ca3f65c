"""`gradient` as a user meets it. verification/test_gradients.py judges its numbers."""

import math

import pytest
from designs import CST, DISC, SHAPE, WING
from PIL import Image
from results import rows

MISTAKES = [
    ("mesh.box.cells", "only tells how the flow is computed"),
    ("degree", "only tells how the flow is computed"),
    ("free_stream.mahc", "is not in the case"),
    (f"{SHAPE}.circle", "name one of its keys"),
    ("flux", "is not a number"),
]


@pytest.mark.parametrize("key, words", MISTAKES)
def test_a_variable_without_a_derivative_is_refused_by_name(rodeo, key, words):
    message = rodeo.refusal(DISC, {"gradient": [key]})
    assert f'"{key}"' in message and words in message


def test_other_mistakes(rodeo):
    assert "twice" in rodeo.refusal(DISC, {"gradient": ["gamma", "gamma"]})
    assert "artificial-viscosity" in rodeo.refusal(DISC, {"gradient": ["gamma"], "limiter": "mood"})
    assert "gradient" in rodeo.refusal(DISC, {"gradient": ["gamma"], "time": {"end": 1}})
    assert "cannot change by a little" in rodeo.refusal(DISC, {
        "treatment": {"plugin": "rod-chord", "chords": 4}, "gradient": ["treatment.chords"]})


def test_a_gradient_has_its_variables_shapes_and_obeys_the_chain_rule(rodeo):
    result = rodeo.run(DISC, {
        "define": {"diameter": 1}, f"{SHAPE}.circle.radius": "diameter/2",
        "gradient": ["define.diameter", f"{SHAPE}.circle.radius", f"{SHAPE}.translate",
                     "free_stream.p"]})
    gradient = result.summary["gradient"]
    assert list(gradient) == ["cl", "cd", "cm"]
    drag = gradient["cd"]
    assert drag["define.diameter"] == pytest.approx(drag[f"{SHAPE}.circle.radius"] / 2, rel=1e-4)
    assert drag["define.diameter"] > 0.1 and len(drag[f"{SHAPE}.translate"]) == 2
    assert abs(drag["free_stream.p"]) < 1e-4, "a coefficient has no units"
    assert "cd by define.diameter" in result.stdout


def test_a_run_that_has_not_converged_has_no_gradient(rodeo):
    summary = rodeo.summary(DISC, {"gradient": ["gamma"], "time.max_steps": 1})
    assert summary["status"] == "step-limit" and "gradient" not in summary


@pytest.mark.slow
def test_threads_ranks_and_a_restart_change_nothing(rodeo):
    settings = {"gradient": ["free_stream.mach", f"{SHAPE}.circle.radius"],
                "output": ["checkpoint"]}
    whole = rodeo.summary(DISC, settings)["gradient"]
    assert rodeo.summary(DISC, settings, threads=2)["gradient"] == whole
    part = rodeo.run(DISC, {**settings, "time.max_steps": 2}).out
    rest = rodeo.summary(DISC, settings, "--restart", part / "checkpoint.rodeo")
    assert rest["gradient"] == whole
    assert rodeo.summary(DISC, settings, ranks=3)["gradient"]["cd"] == pytest.approx(
        whole["cd"], rel=1e-4)


@pytest.mark.slow
def test_the_sensitivity_adds_up_to_the_gradient(rodeo):
    result = rodeo.run(WING, {
        f"{SHAPE}.cst": CST, "gradient": [f"{SHAPE}.cst.upper"], "degree": 2,
        "output": ["forces", {"plugin": "png", "width": 400}]})
    upper = sorted((float(row["x"]), float(row["sensitivity_cl"]))
                   for row in rows(result.out / "surface.csv") if float(row["y"]) > 0)
    pushes = [(x, value * math.sqrt(abs(x)) * (1 - x) * 2 * x * (1 - x)) for x, value in upper]
    total = sum((b[0] - a[0]) * (a[1] + b[1]) / 2 for a, b in zip(pushes, pushes[1:]))
    assert total == pytest.approx(result.summary["gradient"]["cl"][f"{SHAPE}.cst.upper"][1],
                                  rel=0.04)
    assert len(Image.open(result.out / "sensitivity.png").convert("RGB").getcolors(10**6)) > 20
