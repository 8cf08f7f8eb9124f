"""What a response is a response to: the shock's meaning, and its size in a unit that is certain."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from ..analyse.by_quantity import by_quantity, own_name, spellings, weights
from ..analyse.responses import DISPLACEMENT, response_table
from ..assemble.system import System
from ..declare.quantities import Quantity, entry
from ..declare.records import Variable
from ..expressions.symbolic import evaluate
from ..expressions.tree import Name, names_in
from ..solve.calibrated import Calibrated
from ..support import ModelWarning, unique
from .units import display_factor, sentence_case

if TYPE_CHECKING:
    from ..analyse.variants import Variants

_USUAL = "one standard deviation"
_A_QUARTER, _QUARTERS = "pp a quarter", 4


def response_title(
    responses: Iterable[tuple[Calibrated, pd.DataFrame]], shock: str, size: float | None
) -> str:
    """For the `responses` of one or more models to `shock`. It says only what holds for all."""
    meanings, titles = [], []
    for model, response in responses:
        name, factor = own_name(model, shock) or (shock, 1.0)
        meanings.append(_meaning(model.system, shock, name))
        if name in model.system.variables:
            moved = model.system.variables[name]
            amount = _amount(DISPLACEMENT if size is None else size * factor, moved)
            titles.append(f"{meanings[-1]} by {amount}")
            continue
        std = evaluate(model.system.innovations[name].std, model.parameters)
        own = math.copysign(std, factor) if size is None else size * factor
        known = _in_units(model, name, own, response)
        title = known or _sized(meanings[-1], f"size {own / factor:.4g}")
        titles.append(title if size is not None else f"{title}, {_USUAL}")
    if len(unique(titles)) > 1:
        meaning = meanings[0] if len(unique(meanings)) == 1 else "shock"
        usual = "each variant's default size" if meaning.startswith("displacement") else _USUAL
        titles = [_sized(meaning, usual if size is None else f"size {size:.4g}")]
    return f"{sentence_case(titles[0])} ({shock})"


def variants_title(variants: Variants, labels: list[str], shock: str, size: float | None) -> str:
    """Where the responses are not at hand."""
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the experiment warns
        impacts = variants.each(
            lambda v: response_table(variants.solved(v), shock, size, 1), labels
        )
    return response_title([(variants.models[v], impacts[v]) for v in labels], shock, size)


def _meaning(system: System, asked: str, name: str) -> str:
    if name in system.variables:
        return f"displacement of {system.variables[name].meaning or name}"
    return entry(asked).meaning if asked != name else system.innovations[name].meaning or "shock"


def _sized(meaning: str, amount: str) -> str:
    """After a longer phrase `of` would be ambiguous: `innovation to the price of oil of 1%`."""
    is_short = meaning.endswith("shock") and " to " not in meaning
    return f"{meaning} of {amount}" if is_short else f"{meaning}: {amount}"


def _in_units(model: Calibrated, shock: str, size: float, response: pd.DataFrame) -> str:
    """By the vocabulary's own words, by the variable that it shifts, or by its quantity's unit."""
    system = model.system
    quantity, amount = _as_quantity(model, shock, size)
    if quantity and quantity.called and _is_certain(quantity.unit, system):
        moved = by_quantity(model, response.iloc[:1], is_response=True).get(quantity.moves)
        # What the shock sets off can outweigh it, and a cut is then no cut.
        if moved is not None and moved.iloc[0] * amount > 0:
            return f"{quantity.called[amount > 0]} of {_yearly(abs(amount), quantity.unit)}"
    if shifted := _shifted(system, shock, size, response):
        return _sized(system.innovations[shock].meaning or "shock", _amount(size, shifted))
    if quantity and _is_certain(quantity.unit, system):
        return _sized(quantity.meaning, _amount(amount, Variable(shock, unit=quantity.unit)))
    return ""


def _as_quantity(model: Calibrated, shock: str, size: float) -> tuple[Quantity | None, float]:
    for name, value in spellings(model.system).items():
        terms = weights(model, value) if shock in names_in(value) else {}
        if list(terms) == [Name(shock)]:
            return entry(name), size * terms[Name(shock)]
    return None, size


def _shifted(system: System, shock: str, size: float, response: pd.DataFrame) -> Variable | None:
    """The process that `shock` moves one for one, and whose unit it therefore has."""
    for equation in (e for e in system.equations if Name(shock) in e.terms):
        names = {term.name for term in equation.terms if term.name in system.variables}
        if len(names) == 1 and (name := names.pop()) in response:
            is_whole = size and math.isclose(response[name].iloc[0], size, rel_tol=1e-9)
            if is_whole and system.variables[name].unit:
                return system.variables[name]
    return None


def _is_certain(unit: str, system: System) -> bool:
    """The vocabulary counts in quarters, and a model that never says so may not."""
    units = [variable.unit for variable in system.variables.values()]
    return bool(unit) and ("quarter" not in unit or any("quarter" in own for own in units))


def _amount(size: float, variable: Variable) -> str:
    space = "" if variable.unit.startswith("%") else " "
    return f"{size * display_factor(variable):.4g}{space}{variable.unit}".strip()


def _yearly(size: float, unit: str) -> str:
    if unit != _A_QUARTER:
        return _amount(size, Variable("", unit=unit))
    points = f"{100 * _QUARTERS * size:.4g}"
    return f"{points} point{'s' * (points != '1')} a year"
