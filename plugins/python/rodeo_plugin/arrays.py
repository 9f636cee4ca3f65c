"""Between the host's rows of numbers and numpy's arrays, whose last axis is the variable."""

import ctypes
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import abi

Array = NDArray[np.float64]
Shape = tuple[int, ...]


def view(address: int, shape: Shape, kind: Any = ctypes.c_double) -> NDArray[Any]:
    """The host's own memory, which a script must never be left holding."""
    size = math.prod(shape)
    return np.frombuffer((kind * size).from_address(address or 0), kind, size).reshape(shape)


def gather(addresses: Iterable[int], shape: Shape) -> Array:
    rows = list(addresses)
    array = np.empty((*shape, len(rows)))
    for i, address in enumerate(rows):
        array[..., i] = view(address, shape)
    return array


def shaped(values: ArrayLike, shape: Shape, what: str) -> Array:
    if values is None:
        raise ValueError(f"{what} is None; it must be an array of the shape {shape}")
    array = np.asarray(values, dtype=float)
    if array.shape[-1:] != shape[-1:] or array.ndim > len(shape) or any(
            have not in (1, need) for have, need in zip(array.shape[::-1], shape[::-1])):
        raise ValueError(f"{what} has the shape {array.shape}, but must have {shape}")
    return array if array.shape == shape else np.broadcast_to(array, shape)


def scatter(values: ArrayLike, addresses: Iterable[int], shape: Shape, what: str) -> None:
    array = shaped(values, (*shape, abi.VARS), what)
    for i, address in enumerate(addresses):
        view(address, shape)[...] = array[..., i]


class Rows:
    """A copy of an array as the host wants it: one row for each variable."""

    def __init__(self, values: ArrayLike, shape: Shape, what: str) -> None:
        self._rows = np.moveaxis(shaped(values, shape, what), -1, 0).copy()
        first, stride = self._rows.ctypes.data, self._rows.strides[0]
        self.addresses = abi.Rows(*(first + i * stride for i in range(shape[-1])))

    def array(self) -> Array:
        return np.moveaxis(self._rows, 0, -1)


class Gas:
    """The law of the case's gas, for the batches to inherit."""

    def __init__(self, host: abi.Host) -> None:
        self.gamma: float = host.gamma
        self.gas_constant: float = host.gas_constant

    def primitive(self, state: Array) -> tuple[Array, Array, Array, Array]:
        """The density, the two velocities and the pressure."""
        rho, along_x, along_y, energy = np.moveaxis(state, -1, 0)
        u, v = along_x / rho, along_y / rho
        return rho, u, v, (self.gamma - 1) * (energy - (u * along_x + v * along_y) / 2)

    def conserved(self, rho: ArrayLike, u: ArrayLike, v: ArrayLike, p: ArrayLike) -> Array:
        r, x, y, pressure = np.broadcast_arrays(rho, u, v, p)
        energy = pressure / (self.gamma - 1) + r * (x * x + y * y) / 2
        return np.stack([r, r * x, r * y, energy], -1)
