"""How the series of a history or a forecast are captioned, given the steps that made them."""

from collections.abc import Iterable

from ..data.observables import Observable
from ..data.steps import parse_step
from ..declare.records import Variable
from ..estimate.history import FilteredSample
from ..support import as_names
from .units import chosen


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
                name, meaning, "%" if _is_fraction(observable) else "as in the data"
            )
    return records


def _is_fraction(observable: Observable) -> bool:
    """Whether it comes back as a growth rate, or as a change or a cycle of a log."""
    steps = [parse_step(step).name for step in observable.steps]
    after_log = steps[steps.index("log") :] if "log" in steps else []
    return bool({"growth", "yoy_growth"} & {*steps} or {"diff", "yoy", "hp_cycle"} & {*after_log})
