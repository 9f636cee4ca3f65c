"""The paper's tables, on the coarser grids. `make paper` measures all of them."""

import pytest

from flows import PAPERS_OWN, on_grid
from runs import error, order, paper_errors

PAPER = paper_errors()
ROD = ["rod-dg", "rod-ader-dg"]
DEGREES = [1, 2, 3]


@pytest.mark.parametrize("degree", DEGREES)
@pytest.mark.parametrize("treatment", ROD)
@pytest.mark.parametrize("level", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_manufactured(rodeo, level, treatment, degree):
    summary = rodeo.summary(on_grid("manufactured", level, degree, treatment))
    assert error(summary) <= 1.5 * PAPER["manufactured", treatment, degree, level]["rho"]


@pytest.mark.slow
@pytest.mark.parametrize("degree", DEGREES)
def test_naive_stays_second_order(rodeo, degree):
    runs = [rodeo.summary(on_grid("manufactured", level, degree, "naive")) for level in (0, 1)]
    assert order(*runs) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("degree", DEGREES)
@pytest.mark.parametrize("treatment", ROD)
@pytest.mark.parametrize("grid", [10, pytest.param(15, marks=pytest.mark.slow),
                                  pytest.param(20, marks=pytest.mark.slow)])
def test_manufactured_embedded(rodeo, grid, treatment, degree):
    summary = rodeo.summary(on_grid("manufactured-embedded", grid, degree, treatment))
    assert error(summary) <= 2 * PAPER["manufactured-embedded", "rod-ader-dg", degree, grid]["rho"]


@pytest.mark.parametrize("degree", DEGREES)
@pytest.mark.parametrize("treatment", ROD)
@pytest.mark.parametrize("grid", [10, pytest.param(20, marks=pytest.mark.slow)])
def test_the_papers_own_norms_give_its_embedded_errors(rodeo, grid, treatment, degree):
    summary = rodeo.summary(on_grid("manufactured-embedded", grid, degree, PAPERS_OWN[treatment]))
    assert error(summary) == pytest.approx(
        PAPER["manufactured-embedded", treatment, degree, grid]["rho"], rel=0.35)


@pytest.mark.parametrize("degree", DEGREES)
@pytest.mark.parametrize("level", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_supersonic_vortex(rodeo, level, degree):
    summary = rodeo.summary(on_grid("supersonic-vortex", level, degree, "rod-ader-dg"))
    assert error(summary) <= 1.5 * PAPER["supersonic-vortex", "rod-ader-dg", degree, level]["rho"]


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("level", [0, 1])
def test_naive_supersonic_vortex(rodeo, level, degree):
    summary = rodeo.summary(on_grid("supersonic-vortex", level, degree, "naive"))
    assert error(summary) == pytest.approx(
        PAPER["supersonic-vortex", "naive", degree, level]["rho"], rel=0.15)


def test_naive_supersonic_vortex_blows_up_cleanly(rodeo):
    result = rodeo.run(on_grid("supersonic-vortex", 0, 3, "naive"), code=1)
    assert result.summary["status"] == "failed"
    assert 0 < result.summary["time"] < 1
    assert "step" in result.stderr
    assert "pressure" in result.stderr or "density" in result.stderr
