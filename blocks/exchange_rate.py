"""The nominal exchange rate. A positive `de` is a depreciation."""

from attrs import frozen

from ..framework import Block, derived, equation, innovation, invariant, parameter, provides, reads
from .units import RATE

_ETA = "weight of the expected exchange rate"


@frozen(slots=False)
class InterestDifferential(Block):
    """What holding the home currency pays beyond the foreign rate and the country premium."""

    linear = True
    role = "exchange_rate"

    di = provides("interest differential", RATE)
    de = provides("nominal depreciation", RATE, quantity="currency_depreciation")
    i = reads("policy rate", RATE, quantity="policy_rate")
    i_star = reads("foreign policy rate", RATE, quantity="foreign_rate", fallback=0)
    prem = reads("country premium", RATE, quantity="country_premium", fallback=0)
    eps_de = innovation(0.03, "exchange-rate shock", quantity="exchange_rate_shock")

    differential = equation("di = i - i_star - prem")

    only_the_gap = invariant(
        "long_run(de, i) + long_run(de, i_star) = 0; long_run(de, prem) = long_run(de, i_star)",
        "only the excess return on the currency moves it",
    )


@frozen
class MUIP(InterestDifferential):
    """Modified uncovered interest parity, with a short horizon.

    The exchange rate is partly anchored to its past, so differentials expected over the next
    `T_e` quarters make it appreciate gradually instead of jumping.
    """

    eta: float = parameter(
        0.44, _ETA, "[0, 1)", typical=(0.1, 0.6), quantity="exchange_rate_anchor"
    )
    T_e: int = parameter(
        4, "horizon of the currency market, in quarters", "[1, 200]", whole=True, typical=(1, 8)
    )
    eta_bar = derived("eta/(1 - eta)", "discount factor on future interest differentials")

    parity = equation("de = -sum(eta_bar^j*di(+j-1) for j in 1..T_e) + eps_de")

    appreciation = invariant(
        "impact(de, i) = -eta/(1 - eta); long_run(de, i) <= impact(de, i)",
        "a higher rate strengthens the currency, and more so if it is expected to last",
    )
    annuity = invariant(
        "(1 - eta_bar)*long_run(de, i) = -eta_bar*(1 - eta_bar^T_e)",
        "a lasting differential counts in each quarter of the horizon, discounted",
    )
    myopia = invariant(
        "de = -eta_bar*di + eps_de",
        "with a horizon of one quarter, only today counts",
        when={"T_e": 1},
    )
    same_quarter = invariant(
        "impact(de, i_star) = -impact(de, i); impact(de, prem) = -impact(de, i)",
        "the foreign rate and the premium offset the home rate of the same quarter",
    )


@frozen
class InfiniteMUIP(InterestDifferential):
    """Modified uncovered interest parity with no horizon: the limit of `MUIP` for a large `T_e`."""

    eta: float = parameter(0.44, _ETA, "[0, 0.5)", quantity="exchange_rate_anchor")
    eta_bar = derived("eta/(1 - eta)", "discount factor on future interest differentials")

    parity = equation("de = eta_bar*(de(+1) - di) + eps_de")

    geometric_sum = invariant(
        "long_run(de, i) = -eta/(1 - 2*eta)", "a lasting differential counts at every horizon"
    )
    shock = invariant("impact(de, eps_de) = 1", "a shock weakens the currency one for one")
    same_quarter = invariant(
        "impact(de, i) = -eta_bar; impact(de, i_star) = eta_bar; impact(de, prem) = eta_bar",
        "today's excess return strengthens the currency at once",
    )


@frozen
class UIP(InterestDifferential):
    """Uncovered interest parity: expected depreciation offsets the interest differential."""

    parity = equation("de(+1) = di - eps_de")

    no_excess_return = invariant(
        "long_run(de, i) = 1", "a currency that pays more is expected to lose as much"
    )
    shock = invariant(
        "long_run(de, eps_de) = long_run(de, prem)", "a shock acts as a rise in the premium does"
    )
    equal_returns = invariant(
        "i - de(+1) = i_star + prem + eps_de",
        "in one currency, home bonds are expected to pay the foreign rate and the premium",
    )
