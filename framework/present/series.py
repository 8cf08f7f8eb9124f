"""How the series of a history or a forecast are captioned, given the steps that made them."""

from __future__ import annotations

from collections.abc import Mapping

from ..declare.records import Variable
from ..estimate.data.steps import parse_step
from ..estimate.observables import Observable
from ..estimate.sample import Sample


def series_records(variables: Mapping[str, Variable], sample: Sample) -> dict[str, Variable]:
    """The model's records, but for series that come back in other units than the model's."""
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
