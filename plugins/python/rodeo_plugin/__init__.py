"""The Python half of rodeo's `python` plugin. docs/plugins/python.md describes what scripts see."""

import ctypes
import sys

from . import abi, script

_ENTRY = abi.Entry(script.call)


def connect(address: int, owns_interpreter: int) -> None:
    """Gives the plugin its way in. The program's standard output is for results alone."""
    if owns_interpreter:
        sys.stdout = sys.stderr
    ctypes.c_void_p.from_address(address).value = ctypes.cast(_ENTRY, ctypes.c_void_p).value
