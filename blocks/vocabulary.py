"""The vocabulary: what a block can say that a variable, an innovation or a parameter is.

A variable is measured as its deviation from the steady state, as a fraction, for one period. For
an amount or a gross rate, that is the log deviation.
"""

from attrs import evolve

from ..framework import Quantity
from .units import RATE

_OF_GDP = "% of GDP"
_LASTING = "discount_factor*(1 - depreciation_rate)"

_ACTIVITY = {
    "output": Quantity("output", stand_in="output_gap", definition="domestic_demand + net_exports"),
    "output_gap": Quantity("output gap", stand_in="output"),
    "consumption": Quantity("consumption"),
    "poor_consumption": Quantity("consumption of the poor"),
    "added_consumption": Quantity("consumption of the added households"),
    "investment": Quantity("investment"),
    "capital": Quantity("capital"),
    "hours": Quantity("hours"),
    "employment": Quantity("employment", stand_in="hours"),
    "unemployment_gap": Quantity("unemployment gap", "pp"),
    "real_wage": Quantity("real wage"),
    "marginal_cost": Quantity("marginal cost", role="pricing"),
    "utilisation": Quantity("utilisation of capital"),
    "utilisation_cost": Quantity("cost of utilisation", _OF_GDP),
    "domestic_demand": Quantity("domestic demand", _OF_GDP),
    "composite_input": Quantity("composite of capital and labour", stand_in="output"),
    "composite_price": Quantity("price of the composite input", stand_in="marginal_cost"),
}
_PRICES = {
    "inflation": Quantity(
        "inflation", RATE, stand_in="producer_inflation", level="trend_inflation"
    ),
    "producer_inflation": Quantity(
        "producer price inflation", RATE, stand_in="inflation", level="trend_inflation"
    ),
    "core_inflation": Quantity("core inflation", RATE),
    "expected_inflation": Quantity("expected inflation", RATE, definition="inflation(+1)"),
    "wage_inflation": Quantity("wage inflation", RATE),
    "price_level": Quantity("price level"),
    "producer_price": Quantity("producer prices over the CPI"),
    "price_dispersion": Quantity("dispersion of prices"),
    "money_stock": Quantity("money stock"),
    "real_balances": Quantity("real balances"),
}
_RATES = {
    "policy_rate": Quantity("policy rate", RATE, rule_of="policy"),
    "real_rate": Quantity("real rate", RATE, definition="policy_rate - inflation(+1)"),
    "natural_rate": Quantity("natural real rate", RATE),
    "neutral_rate": Quantity("neutral real rate that policy aims at", RATE),
    "perceived_real_rate": Quantity(
        "real rate that households perceive", RATE, stand_in="real_rate"
    ),
    "real_rate_paid": Quantity(
        "real rate paid on wealth",
        RATE,
        definition=["policy_rate(-1) - inflation", "real_rate(-1)"],
        level="1 + household_rate",
    ),
    "rental_rate": Quantity("rental rate of capital"),
    "capital_price": Quantity(
        "price of capital",
        role="investment",
        definition=f"(1 - {_LASTING})*rental_rate(+1) + {_LASTING}*capital_price(+1) - real_rate",
    ),
    "return_on_capital": Quantity("return on capital", RATE),
    "installation_saving": Quantity("saving in installation costs", "pp"),
    "finance_premium": Quantity("finance premium", RATE, level="steady_premium"),
    "net_worth": Quantity("entrepreneurs' net worth"),
}
_INCOMES = {
    "welfare": Quantity("the household's discounted utility", "fraction"),
    "welfare_slope": Quantity("welfare's slope in the log of all consumption", "fraction"),
    "marginal_utility": Quantity(
        "marginal utility of consumption, against that of leisure",
        definition=[
            "-risk_aversion/(1 - habit)*(consumption - habit*consumption(-1))",
            "-risk_aversion*consumption",
        ],
    ),
    "disposable_income": Quantity("disposable income", stand_in="net_labour_income"),
    "net_labour_income": Quantity(
        "labour income",
        definition=[
            "(labour_share*(real_wage + hours) - taxes)/(labour_share - tax_share)",
            "real_wage + hours",
        ],
    ),
    "government_spending": Quantity("government spending"),
    "spending_to_output": Quantity(
        "government spending over GDP", _OF_GDP, definition="government_share*government_spending"
    ),
    "government_wedge": Quantity("output over private spending"),
    "taxes": Quantity("taxes", _OF_GDP),
    "transfers": Quantity("lump-sum transfers", _OF_GDP),
    "household_wealth": Quantity("households' wealth", "% of a quarter's GDP"),
    "government_debt": Quantity("government debt", "% of a quarter's GDP"),
}
_ABROAD = {
    "currency_depreciation": Quantity("currency depreciation", RATE),
    "real_exchange_rate": Quantity("real exchange rate"),
    "terms_of_trade": Quantity("foreign over home prices"),
    "exports": Quantity("exports"),
    "imports": Quantity("imports"),
    "net_exports": Quantity("net exports, in volumes", _OF_GDP),
    "trade_balance": Quantity("trade balance", _OF_GDP),
    "export_price": Quantity("export price in foreign currency"),
    "import_price": Quantity("import price in foreign currency"),
    "country_premium": Quantity("country premium", RATE),
    "foreign_output": Quantity("foreign output"),
    "foreign_consumption": Quantity("foreign consumption", stand_in="foreign_output"),
    "foreign_inflation": Quantity("foreign inflation", RATE, stand_in="foreign_core_inflation"),
    "foreign_core_inflation": Quantity("foreign core inflation", RATE),
    "foreign_rate": Quantity("foreign policy rate", RATE),
    "oil_price": Quantity("real oil price"),
    "oil_inflation": Quantity("oil inflation, in foreign currency", RATE),
    "oil_price_growth": Quantity("growth of the real oil price"),
}
_PROCESSES = {
    "technology": Quantity("technology"),
    "technology_growth": Quantity("growth of technology"),
    "policy_disturbance": Quantity("disturbance to the policy rule", RATE),
    "cost_push": Quantity("disturbance to the Phillips curve", RATE),
    "wage_markup": Quantity("wage markup"),
    "demand_elasticity": Quantity("elasticity of demand for a firm's good"),
    "payroll_tax": Quantity("gross payroll tax"),
    "impatience": Quantity("weight on today's utility"),
    "work_disutility": Quantity("weight on the disutility of work, against consumption"),
    "consumption_disturbance": Quantity("disturbance to consumption"),
    "investment_disturbance": Quantity("disturbance to investment"),
    "investment_efficiency": Quantity("efficiency of investment"),
    "premium_disturbance": Quantity("disturbance to the finance premium", RATE),
    "bond_premium": Quantity("value of holding safe bonds", RATE),
    "exchange_rate_disturbance": Quantity("disturbance to the exchange rate", RATE),
    "lending_drag": Quantity("drag from tight lending"),
    "job_risk": Quantity("probability of job loss", "pp"),
}
_INNOVATIONS = {
    "monetary_shock": Quantity(
        "monetary shock",
        RATE,
        process="policy_disturbance",
        rule_of="policy",
        called=("rate cut", "rate rise"),
        moves="policy_rate",
    ),
    "technology_shock": Quantity("technology shock"),
    # No unit: in some models it is a share of GDP, and in others of spending.
    "spending_shock": Quantity("government spending shock", ""),
    "demand_shock": Quantity("demand shock"),
    "cost_push_shock": Quantity("cost-push shock", RATE, process="cost_push"),
    "wage_shock": Quantity("wage shock"),
    "exchange_rate_shock": Quantity(
        "exchange-rate shock", RATE, process="exchange_rate_disturbance"
    ),
    "foreign_demand_shock": Quantity("foreign demand shock"),
}
_PARAMETERS = {
    "discount_factor": "discount factor",
    "risk_aversion": "inverse elasticity of intertemporal substitution",
    "habit": "external habit",
    "inverse_frisch": "inverse Frisch elasticity",
    "work_weight": "weight on the disutility of work",
    "depreciation_rate": "depreciation rate",
    "capital_share": "capital share",
    "labour_share": "labour income over GDP",
    "household_labour_weight": "households' share of labour",
    "fixed_cost": "fixed cost over output",
    "investment_share": "steady-state investment over GDP",
    "government_share": "steady-state government spending over GDP",
    "tax_share": "steady-state taxes over GDP",
    "trend_growth": "gross trend growth",
    "trend_inflation": "gross trend inflation",
    "steady_real_rate": "steady-state net real rate",
    "steady_premium": "steady-state gross finance premium",
    "price_stickiness": "probability that a price is not reset",
    "price_indexation": "price indexation",
    "price_adjustment_cost": "cost of changing prices",
    "variety_elasticity": "elasticity between varieties",
    "inverse_demand_elasticity": "inverse elasticity of demand",
    "wage_stickiness": "probability that a wage is not reset",
    "wage_indexation": "wage indexation",
    "labour_elasticity": "elasticity between labour types",
    "investment_adjustment_cost": "cost of changing investment",
    "rate_smoothing": "interest-rate smoothing",
    "inflation_response": "response of policy to inflation",
    "output_response": "response of policy to output",
    "exchange_rate_anchor": "weight of the expected exchange rate",
}

VOCABULARY = {
    **_ACTIVITY,
    **_PRICES,
    **_RATES,
    **_INCOMES,
    **_ABROAD,
    **_PROCESSES,
    **_INNOVATIONS,
    **{name: Quantity(meaning, "") for name, meaning in _PARAMETERS.items()},
    "household_rate": Quantity(
        "steady-state real rate that households face", "", definition="1/discount_factor - 1"
    ),
    "capital_adjustment_cost": Quantity("cost of changing capital", "", role="investment"),
}
_COMMON = [
    "output",
    "output_gap",
    "consumption",
    "investment",
    "inflation",
    "producer_inflation",
    "policy_rate",
    "real_rate",
]
VOCABULARY |= {name: evolve(VOCABULARY[name], is_common=True) for name in _COMMON}

# What the innovation of each process is.
SHOCKS = {
    **{known.process: name for name, known in _INNOVATIONS.items() if known.process},
    **dict.fromkeys(["technology", "technology_growth"], "technology_shock"),
    **dict.fromkeys(
        ["government_spending", "spending_to_output", "government_wedge"], "spending_shock"
    ),
    "wage_markup": "wage_shock",
    "foreign_output": "foreign_demand_shock",
}
