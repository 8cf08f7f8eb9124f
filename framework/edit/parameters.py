"""Setting a model's parameters by name."""

import keyword
from collections.abc import Collection, Mapping, Sequence

from ..assemble.estimable import not_settable, unknown_parameter
from ..assemble.system import System
from ..declare.edits import set_parameters
from ..declare.fields import inadmissible
from ..declare.records import Declaration, Parameter, by_path
from ..solve.calibrated import Calibrated
from ..support import Array, as_number, raise_all


def with_parameters(model: Calibrated, changes: Mapping[str, object]) -> Calibrated:
    """Only a horizon or a formula makes it assemble the model again."""
    compiled = model.compiled
    updated = updated_values(compiled.system, compiled.slots.parameter, model.values, changes)
    if updated is None:
        return model.with_blocks(set_values(model.declarations, changes))
    compiled.calibration.complete(updated, model.values)
    return model.with_values(updated)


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
        if name not in table.values or (system.targets and name in system.targeted):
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


def check_settable(system: System, given: str) -> None:
    name = _spelt(given, system.parameters.owners)
    if name not in system.parameters.values or name in system.targeted:
        raise not_settable(system, name)


def set_values(blocks: Sequence[Declaration], changes: Mapping[str, object]) -> list[Declaration]:
    """The blocks with each parameter set wherever it is declared."""
    owners = {
        record.name: (path,)
        for path, block in by_path(blocks).items()
        for record in block.own(Parameter)
    }
    changes = {_spelt(name, owners): value for name, value in changes.items()}
    raise_all([unknown_parameter(name, owners) for name in changes if name not in owners])
    return [set_parameters(block, changes) for block in blocks] if changes else list(blocks)
