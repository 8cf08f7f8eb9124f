"""What ties a small economy to the world: risk sharing, a managed currency, and export prices."""

from attrs import frozen

from ..framework import Block, equation, invariant, parameter, provides, quantities, reads
from .tradables import EXPORT_SHARE, FOREIGN_INFLATION
from .units import RATE

_CURVATURE = parameter(
    1.607, "curvature of utility", "(0, inf)", typical=(1, 4), quantity="risk_aversion"
)
_HABIT = parameter(0.541, "external habit", "[0, 1)", typical=(0, 0.8), quantity="habit")
_EXPORT_PRICE = provides("export price in foreign currency", quantity="export_price")


@frozen
class RiskSharingHousehold(Block):
    """A household with an external habit, insured abroad through complete asset markets."""

    linear = True
    role = "household"

    sigma: float = _CURVATURE
    h: float = _HABIT

    c = provides("consumption", quantity="consumption")
    mu = provides("marginal utility of consumption", quantity="marginal_utility")
    q = reads("real exchange rate", quantity="real_exchange_rate")
    cstar = reads("foreign consumption, net of its habit", quantity="foreign_consumption")
    taste = reads("weight on today's utility", quantity="impatience", optional=True)
    meanings = quantities(real_rate="mu + taste - mu(+1) - taste(+1)")

    risk_sharing = equation("c = h*c(-1) + (1 - h)/sigma*(q + taste) + cstar")
    marginal_utility = equation("mu = -sigma/(1 - h)*(c - h*c(-1))")

    full_insurance = invariant(
        "mu + taste + q = -sigma/(1 - h)*cstar",
        "a unit of foreign currency adds as much utility at home as abroad",
    )
    habit = invariant(
        "long_run(c, q) = 1/sigma; impact(c, q) <= long_run(c, q)",
        "the habit delays the response of consumption, but does not change its size",
    )
    impatience = invariant(
        "impact(c, taste) = impact(c, q)",
        "insurance pays out when consumption is valued more, as when it is cheap",
    )


@frozen
class WorldRate(Block):
    """The rate at which foreigners, with the preferences of home, choose their consumption."""

    linear = True

    sigma: float = _CURVATURE
    h: float = _HABIT

    i_star = provides("foreign policy rate", RATE, quantity="foreign_rate")
    cstar = reads("foreign consumption, net of its habit", quantity="foreign_consumption")

    euler = equation("i_star = sigma/(1 - h)*(cstar(+1) - cstar)")

    growth = invariant(
        "(1 - h)*impact(i_star, cstar(+1)) = sigma; (1 - h)*impact(i_star, cstar) = -sigma",
        "the rate is high when foreigners expect to consume more tomorrow than today",
    )


@frozen
class ExchangeRateRule(Block):
    """The central bank moves the exchange rate in response to inflation."""

    linear = True
    role = "policy"

    zeta: float = parameter(-2.5, "response of depreciation to inflation", typical=(-3, 0))
    policy_lag: float = parameter(
        1, "weight of lagged against current inflation in the exchange-rate rule", "[0, 1]"
    )

    de = provides("nominal depreciation", RATE, quantity="currency_depreciation")
    pi_c = reads("CPI inflation", RATE, quantity="inflation")
    s_de = reads("shock to depreciation", RATE, quantity="exchange_rate_disturbance", fallback=0)

    rule = equation("de = zeta*(policy_lag*pi_c(-1) + (1 - policy_lag)*pi_c) + s_de")

    timing = invariant(
        "long_run(de, pi_c) = zeta", "the lag changes when it responds, not how much"
    )
    delay = invariant(
        "impact(de, pi_c) = 0",
        "with the full lag, today's inflation moves nothing",
        when={"policy_lag": 1},
    )
    shock = invariant("impact(de, s_de) = 1", "a shock weakens the currency one for one")
    no_delay = invariant(
        "impact(de, pi_c) = zeta",
        "without the lag the whole response comes at once",
        when={"policy_lag": 0},
    )


