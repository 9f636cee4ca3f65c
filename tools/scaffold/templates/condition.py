"""A boundary condition for rodeo: a porous wall that blows gas in. See plugins/python.md."""

from typing import Any

import numpy as np


class Condition:
    unsteady = True  # its data depend on time

    def __init__(self, mass_flux: float = 0.05) -> None:
        self.mass_flux = mass_flux

    def data(self, x: Any, y: Any, t: Any) -> list[Any]:
        """Up to four values for each point of the true boundary."""
        return [self.mass_flux * np.minimum(4 * t, 1)]

    def ghost(self, batch: Any) -> Any:
        """The gas inside, mirrored about the wanted velocity, so that their mean has that."""
        rho, u, v, p = batch.primitive(batch.inside)
        nx, ny = batch.normal.T  # out of the fluid
        change = 2 * (-batch.data[:, 0] / rho - (u * nx + v * ny))
        return batch.conserved(rho, u + change * nx, v + change * ny, p)
