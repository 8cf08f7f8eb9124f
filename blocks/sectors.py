"""A sector of an open economy, whose firms own their capital and use imported inputs."""

from attrs import frozen

from ..framework import Block, equation, invariant, parameter, provides, reads
from .finance import DEPRECIATION
from .firm_pricing import (
    ADJUSTMENT_COST,
    ALPHA_BAR,
    ALPHA_HAT,
    CAPITAL_ELASTICITY,
    RENTAL_SHARE,
    FirmSpecificPricing,
)
from .investment import LINEAR_CAPITAL
from .shares import DISCOUNT_FACTOR

_INVESTMENT_NEEDED = LINEAR_CAPITAL.providing("invest", instead_of="k")


@frozen
class SectorProduction(Block):
    """Output is Cobb-Douglas in installed capital and a bundle of labour and imports."""

    linear = True

    alpha: float = CAPITAL_ELASTICITY
    n: float = parameter(
        0.526, "weight of labour in the bundle of labour and imports", "[0, 1]", own=True
    )
    subs: float = parameter(
        1,
        "elasticity of substitution between labour and imports",
        "[0, inf)",
        typical=(0.2, 2),
        own=True,
    )
    alpha_bar = ALPHA_BAR
    alpha_hat = ALPHA_HAT

    wz = provides("real price of the bundle")
    z = provides("bundle of labour and imports")
    lab = provides("labour", quantity="hours")
    m = provides("imports", quantity="imports")
    mc = provides("real marginal cost", quantity="marginal_cost")
    rk = provides("shadow rental of capital", quantity="rental_rate")
    y = reads("output", own=True)
    rp = reads("price of output over the CPI", own=True)
    A = reads("productivity", own=True, quantity="technology")
    k = reads("capital", own=True, quantity="capital")
    w = reads("real wage", quantity="real_wage")
    q = reads("real exchange rate", quantity="real_exchange_rate")
    pm = reads("import price in foreign currency", quantity="import_price", fallback=0)

    bundle_price = equation("wz = n*w + (1 - n)*(pm + q)")
    bundle_demand = equation("z = alpha_bar*(y - A) - alpha_hat*k(-1)")
    labour_demand = equation("lab = z + subs*(wz - w)")
    import_demand = equation("m = z + subs*(wz - pm - q)")
    marginal_cost = equation("mc = wz + z - y - rp")
    rental = equation("rk = wz + z - k(-1)")

    technology = invariant(
        "y = A + alpha*k(-1) + (1 - alpha)*(n*lab + (1 - n)*m)",
        "the inputs that firms demand produce their output",
    )
    unit_cost = invariant(
        "mc = alpha*rk + (1 - alpha)*wz - A - rp",
        "marginal cost is what it would be if capital were rented at its shadow price",
    )
    substitution = invariant(
        "lab - m = subs*(pm + q - w)", "firms move towards the input that gets cheaper"
    )


@frozen
class FirmSpecificCapital(Block):
    """Firms invest until the cost of one more unit of capital equals its discounted return."""

    linear = True
    role = "investment"

    beta: float = DISCOUNT_FACTOR
    delta: float = DEPRECIATION
    adj: float = ADJUSTMENT_COST
    Delta = RENTAL_SHARE

    k = provides("capital", quantity="capital")
    mu = reads("marginal utility of consumption", quantity="marginal_utility")
    rk = reads("shadow rental of capital", own=True, quantity="rental_rate")

    euler = equation("mu - mu(+1) + adj*(k - k(-1)) = Delta*rk(+1) + beta*adj*(k(+1) - k)")
    accumulation = _INVESTMENT_NEEDED

    signs = invariant(
        "impact(invest, rk(+1)) > 0; impact(invest, mu) < 0",
        "investment rises with the expected rental, and falls with the real interest rate",
        when={"adj": 3},  # at 0 the equation no longer sets today's capital by itself
    )
    arbitrage = invariant(
        "mu - mu(+1) = Delta*rk(+1)",
        "if capital is free to change, its return is the real interest rate",
        when={"adj": 0},
    )
    net_investment = invariant(
        "impact(k, rk(+1)) = delta*impact(invest, rk(+1));"
        "impact(k, k(-1)) - 1 = delta*(impact(invest, k(-1)) - 1)",
        "capital grows when investment exceeds wear",
        when={"adj": 3},
    )
    only_changes_cost = invariant(
        "(1 + beta)*impact(k, k(-1)) = 1; (1 + beta)*impact(k, k(+1)) = beta;"
        "(1 + beta)*adj*impact(k, rk(+1)) = Delta",
        "capital is an average of its past and its future, unless its return pays for a change",
        when={"adj": 3},
    )


@frozen
class FixedCapital(Block):
    """Capital cannot change: the limit of an infinite adjustment cost."""

    linear = True
    role = "investment"

    k = provides("capital", quantity="capital")
    invest = provides("investment", quantity="investment")

    constant = equation("k = 0")
    replacement = equation("invest = 0")

    only_wear = invariant("k = k(-1); invest = k", "investment only replaces what wears out")


@frozen
class Sector(Block):
    """Production, investment and pricing of one sector. Use it once for each, with `suffixed`.

    The probability that a price is not reset is `gamma` here. Any part can be swapped, so the
    invariants are the parts' own.
    """

    linear = True

    tau = reads("shock to the markup", own=True)

    production = SectorProduction()
    capital = FirmSpecificCapital()
    pricing = FirmSpecificPricing().rename(xi="gamma").substitute(mc="mc + tau", eps_pi=0)
