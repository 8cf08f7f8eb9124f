"""How households consume and save."""

from functools import lru_cache
from itertools import pairwise

from attrs import frozen

from ..framework import (
    Block,
    computed,
    derived,
    equation,
    invariant,
    parameter,
    provides,
    reads,
    requires,
)
from .consumption_function import ConsumptionFunction, SavingProblem, consumption_function
from .units import RATE

_PROBLEM = "beta_h, sigma_h, r_h, p_loss, p_find, benefit, T_r, T_d, T_p"
_WEALTH = "quarters of income"


@lru_cache(maxsize=256)
def _solved(*problem: float) -> ConsumptionFunction:
    beta, sigma, r, p_loss, p_find, benefit, *horizons = problem
    t_r, t_d, t_p = map(int, horizons)
    return consumption_function(
        SavingProblem(beta, sigma, r, p_loss, p_find, benefit, t_r, t_d, t_p)
    )


def _target_wealth(*problem: float) -> float:
    return _solved(*problem).a_star


def _consumption_slopes(
    gap: float, earlier_gap: float, wealth_gap: float, secant: float, *problem: float
) -> tuple[float, ...]:
    """The household's coefficients, given last quarter's perceived cash on hand and wealth."""
    f = _solved(*problem)
    f.consumption(f.a_star + wealth_gap)  # refuses wealth at the debt limit
    _, slope, f_r, f_d, f_p = f.derivatives(f.n_star + gap)
    if not secant:
        return slope, f_r, f_d, f_p, f.a_star
    mpc = slope
    if abs(gap) > 1e-9:
        # The share of the gap that was there a quarter earlier is valued along the secant of f.
        lasting = max(0.0, 1 - abs(earlier_gap - gap) / abs(gap))
        rise = f.consumption(f.n_star + lasting * gap) - f.consumption(f.n_star)
        mpc = (1 - lasting) * slope + rise / gap
    return mpc, f_r, f_d, f_p, f.a_star + wealth_gap


def _cash_levels(f: ConsumptionFunction) -> list[float]:
    """From deep in debt to well above target."""
    return [f.debt_limit + (f.n_star - f.debt_limit) * share for share in (0.3, 0.6, 1, 1.7, 3)]


def _is_increasing_and_concave(*problem: float) -> bool:
    f = _solved(*problem)
    slopes = [f.derivatives(n).f_n for n in _cash_levels(f)]
    falling = all(later <= earlier * (1 + 1e-5) for earlier, later in pairwise(slopes))
    return falling and slopes[0] < 1 and slopes[-1] > 0


def _satisfies_euler_equation(*problem: float) -> bool:
    f = _solved(*problem)
    return all(abs(f.euler_error(n)) < 1e-3 for n in _cash_levels(f))


def _saves_more_under_risk(
    beta: float, sigma: float, r: float, p_loss: float, *rest: float
) -> bool:
    riskier = _target_wealth(beta, sigma, r, 1.05 * p_loss, *rest)
    return riskier > _target_wealth(beta, sigma, r, p_loss, *rest)


@frozen(slots=False)
class TargetWealth(Block):
    """The saving problem of a household that may lose its job, and the wealth that it aims for."""

    beta_h: float = parameter(
        0.972, "households' discount factor", "[0.5, 1)", typical=(0.95, 0.98)
    )
    sigma_h: float = parameter(4, "relative risk aversion", "[0.25, 20]", typical=(1, 6))
    r_h: float = parameter(
        0.0075,
        "steady-state real rate that households face",
        "[1e-5, 0.5]",
        typical=(0.003, 0.012),
        quantity="household_rate",
    )
    p_loss: float = parameter(
        0.02, "probability of losing the job", "[1e-5, 1)", typical=(0.01, 0.05)
    )
    p_find: float = parameter(0.4, "probability of finding a job", "[0, 1]", typical=(0.3, 0.9))
    benefit: float = parameter(
        0.05,
        "income out of work, after subsistence, over normal income",
        "[0, 1)",
        typical=(0.04, 0.4),
    )
    T_r: int = parameter(
        8,
        "quarters over which a gap in the real rate is expected to close",
        "[1, 400]",
        whole=True,
        typical=(1, 24),
    )
    T_d: int = parameter(
        16,
        "quarters over which an income gap is expected to close",
        "[1, 400]",
        whole=True,
        typical=(2, 24),
    )
    T_p: int = parameter(
        12,
        "quarters over which a gap in the risk of job loss is expected to close",
        "[1, 400]",
        whole=True,
        typical=(1, 24),
    )

    target = computed(_target_wealth, given=_PROBLEM, gives={"a_star": "target wealth"})
    c_star = derived("1 + r_h*a_star", "consumption at target wealth, over income", "(0, inf)")


