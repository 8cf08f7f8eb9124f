"""How Hungarian and euro-area series enter the MNB models, and a simulated file of them."""

from pathlib import Path
from types import MappingProxyType

from ...framework import Observable

_COLUMNS = {
    "gdp": ("GDP", ""),
    "ea_gdp": ("euro-area GDP", ""),
    "hicp": ("consumer prices", ""),
    "hicp_core": ("core consumer prices", ""),
    "rate_policy": ("policy rate", "% a year"),
    "eurhuf": ("exchange rate", "forint per euro"),
    "brent_eur": ("Brent oil price", "euro a barrel"),
}


def _column(column: str, *steps: str, equals: str | None = None) -> Observable:
    meaning, unit = _COLUMNS[column]
    return Observable(column, *steps, equals=equals, meaning=meaning, unit=unit)


# Prices enter year on year, as the published indices are not seasonally adjusted.
MNB_OBSERVABLES = MappingProxyType(
    {
        "gdp": _column("gdp", "log", "hp_cycle", "demean"),
        "y_star": _column("ea_gdp", "log", "hp_cycle", "demean"),
        "i": _column("rate_policy", "/400", "hp_cycle", "demean"),
        "de": _column("eurhuf", "log", "diff", "demean"),
        "pi_yoy": _column("hicp", "log", "yoy", "demean"),
        "core_yoy": _column(
            "hicp_core", "log", "yoy", "demean", equals="pi_1 + pi_1(-1) + pi_1(-2) + pi_1(-3)"
        ),
    }
)

# The model's own trends and seasonal patterns take the place of means and HP trends.
MNB_LEVELS_OBSERVABLES = MappingProxyType(
    {
        "y": _column("gdp", "log"),
        "p": _column("hicp", "log"),
        "p_core": _column("hicp_core", "log"),
        "rate": _column("rate_policy", "/400"),
        "fx": _column("eurhuf", "log"),
        "y_ea": _column("ea_gdp", "log"),
        "brent": _column("brent_eur", "log"),
    }
)

# Drawn from the model by `simulate_data.py`. None of it is a statistic.
MNB_SIMULATED_DATA = Path(__file__).with_name("simulated_data.csv")
