"""What librodeo calls while it works: messages, progress, and whether to stop.

An exception cannot pass through C. So one that arises meanwhile, such as Ctrl-C's, is kept; the
solver is asked to stop after its step; and the exception is raised once the call has returned.
"""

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

# Python runs a signal's handler on entering one of ours, before any `try` in it could take hold.
# These are the signals whose handlers may well raise: to interrupt, to exit or to time out.
SIGNALS = [int(getattr(signal, f"SIG{name}"))
           for name in ("INT", "TERM", "HUP", "ALRM", "VTALRM", "USR1", "USR2", "XCPU")]
# The same functions as the signal module's, less their conversions to enums, which would show
# in the cost of a step (make bench-python).
raw_signal = importlib.import_module("_signal")
ASKER = ctypes.create_string_buffer(b"Python")

log = logging.getLogger("rodeo")


class Handlers:
    """Those of one simulation. They must live as long as it does."""

    def __init__(self, progress: Progress | None, quiet: bool) -> None:
        kept: list[BaseException] = []

        def guard(function: Callable[..., object]) -> Callable[..., None]:
            def guarded(*arguments: object) -> None:
                try:
                    function(*arguments)
                except BaseException as exception:
                    kept.append(exception)
            return guarded

        def tell(_: object, level: int, text: bytes) -> None:
            log.log(logging.WARNING if level == abi.WARNING else logging.INFO, "%s", decoded(text))

        self._kept, self._guard = kept, guard
        self.members: dict[str, Any] = {
            "stop": abi.StopHandler(lambda _: ctypes.addressof(ASKER) if kept else None)}
        if not quiet:
            self.members["message"] = abi.MessageHandler(guard(tell))
        if progress:
            show: Progress = progress
            self.members["progress"] = abi.ProgressHandler(
                guard(lambda _, fraction, text: show(fraction, decoded(text))))

    def call(self, function: Callable[..., int], *arguments: object) -> None:
        """Makes a call of the library's that may use the handlers, and raises what it leads to."""
        own: dict[int, Callable[..., object]] = {}
        self._kept.clear()
        try:
            if threading.current_thread() is threading.main_thread():
                for number in SIGNALS:
                    if callable(handler := raw_signal.getsignal(number)):
                        own[number] = handler
                        raw_signal.signal(number, self._guard(handler))
            status = function(*arguments)
        finally:
            for taken, handler in own.items():
                raw_signal.signal(taken, handler)
        if self._kept:
            del self._kept[1:]
            raise self._kept.pop()
        if status != abi.OK:
            check(status)
