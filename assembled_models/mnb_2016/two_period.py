"""Why consumption is concave in cash on hand: the paper's two-period illustration.

A consumer with log utility holds ``n`` today. Tomorrow brings `income`, or with probability
`p_loss` only `benefit`. With ``R = 1 + r``, saving ``s = n - c`` satisfies::

    1/c = beta*R*((1 - p_loss)/(income + R*s) + p_loss/(benefit + R*s))

The paper gives no numbers, so the defaults are ours.
"""

from __future__ import annotations

import math
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ...framework import ModelError
from ...framework.replication import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Array = NDArray[np.float64]

# Each case's label, colour and line style.
CASES = {
    "certainty": ("No risk, no debt limit", "0.55", ":"),
    "debt_limit": ("No risk, a debt limit", "#009E73", "-."),
    "risk": ("Risk, no benefit", "#0072B2", "-"),
    "risk_with_benefit": ("Risk, with a benefit", "#D55E00", "--"),
}


def two_period_consumption(
    cash_on_hand: ArrayLike | None = None,
    *,
    beta: float = 0.97,
    r: float = 0.01,
    income: float = 1.0,
    p_loss: float = 0.1,
    benefit: float = 0.3,
    max_debt: float = 0.1,
) -> pd.DataFrame:
    """Today's consumption and its slope, with and without income risk and a debt limit.

    Parameters
    ----------
    cash_on_hand
        Where to evaluate them. By default, from the deepest debt that a case with risk or a limit
        allows up to twice `income`.
    beta, r
        The discount factor and the real interest rate.
    income, p_loss, benefit
        Tomorrow's income, the probability of losing it, and what ``risk_with_benefit`` then pays.
    max_debt
        The most that may be borrowed in the case ``debt_limit``.

    Returns
    -------
    DataFrame
        Rows are cash on hand. Columns are ``consumption`` and ``slope``, each for the cases
        ``certainty``, ``debt_limit``, ``risk`` and ``risk_with_benefit``. A case is NaN where
        debt leaves nothing to consume.
    """
    _check(beta=beta, r=r, income=income, p_loss=p_loss, benefit=benefit, max_debt=max_debt)
    wage, support = income / (1 + r), benefit / (1 + r)  # in today's money
    if cash_on_hand is None:
        cash_on_hand = np.linspace(-max(support, min(max_debt, wage)), 2 * income, 401)
    n = _cash(cash_on_hand)

    certain = (n + wage) / (1 + beta)
    binds = n + max_debt < certain
    cases = {
        "certainty": (certain, np.full_like(n, 1 / (1 + beta))),
        "debt_limit": (np.minimum(n + max_debt, certain), np.where(binds, 1.0, 1 / (1 + beta))),
        "risk": _with_risk(n, beta, wage, p_loss),
        "risk_with_benefit": _with_risk(n + support, beta, wage - support, p_loss),
    }
    columns = {
        (quantity, case): np.where(values[0] > 0, values[i], np.nan)
        for i, quantity in enumerate(("consumption", "slope"))
        for case, values in cases.items()
    }
    table = pd.DataFrame(columns, index=pd.Index(n, name="cash_on_hand"))
    return table.rename_axis(columns=["quantity", "case"])


def two_period_figure(cash_on_hand: ArrayLike | None = None, **parameters: float) -> Figure:
    """Consumption in each case, and its slope in the two with risk.

    The arguments are those of `two_period_consumption`.
    """

    table = two_period_consumption(cash_on_hand, **parameters).sort_index()
    figure = new_figure(9, 3.6)
    figure.subplots_adjust(left=0.05, right=0.99, bottom=0.13, top=0.92, wspace=0.12)
    left, right = figure.subplots(1, 2, sharex=True)
    for case, (label, colour, style) in CASES.items():
        left.plot(table["consumption", case], label=label, color=colour, linestyle=style)
        if case.startswith("risk"):
            right.plot(table["slope", case], label=label, color=colour, linestyle=style)
    for axes, title in ((left, "Consumption today"), (right, "Marginal propensity to consume")):
        axes.set_title(title, loc="left")
        axes.set_xlabel("Cash on hand")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="0.92")
        axes.legend(frameon=False)
    left.set_ylim(bottom=0)
    return figure


def _with_risk(cash: Array, beta: float, at_risk: float, p_loss: float) -> tuple[Array, Array]:
    """Consumption and its slope, if `cash` is sure and the present value `at_risk` is not.

    Cleared of fractions, the first-order condition is a quadratic in consumption. Its smaller root
    leaves something for a jobless tomorrow.
    """
    cash = np.where(cash > 0, cash, np.nan)
    linear = (2 + beta) * cash + (1 + beta * p_loss) * at_risk
    constant = cash * (cash + at_risk)
    # The discriminant, as a sum of terms that cannot be negative.
    root = np.sqrt(
        (beta * cash - (1 + beta * p_loss) * at_risk) ** 2
        + 4 * beta * (1 + beta) * p_loss * cash * at_risk
    )
    c = 2 * constant / (linear + root)
    return c, (2 * cash + at_risk - (2 + beta) * c) / root


def _cash(cash_on_hand: ArrayLike) -> Array:
    try:
        n = np.atleast_1d(np.asarray(cash_on_hand, dtype=float))
    except (TypeError, ValueError):
        n = np.empty(0)
    if n.ndim != 1 or n.size == 0 or not np.isfinite(n).all():
        raise ModelError(
            "`cash_on_hand` must be a finite number, or a list of them.",
            hint="pass something like [0.5, 1, 2], or leave it out.",
        )
    return n


def _check(**values: float) -> None:
    income = values["income"]
    most = income if isinstance(income, Real) and income > 0 else math.inf
    ranges = {
        "beta": ("above 0", lambda x: x > 0),
        "r": ("above -1", lambda x: x > -1),
        "income": ("above 0", lambda x: x > 0),
        "p_loss": ("above 0 and below 1", lambda x: 0 < x < 1),
        "benefit": ("at least 0 and at most `income`", lambda x: 0 <= x <= most),
        "max_debt": ("at least 0", lambda x: x >= 0),
    }
    problems = []
    for name, (wanted, admits) in ranges.items():
        value = values[name]
        if not (isinstance(value, Real) and math.isfinite(value) and admits(value)):
            message, hint = f"`{name}` is {value!r}.", f"make it a finite number {wanted}."
            problems.append(
                ModelError(message, kind="inadmissible parameter", hint=hint, parameters=[name])
            )
    if problems:
        raise ModelError.of_all(problems)
