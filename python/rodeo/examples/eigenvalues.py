"""The eigenvalues of one step, linearised about gas at rest, under each boundary treatment.

Sound in a closed vessel cannot gain energy, so no eigenvalue should lie outside the unit circle.
ROD and sbm continue a cell's polynomial across the gap to the wall, and feed what it misses there
back into the flux on the cell's face. Across a gap a polynomial magnifies its own wiggles, so that
flux can put energy in: compare the same cells with and without a gap. `extended` counts the gap as
part of the cell and takes the flux on the wall itself, where it can only take energy out.
"""

import argparse
from typing import Any

import numpy as np
from numpy.typing import NDArray

import rodeo

TREATMENTS = {"naive": "naive", "sbm": "sbm", "rod-dg": "rod-dg", "rod-ader-dg": "rod-ader-dg",
              "rod-normal": {"plugin": "rod-ader-dg", "wall": "normal"}, "extended": "extended"}


def vessel(side: float, cells: int, wall: dict[str, Any]) -> dict[str, Any]:
    return {"mesh": {"box": {"min": [0, 0], "max": [side, side], "cells": [cells, cells]}},
            "initial": {"rho": 1.4, "u": 0, "v": 0, "p": 1},
            "boundaries": {
                "lid": {"condition": "slip-wall", "shape": wall, "embedded": True,
                        "fluid": "inside"},
                "*": {"condition": "slip-wall"}},
            "time": {"end": 1e9}}


VESSELS = {"flat, no gap": vessel(3, 3, {"implicit": "y - 2"}),
           "flat, gap 0.9": vessel(3, 3, {"implicit": "y - 2.9"}),
           "round": vessel(5, 5, {"circle": {"center": [2.4, 2.45], "radius": 2.2}})}


def step_matrix(flow: rodeo.Simulation, nudge: float = 1e-7) -> NDArray[np.float64]:
    """The derivative of a step by the present modes, from central differences."""
    rest = flow.modes

    def stepped(index: int, change: float) -> NDArray[np.float64]:
        modes = rest.copy()
        modes.flat[index] += change
        flow.modes = modes
        flow.step()
        return flow.modes.ravel()

    return np.column_stack([(stepped(index, nudge) - stepped(index, -nudge)) / (2 * nudge)
                            for index in range(rest.size)])


def rates(case: dict[str, Any], treatment: object, degree: int) -> NDArray[np.complex128]:
    """log(eigenvalue) / step: each mode's rate of growth, and its frequency."""
    with rodeo.Simulation(case, {"treatment": treatment, "degree": degree}, threads=1,
                          quiet=True) as flow:
        step = flow.time_step
        return np.asarray(np.log(np.linalg.eigvals(step_matrix(flow)).astype(complex)) / step)


def draw(spectra: dict[str, NDArray[np.complex128]], path: str) -> None:
    from matplotlib import pyplot
    figure, axes = pyplot.subplots(1, len(spectra), sharex=True, sharey=True, squeeze=False,
                                   figsize=(1 + 2 * len(spectra), 3.5), layout="constrained")
    for ax, (name, values) in zip(axes[0], spectra.items()):
        ax.scatter(values.real, values.imag, s=6, c=np.where(values.real > 1e-5, "C3", "C0"))
        ax.axvline(0, color="black", linewidth=0.5)
        ax.set_xscale("symlog", linthresh=0.01)
        ax.set(title=name, xlabel="growth rate", xticks=[-10, 0, 10])
    axes[0, 0].set_ylabel("frequency")
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--treatments", nargs="+", choices=TREATMENTS, default=list(TREATMENTS))
    parser.add_argument("--degree", type=int, default=3)
    parser.add_argument("--plot", default="eigenvalues.png", help="the round vessel's spectra")
    options = parser.parse_args()

    print("The fastest growth, in the time that sound takes to cross a cell. "
          "Below 1e-6 is round-off.")
    print(f"{'':12}", *(f"{name:>14}" for name in VESSELS))
    spectra = {}
    for name in options.treatments:
        found = [rates(case, TREATMENTS[name], options.degree) for case in VESSELS.values()]
        print(f"{name:12}", *(f"{values.real.max():14.1e}" for values in found), flush=True)
        spectra[name] = found[-1]
    draw(spectra, options.plot)


if __name__ == "__main__":
    main()
