"""Finds and loads librodeo, when it is first needed."""

import ctypes
import functools
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import abi
from .errors import BadInput, NotInstalled, OutOfMemory, RunFailed

SONAME = "librodeo.so.1"
HOW_TO_GET_IT = """This package only drives the solver. To get that, run in rodeo's source folder
    ./bootstrap build && make -C build install
or, for one that is built already, put its `rodeo` program on the PATH or set RODEO_LIBRARY to its
""" + SONAME + "."


def _folders_under(prefix: Path) -> list[Path]:
    return [prefix / "lib", prefix / "lib64", *sorted(prefix.glob("lib/*-linux-*"))]


def _folders() -> Iterator[Path]:
    """Where the library may be, the most particular first."""
    here = Path(__file__).resolve()
    if here.parent.parent.name == "python":  # in a checkout
        yield here.parents[2] / "build"
    if program := shutil.which("rodeo"):
        beside = Path(program).resolve().parent
        yield from (beside, *_folders_under(beside.parent))
    if shutil.which("pkg-config"):
        asked = subprocess.run(["pkg-config", "--variable=libdir", "rodeo"], capture_output=True)
        if libdir := os.fsdecode(asked.stdout).strip():
            yield Path(libdir)
    yield from (*_folders_under(Path(sys.prefix)), *_folders_under(Path("/usr/local")))


def _find() -> str:
    """A path, or else the bare name, which the system's loader looks for."""
    if given := os.environ.get("RODEO_LIBRARY"):
        return os.path.abspath(os.path.join(given, SONAME) if os.path.isdir(given) else given)
    return next((str(folder / SONAME) for folder in _folders() if (folder / SONAME).is_file()),
                SONAME)


def _open(name: str) -> ctypes.CDLL:
    """OpenMP reads its settings as it is loaded. By default its idle threads spin for so long that
    they fight other work for the cores; the rodeo program sets the same count."""
    if "GOMP_SPINCOUNT" in os.environ or "OMP_WAIT_POLICY" in os.environ:
        return ctypes.CDLL(name)
    os.environ["GOMP_SPINCOUNT"] = "3000"
    try:
        return ctypes.CDLL(name)
    finally:
        os.environ.pop("GOMP_SPINCOUNT", None)


@functools.cache
def load() -> ctypes.CDLL:
    try:
        library = _open(_find())
        for name, (result, *arguments) in abi.CALLS.items():
            call = getattr(library, name)
            call.restype, call.argtypes = result, arguments
    except (OSError, AttributeError) as cause:
        raise NotInstalled(f"cannot load rodeo's library: {cause}\n{HOW_TO_GET_IT}") from None
    return library


def decoded(text: bytes) -> str:
    """A message may quote a path or a line of a file, in any encoding."""
    return text.decode(errors="replace")


def check(status: int) -> None:
    if status != abi.OK:
        kind = {abi.BAD_INPUT: BadInput, abi.NO_MEMORY: OutOfMemory}.get(status, RunFailed)
        raise kind(decoded(load().rodeo_error()))


def version() -> str:
    """The release of the solver that was found."""
    return decoded(load().rodeo_version())
