"""The plugin ABI for ctypes. tests/python checks each member against the headers."""

from ctypes import (CFUNCTYPE, POINTER, Structure, c_char_p, c_double, c_int, c_int32, c_size_t,
                    c_uint32, c_void_p)
from typing import Any

OK, FAILED, BAD_INPUT = range(3)
VARS, MAX_POINTS, MAX_MODES = 4, 6, 21
CONDITIONS = {"dirichlet": 1, "slip-wall": 2, "far-field": 3, "inflow": 4, "outflow": 5,
              "other": 7, "no-slip-wall": 8}
CONSTRAINTS = {"mass": 1, "positivity": 2, "entropy": 4}
HOLDS = {"no slope": 0, "value": 1, "flux": 2}

Rows = c_void_p * VARS
Entry = CFUNCTYPE(c_int, c_void_p, c_char_p, c_void_p, c_void_p, c_void_p, c_size_t)


def _each(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


def _pointers(count: int) -> list[Any]:
    return [c_void_p] * count


class Host(Structure):
    _fields_ = [("size", c_size_t), ("internal", c_void_p), ("gamma", c_double), ("isa", c_int),
                *_each(c_void_p, "count number"), ("text", CFUNCTYPE(c_char_p, c_void_p, c_char_p)),
                *_each(c_void_p, "log fail allocate service"), ("axisymmetric", c_int32),
                *_each(c_void_p, "expression evaluate"), ("gas_constant", c_double),
                ("viscous", c_int32)]


class BoundaryInfo(Structure):
    _fields_ = [("name", c_char_p), ("condition", c_int),
                *_each(c_int32, "shaped embedded unsteady")]


class Mesh(Structure):
    _fields_ = [("size", c_size_t), *_each(c_int32, "nodes cells faces boundaries owned"),
                *_each(c_void_p, "node corner neighbour id"), ("vertices", c_int32),
                *_each(c_void_p, "vertex ring_first ring face"),
                ("boundary", POINTER(BoundaryInfo))]


class Face(Structure):
    _fields_ = _each(c_int32, "cell edge boundary previous next first_arc arcs")


class Basis(Structure):
    _fields_ = [("size", c_size_t),
                ("modes", CFUNCTYPE(None, c_void_p, c_int32, c_int, c_double, c_double,
                                    *_pointers(3)))]


class Site(Structure):
    _fields_ = [*_each(c_int32, "face cell boundary"), ("weight", c_double * MAX_POINTS),
                *_each(c_double * 5 * MAX_POINTS, "point wall"),
                *_each(c_double * (MAX_POINTS * MAX_MODES), "at_point at_wall")]


class Stencil(Structure):
    _fields_ = [("size", c_size_t), ("count", c_int32), *_each(c_void_p, "member basis fit")]


class Rod(Structure):
    _fields_ = [("size", c_size_t), ("add_curves", CFUNCTYPE(c_int32, c_void_p)),
                ("add_chords", CFUNCTYPE(c_int32, c_void_p, c_int)),
                *_each(CFUNCTYPE(None, c_void_p, c_int32, c_void_p), "face_site chord_site"),
                ("stencil", CFUNCTYPE(c_void_p, c_void_p, c_int32, c_int, *_pointers(2))),
                *_each(c_void_p, "terms polynomials"),
                ("least_change", CFUNCTYPE(c_int, c_int, c_int, *_pointers(4)))]


class Boundary(Structure):
    _fields_ = [("size", c_size_t), ("internal", c_void_p), *_each(c_int32, "index degree"),
                ("mesh", POINTER(Mesh)), ("basis", POINTER(Basis)), ("times", c_int32),
                *_each(c_void_p, "need_cell add_patch predictor data"),
                ("classical", CFUNCTYPE(None, c_void_p, c_int32, c_size_t, *_pointers(5))),
                ("classical_when_troubled", c_int32), ("rod", POINTER(Rod)),
                ("flux", CFUNCTYPE(None, *_pointers(2))),
                ("shorten_step", CFUNCTYPE(None, c_void_p, c_int32, c_double)),
                ("constraints", c_uint32), ("one_batch", c_int32)]


class BoundaryBatch(Structure):
    _fields_ = [*_each(c_size_t, "size count"), *_each(c_int32, "faces times points boundary"),
                *_each(c_void_p, "face start step x y t nx ny wall_x wall_y wall_nx wall_ny"),
                *_each(Rows, "inside data"), *_each(c_void_p, "patch frame_u frame_v"),
                ("at_wall", Rows)]


class FluxBatch(Structure):
    _fields_ = [*_each(c_size_t, "size count"), *_each(Rows, "left right"),
                *_each(c_void_p, "nx ny"), ("flux", Rows)]


class ConditionSite(Structure):
    _fields_ = [("size", c_size_t), ("name", c_char_p), ("area", c_double), ("like", c_int),
                *_each(c_int32, "unsteady follows_load symmetry one_batch")]


class ConditionBatch(Structure):
    _fields_ = [*_each(c_size_t, "size count"), *_each(Rows, "inside data"),
                *_each(c_void_p, "nx ny")]


class ViscousRule(Structure):
    _fields_ = [("hold", c_int * 3), ("given", c_double * 3)]


# These two are python.c's own.
class Script(Structure):
    _fields_ = [("host", POINTER(Host)), ("polynomials", CFUNCTYPE(None, *_pointers(4))),
                *_each(c_int, "merges has_flux has_speed")]


class Places(Structure):
    _fields_ = [("count", c_size_t), *_each(c_void_p, "x y t")]
