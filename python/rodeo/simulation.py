"""One case, from its set-up to its last step."""

from __future__ import annotations

import json
import operator
import os
import threading
import weakref
from collections.abc import Mapping
from ctypes import byref, c_char_p, c_void_p, sizeof
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import abi
from .errors import BadInput, Error
from .handlers import Handlers, Progress
from .library import check, decoded, load
from .mesh import Mesh, copy_mesh

Path = str | os.PathLike[str]
Case = Mapping[str, Any] | Path
Array = NDArray[np.float64]
Summary = dict[str, Any]


def _plain(value: object) -> object:
    """What JSON has for a value that the json module does not know."""
    if isinstance(value, np.inexact):  # whose longest kinds `tolist` would leave as they are
        return float(value) if isinstance(value, np.floating) else complex(value)
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"a {type(value).__name__} cannot stand in a case; give a number, an "
                    "expression as text, a list or a dict")


def to_json(value: object) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False)
    except (TypeError, ValueError) as cause:
        raise BadInput(f"the case or a setting is not JSON: {cause}") from None


def as_settings(settings: Mapping[str, Any] | None, name: str = "settings") -> Mapping[str, Any]:
    if settings is not None and not isinstance(settings, Mapping):
        raise BadInput(f'{name} is a dict with dotted keys such as "time.end", not a '
                       f"{type(settings).__name__}")
    return settings or {}


def _c_text(text: Path | None) -> bytes | None:
    encoded = None if text is None else os.fsencode(text)
    if encoded and b"\0" in encoded:
        raise BadInput(f"{text!r} holds a null character; remove it")
    return encoded


def _clamped(number: int, bits: int) -> int:
    """ctypes would wrap round a number that is too large for C."""
    most, number = (1 << (bits - 1)) - 1, operator.index(number)
    return most if number > most else -most if number < -most else number


class _Handle:
    """The C simulation, for one caller at a time: `with handle as pointer`."""

    def __init__(self, handlers: Handlers) -> None:
        self.pointer, self.handlers, self.lock = c_void_p(), handlers, threading.Lock()

    def __enter__(self) -> c_void_p:
        if not self.lock.acquire(blocking=False):
            raise Error("the simulation is in a call; use it from one thread at a time, and not "
                        "from its progress function")
        if not self.pointer:
            self.lock.release()
            raise Error("the simulation is closed")
        return self.pointer

    def __exit__(self, *_: object) -> None:
        self.lock.release()

    def free(self) -> None:
        if self.pointer:
            with self as pointer:
                self.pointer = c_void_p()
                load().rodeo_free(pointer)


