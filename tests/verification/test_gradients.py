"""Gradients against exact ones and differences. `make check-gradients` has more."""

import gradient_flows as flows
import pytest
from random_cases import Trial

pytestmark = pytest.mark.slow

SHAPE = "boundaries.shape.shape"


def test_a_joukowski_airfoil_has_its_exact_derivatives(rodeo):
    errors = flows.joukowski_errors(rodeo.summary(flows.joukowski(0.1, 0.05, 4, tolerance=3e-4)))
    assert errors == pytest.approx(dict.fromkeys(errors, 0), abs=0.005)


@pytest.mark.parametrize("name, variables, limit", [
    ("choked round nozzle", ["define.throat"], 0.05),
    ("nozzle", ["boundaries.right.p"], 0.02),
    ("hot vessel", ["boundaries.left.temperature", "initial.rho"], 0.02),
])
def test_a_gradient_agrees_with_differences(rodeo, name, variables, limit):
    case, steps, _ = flows.FLOWS[name]
    found = flows.against_differences(rodeo.program, case, {key: steps[key] for key in variables})
    assert max(flows.relative_error(*pair) for pair in found.values()) < limit


@pytest.mark.parametrize("seed", [939, 1034])
def test_a_body_that_stands_on_a_wall_grows_with_its_mesh(rodeo, seed):
    """One stands on the axis, and one has a corner on the wall. If all grows alike, the force goes
    with the area at the same Reynolds number, on however coarse a mesh."""
    case = Trial(seed).case
    shape, box = case["boundaries"]["shape"]["shape"], case["mesh"]["box"]
    shape.update(scale=f"size*{shape['scale']}", translate=[f"size*{shape['translate'][0]}", 0])
    box.update(min=["-size", 0], max=["size", "size"])
    case["define"]["size"], case["gradient"] = 1, ["define.size", f"{SHAPE}.scale"]
    if "viscosity" in case:
        case["viscosity"]["mu"] = f"size*{case['viscosity']['mu']}"
    summary = rodeo.summary(case, {"time.max_steps": 30})
    slope = summary["gradient"]["cd"]
    expected = summary["forces"]["cd"] * (1 + case["axisymmetric"])
    assert slope["define.size"] == pytest.approx(expected, rel=1e-3)
    # Alone, it also gains in Reynolds number and blocks more of the box.
    assert 0.5 < slope[f"{SHAPE}.scale"] * float(shape["scale"][5:]) / expected < 4
