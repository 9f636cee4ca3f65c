"""What a script's Treatment sees: rodeo/boundary.h and rodeo/rod.h, as arrays."""

import ctypes
from functools import cached_property
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import abi
from .arrays import Array, Gas, Rows, gather, scatter, view

Indices = NDArray[np.int32]
_CONDITION_NAMES = {number: name for name, number in abi.CONDITIONS.items()}


class Sites:
    """The faces or the chords of a boundary. Each array has a row for each."""

    def __init__(self, raw: NDArray[Any], boundary: "Boundary", corners: Array) -> None:
        points, modes = boundary.degree + 1, boundary.modes
        self.face: Indices = raw["face"]
        self.cell: Indices = raw["cell"]
        self.corners = corners[self.cell]
        self.weight: Array = raw["weight"][:, :points]
        point, wall = raw["point"][:, :points], raw["wall"][:, :points]
        self.point, self.normal = point[..., 0:2], point[..., 2:4]
        self.wall, self.wall_normal, self.curvature = wall[..., 0:2], wall[..., 2:4], wall[..., 4]
        self.at_point: Array = raw["at_point"][:, :points * modes].reshape(-1, points, modes)
        self.at_wall: Array = raw["at_wall"][:, :points * modes].reshape(-1, points, modes)


class Stencils:
    """One for each site."""

    def __init__(self, addresses: list[int], modes: int) -> None:
        self.addresses = np.array(addresses, dtype=np.uintp)
        self.basis = np.array([view(abi.Stencil.from_address(one).basis, (modes, modes))
                               for one in addresses]).reshape(-1, modes, modes)


class Boundary(Gas):
    """For `setup`."""

    def __init__(self, host: abi.Host, address: int) -> None:
        super().__init__(host)
        self.raw, self.address = abi.Boundary.from_address(address), address
        self._rod, self._mesh = self.raw.rod.contents, self.raw.mesh.contents
        info = self._mesh.boundary[self.raw.index]
        self.name: str = info.name.decode(errors="replace")
        self.condition = _CONDITION_NAMES[info.condition]
        self.embedded, self.viscous = bool(info.embedded), bool(host.viscous)
        self.axisymmetric = bool(host.axisymmetric)
        self.degree: int = self.raw.degree
        self.modes = (self.degree + 1) * (self.degree + 2) // 2
        faces = view(self._mesh.face, (self._mesh.faces,), abi.Face)
        self._own = np.flatnonzero(faces["boundary"] == self.raw.index)
        self.site_of_face = np.cumsum(faces["boundary"] == self.raw.index) - 1

    def _sites(self, fill: Any, numbers: list[int]) -> Sites:
        raw = np.zeros(len(numbers), np.dtype(abi.Site))
        for row, number in enumerate(numbers):
            fill(self.address, number, raw.ctypes.data + row * raw.itemsize)
        nodes = view(self._mesh.node, (self._mesh.nodes, 2))
        corners = view(self._mesh.corner, (self._mesh.cells, 3), ctypes.c_int32)
        return Sites(raw, self, nodes[corners])

    def faces(self) -> Sites:
        return self._sites(self._rod.face_site, self._own.tolist())

    def add_chords(self, parts: int = 1) -> Sites:
        count = self._rod.add_chords(self.address, parts)
        return self._sites(self._rod.chord_site, list(range(count)))

    def add_curves(self) -> None:
        self._rod.add_curves(self.address)

    def shorten_steps(self, sites: Sites, factors: ArrayLike) -> None:
        for cell, factor in zip(sites.cell, np.broadcast_to(factors, sites.cell.shape)):
            self.raw.shorten_step(self.address, cell, factor)

    def stencils(self, sites: Sites, neighbours: bool = False) -> Stencils:
        found = [self._rod.stencil(self.address, cell, neighbours, None, None)
                 for cell in sites.cell.tolist()]
        if not all(found):
            raise ValueError(f"the cells at {self.name} are too distorted for a stencil")
        return Stencils(found, self.modes)

    def basis(self, sites: Sites, points: Array) -> tuple[Array, Array, Array]:
        """The modes of each site's cell at its row of any points, and their slopes in x and y."""
        places = np.broadcast_to(points, (len(sites.cell), *np.shape(points)[1:-1], 2))
        out = np.zeros((3, *places.shape[:-1], self.modes))
        for at in np.ndindex(places.shape[:-1]):
            self.raw.basis.contents.modes(self.raw.mesh, sites.cell[at[0]], self.degree,
                                          *places[at], *(part[at].ctypes.data for part in out))
        return out[0], out[1], out[2]

    def least_change(self, rows: Array, basis: Optional[Array] = None,
                     slack: ArrayLike = 0.0) -> Array:
        """ROD's problem, for each site: from [site, constraint, unknown] to [site, unknown,
        constraint]."""
        count, constraints, unknowns = np.shape(rows)
        square = np.eye(unknowns) if basis is None else basis
        given = [np.ascontiguousarray(np.broadcast_to(part, (count, *shape)), dtype=float)
                 for part, shape in ((rows, (constraints, unknowns)),
                                     (square, (unknowns, unknowns)),
                                     (slack, (constraints,)))]
        change = np.zeros((count, unknowns, constraints))
        for i in range(count):
            if not self._rod.least_change(unknowns, constraints,
                                          *(part[i].ctypes.data for part in (*given, change))):
                raise ValueError(f"the constraints of site {i} are not finite")
        return change


