"""A few variables that stand for the whole fake-news matrix, in deviations:

    v = Av v(+1) + Bv u(+1)               what households expect of the inputs u
    d = Ad d(-1) + Bd v + Bu u            what their past has done to the distribution
    outputs = Cd d(-1) + Cv v + Du u

The matrix decays along both axes. Shifted copies of its leading singular vectors span the decay in
t, which gives Ad and Cd, and that in s, which gives Av and Bv. Least squares gives the rest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_KEPT, _COPIES, _SPARE, _POWER_STEPS = 40, 16, 12, 2


class Reduced(NamedTuple):
    Av: np.ndarray
    Bv: np.ndarray
    Ad: np.ndarray
    Bd: np.ndarray
    Bu: np.ndarray
    Cd: np.ndarray
    Cv: np.ndarray
    Du: np.ndarray

    @property
    def largest_root(self) -> float:
        return max(float(np.abs(np.linalg.eigvals(each)).max()) for each in (self.Av, self.Ad))

    def fake_news(self, periods: int, horizon: int) -> np.ndarray:
        later = _powers(self.Cd, self.Ad, periods - 1)
        ahead = _powers(self.Bv.T, self.Av.T, horizon - 1).T
        first, rest = (
            np.hstack([now, on_v @ ahead]) for now, on_v in [(self.Du, self.Cv), (self.Bu, self.Bd)]
        )
        return np.vstack([first, later @ rest]).reshape(periods, len(self.Du), horizon, -1)

    def of_outputs(self, rows: list[int]) -> Reduced:
        return self._replace(Cd=self.Cd[rows], Cv=self.Cv[rows], Du=self.Du[rows])


def reduce(news: np.ndarray, weights: np.ndarray, expectations: int, states: int) -> Reduced:
    """`weights` say how much each output counts in the fit."""
    periods, outputs, horizon, inputs = news.shape
    matrix = (news * weights[:, None, None]).reshape(periods * outputs, horizon * inputs)
    left, values, right = _leading(matrix, _KEPT)
    Cd, Ad = _decay((left * values)[outputs:], outputs, states)
    Bv, Av = _decay((right * values)[inputs:], inputs, expectations)
    later = np.linalg.pinv(_powers(Cd, Ad, periods - 1))
    ahead = np.linalg.pinv(_powers(Bv, Av, horizon - 1).T)
    top, rest, unweighted = matrix[:outputs], later @ matrix[outputs:], 1 / weights[:, None]
    return Reduced(
        Av=Av.T,
        Bv=Bv.T,
        Ad=Ad,
        Bd=rest[:, inputs:] @ ahead,
        Bu=rest[:, :inputs],
        Cd=unweighted * Cd,
        Cv=unweighted * top[:, inputs:] @ ahead,
        Du=unweighted * top[:, :inputs],
    )


def _decay(columns: np.ndarray, block: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """C and A such that the blocks C, CA, CA^2 and so on span `columns` and their shifts."""
    height = len(columns) - block * (_COPIES - 1)
    copies = np.hstack([columns[block * n : block * n + height] for n in range(_COPIES)])
    basis = _leading(copies, size)[0]
    return basis[:block], np.linalg.lstsq(basis[:-block], basis[block:], rcond=None)[0]


def _powers(first: np.ndarray, step: np.ndarray, count: int) -> np.ndarray:
    blocks = [first]
    for _ in range(count - 1):
        blocks.append(blocks[-1] @ step)
    return np.vstack(blocks)


def _leading(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Singular vectors and values, by block power steps from a fixed start."""
    basis = np.random.default_rng(0).standard_normal((matrix.shape[1], count + _SPARE))
    for _ in range(_POWER_STEPS):
        basis = np.linalg.qr(matrix.T @ np.linalg.qr(matrix @ basis)[0])[0]
    left, values, right = np.linalg.svd(matrix @ basis, full_matrices=False)
    return left[:, :count], values[:count], basis @ right[:count].T
