"""An airfoil that keeps its lift and its area loses its shock, by rodeo's gradients and scipy."""

import argparse

import numpy as np

import rodeo
from rodeo.simulation import Array

CASE = {
    "mesh": {"box": {"min": [-50, -50], "max": [50, 50]}},
    "free_stream": {"mach": 0.75, "alpha": 2, "cl": 0.45},
    "boundaries": {
        "airfoil": {"condition": "slip-wall", "shape": {"naca": "0012"}, "embedded": True},
        "*": {"condition": "far-field", "vortex": True}},
    "define": {"a": 0, "b": 0, "c": 0},
    "gradient": ["define.a", "define.b", "define.c"],
    "adapt": {"goal": "cd"},
}
# Both sides move alike, so only the camber changes.
CAMBER = {"boundaries.airfoil.shape.cst": {"upper": ["a", "b", "c"], "lower": ["a", "b", "c"]}}


def main() -> None:
    from matplotlib import pyplot
    from scipy.optimize import minimize
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=4, help="the most that the optimiser takes")
    parser.add_argument("--tolerance", type=float, default=5e-4, help="of each design's cd")
    parser.add_argument("--plot", default="design.png")
    options = parser.parse_args()
    flows: list[rodeo.Simulation] = []

    def drag(weights: Array) -> tuple[float, Array]:
        flow = rodeo.Simulation(CASE, {**CAMBER, "define": dict(zip("abc", weights)),
                                       "adapt.tolerance": options.tolerance})
        forces = flow.run()["forces"]
        print(*(f"{weight:8.4f}" for weight in weights),
              f"{forces['alpha']:8.3f} {forces['cd']:8.5f}", "", flow.status)
        flows.append(flow)
        return forces["cd"], np.hstack(list(flow.gradient["cd"].values()))

    print(*(f"{name:>8}" for name in ("a", "b", "c", "alpha", "cd")), " status")
    minimize(drag, np.zeros(3), jac=True, method="SLSQP", bounds=[(-0.1, 0.1)] * 3,
             options={"maxiter": options.steps, "ftol": 1e-5})

    best = min((flow for flow in flows if flow.status == "converged"),
               key=lambda flow: float(flow.summary["forces"]["cd"]))
    figure, axes = pyplot.subplots(1, 2, figsize=(10, 3.2), layout="constrained")
    for ax, flow in zip(axes, (flows[0], best)):
        rodeo.plot(flow, "mach", ax=ax, window=[-0.3, 1.3, -0.4, 0.7], vmin=0.4, vmax=1.4)
        ax.set_title(f"cd {flow.summary['forces']['cd']:.4f}")
    figure.savefig(options.plot)


if __name__ == "__main__":
    main()