def _field(*names: str) -> Any:
    def read(batch: "Batch") -> Array:
        return gather([getattr(batch.raw, name) for name in names], batch.shape)
    return cached_property(read)


class Batch(Gas):
    """Points in space and time, as [face, time, point]. It lasts for one call."""

    point, normal = _field("x", "y"), _field("nx", "ny")
    wall, wall_normal = _field("wall_x", "wall_y"), _field("wall_nx", "wall_ny")

    def __init__(self, instance: abi.Script, boundary: Boundary, address: int) -> None:
        super().__init__(instance.host.contents)
        self._instance, self._boundary = instance, boundary
        self.raw = abi.BoundaryBatch.from_address(address)
        self.shape = (self.raw.faces, self.raw.times, self.raw.points)
        info = boundary.raw.mesh[0].boundary[self.raw.boundary]
        self.condition = _CONDITION_NAMES[info.condition]
        self.is_wall = self.condition.endswith("-wall")
        self.inside = gather(self.raw.inside, self.shape)

    @cached_property
    def site(self) -> Indices:
        patch = view(self.raw.patch, self.shape[:1], ctypes.c_int32)
        face = view(self.raw.face, self.shape[:1], ctypes.c_int32)
        return np.where(patch < 0, self._boundary.site_of_face[face], patch)

    @cached_property
    def data(self) -> Array:
        return gather(self.raw.data, self.shape)

    @cached_property
    def t(self) -> Array:
        return view(self.raw.t, self.shape).copy()

    def polynomials(self, stencils: Optional[Stencils] = None) -> Array:
        """[face, time, mode, variable]: the cell's predictor, or the fit to its stencil's."""
        modes = np.empty((*self.shape[:2], self._boundary.modes, abi.VARS))
        chosen = stencils.addresses[self.site] if stencils else None
        self._instance.polynomials(self._boundary.address, ctypes.addressof(self.raw),
                                   None if chosen is None else chosen.ctypes.data,
                                   modes.ctypes.data)
        return modes

    def classical(self, state: Array, normal: Array) -> Array:
        """The condition's own ghost states, with the batch's data."""
        shape = (*self.shape, abi.VARS)
        inside, ghost = Rows(state, shape, "the state"), Rows(self.inside, shape, "")
        across = Rows(normal, (*self.shape, 2), "the normal")
        self._boundary.raw.classical(self._boundary.address, self.raw.boundary, self.raw.count,
                                     inside.addresses, self.raw.data, *across.addresses[:2],
                                     ghost.addresses)
        return ghost.array()

    def flux(self, left: Array, right: Array, normal: Array) -> Array:
        """The case's flux."""
        shape = (*self.shape, abi.VARS)
        sides = [Rows(side, shape, "a state") for side in (left, right, left)]
        across = Rows(normal, (*self.shape, 2), "the normal")
        batch = abi.FluxBatch(ctypes.sizeof(abi.FluxBatch), self.raw.count, sides[0].addresses,
                              sides[1].addresses, *across.addresses[:2], sides[2].addresses)
        self._boundary.raw.flux(self._boundary.address, ctypes.addressof(batch))
        return sides[2].array()


class TreatmentAdapter:
    def __init__(self, own: Any, instance: abi.Script, path: str) -> None:
        self.own, self.instance, self.name = own, instance, f"{path}: Treatment"
        if not hasattr(own, "ghost") and not hasattr(own, "flux"):
            raise ValueError(f"{self.name} needs the method ghost(self, batch), or flux")
        instance.merges, instance.has_flux = bool(getattr(own, "merging", 0)), hasattr(own, "flux")

    def setup(self, address: int, _: int) -> None:
        self.boundary = Boundary(self.instance.host.contents, address)
        if self.boundary.viscous and not getattr(self.own, "viscous", False):
            raise ValueError(f"{self.name} must say `viscous = True` to serve a viscous flow")
        if hasattr(self.own, "setup"):
            self.own.setup(self.boundary)
        wanted = set(getattr(self.own, "constraints", ()))
        if not wanted <= set(abi.CONSTRAINTS):
            raise ValueError(f"{self.name}.constraints must be a list out of "
                             f"{', '.join(abi.CONSTRAINTS)}")
        self.boundary.raw.constraints = sum(abi.CONSTRAINTS[name] for name in wanted)
        self.boundary.raw.classical_when_troubled = bool(
            getattr(self.own, "classical_when_troubled", True))

    def _fill(self, method: str, address: int, out: int) -> None:
        batch, rows = Batch(self.instance, self.boundary, address), abi.Rows.from_address(out)
        try:
            if method == "flux":
                found = self.own.flux(batch, gather(rows, batch.shape))
            elif hasattr(self.own, "ghost"):
                found = self.own.ghost(batch)
            else:
                found = batch.classical(batch.inside, batch.normal)
            scatter(found, rows, batch.shape, f"what {self.name}.{method} returns")
        finally:
            del batch.raw  # a batch that the script keeps must not reach the host's memory

    def ghost(self, address: int, out: int) -> None:
        self._fill("ghost", address, out)

    def flux(self, address: int, out: int) -> None:
        self._fill("flux", address, out)
