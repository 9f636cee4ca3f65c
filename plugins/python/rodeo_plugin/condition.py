"""What a script's Condition sees."""

import ctypes
from typing import Any

from . import abi
from .arrays import Gas, gather, scatter, shaped, view


class Batch(Gas):
    """Points of the boundary, with a row for each."""

    def __init__(self, host: abi.Host, address: int) -> None:
        super().__init__(host)
        raw = abi.ConditionBatch.from_address(address)
        self.inside = gather(raw.inside, (raw.count,))
        self.data = gather(raw.data, (raw.count,))
        self.normal = gather((raw.nx, raw.ny), (raw.count,))


def _choose(choices: dict[str, int], word: str, what: str) -> int:
    if word not in choices:
        raise ValueError(f"{what} is {word!r}, but must be one of {', '.join(map(repr, choices))}")
    return choices[word]


class ConditionAdapter:
    def __init__(self, own: Any, instance: abi.Script, path: str) -> None:
        self.own, self.host, self.name = own, instance.host.contents, f"{path}: Condition"
        if not hasattr(own, "ghost"):
            raise ValueError(f"{self.name} needs the method ghost(self, batch)")
        if self.host.viscous and not hasattr(own, "viscous"):
            raise ValueError(f"{self.name} needs the method viscous(self, batch) in a viscous flow")
        instance.has_speed = hasattr(own, "speed")

    def setup(self, address: int, _: int) -> None:
        site = abi.ConditionSite.from_address(address)
        site.like = _choose(abi.CONDITIONS, getattr(self.own, "like", "other"), f"{self.name}.like")
        site.unsteady = bool(getattr(self.own, "unsteady", False))

    def data(self, address: int, out: int) -> None:
        if not hasattr(self.own, "data"):
            return
        places = abi.Places.from_address(address)
        shape = (places.count,)
        values = self.own.data(*(view(at, shape).copy() for at in (places.x, places.y, places.t)))
        if not isinstance(values, (tuple, list)) or len(values) > abi.VARS:
            raise ValueError(f"{self.name}.data must return a list of up to four arrays or numbers")
        for row, value in zip(abi.Rows.from_address(out), values):
            view(row, shape)[...] = value

    def ghost(self, address: int, out: int) -> None:
        batch = Batch(self.host, address)
        shape = batch.inside.shape[:1]
        scatter(self.own.ghost(batch), abi.Rows.from_address(out), shape,
                f"what {self.name}.ghost returns")

    def speed(self, data: int, out: int) -> None:
        found = self.own.speed(view(data, (abi.VARS,)).copy())
        ctypes.c_double.from_address(out).value = float(found)

    def viscous(self, address: int, out: int) -> None:
        batch = Batch(self.host, address)
        count = len(batch.inside)
        holds, given = self.own.viscous(batch)
        rules = view(out, (count,), abi.ViscousRule)
        rules["hold"] = [_choose(abi.HOLDS, hold, f"a hold of {self.name}.viscous")
                         for hold in holds]
        rules["given"] = shaped(given, (count, 3), f"what {self.name}.viscous gives")
