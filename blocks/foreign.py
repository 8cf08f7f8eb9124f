"""The rest of the world, on which a small open economy has no effect."""

from functools import cache
from typing import Any

from attrs import field, frozen

from ..framework import (
    Block,
    Model,
    ModelError,
    computed,
    equation,
    innovation,
    invariant,
    parameter,
    provides,
    reads,
)
from .autoregression import VAR, variable_names
from .policy import TaylorRule
from .processes import AR1
from .shares import GENERAL_GOODS_WEIGHT
from .units import RATE

_OIL_GROWTH = parameter(0.6, "persistence of the growth of the real oil price", typical=(0, 0.9))
_OIL_LEVEL = parameter(
    0.98,
    "persistence of the level of the real oil price; 1 makes a rise permanent",
    typical=(0.8, 0.99),
)
_FOREIGN = {
    "pi_u": ("foreign core inflation", RATE),
    "y_star": ("foreign output", "%"),
    "i_star": ("foreign policy rate", RATE),
}
_QUANTITIES = {
    "pi_u": "foreign_core_inflation",
    "y_star": "foreign_output",
    "i_star": "foreign_rate",
}


@frozen(slots=False)
class ForeignParameters(Block):
    """What the structural foreign economy and its VAR have in common."""

    linear = True
    role = "foreign"

    phi_1: float = parameter(
        0.55, "forward weight in the foreign Phillips curve", "[0, 1]", typical=(0.52, 0.7)
    )
    phi_2: float = parameter(
        0.005, "slope of the foreign Phillips curve", "[0, inf)", typical=(0.003, 0.02)
    )
    phi_3: float = parameter(0.55, "forward weight in foreign demand", "[0, 1]", typical=(0.5, 0.7))
    phi_4: float = parameter(
        0.75, "response of foreign demand to the real rate", "[0, inf)", typical=(0.3, 1)
    )
    phi_5: float = parameter(0.9, "foreign interest-rate smoothing", "[0, 1)", typical=(0.7, 0.92))
    phi_6: float = parameter(
        1.5, "foreign response to expected annual inflation", "[0, inf)", typical=(1.3, 2.5)
    )
    phi_7: float = parameter(0.25, "foreign response to the output gap", typical=(0.1, 0.5))

    pi_u = provides(*_FOREIGN["pi_u"], quantity="foreign_core_inflation")
    y_star = provides(*_FOREIGN["y_star"], quantity="foreign_output")
    eps_y_star = innovation(0.003, "foreign demand shock", quantity="foreign_demand_shock")


@frozen
class ForeignEconomy(ForeignParameters):
    """A three-equation New Keynesian economy, with lags in inflation and in demand."""

    pi_star = reads("foreign CPI inflation", RATE, quantity="foreign_inflation")

    phillips_curve = equation("pi_u = phi_1*pi_u(+1) + (1 - phi_1)*pi_u(-1) + phi_2*y_star")
    demand = equation(
        "y_star = phi_3*y_star(+1) + (1 - phi_3)*y_star(-1) - phi_4*(i_star - pi_star(+1))"
        " + eps_y_star"
    )
    central_bank = (
        TaylorRule()
        .with_parameters(r_growth=0)
        .substitute(eps_i=0, T_pi=4, lead_pi=1, r_growth=0)
        .rename(
            i="i_star", pi_c="pi_star", gdp="y_star", rho_i="phi_5", r_pi="phi_6", r_gdp="phi_7"
        )
        .with_meanings(i_star=_FOREIGN["i_star"])
        .with_quantities(
            foreign_rate="i_star", foreign_inflation="pi_star", foreign_output="y_star"
        )
        .with_quantities(monetary_shock=None, rate_smoothing=None)
        .with_quantities(inflation_response=None, output_response=None)
        .with_role("foreign")
    )

    natural_rate = invariant(
        "impact(pi_u, pi_u(+1)) + impact(pi_u, pi_u(-1)) = 1",
        "steady inflation needs no output gap: the Phillips curve is vertical",
    )
    no_pull = invariant(
        "impact(y_star, y_star(+1)) + impact(y_star, y_star(-1)) = 1;"
        "impact(y_star, eps_y_star) = 1",
        "unless the central bank leans against it, an output gap sustains itself",
        when={"phi_7": 0},
    )
    fisher = invariant(
        "sum(impact(y_star, pi_star(+j)) for j in 1..4) = 0; impact(y_star, pi_star(+1)) >= 0",
        "inflation that the policy rate matches at once leaves demand alone",
        when={"phi_5": 0, "phi_6": 1, "phi_7": 0},
    )
    signs = invariant(
        "impact(y_star, i_star(-1)) <= 0; impact(pi_u, eps_y_star) >= 0",
        "higher rates lower demand, and demand raises inflation",
        when={"phi_7": "abs(phi_7)"},
    )
    transmission = invariant(
        "impact(pi_u, pi_u(+1)) = phi_1; impact(pi_u, eps_y_star) = phi_2;"
        "impact(y_star, i_star(-1)) = -phi_4*phi_5",
        "the rate moves demand, and demand moves inflation, within the quarter",
        when={"phi_7": 0},
    )


