"""The arguments of the function with which a block shows more of itself than its variables."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..assemble.binding.measures import Entry, deviation
from ..assemble.binding.roles import find_block, players
from ..declare.records import Details, by_path
from ..expressions.rewriting import settle_dates
from ..expressions.symbolic import evaluate
from ..expressions.tree import Expression, Name
from ..solve.calibrated import Calibrated
from ..support import Array, Kind, ModelError, listing, raise_all, unknown
from .by_quantity import weights


def details_of(model: Calibrated, name: str) -> tuple[Callable[..., Any], list[Any]]:
    system = model.system
    playing = players(system.blocks, name) if name not in by_path(system.blocks) else {}
    asked = playing or dict([find_block(system.blocks, name)])
    offering = {path: block for path, block in by_path(system.blocks).items() if block.own(Details)}
    paths = [path for path in offering if any(f"{path}.".startswith(f"{a}.") for a in asked)]
    if len(paths) != 1:
        raise ModelError(
            f"`{name}` has {'several blocks with' if paths else 'no'} details.",
            kind=Kind.UNKNOWN_BLOCK,
            hint=f"ask for {listing(offering, joint='or')}." if offering else "print the block.",
            blocks=list(asked),
        )
    block = offering[paths[0]]
    record, numbers = block.own(Details)[0], {**model.parameters, **model.steady_state}

    def argument(expression: Expression, moves: bool) -> Any:
        expression = settle_dates(expression, system.providers)
        if not moves:
            return evaluate(expression, numbers)
        linear = deviation(Entry(expression, not block.linear), system.variables)
        return partial(_path, weights(model, linear))

    return record.function, list(map(argument, record.arguments, record.moving))


def _path(terms: Mapping[Name, float], responses: pd.DataFrame) -> Array:
    """Before a response nothing has moved, and after it all stays as it last was."""
    raise_all(
        [
            unknown("variable", t.name, responses, "the table")
            for t in terms
            if t.name not in responses
        ]
    )
    periods, path = np.arange(len(responses)), np.zeros(len(responses))
    for term, weight in terms.items():
        dates = np.clip(periods + term.shift + 1, 0, len(periods))
        path += weight * np.append(0.0, responses[term.name].to_numpy())[dates]
    return path
