"""The article's matrices, its two figures and what it says of them, at our calibration.

Where the article gives no number, the check states our threshold.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from ...framework import Model
from ...framework.replication import Claim, Claims, Illustration, Replication, Table
from .matrices import SOLUTION, STATES, computed_matrices, printed_matrices, reduced
from .model import rbc, sticky_price

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTES = (
    "The article prints no parameter value, so the calibration is ours.",
    "For A to N, `printed` is the article's formula at our parameters and steady state. An "
    "equation's scale is free, so the three cells that are 1 in D, G and L match by construction. "
    "The article has no numbers for P, Q, R and S: there, `printed` is a separate solution that "
    "reproduces Dynare's responses.",
    "Figures are responses in percent to an innovation of 1%, over 200 periods.",
)
_PERIODS, _SHOWN_PERIODS = 200, 60
_NOTHING = 1e-8
_REAL = ["c", "l", "k", "r", "y", "w", "h", "invest"]


def replication() -> Replication:
    """Horváth on Uhlig's method: the RBC matrices, two figures and 11 claims."""
    first, second = "Figure 1: technology rises by 1%", "Figure 2: the money stock rises by 1%"
    return Replication(
        "Horváth: a real business cycle model and a sticky-price model, by Uhlig's method",
        [
            *_tables(),
            Claims("technology_claims", "Claims about a rise in technology", [*_technology()]),
            Claims("money_claims", "Claims about a rise in money", [*_money(), *_neutrality()]),
            Illustration("figure_1", first, lambda: _technology_figure(first)),
            Illustration("figure_2", second, lambda: _money_figure(second)),
        ],
        notes=_NOTES,
    )


def _tables() -> Iterator[Table]:
    model = reduced(rbc())
    solution = model.solve(states=STATES)
    printed = printed_matrices(rbc()) | SOLUTION
    computed = computed_matrices(model) | {letter: getattr(solution, letter) for letter in SOLUTION}
    for letter, matrix in printed.items():
        yield Table(
            f"matrix_{letter}", f"RBC matrix {letter}", matrix, computed[letter], tolerance=1e-8
        )


def _response(model: Model, shock: str, periods: int = _PERIODS) -> pd.DataFrame:
    return model.solve().irf(shock, size=0.01, periods=periods)


def _technology_figure(title: str) -> Figure:
    return rbc().plot(_response(rbc(), "eps_A", _SHOWN_PERIODS), title=title)


def _money_figure(title: str) -> Figure:
    paths = {
        "sticky prices": _response(sticky_price(), "eps_M", 20),
        "flexible prices": _response(sticky_price(flexible=1), "eps_M", 20),
    }
    shown = ["M", "P", "pi", "y", "c", "invest", "k", "l", "w", "mc", "r", "m"]
    return sticky_price().plot(paths, variables=shown, title=title)


def _in_period(paths: pd.DataFrame, period: int, names: str) -> dict[str, float]:
    when = f"in period {period}" if period else "on impact"
    return {f"{name} {when}": paths.at[period, name] for name in names.split()}


def _positive(figures: dict[str, float]) -> dict[str, bool]:
    return {f"{name} is above zero": value > 0 for name, value in figures.items()}


def _first_negative(path: pd.Series) -> float:
    return path.index[path < 0].min()


def _technology() -> Iterator[Claim]:
    paths = 100 * _response(rbc(), "eps_A")
    impact = _in_period(paths, 0, "y l w r")
    yield Claim(1, "Output, hours, the wage and the real rate rise.", impact, _positive(impact))
    yield Claim(
        2,
        "Investment rises strongly.",
        _in_period(paths, 0, "invest y"),
        {"invest rises more than y": paths.invest[0] > paths.y[0] > 0},
    )
    peaks = paths[["k", "c"]].idxmax()
    yield Claim(
        3,
        "Capital and consumption rise in a hump.",
        {f"period of the peak in {name}": period for name, period in peaks.items()},
        _positive(_in_period(paths, 0, "k c"))
        | {f"{name} peaks later, then falls": 0 < p < _PERIODS - 1 for name, p in peaks.items()},
    )
    turns = {name: _first_negative(paths[name]) for name in ("r", "invest")}
    yield Claim(
        4,
        "The real rate and investment later fall below their steady state.",
        {f"first period with {name} down": period for name, period in turns.items()},
        {f"{name} turns negative": period > 0 for name, period in turns.items()},
    )


def _money() -> Iterator[Claim]:
    paths = 100 * _response(sticky_price(), "eps_M")
    flexible = 100 * _response(sticky_price(flexible=1), "eps_M")
    yield Claim(
        5,
        "The price level reacts slowly.",
        _in_period(paths, 0, "P")
        | {"with flexible prices": flexible.P[0], "period of the peak": paths.P.idxmax()},
        {
            "P rises less on impact than with flexible prices": 0 < paths.P[0] < flexible.P[0],
            "P peaks later": paths.P.idxmax() > 0,
        },
    )
    lasting = 100 * _response(sticky_price(rho_M=1), "eps_M")
    yield Claim(
        6,
        "Inflation persists.",
        {
            "first period with pi down": _first_negative(paths.pi),
            "pi in period 3, if rho_M = 1": lasting.pi[3],
        },
        {
            "pi is up in periods 0 and 1": (paths.pi[:2] > 0).all(),
            "pi is up for a year": (paths.pi[:4] > 0).all(),
        },
    )
    yield Claim(
        7,
        "Consumption and capital rise.",
        _in_period(paths, 0, "c k"),
        {f"{name} is up in every period": (paths[name] > 0).all() for name in ("c", "k")},
    )
    boom = _in_period(paths, 0, "y invest l w mc") | _in_period(paths, 1, "y invest l w mc")
    yield Claim(
        8,
        "Output, investment, hours, the wage and marginal cost rise, in a lasting expansion.",
        boom,
        _positive(boom),
    )
    yield Claim(
        9, "The real rate falls.", _in_period(paths, 0, "r"), {"r falls on impact": paths.r[0] < 0}
    )


def _neutrality() -> Iterator[Claim]:
    flexible = sticky_price(flexible=1)
    paths = 100 * _response(flexible, "eps_M")
    real_effect = paths[_REAL].abs().to_numpy().max()
    gaps = _response(flexible, "eps_A")[_REAL] - _response(rbc(), "eps_A")[_REAL]
    largest_gap = 100 * gaps.abs().to_numpy().max()
    yield Claim(
        10,
        "With flexible prices, money moves neither real quantities nor the real rate.",
        {"largest real effect": real_effect, "largest gap to rbc after eps_A": largest_gap},
        {
            "money has no real effect": real_effect < _NOTHING,
            "technology acts as in rbc": largest_gap < _NOTHING,
        },
    )
    lasting = 100 * _response(flexible.with_parameters(rho_M=1), "eps_M")
    yield Claim(
        11,
        "With flexible prices, money does not move real balances.",
        _in_period(paths, 0, "m") | {"if rho_M = 1": lasting.m[0]},
        {"m does not move": paths.m.abs().max() < _NOTHING},
    )