@frozen
class BufferStockHousehold(TargetWealth):
    """A precautionary saver, whose marginal propensity to consume depends on its wealth.

    Its consumption function `f(n, r, d, p)` solves a dynamic programme, in cash on hand, the real
    rate, income and the risk of job loss. The equations are linear given the slopes of `f`, and
    the slopes are taken anew each quarter at last quarter's perceived cash on hand. The only debt
    limit is the natural one, `-benefit/r_h`.
    """

    linear = True
    role = "household"

    g_n: float = parameter(0.4, "learning gain for cash on hand", "(0, 1]")
    g_d: float = parameter(0.45, "learning gain for income", "(0, 1]")
    a0: float = parameter(
        3.6, "initial net wealth, in quarters of income", typical=(-1, 8), own=True
    )
    secant: int = parameter(
        1,
        "1 corrects consumption for wealth far from its target; 0 does not",
        "[0, 1]",
        whole=True,
        own=True,
    )
    solvent = requires("a0 > -benefit/r_h", "initial wealth is above the debt limit")

    c = provides("consumption", quantity="consumption")
    a = provides("net wealth", _WEALTH, start="a0 - a_star")
    cash = provides("cash on hand", _WEALTH)
    n = provides("perceived cash on hand", _WEALTH, start="(1 + r_h)*(a0 - a_star)")
    d = provides("perceived income")
    inc = reads("disposable income", own=True, quantity="disposable_income")
    u_c = reads("consumption shock", own=True, quantity="consumption_disturbance", fallback=0)
    rh = reads("perceived real rate", RATE, quantity="perceived_real_rate")
    rh_paid = reads("real rate paid on wealth", RATE, quantity="real_rate_paid")
    risk = reads("perceived probability of job loss", "pp", quantity="job_risk", fallback=0)

    slopes = computed(
        _consumption_slopes,
        given=f"n(-1), n(-2), a(-1), secant, {_PROBLEM}",
        gives={
            "mpc": "marginal propensity to consume",
            "f_r": "effect of the real rate on consumption",
            "f_d": "effect of income on consumption",
            "f_p": "effect of job risk on consumption",
            "exposure": "wealth on which interest is paid",
        },
    )

    consumption = equation("c_star*c = mpc*n + (1 + r_h)*f_r*rh + f_d*d + f_p*risk + c_star*u_c")
    resources = equation("cash = (1 + r_h)*(a(-1) + exposure*rh_paid) + inc")
    saving = equation("a = cash - c_star*c")
    cash_learning = equation("n = g_n*cash + (1 - g_n)*n(-1)")
    income_learning = equation("d = g_d*inc + (1 - g_d)*d(-1)")

    budget = invariant(
        "a + c_star*c = (1 + r_h)*(a(-1) + exposure*rh_paid) + inc", "what is not spent is saved"
    )
    smoothing = invariant(
        "impact(c, inc) > 0; c_star*impact(c, inc) < 1",
        "extra income is partly spent, partly saved",
    )
    outlook = invariant(
        "f_d >= 0; impact(c, risk) < 0",
        "higher income ahead raises spending, and job risk lowers it",
    )
    informed = invariant(
        "c_star*impact(c, a(-1)) = (1 + r_h)*mpc; c_star*impact(c, inc) = mpc + f_d",
        "a household that perceives wealth and income at once moves along f",
        when={"g_n": 1, "g_d": 1},
    )
    prospects = invariant(
        "c_star*impact(c, rh) = (1 + r_h)*f_r; c_star*impact(c, risk) = f_p",
        "the real rate and job risk move consumption as they move f",
    )
    splurge = invariant(
        "impact(c, u_c) = 1; impact(a, u_c) = -c_star", "a consumption shock is paid from wealth"
    )
    learning = invariant(
        "long_run(d, inc) = 1; long_run(n, inc) = long_run(cash, inc)", "perceptions catch up"
    )
    shape = invariant(
        _is_increasing_and_concave, "f rises, is concave, and has a slope below 1", given=_PROBLEM
    )
    optimality = invariant(
        _satisfies_euler_equation, "f satisfies the Euler equation", given=_PROBLEM
    )
    precaution = invariant(
        _saves_more_under_risk, "target wealth rises with job risk", given=_PROBLEM
    )
    partial_learning = invariant(
        "impact(n, inc) = g_n; impact(d, inc) = g_d; impact(n, n(-1)) = 1 - g_n;"
        "impact(d, d(-1)) = 1 - g_d",
        "perceptions close only the share `g_n` or `g_d` of their error in a quarter",
    )


@frozen
class HandToMouth(Block):
    """A household that spends its income as it comes."""

    linear = True
    role = "household"

    c = provides("consumption", quantity="consumption")
    inc = reads("disposable income", own=True, quantity="disposable_income")
    u_c = reads("consumption shock", own=True, quantity="consumption_disturbance", fallback=0)

    consumption = equation("c = inc + u_c")

    no_smoothing = invariant("impact(c, inc) = 1; long_run(c, inc) = 1", "income is spent at once")
    windfall = invariant("impact(c, u_c) = impact(c, inc)", "a shock is spent as income is")
