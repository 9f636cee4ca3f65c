"""Draws the shipped cases and writes docs/gallery.md: gallery.py [CASE]... draws only those."""

import io
import json
import sys
from dataclasses import dataclass, field
from typing import Any, Mapping

import numpy as np
from matplotlib import pyplot
from timing import SOURCE

import rodeo
from rodeo.simulation import Array

WIDTH, HEIGHT, COLUMNS = 300, 200, 3
HEAD = """# Gallery

The [shipped cases](../cases/README.md). `rodeo run cases/NAME.json` runs one, from any folder.
Colours rise from dark blue to red, and grey is outside the fluid.

`make gallery` writes this page. To keep that quick, many pictures come from a shorter or coarser
run than the case's own: the [settings](commands.md#settings) under a picture say how.
"""


@dataclass
class Picture:
    caption: str
    shows: str = "density"
    settings: dict[str, Any] = field(default_factory=dict)
    window: list[float] | None = None
    mesh: bool = False


LOW = {"degree": 1}
LOOSE = {"mesh.refine": 0, "time.steady.tolerance": 1e-4}
COARSE = {"degree": 1, "adapt.levels": 2}
CYLINDER, WAKE = [-2.25, 2.25, -1.5, 1.5], [-1.5, 10.5, -4, 4]
AIRFOIL, MEETING = [-0.4, 1.4, -0.6, 0.6], [-2, 2.5, -1.5, 1.5]
SECTIONS = {
    "Steady flow": {
        "naca-embedded": Picture("An airfoil with no mesh file", "pressure", LOW, AIRFOIL),
        "naca-goal": Picture("Its lift to a tolerance", "mach", {"adapt.tolerance": 1e-3}, AIRFOIL,
                             True),
        "naca-polar": Picture("One angle of a polar", "pressure", {"adapt.tolerance": 0.1},
                              AIRFOIL),
        "naca-transonic": Picture("A shock on an airfoil at Mach 0.8", "mach",
                                  {"adapt.tolerance": 0.02}, [-0.4, 1.4, -0.4, 0.8], True),
        "naca-optimize": Picture("The start of `rodeo optimize`", "mach", {"adapt.tolerance": 2e-3},
                                 [-0.4, 1.4, -0.4, 0.8]),
        "cylinder": Picture("A cylinder in a ring of cells", "mach", LOOSE, CYLINDER, True),
        "cylinder-embedded": Picture("The same, cut out of a box", "mach", {**LOOSE, "degree": 2},
                                     CYLINDER, True),
        "bump": Picture("A channel with a bump", "mach", {"degree": 2}, mesh=True),
    },
    "Shocks": {
        "sod": Picture("Sod's tube", "line", {"degree": 2}),
        "lax": Picture("Lax's tube", "line", {"degree": 2}),
        "double-rarefaction": Picture("Two rarefactions", "line", {"degree": 2}),
        "blast": Picture("A strong blast", "line", {"degree": 2}),
        "explosion": Picture("A round shock tube", "density", {"mesh.box.cells": [48, 48]}),
        "ramp": Picture("An oblique shock at Mach 2", "pressure", LOW),
        "cone": Picture("A cone at Mach 3", "pressure", LOW),
        "bow-shock": Picture("A cylinder at Mach 3", "mach", LOW),
        "bow-shock-embedded": Picture("The same, embedded", "mach", LOW),
        "forward-step": Picture("Mach 3 over a step", "density", LOW),
        "shock-cylinder": Picture("A shock meets a cylinder", "density", LOW, MEETING),
        "shock-cylinder-embedded": Picture("The same, embedded", "density", LOW, MEETING),
        "double-mach": Picture("The double Mach reflection", "density", LOW),
    },
    "Meshes that follow the flow": {
        "shock-cylinder-adaptive": Picture("A shock meets a cylinder", "density", COARSE, MEETING,
                                           True),
        "double-mach-adaptive": Picture("The double Mach reflection", "density", COARSE, mesh=True),
        "schardin": Picture("A shock passes a prism", "density", COARSE, mesh=True),
        "cylinder-street-adaptive": Picture("Vortices from a plain box", "vorticity",
                                            {"degree": 2, "time.end": 100, "adapt.max_cells": 1500},
                                            WAKE, True),
    },
    "Waves and vortices": {
        "cylinder-street": Picture("Vortices behind a cylinder at Re 150", "vorticity",
                                   {"degree": 2, "time.end": 100}, WAKE),
        "rayleigh-taylor": Picture("Two gases overturn", "density", {}),
        "closed-pulse": Picture("Sound in a vessel", "pressure", {"time.end": 0.6}, mesh=True),
    },
    "Bodies that move": {
        "pitching-airfoil": Picture("An airfoil pitches at Mach 0.755", "mach",
                                    {"time.end": 15, "mesh.near_shapes.size": 0.015}, AIRFOIL),
        "spring-cylinder": Picture("A cylinder on a spring", "vorticity", {"time.end": 30}, WAKE),
        "lifted-cylinder": Picture("A shock lifts a cylinder", "density",
                                   {"degree": 1, "time.end": 0.12}, [0, 0.5, -0.067, 0.267]),
    },
    "Exact solutions": {
        "periodic-vortex": Picture("A moving vortex", "v", window=[-4, 8, -2, 6], mesh=True),
        "graded-vortex": Picture("The same with local steps", "v", {"mesh.refine": 0},
                                 [-4, 8, -2, 6], True),
        "manufactured": Picture("The paper's flower", mesh=True),
        "manufactured-embedded": Picture("The same, embedded", mesh=True),
        "supersonic-vortex": Picture("The paper's vortex", mesh=True),
        "supersonic-vortex-embedded": Picture("The same, embedded", mesh=True),
        "ellipse-wall": Picture("Rotational flow along a wall", "speed", mesh=True),
        "ellipse-wall-embedded": Picture("The same, embedded", "speed", mesh=True),
    },
}


