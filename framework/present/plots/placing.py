"""Where things stand within their layers, so that the lines between them are short."""

from collections.abc import Hashable, Mapping, Sequence
from random import Random
from typing import TypeVar

import numpy as np

from ...support import Array

T = TypeVar("T", bound=Hashable)
_SWEEPS, _STARTS = 8, 10
_MOST_LINES_TO_RESTART = 400


def positions(
    layers: Sequence[Sequence[T]], widths: Mapping[T, float], lines: Sequence[tuple[T, T]]
) -> dict[T, float]:
    """The middle of each item. The given order stands unless one with shorter lines is found."""
    items = [item for layer in layers for item in layer]
    number = {item: n for n, item in enumerate(items)}
    sizes = np.array([widths[item] for item in items])
    rows = [np.array([number[item] for item in layer]) for layer in layers]
    ends = np.array([(number[a], number[b]) for a, b in lines], dtype=int).reshape(-1, 2)
    own, other = np.concatenate([ends, ends[:, ::-1]]).T
    degree = np.bincount(own, minlength=len(items))
    room = max(sizes[row].sum() for row in rows)

    def placed(order: Sequence[np.ndarray], sweeps: int) -> Array:
        x = np.full(len(items), room / 2)
        for row in order:
            x[row] = _packed(x[row], sizes[row], room)
        for sweep in range(sweeps):
            for row in order[:: (-1) ** sweep]:
                pull = np.bincount(own, x[other], len(items))
                wanted = (pull[row] + 0.1 * x[row]) / (degree[row] + 0.1)
                ranks = np.argsort(wanted, kind="stable")
                x[row[ranks]] = _packed(wanted[ranks], sizes[row[ranks]], room)
        return x

    random, tries = Random(0), [placed(rows, 0), placed(rows, _SWEEPS)]
    for _ in range(_STARTS if len(lines) <= _MOST_LINES_TO_RESTART else 0):
        tries.append(placed([np.array(random.sample([*row], len(row))) for row in rows], _SWEEPS))
    best = min(tries, key=lambda x: round(np.abs(x[own] - x[other]).sum(), 6))
    return dict(zip(items, best.tolist(), strict=True))


def _packed(wanted: Array, widths: Array, room: float) -> Array:
    """Near `wanted`, in the same order, without overlap and within `room`."""
    tight = np.cumsum(widths) - widths / 2
    slack = wanted - tight
    pushed_right = np.maximum.accumulate(slack)
    pushed_left = np.minimum.accumulate(slack[::-1])[::-1]
    return tight + np.clip((pushed_right + pushed_left) / 2, 0, max(room - widths.sum(), 0))
