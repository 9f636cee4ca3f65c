"""Drives rodeo, a high-order solver for 2D compressible flow. The manual's page is python.md.

    flow = rodeo.Simulation("cases/periodic-vortex.json", {"degree": 2})
    flow.run()
    print(flow.summary["errors"], flow.sample(2, 2))
"""

from .drawing import plot
from .errors import BadInput, Error, NotInstalled, OutOfMemory, RunFailed
from .library import version
from .mesh import Mesh
from .simulation import Simulation
from .studies import orders, study

__all__ = ["BadInput", "Error", "Mesh", "NotInstalled", "OutOfMemory", "RunFailed", "Simulation",
           "orders", "plot", "study", "version"]
