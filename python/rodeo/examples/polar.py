"""An airfoil's lift, drag and moment against its angle of attack."""

import argparse

import rodeo

CASE = {
    "mesh": {"box": {"min": [-16, -16], "max": [16, 16], "cells": [2, 2]}, "near_shapes": "auto"},
    "degree": 2,
    "flux": "roe",
    "free_stream": {"mach": 0.4},
    "boundaries": {
        "airfoil": {"condition": "slip-wall", "shape": {"naca": "2412"}, "embedded": True},
        "*": {"condition": "far-field", "vortex": True}},
    "time": {"steady": {"method": "newton", "tolerance": 1e-6}},
    "output": [{"plugin": "forces", "center": [0.25, 0]}],
}


def main() -> None:
    from matplotlib import pyplot
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--naca", default="2412")
    parser.add_argument("--mach", type=float, default=0.4)
    parser.add_argument("--angles", nargs="+", type=float, default=[-2, 0, 2, 4], help="degrees")
    parser.add_argument("--degree", type=int, default=2)
    parser.add_argument("--plot", default="polar.png")
    options = parser.parse_args()

    runs = rodeo.study(CASE, {"free_stream.alpha": options.angles},
                       {"boundaries.airfoil.shape.naca": options.naca, "degree": options.degree,
                        "free_stream.mach": options.mach})
    print(f"{'alpha':>6} {'cl':>8} {'cd':>8} {'cm':>8}  status")
    for alpha, run in zip(options.angles, runs):
        print(f"{alpha:6g}", *(f"{run['forces'][name]:8.4f}" for name in ("cl", "cd", "cm")), "",
              run["status"])

    figure, axes = pyplot.subplots(1, 3, figsize=(10, 3.2), layout="constrained")
    for ax, name in zip(axes, ("cl", "cd", "cm")):
        ax.plot(options.angles, [run["forces"][name] for run in runs], "o-")
        ax.set(xlabel="alpha, degrees", ylabel=name)
    figure.suptitle(f"NACA {options.naca} at Mach {options.mach:g}")
    figure.savefig(options.plot)


if __name__ == "__main__":
    main()
