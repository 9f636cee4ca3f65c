"""ROD on chords, with a reconstruction for each point. See writing-treatments.md in the manual."""

from typing import Any

import numpy as np


class Treatment:
    merging = True  # its cells grow, so the mesh may drop those that this would make stiff
    constraints = ["mass"]

    def __init__(self, chords: int = 8) -> None:
        self.chords = chords

    def setup(self, boundary: Any) -> None:
        sites = boundary.add_chords(self.chords)
        self.at_wall = sites.at_wall  # [site, point, mode]
        # The least change of the modes that takes a unit mismatch away at one wall point.
        change = boundary.least_change(sites.at_wall.reshape(-1, 1, boundary.modes))
        self.gain = np.sum(sites.at_point * change.reshape(sites.at_wall.shape), axis=-1)

    def ghost(self, batch: Any) -> Any:
        """All states are [face, time, point, variable]."""
        on_wall = self.at_wall[batch.site, None] @ batch.polynomials()
        mismatch = batch.classical(on_wall, batch.wall_normal) - on_wall
        return batch.inside + self.gain[batch.site, None, :, None] * mismatch