class Simulation:
    """Sets up a case, given as a dict or as the path of its file.

    `settings` maps dotted keys to values, as `--set` does. Nothing is written unless `out` names a
    folder. `restart` is a checkpoint to go on from. `threads` is by default one for each core.
    `progress` gets a fraction and a text a few times a second. Notes and warnings go to the logger
    "rodeo", unless `quiet` is set.
    """

    def __init__(self, case: Case, settings: Mapping[str, Any] | None = None, *,
                 out: Path | None = None, restart: Path | None = None, threads: int | None = None,
                 progress: Progress | None = None, quiet: bool = False) -> None:
        if not isinstance(case, (Mapping, str, os.PathLike)):
            raise BadInput(f"a case is a dict or a path, not a {type(case).__name__}")
        words = [_c_text(f"{key}={to_json(value)}") for key, value in as_settings(settings).items()]
        handlers = Handlers(progress, quiet)
        setup = abi.Setup(
            size=sizeof(abi.Setup), settings=(c_char_p * len(words))(*words),
            setting_count=len(words), folder=_c_text(out), restart=_c_text(restart),
            threads=_clamped(threads or 0, 32), **handlers.members)
        if isinstance(case, Mapping):
            setup.text = to_json(case).encode()
        else:
            setup.path = _c_text(case)
        self._handle = _Handle(handlers)
        # Not at exit, when a thread may still be stepping.
        weakref.finalize(self, self._handle.free).atexit = False
        handlers.call(load().rodeo_create, byref(setup), byref(self._handle.pointer))

    def close(self) -> None:
        """Frees the memory and the folder now, not when the last reference goes."""
        self._handle.free()

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("a Simulation cannot be copied or pickled; pass its case, or a checkpoint")

    def __repr__(self) -> str:
        if not self._handle.pointer or self._handle.lock.locked():
            return f"<rodeo.Simulation: {'in a call' if self._handle.pointer else 'closed'}>"
        return (f"<rodeo.Simulation: {self.cells} cells of degree {self.degree}, "
                f"step {self.steps}, time {self.time:g}, {self.status}>")

    def step(self, count: int = 1) -> None:
        """Takes so many steps, unless the case ends first."""
        with self._handle as pointer:
            self._handle.handlers.call(load().rodeo_step, pointer, _clamped(count, 64))

    def run(self, until: float | None = None) -> Summary:
        """Goes on to the case's end, or to a time before that. Returns the summary."""
        with self._handle as pointer:
            if until is None:
                self._handle.handlers.call(load().rodeo_run, pointer)
            else:
                self._handle.handlers.call(load().rodeo_run_to, pointer, float(until))
        return self.summary

    def _facts(self, pointer: c_void_p | None = None) -> abi.Facts:
        """Asked anew each time, since any step may change the mesh and the degree."""
        if pointer is None:
            with self._handle as own:
                return self._facts(own)
        facts = abi.Facts(size=sizeof(abi.Facts))
        load().rodeo_get_facts(pointer, byref(facts))
        return facts

    @property
    def status(self) -> str:
        """"running", or how the run ended, as in the summary."""
        return decoded(self._facts().status)

    @property
    def time(self) -> float:
        """In a steady run, the number of steps."""
        return float(self._facts().time)

    @property
    def steps(self) -> int:
        return int(self._facts().steps)

    @property
    def time_step(self) -> float:
        """The longest that the next step may be."""
        return float(self._facts().time_step)

    @property
    def cells(self) -> int:
        return int(self._facts().cells)

    @property
    def degree(self) -> int:
        """The solution's, which is below the case's while a steady run starts up."""
        return int(self._facts().degree)

    @property
    def gamma(self) -> float:
        return float(self._facts().gamma)

    @property
    def mesh(self) -> Mesh:
        """A copy of the mesh as it is now."""
        with self._handle as pointer:
            return copy_mesh(self._facts(pointer).mesh.contents)

    @property
    def summary(self) -> Summary:
        """What summary.json would hold now."""
        text = c_char_p()
        with self._handle as pointer:
            self._handle.handlers.call(load().rodeo_summary, pointer, byref(text))
            return dict(json.loads(text.value or b""))

    @property
    def gradient(self) -> dict[str, dict[str, Array]]:
        """By figure and by variable, in the variable's shape; NaN where there is no derivative."""
        found = self.summary.get("gradient")
        if found is None:
            raise Error(f'there is no gradient, and the status is "{self.status}"; list variables '
                        'under "gradient" in the case, and run it until it has converged')
        return {figure: {key: np.array(slope, np.float64) for key, slope in slopes.items()}
                for figure, slopes in found.items()}

    def sample(self, x: ArrayLike, y: ArrayLike) -> dict[str, Array]:
        """rho, u, v and p, in the shape that x and y broadcast to; NaN outside the fluid."""
        try:
            xs, ys = (np.array(each, np.float64, order="C") for each in np.broadcast_arrays(x, y))
        except (TypeError, ValueError) as cause:
            raise BadInput(f"x and y must be numbers, or arrays of like shape: {cause}") from None
        state = np.empty((*xs.shape, 4))
        with self._handle as pointer:
            check(load().rodeo_sample(pointer, xs.size, xs.ctypes, ys.ctypes, state.ctypes))
        rho, rho_u, rho_v, rho_e = np.moveaxis(state, -1, 0)
        p = (self.gamma - 1) * (rho_e - (rho_u**2 + rho_v**2) / (2 * rho))
        return {"rho": np.array(rho), "u": np.asarray(rho_u / rho), "v": np.asarray(rho_v / rho),
                "p": np.asarray(p)}

    def _modes_shape(self, pointer: c_void_p) -> tuple[int, int, int]:
        facts = self._facts(pointer)
        return facts.mesh.contents.owned, facts.modes, 4

    @property
    def modes(self) -> Array:
        """A copy of the solution as [cell, mode, variable]; assign to `modes` to replace it.

        The variables are rho, rho u, rho v and rho E. Mode 0 is the cell's mean.
        """
        with self._handle as pointer:
            modes = np.empty(self._modes_shape(pointer))
            check(load().rodeo_get_modes(pointer, modes.size, modes.ctypes))
        return modes

    @modes.setter
    def modes(self, values: Array) -> None:
        with self._handle as pointer:
            shape = self._modes_shape(pointer)
            try:
                modes = np.asarray(values).astype(np.float64, order="C", casting="same_kind")
            except (TypeError, ValueError) as cause:
                raise BadInput(f"modes must be an array of real numbers: {cause}") from None
            if modes.shape != shape:
                raise BadInput(f"modes must have the shape {shape} of the present mesh and degree, "
                               f"as [cell, mode, variable], not {modes.shape}")
            self._handle.handlers.call(load().rodeo_set_modes, pointer, modes.size, modes.ctypes)
