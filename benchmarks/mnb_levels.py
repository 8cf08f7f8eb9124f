"""The forecasting record of `mnb_levels()`, as ratios of its errors to those of a random walk.

    python benchmarks/mnb_levels.py FOLDER [--all]

FOLDER holds `hungary.csv`, with the columns of `MNB_LEVELS_OBSERVABLES`. The model was chosen on
Hungary in 2011-2019, which is scored by default. `--all` adds 2020-2023, and every other country
whose CSV file is in the folder; its exchange rate is the column that starts with `eur`.

Each forecast uses the data from 2002Q1 up to its origin, and the parameters stay fixed. The first
origin is the quarter before a window, and only outcomes within the window count. The random walk
repeats the last value of the series that is scored.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from macroblocks.assembled_models import MNB_LEVELS_OBSERVABLES, mnb_levels

START, HORIZONS = "2002Q1", (1, 4, 8)
CHOSEN_ON, LATER = ("2011Q1", "2019Q4"), ("2020Q1", "2023Q4")
YEAR_ON_YEAR = {"GDP growth": "y", "CPI inflation": "p", "core inflation": "p_core"}
AS_LEVELS = {"policy rate": "rate", "exchange rate": "fx"}


def read(path: Path) -> pd.DataFrame:
    data = pd.read_csv(path, index_col=0)
    data.index = pd.PeriodIndex(data.index, freq="Q")
    return data.rename(columns=lambda name: "eurhuf" if name.startswith("eur") else name)


def scored(levels: pd.DataFrame) -> pd.DataFrame:
    growth = {label: levels[name].diff(4) for label, name in YEAR_ON_YEAR.items()}
    return pd.DataFrame(growth | {label: levels[name] for label, name in AS_LEVELS.items()})


def errors(solution, data: pd.DataFrame, first: str, last: str) -> pd.DataFrame:
    """Outcome minus forecast, by method, horizon and quarter."""
    data = data.loc[:last]
    published = pd.DataFrame({v: data[o.column] for v, o in MNB_LEVELS_OBSERVABLES.items()})
    levels = np.log(published.drop(columns="rate")).assign(rate=published["rate"])
    outcomes = scored(levels)
    rows = {}
    for origin in pd.period_range(pd.Period(first) - 1, pd.Period(last) - 1):
        known = data.loc[:origin]
        history = solution.filter(known, observables=MNB_LEVELS_OBSERVABLES, start=START)
        ahead = history.forecast(periods=max(HORIZONS)).mean[levels.columns]
        forecast = scored(pd.concat([levels.loc[:origin], ahead]))
        for horizon in HORIZONS:
            if (quarter := origin + horizon) <= pd.Period(last):
                outcome = outcomes.loc[quarter]
                rows["model", horizon, quarter] = outcome - forecast.loc[quarter]
                rows["random walk", horizon, quarter] = outcome - outcomes.loc[origin]
    return pd.DataFrame(rows).T.rename_axis(["method", "horizon", "quarter"])


def ratios(errors: pd.DataFrame) -> pd.DataFrame:
    rmse = (errors**2).groupby(["method", "horizon"]).mean() ** 0.5
    table = (rmse.loc["model"] / rmse.loc["random walk"]).T
    return table.assign(**{"geometric mean": table.prod(axis=1) ** (1 / len(HORIZONS))})


def main(folder: Path, everything: bool) -> None:
    solution = mnb_levels().solve()
    hungary = folder / "hungary.csv"
    others = sorted(set(folder.glob("*.csv")) - {hungary}) if everything else []
    for path in [hungary, *others]:
        data = read(path)
        for first, last in [CHOSEN_ON, LATER] if everything else [CHOSEN_ON]:
            print(f"\n{path.stem}, {first}-{last}")
            table = ratios(errors(solution, data, first, last))
            print(table.to_string(float_format="{:.2f}".format))
        history = solution.filter(
            data, observables=MNB_LEVELS_OBSERVABLES, start=START, end=CHOSEN_ON[1]
        )
        gap = 100 * history.smoothed["gdp"]
        print(f"\n{path.stem}, output gap in %, on the data to {CHOSEN_ON[1]}")
        print(gap.groupby(gap.index.year).mean().round(1).to_frame().T.to_string(index=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true", help="add 2020-2023 and other countries")
    arguments = parser.parse_args()
    main(arguments.folder, arguments.all)
