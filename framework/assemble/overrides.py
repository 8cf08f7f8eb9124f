"""Setting a model's parameters by name."""

from __future__ import annotations

import keyword
from collections.abc import Collection, Mapping, Sequence

from ..arrays import Array
from ..declare.edits import set_parameters
from ..declare.fields import as_number, inadmissible
from ..declare.records import Declaration, Parameter
from ..errors import ModelError, listing, near_matches, raise_all, unknown
from .parameters import formula_text
from .system import System


def _spelt(name: str, known: Collection[str]) -> str:
    """Python forbids `lambda=0.5`, so `lambda_` stands for `lambda`."""
    bare = str(name).removesuffix("_")
    return bare if name not in known and keyword.iskeyword(bare) else name


def updated_values(
    system: System, slots: Mapping[str, int], values: Array, changes: Mapping[str, object]
) -> Array | None:
    """A copy of `values` with `changes`, or None if these alter the equations themselves."""
    table, updated, problems, structural = system.parameters, values.copy(), [], False
    for given, value in changes.items():
        name = given if given in table.values else _spelt(given, table.owners)
        number = value if type(value) is float else as_number(value)
        if name not in table.values or any(t.record.name == name for t in system.targets):
            problems.append(not_settable(system, name))
        elif number is not None and number in table.within[name]:
            structural |= name in system.horizons and number != updated[slots[name]]
            updated[slots[name]] = number
        elif isinstance(value, str):
            structural = True
        else:
            owners, meaning = table.owners[name], table.meanings[name]
            problems.append(inadmissible(name, value, table.within[name], owners, meaning))
    raise_all(problems)
    return None if structural else updated


def set_values(blocks: Sequence[Declaration], changes: Mapping[str, object]) -> list[Declaration]:
    """The blocks with each parameter set wherever it is declared."""
    owners = {
        record.name: (path,)
        for path, block in (pair for top in blocks for pair in top.walk())
        for record in block.own(Parameter)
    }
    changes = {_spelt(name, owners): value for name, value in changes.items()}
    raise_all([_unknown_parameter(name, owners) for name in changes if name not in owners])
    return [set_parameters(block, changes) for block in blocks] if changes else list(blocks)


def _unknown_parameter(name: str, owners: Mapping[str, Sequence[str]]) -> ModelError:
    error = unknown("parameter", name, owners)
    if near := near_matches(name, owners):
        error.hint = (
            "did you mean " + " or ".join(f"`{n}` of block `{owners[n][0]}`" for n in near) + "?"
        )
    return error.about(blocks=[owners[match][0] for match in near])


def not_settable(system: System, name: str) -> ModelError:
    table = system.parameters
    if name in system.providers:
        return ModelError(
            f"`{name}` is a variable or innovation of block `{system.providers[name]}`.",
            kind="unknown parameter",
            hint="set one of that block's parameters.",
            blocks=[system.providers[name]],
            variables=[name],
            parameters=[name],
        )
    if name not in table:
        return _unknown_parameter(name, {n: table.owners[n] for n in table.values})
    if name in table.formulas:
        how = f"derived as `{formula_text(table.formulas[name])}`"
        sources = table.sources([name])
        hint = f"set {listing(sources)} instead." if sources else "swap the block."
    else:
        how, sources = "calibrated to a target", []
        hint = "change the target with `.with_targets()`."
    return ModelError(
        f"`{name}` of block `{table.owners[name][0]}` is {how}, so it cannot be set.",
        kind="derived parameter",
        hint=hint,
        blocks=table.owners[name],
        parameters=[name, *sources],
    )