def vorticity(samples: Mapping[str, Array]) -> Array:
    """On a scale of its own, which the thin layer at a wall does not set."""
    curl = np.gradient(samples["v"], axis=1) - np.gradient(samples["u"], axis=0)
    return np.asarray(np.clip(curl / np.nanpercentile(abs(curl), 98), -1, 1))


def draw(name: str, picture: Picture) -> None:
    flow = rodeo.Simulation(SOURCE / "cases" / f"{name}.json", picture.settings)
    summary = flow.run()
    print(f"{name}: {summary['status']} in {summary['seconds']['stepping']:.1f} s", flush=True)
    figure = pyplot.figure(figsize=(WIDTH / 100, HEIGHT / 100), dpi=100)
    if picture.shows == "line":
        x = np.linspace(0, 1, 1000)
        ax = figure.add_axes((0.14, 0.13, 0.82, 0.83))
        ax.plot(x, flow.sample(x, 0.011)["rho"])
    else:
        ax = figure.add_axes((0.01, 0.01, 0.98, 0.98), xticks=[], yticks=[])
        rodeo.plot(flow, vorticity if picture.shows == "vorticity" else picture.shows, ax=ax,
                   window=picture.window, mesh=picture.mesh, pixels=2 * WIDTH, colorbar=False,
                   cmap="turbo")
        ax.set(xlabel="", ylabel="")
    figure.savefig(SOURCE / "docs/images/gallery" / f"{name}.jpg", pil_kwargs={"quality": 85})
    pyplot.close(figure)


def entry(name: str, picture: Picture) -> str:
    shows = {"line": "density", "mach": "Mach number"}.get(picture.shows, picture.shows)
    settings = "".join(f"<br>`{key}={json.dumps(value)}`"
                       for key, value in picture.settings.items())
    return (f"![](images/gallery/{name}.jpg)<br>[{name}](../cases/{name}.json)<br>"
            f"{picture.caption}: {shows}{settings}")


def page() -> str:
    text = io.StringIO()
    text.write(HEAD)
    for title, pictures in SECTIONS.items():
        text.write(f"\n## {title}\n\n{'| ' * COLUMNS}|\n{'|---' * COLUMNS}|\n")
        entries = [entry(*item) for item in pictures.items()]
        for first in range(0, len(entries), COLUMNS):
            text.write(f"| {' | '.join(entries[first:first + COLUMNS])} |\n")
    return text.getvalue()


def main() -> None:
    pictures = {name: picture for some in SECTIONS.values() for name, picture in some.items()}
    if unknown := set(sys.argv[1:]) - set(pictures):
        sys.exit(f"{__file__} has no picture of {', '.join(unknown)}; add it to SECTIONS")
    for name in sys.argv[1:] or pictures:
        draw(name, pictures[name])
    (SOURCE / "docs/gallery.md").write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    main()
