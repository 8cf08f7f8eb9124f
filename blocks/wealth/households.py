"""The block, whose equations are a reduced form of the households' exact linear responses."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from attrs import frozen

from ...framework import (
    Block,
    closed_form,
    computed,
    details,
    equation,
    invariant,
    parameter,
    provides,
    reads,
    requires,
    vector,
)
from ..units import GOODS, NET_RATE
from . import linear_form

if TYPE_CHECKING:
    from .results import WealthDistribution

_PROBLEM = "r_ss, inc_ss, tr_ss, a_ss, sigma_h, rho_e, sd_e, n_e, n_a, a_min, a_max"
_SPLURGE = "(r_ss*a_ss + inc_ss + tr_ss)*u_c"


def _inputs(date: str = "") -> str:
    return f"[r{date} - r_ss, inc{date} - inc_ss, tr{date} - tr_ss - {_SPLURGE}{date}]"


def _results(*arguments: Any) -> WealthDistribution:
    from .results import wealth_distribution

    return wealth_distribution(*arguments)


@frozen
class HeterogeneousHouseholds(Block):
    """Households with uninsurable income risk and a borrowing limit, to first order.

    Each has the utility ``c^(1 - sigma_h)/(1 - sigma_h)`` and the budget
    ``c + a = (1 + r)*a(-1) + inc*e + tr``, with ``a >= a_min``. Its productivity `e` follows a
    Markov chain. The discount factor `beta_hh` is such that mean wealth is `a_ss`. A few private
    variables sum up the households' expectations and the distribution, and the block checks them
    against the exact responses. `model.details(name)` gives a `WealthDistribution`.

    In a model in deviations, amounts are in units in which steady-state labour income is `inc_ss`.
    """

    role = "household"

    r_ss: float = parameter(
        0.01,
        "steady-state real rate",
        "[-0.1, 0.25]",
        typical=(0.002, 0.015),
        own=True,
        level_of="r",
    )
    inc_ss: float = parameter(
        1,
        "steady-state labour income after tax",
        "(0, inf)",
        typical=(0.7, 1.2),
        own=True,
        level_of="inc",
    )
    tr_ss: float = parameter(0, "steady-state transfer", typical=(0, 0.1), own=True, level_of="tr")
    a_ss: float = parameter(3, "mean wealth in the steady state", typical=(1.5, 4), own=True)
    sigma_h: float = parameter(
        1,
        "relative risk aversion",
        "[0.25, 20]",
        typical=(1, 4),
        own=True,
        quantity="risk_aversion",
    )
    rho_e: float = parameter(
        0.966,
        "persistence of a household's productivity",
        "[0, 0.9995]",
        typical=(0.93, 0.97),
        own=True,
    )
    sd_e: float = parameter(
        0.5, "standard deviation of log productivity", "(0, 3]", typical=(0.45, 0.7), own=True
    )
    a_min: float = parameter(0, "borrowing limit", typical=(-0.5, 0), own=True)
    poor_share: float = parameter(
        0.5, "share of households that count as poor", "[0.001, 1)", typical=(0.3, 0.6), own=True
    )
    attention: float = parameter(
        1,
        "weight of news for each quarter that it lies ahead",
        "[0, 1]",
        typical=(0.7, 1),
        own=True,
    )
    a_max: float = parameter(200, "top of the grid for wealth", typical=(200, 300), own=True)
    n_e: int = parameter(
        7, "levels of productivity", "[2, 25]", whole=True, typical=(5, 7), own=True
    )
    n_a: int = parameter(
        200, "points of the grid for wealth", "[20, 1000]", whole=True, typical=(150, 200), own=True
    )
    n_v: int = parameter(
        12, "variables that sum up expectations", "[1, 40]", whole=True, typical=(12, 13), own=True
    )
    n_d: int = parameter(
        12,
        "variables that sum up the distribution",
        "[1, 40]",
        whole=True,
        typical=(12, 13),
        own=True,
    )

    a = provides("households' wealth", GOODS, guess=0, quantity="household_wealth")
    c = provides("consumption", GOODS, guess=1, quantity="consumption")
    c_poor = provides("mean consumption of the poor", GOODS, guess=1, quantity="poor_consumption")
    r = reads("real rate paid on wealth", NET_RATE, guess=0.01, quantity="real_rate_paid")
    inc = reads(
        "labour income after tax",
        GOODS,
        guess=1,
        own=True,
        quantity="disposable_income",
        # With this income, the budget says `a = a_ss`: the asset market clears.
        fallback="c - r*a_ss - tr - (1 + r)*(a(-1) - a_ss)",
        warning="So its households hold a fixed stock of bonds, and their income is whatever pays "
        "for the model's consumption, after interest.",
    )
    tr = reads("lump-sum transfer", GOODS, guess=0, quantity="transfers", fallback="tr_ss")
    u_c = reads(
        "consumption shock",
        "% of consumption",
        guess=0,
        own=True,
        quantity="consumption_disturbance",
        fallback=0,
    )
    v = vector("expected inputs", "n_v")
    d = vector("distribution of wealth", "n_d")

    saving_problem = computed(
        linear_form.stationary_means,
        given=f"poor_share, {_PROBLEM}",
        gives={
            "beta_hh": "households' discount factor",
            "c_poor_ss": "steady-state consumption of the poor",
            "mean_mpc": "mean marginal propensity to consume within a quarter",
        },
        smooth=False,
    )
    reduction = computed(
        linear_form.coefficients,
        given=f"n_v, n_d, poor_share, {_PROBLEM}",
        gives={
            "Av": "weight of later expectations",
            "Bv": "weight of next quarter's inputs in expectations",
            "Ad": "persistence of the distribution",
            "Bd": "effect of expectations on the distribution",
            "Bu": "effect of the inputs on the distribution",
            "Cd": "effect of the distribution on the means",
            "Cv": "effect of expectations on the means",
            "Du": "effect of the inputs on the means",
            "reduction_root": "largest root of the reduced form",
            "reduction_error": "largest error of the reduced form, relative to its Jacobian",
        },
        shapes={
            "Av": "n_v, n_v",
            "Bv": "n_v, 3",
            "Ad": "n_d, n_d",
            "Bd": "n_d, n_v",
            "Bu": "n_d, 3",
            "Cd": "2, n_d",
            "Cv": "2, n_v",
            "Du": "2, 3",
        },
        smooth=False,
    )
    is_accurate = requires(
        "reduction_error <= 0.01",
        "its reduced form is within 1% of the exact responses",
        warning="Raise `n_v` and `n_d`, for example to twice their values.",
    )
    is_stable = requires(
        "reduction_root < 1",
        "its reduced form is stable",
        warning="Trust neither a solution nor a verdict against one. Change `n_v` and `n_d`.",
    )

    expectations = equation(f"v = attention*(Av*v(+1) + Bv*{_inputs('(+1)')})")
    distribution = equation(f"d = Ad*d(-1) + Bd*v + Bu*{_inputs()}")
    means = equation(
        f"[a - a_ss, c_poor - c_poor_ss - {_SPLURGE}] = Cd*d(-1) + Cv*v + Du*{_inputs()}"
    )
    budget = equation("c + a = (1 + r)*a(-1) + inc + tr")
    at_rest = closed_form(a="a_ss", c="r*a_ss + inc + tr", c_poor="c_poor_ss")

    shown = details(_results, given=f"r, inc, tr, u_c, attention, n_v, n_d, poor_share, {_PROBLEM}")

    accounting = invariant("a - a(-1) = r*a(-1) + inc + tr - c", "what is not spent is saved")
    windfall = invariant(
        "impact(c, tr) = mean_mpc; impact(a, tr) = 1 - mean_mpc; impact(c_poor, tr) > mean_mpc",
        "a transfer is spent at the mean propensity, and faster by the poor",
    )
    impatience = invariant("beta_hh*(1 + r_ss) < 1", "precaution makes even the impatient save")
    stationarity = invariant(
        linear_form.is_stationary, "the distribution sums to 1, and stays as it is", given=_PROBLEM
    )
    present_value = invariant(
        linear_form.spends_its_income,
        "the present value of spending equals that of income",
        given=f"poor_share, {_PROBLEM}",
    )
    optimality = invariant(
        linear_form.satisfies_euler_equation,
        "the policy satisfies the Euler equation",
        given=_PROBLEM,
    )
