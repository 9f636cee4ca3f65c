"""rodeo/run.h and rodeo/mesh.h for ctypes. tests/python checks each member against the headers."""

from ctypes import (CFUNCTYPE, POINTER, Structure, c_char_p, c_double, c_int, c_int32, c_int64,
                    c_size_t, c_void_p)
from typing import Any

OK, FAILED, BAD_INPUT, NO_MEMORY = range(4)
WARNING = 1
SLIP_WALL, NO_SLIP_WALL = 2, 8

MessageHandler = CFUNCTYPE(None, c_void_p, c_int, c_char_p)
ProgressHandler = CFUNCTYPE(None, c_void_p, c_double, c_char_p)
StopHandler = CFUNCTYPE(c_void_p, c_void_p)


class Setup(Structure):
    _fields_ = [("size", c_size_t), ("path", c_char_p), ("text", c_char_p),
                ("settings", POINTER(c_char_p)), ("setting_count", c_size_t), ("folder", c_char_p),
                ("restart", c_char_p), ("communicator", c_void_p), ("threads", c_int32),
                ("context", c_void_p), ("message", MessageHandler), ("progress", ProgressHandler),
                ("stop", StopHandler)]


class BoundaryInfo(Structure):
    _fields_ = [("name", c_char_p), ("condition", c_int), ("shaped", c_int32),
                ("embedded", c_int32), ("unsteady", c_int32)]


class Face(Structure):
    _fields_ = [(name, c_int32)
                for name in ("cell", "edge", "boundary", "previous", "next", "first_arc", "arcs")]


class WallPoint(Structure):
    _fields_ = [(name, c_double) for name in ("x", "y", "nx", "ny", "curvature")]


class Mesh(Structure):
    _fields_ = [("size", c_size_t), ("nodes", c_int32), ("cells", c_int32), ("faces", c_int32),
                ("boundaries", c_int32), ("owned", c_int32), ("node", POINTER(c_double)),
                ("corner", POINTER(c_int32)), ("neighbour", c_void_p), ("id", c_void_p),
                ("vertices", c_int32), ("vertex", c_void_p), ("ring_first", c_void_p),
                ("ring", c_void_p), ("face", POINTER(Face)), ("boundary", POINTER(BoundaryInfo)),
                ("arc_boundary", POINTER(c_int32)),
                ("arc_point", CFUNCTYPE(None, c_void_p, c_int32, c_double, POINTER(WallPoint)))]


class Facts(Structure):
    _fields_ = [("size", c_size_t), ("status", c_char_p), ("steps", c_int64), ("time", c_double),
                ("time_step", c_double), ("gamma", c_double), ("min", c_double * 2),
                ("max", c_double * 2), ("cells", c_int32), ("case_degree", c_int32),
                ("degree", c_int32), ("modes", c_int32), ("threads", c_int32),
                ("mesh", POINTER(Mesh)), ("basis", c_void_p)]


# Each call's result, and then its arguments. A simulation or an array is a bare pointer.
CALLS: dict[str, tuple[Any, ...]] = {
    "rodeo_version": (c_char_p,),
    "rodeo_error": (c_char_p,),
    "rodeo_create": (c_int, POINTER(Setup), POINTER(c_void_p)),
    "rodeo_free": (None, c_void_p),
    "rodeo_step": (c_int, c_void_p, c_int64),
    "rodeo_run_to": (c_int, c_void_p, c_double),
    "rodeo_run": (c_int, c_void_p),
    "rodeo_get_facts": (None, c_void_p, POINTER(Facts)),
    "rodeo_summary": (c_int, c_void_p, POINTER(c_char_p)),
    "rodeo_sample": (c_int, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p),
    "rodeo_get_modes": (c_int, c_void_p, c_size_t, c_void_p),
    "rodeo_set_modes": (c_int, c_void_p, c_size_t, c_void_p),
}
