"""Which parameters the data cannot tell apart.

The likelihood is a function of each period's forecast errors and their variances. If some change
of the parameters moves none of these, no prior and no optimiser can make the data speak to it.
The Hessian would not show this: a prior adds to it, and a curved ridge bends it.
"""

from collections.abc import Callable

import networkx as nx
import numpy as np
from attrs import frozen
from scipy.linalg import qr

from ...support import Array
from .curvature import Axes, Mask

Terms = Callable[[Array], Array | None]

_NO_EFFECT = 2e-9  # of a step on the standardised errors: rounding
# A combination with less than this share of the effect of its members is one that cancels.
_CANCELS = 1e-5
_MEMBER = 1e-3  # the least weight in such a combination


@frozen(eq=False)
class Ridges:
    """The directions in which the likelihood is level."""

    groups: tuple[tuple[int, ...], ...]  # the coordinates that move together along them
    surplus: tuple[int, ...]  # with these held fixed, the others are identified

    @property
    def members(self) -> list[int]:
        return [number for group in self.groups for number in group]


def effects(terms: Terms, point: Array, axes: Axes) -> Array:
    """A column for each coordinate: how a small step moves `terms`, which is None beyond walls."""
    centre = terms(point)
    assert centre is not None
    size = np.maximum(np.abs(point), 1.0)
    steps = np.clip(axes.steps / 30, 1e-6 * np.abs(point), 1e-3 * size)
    return np.column_stack([_effect(terms, point, centre, step) for step in np.diag(steps)])


def _effect(terms: Terms, point: Array, centre: Array, step: Array) -> Array:
    up, down = terms(point + step), terms(point - step)
    if (near := down if up is None else up) is None:
        return np.full(len(centre), np.nan)
    if up is not None and down is not None:
        slope = (up - down) / 2
    else:
        far = terms(point + (-2 if up is None else 2) * step)
        slope = near - centre if far is None else (4 * near - 3 * centre - far) / 2
    # A standard deviation of zero has no slope, as it acts through its square, yet it matters.
    return slope if np.linalg.norm(slope) > np.linalg.norm(near - centre) / 100 else near - centre


def ridges(columns: Array, among: Mask) -> Ridges:
    """From the `effects` of the coordinates `among`, with the others held fixed."""
    sizes = np.linalg.norm(columns, axis=0)  # NaN where no step could be taken
    idle = np.flatnonzero(among & (sizes <= _NO_EFFECT)).tolist()
    active = np.flatnonzero(among & (sizes > _NO_EFFECT))
    groups, surplus = [(number,) for number in idle], idle
    if len(active):
        padded = np.vstack([columns[:, active] / sizes[active], np.zeros((len(active),) * 2)])
        _, values, vectors = np.linalg.svd(padded, full_matrices=False)
        if len(null := vectors[values < _CANCELS]):
            linked = nx.from_numpy_array(np.abs(null.T @ null) > _MEMBER / len(active))
            parts = (sorted(part) for part in nx.connected_components(linked) if len(part) > 1)
            groups += [tuple(active[part].tolist()) for part in parts]
            surplus = idle + active[qr(null, pivoting=True)[2][: len(null)]].tolist()
    return Ridges(tuple(sorted(groups)), tuple(surplus))
