"""The return on capital, and the premium that entrepreneurs pay for outside finance."""

from attrs import frozen

from ..framework import Block, derived, equation, invariant, parameter, provides, reads
from .units import RATE

DEPRECIATION = parameter(
    0.025, "depreciation rate", "(0, 1]", typical=(0.01, 0.1), quantity="depreciation_rate"
)
_REAL_RATE = parameter(
    0.005,
    "steady-state risk-free real rate",
    "(-1, inf)",
    typical=(0, 0.01),
    quantity="steady_real_rate",
)
_PREMIUM = parameter(
    1.005,
    "steady-state gross finance premium",
    "[1, inf)",
    typical=(1, 1.02),
    quantity="steady_premium",
)
INSTALLATION_SAVING = reads(
    "installation costs that one more unit of capital saves",
    "pp",
    guess=0,
    quantity="installation_saving",
    optional=True,
)
BOND_PREMIUM = reads("value of holding safe bonds", RATE, quantity="bond_premium", optional=True)


@frozen(slots=False)
class RequiredReturn(Block):
    """In the steady state, capital earns the risk-free rate, the premium and its depreciation."""

    delta: float = DEPRECIATION
    r_ss: float = _REAL_RATE
    s_ss: float = _PREMIUM
    rk_ss = derived("s_ss*(1 + r_ss)", "steady-state gross return on capital")
    z_ss = derived("rk_ss - 1 + delta", "steady-state rental rate", "(0, inf)")


@frozen
class ReturnOnCapital(RequiredReturn):
    """Capital is priced so that its expected return covers the real rate and the premium."""

    linear = True

    rk = provides("realised return on capital", RATE, quantity="return_on_capital")
    Q = provides("price of capital", quantity="capital_price")
    r = provides("real rate", RATE, quantity="real_rate")
    z = reads("rental rate of capital", quantity="rental_rate")
    s = reads("finance premium", RATE, quantity="finance_premium", fallback=0)
    i = reads("policy rate", RATE, quantity="policy_rate")
    pi_c = reads("CPI inflation", RATE, quantity="inflation")
    saved = INSTALLATION_SAVING
    b = BOND_PREMIUM

    realised = equation("rk = (z_ss*z + (1 - delta)*Q + saved)/rk_ss - Q(-1)")
    arbitrage = equation("rk(+1) = r + s + b")
    fisher = equation("r = i - pi_c(+1)")

    present_value = invariant(
        "rk_ss*(Q + i - pi_c(+1) + s + b) = z_ss*z(+1) + (1 - delta)*Q(+1) + saved(+1);"
        "long_run(Q, s) < 0; long_run(Q, i) + long_run(Q, pi_c) = 0",
        "the price of capital is its rentals, discounted at the real rate plus the premium",
    )
    duration = invariant(
        "long_run(Q, s) = -rk_ss/z_ss*long_run(Q, z); long_run(Q, i) = long_run(Q, s)",
        "a lasting rise in either lowers it by the duration of the rentals",
    )
    required_return = invariant(
        "long_run(rk, s) = 1; long_run(r, i) = 1; long_run(rk, z) = 0",
        "in the long run capital earns what its finance costs, whatever the rental",
    )


@frozen
class FinancialAccelerator(Block):
    """The finance premium rises with entrepreneurs' leverage, which asset prices move.

    After Bernanke, Gertler and Gilchrist (1999).
    """

    linear = True
    role = "finance"

    kappa: float = parameter(
        0.05, "elasticity of the premium to leverage; 0 turns it off", "[0, inf)", typical=(0, 0.1)
    )
    leverage: float = parameter(
        2, "capital over entrepreneurs' net worth", "[1, inf)", typical=(1.2, 4)
    )
    survival: float = parameter(
        0.97, "probability that an entrepreneur survives the period", "(0, 1)", typical=(0.9, 0.98)
    )
    own_wage: float = parameter(
        0, "entrepreneurs' wage over their net worth", "[0, 1)", typical=(0, 0.01), optional=True
    )
    r_ss: float = _REAL_RATE
    s_ss: float = _PREMIUM

    s = provides("finance premium", RATE, quantity="finance_premium")
    nw = provides("entrepreneurs' net worth", quantity="net_worth")
    k = reads("capital", quantity="capital")
    Q = reads("price of capital", quantity="capital_price", fallback=0)
    rk = reads("realised return on capital", RATE, quantity="return_on_capital")
    r = reads("real rate", RATE, quantity="real_rate")
    u_s = reads("finance-premium shock", RATE, quantity="premium_disturbance", fallback=0)
    y = reads("output", quantity="output", optional=True)
    mc = reads("real marginal cost", quantity="marginal_cost", optional=True)

    premium = equation("s = -kappa*(nw - k - Q) + u_s")
    net_worth = equation(
        "nw = survival*(1 + r_ss)"
        "*(leverage*(s_ss*rk - r(-1) + (s_ss - 1)*(Q(-1) + k(-1))) + r(-1) + nw(-1))"
        " + own_wage*(y + mc)"
    )

    off = invariant(
        "s = u_s", "without the accelerator the premium is exogenous", when={"kappa": 0}
    )
    acceleration = invariant(
        "impact(nw, rk) > 0; impact(s, rk) <= 0; impact(s, k) >= 0; impact(s, k) = impact(s, Q)",
        "returns build net worth and lower the premium; assets bought on credit raise it",
    )
    only_leverage = invariant(
        "impact(s, k) = kappa; impact(s, rk) = -kappa*impact(nw, rk)",
        "assets and net worth move the premium only through their ratio",
    )
    retained = invariant(
        "impact(nw, nw(-1)) = survival*(1 + r_ss)",
        "survivors keep their net worth, with the interest that it saves",
    )
    levered_return = invariant(
        "impact(nw, rk) = leverage*s_ss*impact(nw, nw(-1))",
        "entrepreneurs earn the return on all their assets, not on their own stake alone",
    )
    spread = invariant(
        "impact(nw, k(-1)) = impact(nw, Q(-1));impact(nw, k(-1)) = impact(nw, rk)*(1 - 1/s_ss)",
        "assets bought on credit add only the premium that they earn",
    )
    debt_service = invariant(
        "impact(nw, r(-1)) = -(leverage - 1)*impact(nw, nw(-1))",
        "interest lowers net worth in proportion to debt",
    )
    labour_income = invariant(
        "impact(nw, y) = own_wage; impact(nw, mc) = own_wage",
        "their wage moves with what firms pay for inputs",
    )
    no_debt = invariant(
        "impact(nw, r(-1)) = 0", "without debt the rate does not matter", when={"leverage": 1}
    )


@frozen
class ExogenousPremium(Block):
    """No financial accelerator: the premium follows its own shock."""

    linear = True
    role = "finance"

    s = provides("finance premium", RATE, quantity="finance_premium")
    u_s = reads("finance-premium shock", RATE, quantity="premium_disturbance", fallback=0)

    premium = equation("s = u_s")

    one_for_one = invariant(
        "impact(s, u_s) = 1; long_run(s, u_s) = 1", "nothing amplifies the shock"
    )
