"""Loads a script, makes its object, and passes the host's calls on to that."""

import ctypes
import functools
import inspect
import json
import os
import sys
import traceback
import types
from typing import Any

import numpy as np

from . import abi
from .condition import ConditionAdapter
from .treatment import TreatmentAdapter

_adapters: dict[int, Any] = {}


class Refusal(Exception):
    """A mistake that needs no traceback."""


@functools.lru_cache(maxsize=16)
def _run(path: str, source: bytes) -> types.ModuleType:
    """Once for each text, though every new mesh makes a new object. Like any script, it may import
    what lies beside it."""
    module = types.ModuleType(f"rodeo_script_{abs(hash(path))}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    sys.path.insert(0, os.path.dirname(path))
    try:
        exec(compile(source, path, "exec"), vars(module))
    finally:
        sys.path.remove(os.path.dirname(path))
    return module


def _create(instance: abi.Script, kind: str) -> Any:
    host = instance.host.contents
    path = os.path.abspath(os.fsdecode(host.text(instance.host, b"file")))
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as cause:
        raise Refusal(f"cannot read {path}: {cause.strerror}") from None
    made_by = getattr(_run(path, source), kind, None)
    if not callable(made_by):
        word = "boundary" if kind == "Treatment" else "condition"
        raise Refusal(f"{path} has no class {kind}; `rodeo plugin new {word} NAME --language "
                      "python` writes an example")
    options = json.loads(host.text(instance.host, b"*"))
    signature = inspect.signature(made_by)
    try:
        signature.bind(**options)
    except TypeError as cause:
        raise Refusal(f"{path}: {kind}: {cause}; its options are "
                      f"{', '.join(signature.parameters) or 'none'}") from None
    adapter = TreatmentAdapter if kind == "Treatment" else ConditionAdapter
    return adapter(made_by(**options), instance, path)


def _explain(cause: BaseException, room: int) -> bytes:
    """The traceback through the script's own lines; of a long one, the end."""
    report = traceback.TracebackException.from_exception(cause)
    here = os.path.dirname(__file__)
    report.stack[:] = [frame for frame in report.stack if os.path.dirname(frame.filename) != here]
    lines = "".join(report.format()).rstrip()
    is_ours = isinstance(cause, Refusal) or (isinstance(cause, ValueError) and not report.stack)
    text = str(cause) if is_ours else "the script has failed:\n" + lines
    whole = text.encode(errors="replace")
    tail = whole[-(room - 8):].decode(errors="ignore").encode()
    return whole if len(whole) < room else b"...\n" + tail


def call(address: int, method: bytes, first: int, second: int, reason: int, room: int) -> int:
    """The python_call of interpreter.h. States may be non-physical, so numpy must not warn."""
    try:
        if method == b"create":
            _adapters[address] = _create(abi.Script.from_address(address),
                                         ctypes.string_at(first).decode())
        elif method == b"destroy":
            _adapters.pop(address, None)
        else:
            with np.errstate(all="ignore"):
                getattr(_adapters[address], method.decode())(first, second)
        return abi.OK
    except BaseException as cause:  # none can pass through C
        text = _explain(cause, room)[:room - 1] + b"\0"
        ctypes.memmove(reason, text, len(text))
        refused = method == b"create" or (method == b"setup" and isinstance(cause, ValueError))
        return abi.BAD_INPUT if refused else abi.FAILED
