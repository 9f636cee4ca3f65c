"""A field and its true wall, with matplotlib."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .errors import BadInput, Error
from .mesh import Mesh
from .simulation import Array, Simulation

Field = Callable[[Mapping[str, Array]], Array]


def _named(name: str, gamma: float) -> Field:
    fields: dict[str, Callable[[Mapping[str, Array]], Any]] = {
        "density": lambda s: s["rho"], "rho": lambda s: s["rho"],
        "pressure": lambda s: s["p"], "p": lambda s: s["p"],
        "u": lambda s: s["u"], "v": lambda s: s["v"],
        "speed": lambda s: np.hypot(s["u"], s["v"]),
        "mach": lambda s: np.hypot(s["u"], s["v"]) / np.sqrt(gamma * s["p"] / s["rho"]),
        "entropy": lambda s: s["p"] / s["rho"]**gamma}
    if name not in fields:
        raise BadInput(f'no field is named "{name}"; use {", ".join(fields)}, or give a function '
                       "of the samples")
    return fields[name]


def _extent(points: Sequence[Array]) -> tuple[Array, Array]:
    joined = np.concatenate([some.reshape(-1, 2) for some in points])
    return joined.min(axis=0), joined.max(axis=0)


def _default_window(mesh: Mesh) -> list[float]:
    """All of the fluid, unless its walls would be a dot in that."""
    low, high = _extent([mesh.nodes, *mesh.boundaries.values()])
    if mesh.walls:
        near, far = _extent([mesh.boundaries[name] for name in mesh.walls])
        size = max(far - near)
        if size < max(high - low) / 10:
            low, high = np.maximum(low, near - size / 2), np.minimum(high, far + size / 2)
    return [low[0], high[0], low[1], high[1]]


def plot(flow: Simulation, field: str | Field = "density", *, ax: Any = None,
         window: Sequence[float] | None = None, mesh: bool = False, pixels: int = 600,
         colorbar: bool = True, **style: Any) -> Any:
    """Draws a field up to the true boundary, and returns matplotlib's image.

    `field` is a name, or a function of what `sample` returns. `window` is [left, right, bottom,
    top]. The solution is sampled at `pixels` points along its longer side. Without `ax`, there is
    a new figure. `style` goes to imshow: cmap, vmin, vmax, norm.
    """
    try:
        from matplotlib import collections, pyplot
    except ImportError as cause:
        raise Error(f"rodeo.plot needs matplotlib ({cause}); pip install matplotlib") from None
    values_of = _named(field, flow.gamma) if isinstance(field, str) else field
    cells = flow.mesh
    edges = _default_window(cells) if window is None else list(window)
    if len(edges) != 4 or not (edges[0] < edges[1] and edges[2] < edges[3]) or pixels < 1:
        raise BadInput("the window must be [left, right, bottom, top], and pixels at least 1")
    left, right, bottom, top = edges
    pixel = max(right - left, top - bottom) / pixels

    def centres(low: float, high: float) -> Array:
        return np.linspace(low, high, 2 * max(1, round((high - low) / pixel)) + 1)[1::2]

    samples = flow.sample(centres(left, right), centres(bottom, top)[:, np.newaxis])
    with np.errstate(invalid="ignore"):  # at a shock, a polynomial's pressure may dip below zero
        values = values_of(samples)
    if ax is None:
        ax = pyplot.figure(layout="constrained").add_subplot()
    image = ax.imshow(values, **{"origin": "lower", "extent": edges, **style})
    if mesh:
        ax.triplot(*cells.nodes.T, cells.triangles, color="black", linewidth=0.2)
    for arcs in cells.boundaries.values():
        ax.add_collection(collections.LineCollection(arcs, colors="black", linewidths=1))
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel="x", ylabel="y", facecolor="0.85")
    if colorbar:
        ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)),
                           label=field if isinstance(field, str) else "")
    return image
