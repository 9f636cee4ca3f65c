"""free_stream.cl"""

import pytest
from designs import OVAL, SHAPE, WING
from reports import compare, table

LIFTING = {"define.b": 0.2, "free_stream.cl": 0.3}
NEWTON = {"time": {"steady": {"method": "newton"}}, "output": ["forces"]}


def test_the_angle_that_is_found_gives_the_lift(rodeo):
    forces = rodeo.summary(OVAL, LIFTING)["forces"]
    assert forces["cl"] == pytest.approx(0.3, abs=1e-6) and forces["alpha"] > 3
    plain = rodeo.summary(OVAL, {"define.b": 0.2, "free_stream.alpha": forces["alpha"], **NEWTON})
    assert plain["forces"]["cl"] == pytest.approx(0.3, abs=1e-5)
    assert plain["forces"]["cd"] == pytest.approx(forces["cd"], rel=1e-5)


def test_mistakes(rodeo):
    assert "free_stream.cl" in rodeo.refusal(OVAL, {**LIFTING, "time": {"end": 1}})
    assert "free_stream.cl" in rodeo.refusal(OVAL, {**LIFTING, "gradient": ["free_stream.alpha"]})


@pytest.mark.slow
def test_a_lift_out_of_reach_is_not_called_converged(rodeo):
    result = rodeo.run(OVAL, {**LIFTING, "free_stream.cl": 5}, code=1)
    assert result.summary["status"] != "converged" and "no angle was found" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("method, pause", [("newton", 2), ("march", 150)])
def test_a_restart_gives_the_same_bits(rodeo, method, pause):
    settings = {**LIFTING, "time.steady.method": method, "output": ["checkpoint"]}
    whole = rodeo.summary(OVAL, settings)
    assert whole["status"] == "converged" and whole["steps"] > pause
    assert whole["forces"]["cl"] == pytest.approx(0.3, abs=2e-4)
    part = rodeo.run(OVAL, {**settings, "time.max_steps": pause}).out
    rest = rodeo.summary(OVAL, settings, "--restart", part / "checkpoint.rodeo")
    assert (rest["forces"], rest["steps"]) == (whole["forces"], whole["steps"])


@pytest.mark.slow
def test_ranks_find_the_same_angle_and_gradient(rodeo):
    settings = {**LIFTING, "gradient": ["free_stream.cl", "define.b"]}
    alone, shared = (rodeo.summary(OVAL, settings, ranks=ranks) for ranks in (None, 2))
    assert shared["forces"]["alpha"] == pytest.approx(alone["forces"]["alpha"], rel=1e-5)
    assert shared["gradient"]["cd"] == pytest.approx(alone["gradient"]["cd"], rel=1e-3)
    assert alone["gradient"]["cl"] == pytest.approx({"free_stream.cl": 1, "define.b": 0})


@pytest.mark.slow
def test_a_polar_by_lift(rodeo):
    result = compare(rodeo, WING, "--set", f"{SHAPE}.naca=2412",
                     "--vary", "free_stream.cl=0.2,0.4,0.6", "--chain")
    assert "alpha" in result.stdout.splitlines()[0].split()
    forces = [{name: float(row[f"forces.{name}"]) for name in ("cl", "alpha")}
              for row in table(result.out)]
    assert [one["cl"] for one in forces] == pytest.approx([0.2, 0.4, 0.6], abs=1e-6)
    low, middle, high = (one["alpha"] for one in forces)
    assert middle - low == pytest.approx(high - middle, rel=0.03)
    assert 0.4 / (high - low) == pytest.approx(0.14, rel=0.05)
