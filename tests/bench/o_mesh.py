"""O-meshes of quadrilaterals round an airfoil with a sharp trailing edge, in SU2's format.

Karman and Trefftz's map opens the airfoil into nearly a circle, round which the mesh is polar. So
its cells are nearly square at the wall, and crowd at both edges, as in the meshes on which
Vassberg and Jameson (2010, J. Aircraft 47) measured the convergence of such solvers.
"""

import math

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
FAR = 1000  # chords; SU2's far field has no vortex
FINE = 20000  # points of an outline


def naca_0012() -> Points:
    """From the trailing edge over the upper side and back, as all outlines here."""
    angle = np.linspace(0, 2 * math.pi, FINE + 1)
    x = (1 + np.cos(angle)) / 2
    half = 0.6 * (0.2969 * np.sqrt(x) + np.polyval([-0.1036, 0.2843, -0.3516, -0.1260, 0], x))
    return np.asarray(x + 1j * np.sign(np.sin(angle)) * half)


def spline(points: Points) -> Points:
    """The natural cubic spline through the points, over the length of their polygon."""
    step = np.abs(np.diff(points))
    matrix = np.diag(2 * (step[:-1] + step[1:])) + np.diag(step[1:-1], 1) + np.diag(step[1:-1], -1)
    bend = np.pad(np.linalg.solve(matrix, 6 * np.diff(np.diff(points) / step)), 1)
    t = np.linspace(0, 1, FINE // len(points), endpoint=False)[:, None]
    curve = (points[:-1] * (1 - t) + points[1:] * t -
             step ** 2 / 6 * t * (1 - t) * (bend[:-1] * (2 - t) + bend[1:] * (1 + t)))
    return np.append(curve.T, points[-1])


def power(values: Points, exponent: float) -> Points:
    """On the branch that is continuous along the last axis, and the principal one half way."""
    angle = np.unwrap(np.angle(values))
    middle = values.shape[-1] // 2
    angle += np.angle(values[..., middle, None]) - angle[..., middle, None]
    return np.asarray(np.abs(values) ** exponent * np.exp(1j * exponent * angle))


def nodes(outline: Points, around: int, layers: int) -> Points:
    """[layer, place]; the first layer is on the wall."""
    tail = outline[0]
    at = int(np.argmax(np.abs(outline - tail)))
    before, nose, after = outline[at - 20], outline[at], outline[at + 20]
    radius = abs(after - before) / abs(2 * math.sin(np.angle((after - nose) / (nose - before))))
    focus = nose + radius / 2 * (tail - nose) / abs(tail - nose)
    exponent = 2 - abs(np.angle((outline[5] - tail) / (outline[-6] - tail))) / math.pi
    opened = power((outline[1:-1] - tail) / (outline[1:-1] - focus), 1 / exponent)
    ring = np.concatenate([[1], (1 + opened) / (1 - opened), [1]])
    angle = np.linspace(0, 2 * math.pi, around, endpoint=False)
    on_wall = np.interp(angle, np.unwrap(np.angle(ring)), np.log(np.abs(ring)))
    share = np.linspace(0, 1, layers + 1)[:, None]
    first, whole = 2 * math.pi * layers / around, math.log(2 * exponent * FAR)
    rise = first * share + (whole - first) * share ** 3
    plane = np.exp(rise + on_wall * (1 - share) + 1j * angle)
    closed = ((plane - 1) / (plane + 1)) ** exponent
    return np.asarray((tail - focus * closed) / (1 - closed))


def text(outline: Points, around: int, layers: int) -> str:
    """With the markers `airfoil` and `far`."""
    def node(layer: int, place: int) -> int:
        return layer * around + place % around

    lines = ["NDIME= 2", f"NELEM= {around * layers}"]
    lines += [f"9 {node(j, i)} {node(j + 1, i)} {node(j + 1, i + 1)} {node(j, i + 1)}"
              for j in range(layers) for i in range(around)]
    lines += [f"NPOIN= {around * (layers + 1)}",
              *(f"{z.real:.17g} {z.imag:.17g}" for z in nodes(outline, around, layers).flat),
              "NMARK= 2"]
    for name, j in ("airfoil", 0), ("far", layers):
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {around}",
                  *(f"3 {node(j, i)} {node(j, i + 1)}" for i in range(around))]
    return "\n".join(lines) + "\n"
