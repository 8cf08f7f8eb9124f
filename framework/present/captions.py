"""How the series of a history or a forecast are captioned, given the steps that made them."""

from collections.abc import Iterable
from typing import NamedTuple

from ..data.observables import Observable
from ..data.steps import has_years, parse_step
from ..declare.records import Variable
from ..estimate.history import FilteredSample
from ..support import as_names
from .units import chosen, display_factor, sentence_case


def shown_series(past: FilteredSample, variables: Iterable[str] | None) -> list[Variable]:
    """By default, the observed series."""
    names = past.sample.names if variables is None else as_names(variables, "variables")
    return chosen(names, past.report.names, series_records(past))


def series_records(past: FilteredSample) -> dict[str, Variable]:
    """The model's records, but for series that come back in other units than the model's."""
    variables, sample = past.model.solved.system.variables, past.sample
    records = dict(variables)
    if (way := sample.transformed) is None:
        return records
    for name, observable in way.observables.items():
        own = variables.get(name, Variable(name, observable.equals or ""))
        as_published = way.units[name] == observable.column
        if as_published and way.scales[name] == 1:
            records[name] = own
        else:
            meaning = own.meaning if as_published else way.units[name]
            records[name] = Variable(
                name, meaning, "%" if _is_fraction(observable) else _unit(observable)
            )
    return records


def _unit(observable: Observable) -> str:
    """Of a series that is shown in the data's numbers. It must not pass for a fraction."""
    steps = {parse_step(step).name for step in observable.steps}
    unit = f"in {observable.unit}" if observable.unit else f"units of {observable.column}"
    return "log" if "log" in steps else unit


class Headline(NamedTuple):
    """How a committee sees a column: by its growth on a year earlier, or else by its level."""

    column: str
    meaning: str
    unit: str
    measure: str

    @property
    def caption(self) -> str:
        return f"{self.meaning}, {self.unit}" if self.unit else self.meaning


def headlines(past: FilteredSample) -> list[Headline]:
    variables, found = past.model.solved.system.variables, []
    for column, way in past.publications.items():
        own, is_as_is = variables.get(way.variable), not way.steps
        meaning = way.observable.meaning or (own.meaning if own and is_as_is else "") or column
        meaning = sentence_case(meaning) if meaning != column else column
        if way.is_multiplicative and not way.observable.unit and has_years(past.sample.periods):
            found.append(Headline(column, meaning, "% on a year earlier", "growth"))
            continue
        is_fraction = own is not None and display_factor(own) != 1
        unit = "" if not (own and is_as_is) else "as a fraction" if is_fraction else own.unit
        found.append(Headline(column, meaning, way.observable.unit or unit, "level"))
    return found


def shock_meanings(past: FilteredSample) -> dict[str, str]:
    shocks = past.model.solved.system.innovations
    return {n: e.meaning or f"{n.removeprefix('eps_')} shock" for n, e in shocks.items()}


def _is_fraction(observable: Observable) -> bool:
    """Whether it comes back as a growth rate, or as a change or a cycle of a log."""
    steps = [parse_step(step).name for step in observable.steps]
    after_log = steps[steps.index("log") :] if "log" in steps else []
    return bool({"growth", "yoy_growth"} & {*steps} or {"diff", "yoy", "hp_cycle"} & {*after_log})
