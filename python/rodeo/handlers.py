"""What librodeo calls while it works: messages, progress, and whether to stop.

An exception cannot pass through C. So one that arises meanwhile, such as Ctrl-C's, is kept; the
solver is asked to stop after its step; and the exception is raised once the call has returned.
"""

from __future__ import annotations

import ctypes
import importlib
import logging
import signal
import threading
from collections.abc import Callable
from typing import Any

from . import abi
from .library import check, decoded

Progress = Callable[[float, str], object]

SIGNALS = [int(number) for number in signal.valid_signals()]
# The same functions as the signal module's, less their conversions to enums, which would show
# in the cost of a step (make bench-python).
raw_signal = importlib.import_module("_signal")
ASKER = ctypes.create_string_buffer(b"Python")

log = logging.getLogger("rodeo")


class _Guard:
    """Stands in for a function, and keeps what it raises while a call of the library's lasts."""

    def __init__(self, call: _Call, function: Callable[..., object]) -> None:
        self.call, self.function = call, function

    def __call__(self, *arguments: object) -> None:
        try:
            self.function(*arguments)
        except BaseException as exception:
            if not self.call.lasts:
                raise
            self.call.kept.append(exception)
        finally:
            self.call.guard_signals()  # of which the function may have set one


class _Call:
    """Python runs a signal's handler on entering one of ours, before any `try` in it could take
    hold. So those handlers are guarded too."""

    def __init__(self) -> None:
        self.kept: list[BaseException] = []
        self.guarded: set[int] = set()
        self.lasts = False

    def guard_signals(self) -> None:
        if not self.lasts or threading.current_thread() is not threading.main_thread():
            return
        for number, handler in zip(SIGNALS, map(raw_signal.getsignal, SIGNALS)):
            if callable(handler) and not (isinstance(handler, _Guard) and handler.call is self):
                self.guarded.add(number)
                raw_signal.signal(number, _Guard(self, handler))

    def end(self) -> None:
        self.lasts = False
        while self.guarded:
            number = self.guarded.pop()
            if isinstance(handler := raw_signal.getsignal(number), _Guard) and handler.call is self:
                raw_signal.signal(number, handler.function)


class Handlers:
    """Those of one simulation. They must live as long as it does."""

    def __init__(self, progress: Progress | None, quiet: bool) -> None:
        def tell(_: object, level: int, text: bytes) -> None:
            log.log(logging.WARNING if level == abi.WARNING else logging.INFO, "%s", decoded(text))

        self._call = call = _Call()
        self.members: dict[str, Any] = {
            "stop": abi.StopHandler(lambda _: ctypes.addressof(ASKER) if call.kept else None)}
        if not quiet:
            self.members["message"] = abi.MessageHandler(_Guard(call, tell))
        if progress:
            show: Progress = progress
            self.members["progress"] = abi.ProgressHandler(
                _Guard(call, lambda _, fraction, text: show(fraction, decoded(text))))

    def call(self, function: Callable[..., int], *arguments: object) -> None:
        """Makes a call of the library's that may use the handlers, and raises what it leads to."""
        kept = self._call.kept
        kept.clear()
        try:
            self._call.lasts = True
            self._call.guard_signals()
            status = function(*arguments)
        finally:
            self._call.end()
        if kept:
            del kept[1:]
            raise kept.pop()
        if status != abi.OK:
            check(status)
