"""A model's variables and shocks by their quantities, in the common measure."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from attrs import evolve

from ..assemble.binding.glossary import Glossary
from ..assemble.binding.inputs import defining
from ..assemble.binding.measures import deviation
from ..assemble.system import System
from ..declare.edits import without
from ..declare.quantities import entry, free_name, vocabulary
from ..declare.records import Declaration, Tag, Variable
from ..expressions.derivatives import linear_terms
from ..expressions.symbolic import evaluate
from ..expressions.tree import (
    STEADY_STATE,
    Expression,
    Name,
    Operation,
    dated_names,
    number,
    rebuilt,
)
from ..solve.calibrated import Calibrated
from ..solve.solved import Solved
from ..support import ModelError, unique
from .events import Event, Hold, Shock, innovations_of


def spellings(system: System) -> dict[str, Expression]:
    """Each quantity that the model has one of, in the deviations that its tables hold."""
    glossary, found = Glossary(system.sources), {}
    order = {quantity: number for number, quantity in enumerate(vocabulary())}
    for quantity in sorted({*order, *glossary.tags}, key=lambda q: (order.get(q, len(order)), q)):
        try:
            is_listed = quantity in glossary.tags or entry(quantity).is_common
            known = glossary.find(quantity) if is_listed else None
        except ModelError:  # there is one for each sector
            continue
        if known is not None:
            found[quantity] = deviation(known, glossary.variables)
    return found


def of_variables(system: System) -> dict[str, Expression]:
    """The quantities that move, apart from innovations."""
    return {
        quantity: value
        for quantity, value in spellings(system).items()
        if any(term.name in system.variables for term in dated_names(value))
    }


def weights(model: Calibrated, value: Expression) -> dict[Name, float]:
    """Of each dated variable or innovation in a quantity."""
    numbers = model.parameters

    def at_rest(node: Expression) -> Expression:
        if isinstance(node, Operation) and node.operator == STEADY_STATE:
            return number(evaluate(node.operands[0], {**numbers, **model.steady_state}))
        return rebuilt(node, at_rest)

    terms = linear_terms(value, model.system.providers)
    return {term: evaluate(at_rest(weight), numbers) for term, weight in terms.items()}


def by_quantity(
    model: Calibrated, paths: pd.DataFrame, *, is_response: bool = False
) -> pd.DataFrame:
    """A quantity is left out if it needs a column that `paths` lack, or another period.

    A response has no later surprise and nothing before it, so its other periods serve too.
    """
    columns = {}
    for quantity, value in of_variables(model.system).items():
        terms = weights(model, value)
        if all(term.name in paths.columns and (is_response or not term.shift) for term in terms):
            dated = (w * paths[t.name].shift(-t.shift, fill_value=0.0) for t, w in terms.items())
            columns[quantity] = sum(dated)
    return pd.DataFrame(columns, index=paths.index).rename_axis(columns=paths.columns.name)


def furthest_lead(system: System) -> int:
    return max([0, *(term.shift for term in dated_names(*of_variables(system).values()))])


def with_columns(model: Calibrated, paths: Any, names: Iterable[str] | None) -> Any:
    """A table, or a dict of them, with those of `names` that are quantities and not in it yet."""
    if isinstance(paths, Mapping):
        return {label: with_columns(model, table, names) for label, table in paths.items()}
    if not isinstance(paths, pd.DataFrame) or {*paths.columns}.issuperset(names or ()):
        return paths
    table = by_quantity(model, paths)
    return paths.join(
        table[[name for name in unique(names or ()) if name in table and name not in paths]]
    )


def described(system: System) -> dict[str, Variable]:
    """The model's variables, and every quantity as if it were one."""
    return quantity_records() | dict(system.public)


def quantity_records() -> dict[str, Variable]:
    return {name: Variable(name, each.meaning, each.unit) for name, each in vocabulary().items()}


def own_name(model: Calibrated, quantity: object) -> tuple[str, float] | None:
    """The variable or innovation that is `quantity`, and its size when the quantity is 1."""
    system = model.system
    if not isinstance(quantity, str) or quantity in system.providers:
        return None
    glossary = Glossary(system.sources)
    found = glossary.find(quantity)
    terms = weights(model, deviation(found, glossary.variables)) if found else {}
    if len(terms) != 1 or (term := next(iter(terms))).shift:
        return None
    return term.name, 1 / terms[term]


def in_own_names(solved: Solved, event: Event) -> Event:
    """A shock or a hold that is given by its quantity, in the model's own name and unit."""
    model = Calibrated(solved.compiled, solved.values)
    if isinstance(event, Shock) and (own := own_name(model, event.shock)):
        name, factor = own
        column = solved.column(name)
        usual = [abs(solved.covariance[column, column] ** 0.5 / factor)]
        return evolve(event, shock=name, size=[factor * size for size in event.size or usual])
    if isinstance(event, Hold):
        name, factor = own_name(model, event.variable) or (event.variable, 1.0)
        by = [(own_name(model, each) or (each,))[0] for each in innovations_of(event)] or None
        std = event.std and abs(factor) * event.std
        values = [value and factor * value for value in event.values]
        return evolve(event, variable=name, values=values, by=by, std=std)
    return event


def with_reported(model: Calibrated, names: Iterable[str]) -> Calibrated:
    """With a variable for each of `names` that is a quantity, and no variable's name."""
    system = model.system
    asked = [name for name in unique(names) if name not in system.variables]
    known = of_variables(system) if asked else {}
    taken = {*system.providers, *system.parameters.owners}
    parts = tuple(
        without(defining(name, name, known[name]), Tag)
        for name in asked
        if name in known and name not in taken
    )
    if not parts:
        return model
    name = free_name("quantities", {block.name for block in system.sources})
    return model.with_blocks([*model.declarations, Declaration(name, parts=parts)])