@frozen
class WorldPrices(Block):
    """Inflation in oil, farm goods and the foreign CPI, from real prices and core inflation."""

    linear = True

    b_star: float = GENERAL_GOODS_WEIGHT

    pi_oil = provides("oil inflation, in foreign currency", RATE)
    pi_agri = provides("farm-goods inflation, in foreign currency", RATE)
    pi_star = provides("foreign CPI inflation", RATE, quantity="foreign_inflation")
    pi_u = reads(*_FOREIGN["pi_u"], quantity="foreign_core_inflation")
    oil = reads("real oil price", quantity="oil_price")
    food = reads("real price of farm goods")

    oil_price = equation("pi_oil = pi_u + oil - oil(-1)")
    farm_price = equation("pi_agri = pi_u + food - food(-1)")
    cpi = equation("pi_star = b_star*pi_u + (1 - b_star)*pi_oil")

    homogeneity = invariant(
        "impact(pi_star, pi_u) = 1; impact(pi_agri, pi_u) = 1", "all prices share core inflation"
    )
    level_effect = invariant(
        "impact(pi_star, oil) >= 0; long_run(pi_star, oil) = 0; long_run(pi_agri, food) = 0",
        "a lasting rise in a real price raises inflation only once",
    )
    pass_through = invariant(
        "impact(pi_oil, oil) = 1; impact(pi_agri, food) = 1",
        "a rise in a real price is that good's inflation in the same quarter",
    )


@frozen
class OilPrice(Block):
    """A real price whose growth fades, and whose level then returns slowly."""

    linear = True

    rho_oil: float = _OIL_GROWTH
    rho_oil_level: float = _OIL_LEVEL

    growth = (
        AR1()
        .rename(z="u_oil", rho="rho_oil", eps_z="eps_oil")
        .with_parameters(sigma_oil=0.05)
        .with_meanings(
            u_oil="growth of the real oil price",
            eps_oil="oil-price shock",
            sigma_oil="standard deviation of oil-price shock",
        )
        .with_quantities(oil_price_growth="u_oil")
    )
    level = (
        AR1()
        .substitute(eps_z="u_oil")
        .rename(z="oil", rho="rho_oil_level")
        .with_meanings(oil="real oil price")
        .with_quantities(oil_price="oil")
    )

    hump = invariant(
        "oil = (rho_oil + rho_oil_level)*oil(-1) - rho_oil*rho_oil_level*oil(-2) + eps_oil",
        "the price has two roots, so a shock can build up before it fades",
    )


_SOURCES = [*(f"phi_{n}" for n in range(1, 8)), "b_star", "rho_oil", "rho_oil_level"]
_TERMS = [
    *(("A1", variable, f"{variable}(-1)") for variable in _FOREIGN),
    ("B", "oil", "oil"),
    ("B", "u_oil", "u_oil"),
    ("C", "eps_y_star", "eps_y_star"),
]


