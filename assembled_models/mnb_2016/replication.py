"""The paper's experiments, and what it says of them, beside our calibration's responses.

Where the paper gives no number, the check states our threshold.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from ...framework import Model, ModelError
from ...framework.replication import Claim, Claims, Illustration, Replication
from .experiments import MNB_EXPERIMENTS
from .model import mnb
from .two_period import two_period_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTES = (
    "The paper prints no parameter value. The calibration is ours, and was tuned towards these "
    "claims, so a claim that holds is a target met and no independent evidence.",
    "Figures are responses in percent, or points for rates. Year 1 is the mean of periods 0 to 3, "
    "and a peak is taken over 20 periods. `currency` cumulates depreciation, and `prices` CPI "
    "inflation. c_1 is the consumption of savers, and c_2 that of the indebted.",
)
_OVERRIDING = (
    "An experiment's own changes come after the variant's: claim 3 sets kappa, claims 4 and 5 set "
    "a0_2, and claims 10 and 11 swap the policy rule for a fixed rate."
)
_SHOWN = ["gdp", "c_1", "c_2", "invest", "x", "emp", "i", "pi_yoy", "de"]


def replication(model: Model | None = None) -> Replication:
    """Békési and others (2016): the MNB model's experiments, 15 claims, the two-period figure."""
    if model is None:
        model, notes, experiments = mnb(), [*_NOTES], list(MNB_EXPERIMENTS)
        claims = [claim for group in _GROUPS for claim in group(model)]
    else:
        notes = [*_NOTES, _OVERRIDING]
        experiments, claims = [*_runnable(model, notes)], [*_triable(model, notes)]
    figures = [
        Illustration(name, MNB_EXPERIMENTS[name].summary, partial(_figure, model, name))
        for name in experiments
    ]
    return Replication(
        "Békési, Köber, Kucsera, Várnai and Világi (2016): the forecasting model of the MNB",
        [
            Claims("claims", "The paper's claims", claims),
            *figures,
            Illustration("two_period", "Precautionary saving in two periods", two_period_figure),
        ],
        notes=notes,
    )


def _runnable(model: Model, notes: list[str]) -> Iterator[str]:
    """The experiments that a variant can run. The others get a note."""
    model.solve()
    for name in MNB_EXPERIMENTS:
        try:
            _response(model, name)
        except ModelError as error:
            notes.append(f"The experiment `{name}` cannot be run: {error.message}")
        else:
            yield name


def _triable(model: Model, notes: list[str]) -> Iterator[Claim]:
    """The claims that can be tried on a variant. The others get a note."""
    tried = set()
    for group in _GROUPS:
        with suppress(ModelError, KeyError, AttributeError):  # the last two for a name that is gone
            for claim in group(model):
                tried.add(claim.label)
                yield claim
    if lost := [str(number) for number in range(1, 16) if str(number) not in tried]:
        notes.append(
            "These claims are left out, as they need an experiment, a variable or a parameter that "
            f"the variant does not have: {', '.join(lost)}."
        )


def _response(model: Model, experiment: str) -> pd.DataFrame:
    return MNB_EXPERIMENTS[experiment].run(model, periods=20).response


def _figure(model: Model, experiment: str) -> Figure:
    """A variant of the rate cut is drawn over the rate cut itself."""
    paths: pd.DataFrame | dict[str, pd.DataFrame] = _response(model, experiment)
    if experiment.startswith("monetary_"):
        paths = {name: _response(model, name) for name in ("monetary", experiment)}
    shown = [name for name in _SHOWN if name in model.variables]
    return model.plot(paths, variables=shown, title=MNB_EXPERIMENTS[experiment].summary)


def _percent(model: Model, experiment: str) -> pd.DataFrame:
    paths = 100 * _response(model, experiment)
    return paths.assign(currency=paths["de"].cumsum(), prices=paths["pi_c"].cumsum())


def _year(paths: pd.DataFrame, year: int = 1) -> pd.Series:
    return paths.iloc[4 * year - 4 : 4 * year].mean()


