"""Small steady cases, for the tests of gradients, a given lift and rodeo optimize."""

SHAPE = "boundaries.body.shape"
CST = {"upper": [0, 0, 0], "lower": [0, 0]}

# Viscous, and solved in a moment.
DISC = {
    "mesh": {"box": {"min": [-4, -4], "max": [4, 4], "cells": [2, 2]},
             "near_shapes": {"size": 0.3, "growth": 1}},
    "degree": 1, "flux": "roe", "free_stream": {"mach": 0.3, "reynolds": 10},
    "boundaries": {"body": {"condition": "no-slip-wall", "embedded": True,
                            "shape": {"circle": {"radius": 0.5, "center": [0.02, 0.01]}}},
                   "*": {"condition": "far-field"}}}

WING = {
    "mesh": {"box": {"min": [-12, -12], "max": [12, 12], "cells": [2, 2]}, "near_shapes": "auto"},
    "degree": 1, "flux": "roe", "free_stream": {"mach": 0.5, "alpha": 2},
    "boundaries": {"body": {"condition": "slip-wall", "embedded": True, "shape": {"naca": "0012"}},
                   "*": {"condition": "far-field", "vortex": True}}}

# An oval in that disc's stream.
OVAL = {**DISC, "define": {"a": 0.5, "b": 0.4}, "boundaries": {
    **DISC["boundaries"],
    "body": {**DISC["boundaries"]["body"], "shape": {"ellipse": {"radii": ["a", "b"]}}}}}