@frozen
class OnePriceExports(Block):
    """Exports are the tradable good, and sell abroad at its home price."""

    linear = True

    px = _EXPORT_PRICE
    q_T = reads("external real exchange rate")

    one_price = equation("px = -q_T")

    pass_through = invariant("impact(px, q_T) = -1", "foreign buyers get a depreciation in full")


@frozen(slots=False)
class ExportSectorPrice(Block):
    """Exporters set a price of their own, whose inflation is `pi_X`."""

    linear = True

    px = _EXPORT_PRICE
    rp_X = provides("export prices over the CPI")
    pi_X = reads("export-price inflation, in the currency in which it is sticky", RATE)
    q = reads("real exchange rate", quantity="real_exchange_rate")

    relative_price = equation("rp_X = q + px")
    lasting = invariant(
        "impact(px, pi_X) = 1; impact(px, px(-1)) = 1; impact(rp_X, pi_X) = 1",
        "a rise in export prices counts in full, and stays in their level",
    )


@frozen
class LocalCurrencyExports(ExportSectorPrice):
    """The export price is sticky in the buyers' currency."""

    pi_star = FOREIGN_INFLATION

    price_level = equation("px = px(-1) + pi_X - pi_star")

    no_pass_through = invariant(
        "impact(px, q) = 0; impact(rp_X, q) = 1",
        "a depreciation goes to exporters' margins, not to their buyers",
    )
    real_price = invariant(
        "impact(px, pi_star) = -1", "foreign inflation erodes a price that is not reset"
    )


@frozen
class ProducerCurrencyExports(ExportSectorPrice):
    """The export price is sticky in the home currency."""

    de = reads("nominal depreciation", RATE, quantity="currency_depreciation")
    pi_star = FOREIGN_INFLATION

    price_level = equation("px = px(-1) + pi_X - de - pi_star")

    pass_through = invariant(
        "impact(px, de) = -1; impact(rp_X, de) + impact(rp_X, q) = 0",
        "a depreciation goes to the buyers, not to exporters' margins",
    )
    real_price = invariant(
        "impact(px, pi_star) = -1", "foreign inflation erodes a price that is not reset"
    )


@frozen
class ExternalIndicators(Block):
    """Real depreciation, the gap between the two inflation rates, and the trade balance."""

    linear = True

    s_x: float = EXPORT_SHARE

    dq = provides("real depreciation", RATE)
    dq_T = provides("external real depreciation", RATE)
    pi_R = provides("non-tradable minus tradable inflation", RATE)
    tb = provides("trade balance", "% of GDP", quantity="trade_balance")
    q = reads("real exchange rate", quantity="real_exchange_rate")
    q_T = reads("external real exchange rate")
    pi_T = reads("tradable inflation", RATE)
    pi_N = reads("non-tradable inflation", RATE)
    x = reads("exports", quantity="exports")
    m = reads("imports", quantity="imports")
    px = reads("export price in foreign currency", quantity="export_price")
    pm = reads("import price in foreign currency", quantity="import_price", fallback=0)
    meanings = quantities(net_exports="s_x*(x - m)")

    real_depreciation = equation("dq = q - q(-1)")
    external_depreciation = equation("dq_T = q_T - q_T(-1)")
    dual_inflation = equation("pi_R = pi_N - pi_T")
    trade_balance = equation("tb = s_x*(px + x - pm - m)")

    balanced = invariant(
        "impact(tb, x) + impact(tb, m) = 0; impact(tb, px) + impact(tb, pm) = 0",
        "trade stays balanced if both volumes, or both prices, rise alike",
    )
    openness = invariant(
        "impact(tb, x) = s_x; impact(tb, px) = s_x",
        "exports count by their share of GDP, in volume as in price",
    )
    changes = invariant(
        "q = q(-1) + dq; q_T = q_T(-1) + dq_T", "depreciations add up to the exchange rates"
    )
    relative = invariant(
        "impact(pi_R, pi_N) = 1; impact(pi_R, pi_T) = -1",
        "inflation that both sectors share is no dual inflation",
    )