def _figures(values: pd.Series, when: str, names: str) -> dict[str, float]:
    return {f"{name} {when}": values[name] for name in names.split()}


def _moves(values: pd.Series, when: str, *, up: str = "", down: str = "") -> dict[str, bool]:
    return {
        **{f"{name} is up {when}": values[name] > 0 for name in up.split()},
        **{f"{name} is down {when}": values[name] < 0 for name in down.split()},
    }


def _first_year(
    label: int,
    statement: str,
    paths: pd.DataFrame,
    *,
    up: str = "",
    down: str = "",
    figures: dict[str, float] | None = None,
    checks: dict[str, bool] | None = None,
) -> Claim:
    """A claim about which variables go `up` and `down` in year 1, and any other `checks`."""
    first = _year(paths)
    return Claim(
        label,
        statement,
        _figures(first, "in year 1", f"{up} {down}") | (figures or {}),
        _moves(first, "in year 1", up=up, down=down) | (checks or {}),
    )


def _rate_cut(model: Model) -> Iterator[Claim]:
    cut = _percent(model, "monetary")
    peak, first = cut.max(), _year(cut)
    yield Claim(
        1,
        "A rate cut weakens the currency, and raises demand, inflation, exports and investment.",
        {"currency after a year": cut.currency[3]}
        | _figures(peak, "at peak", "gdp invest x pi_yoy"),
        _moves(first, "in year 1", up="currency gdp c pi_yoy x invest"),
    )
    below = cut.index[cut.c_1 < 0]
    yield _first_year(
        2,
        "The indebted then consume more. Savers do so at first, but cut back from the end of "
        "year 2.",
        cut,
        up="c_1 c_2",
        figures={"first period with c_1 down": below.min(), "last": below.max()},
        checks={
            "c_2 stays up": (cut.c_2 > 0).all(),
            "c_1 is down in periods 7 to 11": (cut.c_1.loc[7:11] < 0).all(),
        },
    )


def _accelerator(model: Model) -> Iterator[Claim]:
    cut = _percent(model, "monetary")
    peak, without = cut.max(), _percent(model, "monetary_no_accelerator").max()
    yield _first_year(
        3,
        "The financial accelerator lowers the premium, and amplifies investment and output.",
        cut,
        down="s",
        figures=_figures(peak, "at peak", "invest gdp")
        | _figures(without, "without", "invest gdp"),
        checks={f"{name} peaks higher": peak[name] > without[name] for name in ("invest", "gdp")},
    )


def _wealth(model: Model) -> Iterator[Claim]:
    cut, equal = _percent(model, "monetary"), _percent(model, "monetary_equal_wealth")
    peak = cut.max()
    ratio = peak.c / equal.c.max()
    yield Claim(
        4,
        "Unequal wealth nearly doubles the peak of consumption.",
        {"c at peak": peak.c, "with equal wealth": equal.c.max(), "ratio": ratio},
        {"the ratio is between 1.7 and 2": 1.7 <= ratio <= 2},
    )
    gap = 100 * (cut.pi_yoy - equal.pi_yoy).abs().max()
    yield Claim(
        5,
        "It also changes inflation by about 5 basis points.",
        {"largest change in pi_yoy, in basis points": gap},
        {"the change is between 2.5 and 10 basis points": 2.5 <= gap <= 10},
    )


def _premium(model: Model) -> Iterator[Claim]:
    premium = _percent(model, "premium")
    yield _first_year(
        6,
        "A higher finance premium lowers investment, and consumption a little. The bank eases, "
        "the currency weakens, and prices rise slightly.",
        premium,
        up="currency prices",
        down="invest c i",
        checks={"c falls less than invest": premium.c.min() > premium.invest.min()},
    )


def _slump(model: Model) -> Iterator[Claim]:
    slump = _percent(model, "foreign_demand")
    yield _first_year(
        7,
        "Weaker foreign demand lowers exports, output, investment, wages and consumption, that of "
        "the indebted most. Easing and depreciation make up for the disinflation.",
        slump,
        up="currency",
        down="x gdp invest w c_1 c_2 i",
        figures={"prices after two years": slump.prices[7]},
        checks={
            "c_2 falls more than c_1": _year(slump).c_2 < _year(slump).c_1,
            "prices are within 0.05 of the baseline after two years": abs(slump.prices[7]) < 0.05,
        },
    )


