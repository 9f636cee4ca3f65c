"""The long studies of docs/viscosity.md: viscous_study.py RODEO [STUDY...] prints their tables."""

import math
import random
import sys
import tempfile
from pathlib import Path

from random_walls import CFL, irregular_mesh
from runs import drift, error, order, run_case, shipped
from tables import markdown
from viscous_flows import (NO_SLIP, PERIODIC, SUTHERLAND, Cylinders, becker, blasius_errors, box,
                           cylinder_at_40, plate, random_vessel, shedding, shock_tube, sines)

DEGREES = (1, 2, 3, 4)
WALLS = [(conformal, adiabatic) for conformal in (True, False) for adiabatic in (False, True)]


def wall_name(conformal, adiabatic):
    return ", ".join(["conformal" if conformal else "embedded",
                      "adiabatic" if adiabatic else "isothermal"])


def finest(coarse, fine):
    if math.inf in (error(coarse), error(fine)):
        return "blows up"
    momentum = math.log2(error(coarse, "rho_u") / error(fine, "rho_u"))
    return f"{error(fine):.1e} ({order(coarse, fine):.2f}, {momentum:.2f})"


def smooth(run, _):
    yield ["Flow", *(f"M = {degree}" for degree in DEGREES)]
    yield ["Manufactured, Sutherland's law",
           *(finest(*(run(sines(m, n, SUTHERLAND, 0.2 / m ** 2)) for n in (7, 14)))
             for m in DEGREES)]
    yield ["Becker's shock",
           *(finest(*(run(becker(m, cells, 0.05)) for cells in (6, 12))) for m in DEGREES)]


def cylinders(run, folder):
    yield ["Mesh and inner wall", *(f"M = {degree}" for degree in DEGREES), "Torque error, M = 4"]
    for conformal, adiabatic in WALLS:
        path = folder / "annulus.su2" if conformal else None
        runs = [[run(Cylinders.case(m, layers, path, adiabatic)) for layers in (6, 12)]
                for m in DEGREES]
        yield [wall_name(conformal, adiabatic), *(finest(*pair) for pair in runs),
               f"{Cylinders.torque_error(runs[-1][-1]):.0e}"]


def treatments(run, folder):
    """The orders at degrees 1 to 4. A dash is a blow-up, there or in a long run."""
    def observed(treatment, degree, conformal, adiabatic):
        def solve(layers, end):
            path = folder / "annulus.su2" if conformal else None
            return run({**Cylinders.case(degree, layers, path, adiabatic, end),
                        "treatment": treatment})

        if error(solve(3, 8)) > 1:
            return "–"
        coarse, fine = solve(4, 0.2), solve(8, 0.2)
        return f"{order(coarse, fine):.1f}" if error(fine) < 1 else "–"

    yield ["Treatment", *(wall_name(*wall).capitalize() for wall in WALLS)]
    for treatment in ("naive", "sbm", "rod-dg", "rod-ader-dg", "rod-chord", "extended"):
        yield [f"`{treatment}`",
               *(", ".join(observed(treatment, m, *wall) for m in DEGREES) for wall in WALLS)]


def vessels(run, folder):
    drifts = [drift(run(random_vessel(seed, folder))) for seed in range(200)]
    yield ["Vessels", "Blown up", "Largest drift of the others"]
    yield [len(drifts), drifts.count(math.inf), f"{max(filter(math.isfinite, drifts)):.0e}"]


def steps(run, folder):
    """Bisects for the step at which rough noise grows, where viscosity alone sets it."""
    def limit(degree, mesh, boundaries):
        noise, low, high = "1e-6*sin(977*x*x + 1013*y*y + 313*x*y)", 0.5, 4
        while high > 1.02 * low:
            factor = math.sqrt(low * high)
            summary = run({"mesh": mesh, "degree": degree, "boundaries": boundaries,
                           "viscosity": {"mu": 100}, "exact": {"rho": 1, "u": 0, "v": 0, "p": 1},
                           "initial": {"rho": 1, "u": noise, "v": 0, "p": f"1 + {noise}"},
                           "time": {"end": 1e9, "max_steps": 400, "cfl": factor * CFL[degree]}})
            low, high = (factor, high) if error(summary, "rho_E") < 1e-4 else (low, factor)
        return f"{low:.2f}"

    walls = {"*": {**NO_SLIP, "temperature": 1}}
    drum = {"drum": {**walls["*"], "shape": {"circle": {"radius": 1}}, "embedded": True,
                     "fluid": "inside"}}
    meshes = {"Periodic": (box([0, 0], [1, 1], 3), PERIODIC),
              "Walls": (box([0, 0], [1, 1], 3), walls),
              "Stretched 100:1": (box([0, 0], [100, 1], 3), walls),
              "Irregular": (irregular_mesh(random.Random(1), 4, folder / "shaken.su2"), walls),
              "Embedded": (box([-1.1, -1.2], [1.2, 1.1], 8), drum)}
    yield ["Degree", *meshes]
    for degree in range(1, 6):
        yield [degree, *(limit(degree, *mesh) for mesh in meshes.values())]


def bodies(run, _):
    yield ["Flow", "Result"]
    yield ["Cylinder, Re 40", f"cd {run(cylinder_at_40())['forces']['cd']:.3f}"]
    street = run({**shipped("cylinder-street"), "output": {"plugin": "forces", "every": 0.5}})
    yield ["Cylinder, Re 150", "Strouhal number {:.4f}, mean cd {:.3f}, cl amplitude {:.3f}".format(
        *shedding(street["files"]["forces"]))]
    errors = blasius_errors(run(plate()))
    yield ["Plate", f"{min(errors):+.1%} to {max(errors):+.1%}"]


def tube(run, _):
    yield ["Mesh", "Drift", "Greatest wall density", "At x", "Mean change of the wall density"]
    before = None
    for cells in (20, 40, 60):
        summary = run(shock_tube(2, cells))
        wall = [(float(row["rho"]), float(row["x"])) for row in summary["files"]["probes"][-350:]]
        change = before and sum(abs(a[0] - b[0]) for a, b in zip(wall, before)) / len(wall)
        yield [f"{2 * cells}×{cells}", f"{drift(summary):.0e}", f"{max(wall)[0]:.1f}",
               f"{max(wall)[1]:.3f}", f"{change:.2f}" if before else ""]
        before = wall


STUDIES = {study.__name__: study
           for study in (smooth, cylinders, treatments, vessels, steps, bodies, tube)}


def main():
    program, *names = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        for name in names or STUDIES:
            rows = STUDIES[name](lambda case: run_case(program, case), Path(folder))
            print(f"{name}\n\n{markdown(rows)}", flush=True)


if __name__ == "__main__":
    main()
