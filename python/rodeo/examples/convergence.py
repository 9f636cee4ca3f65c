"""A convergence study: a wave of density drifts through a flower that is cut out of a box."""

import argparse

import rodeo

CASE = {
    "mesh": {"box": {"min": [-1.2, -1.2], "max": [1.2, 1.2], "cells": [12, 12]}},
    "flux": "roe",
    "exact": {"rho": "1 + 0.2*sin(2*(x + y - t))", "u": 0.7, "v": 0.3, "p": 1},
    "initial": "exact",
    "boundaries": {
        "rim": {"condition": "dirichlet", "state": "exact", "embedded": True, "fluid": "inside",
                "shape": {"polar": {"radius": "1 + 0.1*sin(3*theta)"}}}},
    "time": {"end": 0.5},
}


def main() -> None:
    from matplotlib import pyplot
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--degrees", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--meshes", type=int, default=3, help="each halves the size of the cells")
    parser.add_argument("--plot", default="convergence.png")
    options = parser.parse_args()

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
    print(f"{'degree':>6} {'cells':>7} {'error':>10} {'order':>6}")
    for degree in options.degrees:
        runs = rodeo.study(CASE, {"mesh.refine": range(options.meshes)}, {"degree": degree})
        errors = [run["errors"]["rho"] for run in runs]
        orders = ["", *(f"{order:.2f}" for order in rodeo.orders(runs))]
        for run, error, order in zip(runs, errors, orders):
            print(f"{degree:6} {run['cells']:7} {error:10.2e} {order:>6}", flush=True)
        left.loglog([run["h"] for run in runs], errors, "o-", label=f"degree {degree}")
    left.set(xlabel="h", ylabel="density error")
    left.legend()

    flow = rodeo.Simulation(CASE, {"degree": options.degrees[-1]})
    flow.run()
    rodeo.plot(flow, "density", ax=right, mesh=True, pixels=300)
    figure.savefig(options.plot)


if __name__ == "__main__":
    main()
