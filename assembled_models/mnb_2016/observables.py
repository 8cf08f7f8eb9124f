"""How six Hungarian and euro-area series enter the MNB model, and a simulated file of them."""

from pathlib import Path
from types import MappingProxyType

from ...framework import Observable

# Prices enter year on year, as the published indices are not seasonally adjusted.
MNB_OBSERVABLES = MappingProxyType(
    {
        "gdp": Observable("gdp", "log", "hp_cycle", "demean"),
        "y_star": Observable("ea_gdp", "log", "hp_cycle", "demean"),
        "i": Observable("rate_policy", "/400", "hp_cycle", "demean"),
        "de": Observable("eurhuf", "log", "diff", "demean"),
        "pi_yoy": Observable("hicp", "log", "yoy", "demean"),
        "core_yoy": Observable(
            "hicp_core", "log", "yoy", "demean", equals="pi_1 + pi_1(-1) + pi_1(-2) + pi_1(-3)"
        ),
    }
)

# Drawn from the model by `simulate_data.py`. None of it is a statistic.
MNB_SIMULATED_DATA = Path(__file__).with_name("simulated_data.csv")