@cache
def _world() -> Model:
    return Model([ForeignEconomy(), WorldPrices().substitute(food=0), OilPrice()])


def _reduced_form(*values: float) -> list[float]:
    solution = _world().with_parameters(**dict(zip(_SOURCES, values, strict=True))).solve()
    rule = solution.P.join(solution.Q)
    return rule.loc[list(_FOREIGN), [name for _, name, _ in _TERMS]].to_numpy().ravel().tolist()


def _reduced_equation(variable: str) -> Any:
    terms = [f"{matrix}_{variable}_{name}*{term}" for matrix, name, term in _TERMS]
    return equation(f"{variable} = {' + '.join(terms)}")


_NEXT_OIL = "rho_oil_level*oil + rho_oil*u_oil"


def _forecast(variable: str) -> str:
    """What the VAR expects of `variable` next period."""
    own = " + ".join(f"A1_{variable}_{v}*{v}" for v in _FOREIGN)
    return f"({own} + B_{variable}_oil*({_NEXT_OIL}) + B_{variable}_u_oil*rho_oil*u_oil)"


@frozen
class SolvedForeignEconomy(ForeignParameters):
    """The VAR(1) that `ForeignEconomy` solves to, with this quarter's oil price as a regressor."""

    b_star: float = GENERAL_GOODS_WEIGHT
    rho_oil: float = _OIL_GROWTH
    rho_oil_level: float = _OIL_LEVEL

    i_star = provides(*_FOREIGN["i_star"], quantity="foreign_rate")
    oil = reads("real oil price", quantity="oil_price", fallback=0)
    u_oil = reads("growth of the real oil price", quantity="oil_price_growth", fallback=0)

    coefficients = computed(
        _reduced_form,
        given=", ".join(_SOURCES),
        gives={
            f"{matrix}_{variable}_{name}": f"effect of {term} on {variable}"
            for variable in _FOREIGN
            for matrix, name, term in _TERMS
        },
    )

    inflation = _reduced_equation("pi_u")
    output = _reduced_equation("y_star")
    rate = _reduced_equation("i_star")

    signs = invariant(
        "impact(y_star, eps_y_star) > 0; impact(y_star, i_star(-1)) < 0",
        "a demand shock raises output, and a high rate inherited lowers it",
    )
    rational = invariant(
        f"pi_u = phi_1*{_forecast('pi_u')} + (1 - phi_1)*pi_u(-1) + phi_2*y_star",
        "the VAR's own forecasts satisfy the Phillips curve",
    )
    rational_demand = invariant(
        f"y_star = phi_3*{_forecast('y_star')} + (1 - phi_3)*y_star(-1) + eps_y_star"
        f" - phi_4*(i_star - {_forecast('pi_u')} - (1 - b_star)*({_NEXT_OIL} - oil))",
        "they satisfy the demand curve too",
    )


@frozen
class ForeignVAR(VAR):
    """The foreign economy as a `VAR` in its core inflation, output and policy rate.

    Without `lags` it is the VAR that `ForeignEconomy` solves to at the model's parameters, with
    this quarter's `oil` and `u_oil` as regressors, so swapping it in changes no response.
    `ForeignVAR.fit(data)` estimates one.
    """

    role = "foreign"

    variables: tuple[str, ...] = field(default=tuple(_FOREIGN), converter=variable_names)

    def declare(self) -> dict[str, Any]:
        if self.lags is not None:
            members = super().declare()
            meanings = {name: _FOREIGN[name] for name in self.variables if name in _FOREIGN}
            equations = members["equations"].with_meanings(**meanings)
            tags = {_QUANTITIES[name]: name for name in meanings}
            return members | {"equations": equations.with_quantities(**tags)}
        if self != ForeignVAR(name=self.name):
            raise ModelError(
                f"block `{self.name}` has settings of its own, but no `lags`.",
                hint="give the lag matrices too, or no setting at all for the default VAR.",
                blocks=[self.name],
            )
        return {"equations": SolvedForeignEconomy()}
