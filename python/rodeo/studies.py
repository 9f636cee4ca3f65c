"""Variants of a case, as a list of summaries."""

import itertools
import math
import pathlib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .errors import BadInput, RunFailed
from .simulation import Case, Path, Simulation, Summary, as_settings, to_json


def _variants(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    for key, values in vary.items():
        if isinstance(values, (str, Mapping)) or not isinstance(values, Iterable):
            raise BadInput(f'"{key}" needs a list of values to vary over, such as [{values!r}]')
    return [dict(zip(vary, values)) for values in itertools.product(*vary.values())]


def _folder_name(number: int, variant: Mapping[str, Any]) -> str:
    """The number keeps apart values that read alike once they are fit for a file's name."""
    words = (re.sub(r"[^\w.-]+", "_", to_json(value)).strip("_") for value in variant.values())
    return "_".join((str(number), *words))[:100]


def study(case: Case, vary: Mapping[str, Iterable[Any]], settings: Mapping[str, Any] | None = None,
          *, out: Path | None = None, threads: int | None = None) -> list[Summary]:
    """Runs every combination of the values in `vary`, whose last key changes fastest.

    Each summary also has its own values, under "settings". All variants are checked before any
    runs. One that blows up has the status "failed", and the study goes on. With `out`, each run
    writes into a folder of its own there.
    """
    settings, variants = as_settings(settings), _variants(as_settings(vary, "vary"))
    for variant in variants:
        Simulation(case, {**settings, **variant}, threads=threads, quiet=True).close()
    summaries = []
    for number, variant in enumerate(variants):
        folder = None if out is None else pathlib.Path(out, _folder_name(number, variant))
        with Simulation(case, {**settings, **variant}, out=folder, threads=threads) as flow:
            try:
                summary = flow.run()
            except RunFailed:
                summary = flow.summary
        summaries.append({**summary, "settings": variant})
    return summaries


def orders(summaries: Sequence[Summary], variable: str = "rho") -> list[float]:
    """The observed order of a variable's error from each run to the next, one fewer than the runs.

    It is NaN where a run failed, an error is zero or the two have the same `h`.
    """
    def order(coarse: Summary, fine: Summary) -> float:
        if "failed" in (coarse["status"], fine["status"]) or coarse["h"] == fine["h"]:
            return math.nan
        errors = coarse["errors"][variable], fine["errors"][variable]
        if not all(errors):
            return math.nan
        return math.log(errors[0] / errors[1]) / math.log(coarse["h"] / fine["h"])

    if any(variable not in run.get("errors", ()) for run in summaries):
        raise BadInput(f'a run has no error of "{variable}"; give the case an "exact" state, and '
                       "ask for rho, rho_u, rho_v or rho_E")
    return [order(*pair) for pair in itertools.pairwise(summaries)]