def _oil(model: Model) -> Iterator[Claim]:
    oil = _percent(model, "oil")
    peaks_in, troughs_in = oil.idxmax(), oil.idxmin()
    yield _first_year(
        8,
        "Dearer oil raises prices, core prices later. The bank tightens, the currency strengthens, "
        "and consumption declines slowly.",
        oil,
        up="pi_c pi_1 i",
        down="currency c",
        figures=_figures(peaks_in, "peaks in period", "pi_c pi_1")
        | _figures(troughs_in, "is lowest in period", "c"),
        checks={
            "core inflation peaks later": peaks_in.pi_1 > peaks_in.pi_c,
            "c is lowest after year 1": troughs_in.c > 3,
        },
    )
    yield _first_year(
        9,
        "It also lowers profits, the demand for labour and output.",
        oil,
        down="pro emp gdp",
        figures=_figures(_year(oil, 2), "in year 2", "emp gdp"),
        checks=_moves(_year(oil, 2), "in year 2", down="emp gdp"),
    )


def _depreciation(model: Model) -> Iterator[Claim]:
    weak = _percent(model, "depreciation")
    yield _first_year(
        10,
        "With the rate fixed, a depreciation of 1% adds less than 0.2% to prices in two years, "
        "and raises output, exports, investment and employment.",
        weak,
        up="gdp x invest emp",
        figures={"prices after two years": weak.prices[7]},
        checks={"prices are up by less than 0.2": 0 < weak.prices[7] < 0.2},
    )
    yield _first_year(
        11,
        "It raises exporters' profits, and consumption permanently, that of the indebted most. The "
        "model has only total profits, `pro`.",
        weak,
        up="pro c_1 c_2",
        figures={"pro on impact": weak.pro[0], "c in year 5": _year(weak, 5).c},
        checks={
            "c stays up after year 1": (weak.c.loc[4:] > 0).all(),
            "c_2 rises more than c_1": (weak.c_2 > weak.c_1).all(),
        },
    )


def _consumption(model: Model) -> Iterator[Claim]:
    yield _first_year(
        12,
        "Lower consumption lowers output and investment. The bank eases and the currency weakens, "
        "so that inflation rises on balance.",
        _percent(model, "consumption"),
        up="currency pi_c",
        down="gdp invest i",
    )


def _core_inflation(model: Model) -> Iterator[Claim]:
    core, shares = _percent(model, "core_inflation"), model.parameters
    yield _first_year(
        13,
        "Higher core inflation brings tightening and appreciation, and lowers domestic demand "
        "(consumption and investment together, over GDP), exports and output.",
        core.assign(demand=shares.c_share * core.c + shares.i_share * core.invest),
        up="i",
        down="currency demand x gdp",
        figures=_figures(_year(core), "in year 1", "invest"),
    )


def _wages(model: Model) -> Iterator[Claim]:
    wages = _percent(model, "real_wage")
    yield _first_year(
        14,
        "Higher real wages raise core and CPI inflation, and consumption, that of the indebted "
        "most. The bank tightens and the currency strengthens.",
        wages,
        up="pi_1 pi_c c_1 c_2 i",
        down="currency",
        checks={"c_2 rises more than c_1": _year(wages).c_2 > _year(wages).c_1},
    )


def _fear(model: Model) -> Iterator[Claim]:
    fear = _percent(model, "uncertainty").loc[0]
    yield Claim(
        15,
        "Fear of unemployment makes households save more.",
        _figures(fear, "on impact", "c_1 c_2 a_1 a_2"),
        _moves(fear, "on impact", down="c_1 c_2", up="a_1 a_2"),
    )


_GROUPS = (
    *(_rate_cut, _accelerator, _wealth, _premium, _slump, _oil, _depreciation),
    *(_consumption, _core_inflation, _wages, _fear),
)
