"""Tables 2 to 5 of the paper, and the steady state that it prints."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import resources

import pandas as pd

from ...framework import Model
from ...framework.replication import Table

_TITLES = {
    2: "Table 2: the real exchange rate under nominal depreciation shocks",
    3: "Table 3: the real exchange rate under demand shocks",
    4: "Table 4: the real exchange rate under wage shocks",
    5: "Table 5: the external share of its variance in version B, with unlike sectors",
}


@cache
def printed_cells() -> pd.DataFrame:
    """A row for each cell. Its `settings` is the one parameter that is off its default."""
    with resources.files(__package__).joinpath("printed_tables.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file)


def changed(model: Model, setting: str) -> Model:
    name, _, value = setting.partition("=")
    return model.with_parameters(**{name: float(value)})


def statistics(model: Model, shock: str) -> dict[str, float]:
    """Unfiltered population moments of the real exchange rate, with one active shock."""
    moments = model.solve().moments(shocks=[shock])
    persistence = moments.autocorrelation(lags=12).loc[:, "q"]
    covariance = moments.covariance
    variance_ratio = covariance.at["dq", "dq"] / covariance.at["de", "de"]
    return {
        **{f"autocorr_q_{lag}": persistence[lag] for lag in (1, 4, 8, 12)},
        "external_share": covariance.at["dq_T", "dq"] / covariance.at["dq", "dq"],
        "var_ratio": variance_ratio,
        "std_ratio": variance_ratio**0.5,
        "corr_dq_de": moments.correlation.at["dq", "de"],
    }


def moment_tables(versions: Mapping[str, Model], reading: str, tag: str) -> Iterator[Table]:
    cells = printed_cells().assign(computed=float("nan"))
    for (version, setting, shock), case in cells.groupby(["version", "settings", "shock"]):
        found = statistics(changed(versions[version], setting), shock)
        cells.loc[case.index, "computed"] = case["statistic"].map(found)
    for number, title in _TITLES.items():
        rows, column = (
            (["settings"], "shock") if number == 5 else (["version", "statistic"], "settings")
        )
        table = cells[cells["table"] == number].set_index(rows)
        wide = table.pivot(columns=column).loc[table.index.unique()]
        name = f"table_{number}_{tag}"
        yield Table(name, title, wide["printed"], wide["computed"], tolerance=0.01, reading=reading)


def steady_state_levels(model: Model) -> pd.Series:
    """The levels behind the linear model. Goods prices are 1; imports cost as much as labour."""
    p = model.parameters
    bundle_per_capital = (p.r_ss / p.alpha) ** p.alpha_bar
    wage = (1 - p.alpha) * bundle_per_capital**-p.alpha
    c_per_capital = p.r_ss / (p.alpha * (1 + p.s_x)) - p.delta
    labour_per_capital = bundle_per_capital * p.n_sum / (1 + p.s_x)
    # Labour supply sets the scale of the economy.
    supply = wage * ((1 - p.h) * c_per_capital) ** -p.sigma * labour_per_capital**-p.varphi
    capital = supply ** (1 / (p.sigma + p.varphi))
    return pd.Series(
        {
            "real wage": wage,
            "capital": capital,
            "investment": p.delta * capital,
            "consumption": c_per_capital * capital,
            "labour": labour_per_capital * capital,
            "consumption over GDP": p.c_share,
            "n_T": p.n_T,
            "n_N": p.n_N,
        }
    )


def steady_state_table(model: Model) -> Table:
    printed = {
        "real wage": 1.212,
        "capital": 21.008,
        "investment": 0.525,
        "consumption": 2.076,
        "labour": 1.43,
        "consumption over GDP": 0.798,
        "n_T": 0.526,
        "n_N": 0.526,
    }
    return Table(
        "steady_state",
        "The steady state",
        pd.Series(printed).to_frame("level"),
        steady_state_levels(model).to_frame("level"),
        tolerance=0.001,
        reading="in either reading",
    )
