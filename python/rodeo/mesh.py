"""A copy of a simulation's mesh and true boundary."""

from ctypes import byref
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import abi
from .library import decoded

# An arc turns by 25 degrees at most, so the lines between so many points look smooth.
ARC_POINTS = 9


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: NDArray[np.float64]
    """[node, x or y]"""
    triangles: NDArray[np.int32]
    """[cell, corner]: nodes, counter-clockwise. The cells are in the order of `modes`."""
    boundaries: dict[str, NDArray[np.float64]]
    """By name, [arc, point, x or y]: short pieces of the true curve, with the fluid on the left."""
    walls: tuple[str, ...]
    """The names of those boundaries that are walls."""


def _arc(mesh: abi.Mesh, arc: int) -> list[tuple[float, float]]:
    point, points = abi.WallPoint(), []
    for i in range(ARC_POINTS):
        mesh.arc_point(byref(mesh), arc, i / (ARC_POINTS - 1), byref(point))
        points.append((point.x, point.y))
    return points


def copy_mesh(mesh: abi.Mesh) -> Mesh:
    """`mesh` lasts only until the next step, which may adapt it."""
    infos = mesh.boundary[:mesh.boundaries]
    arcs: dict[str, list[list[tuple[float, float]]]] = {}
    for face in mesh.face[:mesh.faces]:
        for arc in range(face.first_arc, face.first_arc + face.arcs):
            arcs.setdefault(decoded(infos[mesh.arc_boundary[arc]].name), []).append(_arc(mesh, arc))
    walls = [decoded(info.name) for info in infos
             if info.condition in (abi.SLIP_WALL, abi.NO_SLIP_WALL)]
    return Mesh(np.ctypeslib.as_array(mesh.node, (mesh.nodes, 2)).copy(),
                np.ctypeslib.as_array(mesh.corner, (mesh.owned, 3)).copy(),
                {name: np.array(points) for name, points in arcs.items()},
                tuple(name for name in walls if name in arcs))
