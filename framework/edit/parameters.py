"""Setting a model's parameters by name."""

import keyword
from collections.abc import Collection, Mapping, Sequence

from ..assemble.binding.entering import enter
from ..assemble.estimable import not_settable, unknown_parameter
from ..assemble.system import System, assemble
from ..declare.edits import set_parameters
from ..declare.quantities import spelt_out
from ..declare.records import Declaration, Parameter, by_path, is_open, symbol_of
from ..declare.values import inadmissible
from ..solve.calibrated import Calibrated
from ..support import Array, as_number, listing, raise_all, warn
from .side_effects import weightless


def with_parameters(model: Calibrated, changes: Mapping[str, object]) -> Calibrated:
    """Only a horizon or a formula makes it assemble the model again."""
    compiled = model.compiled
    updated = updated_values(compiled.system, compiled.slots.parameter, model.values, changes)
    if updated is None:
        return model.with_blocks(set_values(model.declarations, changes))
    compiled.calibration.complete(updated, model.values)
    return model.with_values(updated)


def warn_of_stale_values(model: Calibrated, changes: Mapping[str, object]) -> None:
    """A file's assignments ran once, so they do not follow a later change."""
    table = model.system.parameters
    for given, value in changes.items():
        name = _spelt(given, table.owners)
        stale = [n for n in table.feeds.get(name, ()) if n in table.values and n not in changes]
        if stale and value != model.settable.get(name):
            warn(
                f"The file computed {listing(stale)} from `{name}` once. As in Dynare, that does "
                f"not follow this change. To make it follow, use `read_mod(path, parameters="
                f"{{'{name}': ...}})`, or edit the file."
            )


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
        if name not in table.owners and name in optional_parameters(system.sources):
            structural = True
        elif name not in table.values or (system.targets and name in system.targeted):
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
    declared = {name for block in blocks for name in block.parameters}
    if asked := (changes.keys() - declared) & optional_parameters(blocks):
        blocks = [spelt_out(block, asked) for block in blocks]
    owners = {
        record.name: (path,)
        for path, block in by_path(blocks).items()
        for record in block.own(Parameter)
    }
    changes = {_spelt(name, owners): value for name, value in changes.items()}
    raise_all([unknown_parameter(name, owners) for name in changes if name not in owners])
    return [set_parameters(block, changes) for block in blocks] if changes else list(blocks)


def optional_parameters(blocks: Sequence[Declaration]) -> set[str]:
    """Those that are no part of the model until they are set."""
    return {symbol_of(name) for block in blocks for name in block.parameters if is_open(name)}


def assembled(blocks: Sequence[Declaration], values: Mapping[str, object]) -> System:
    """New blocks, fitted to each other. A value is for the parameter that ends up with its name."""
    entered = enter((), [(block, None) for block in blocks])
    names = {name for block in entered.blocks for name in block.parameters}
    if merged := {
        name: value for name, value in values.items() if _spelt(name, names) not in names
    }:
        entered = enter((), [(block, None) for block in set_values(blocks, merged)])
    rest = {name: value for name, value in values.items() if name not in merged}
    system = assemble(set_values([*entered.blocks, *entered.extra], rest))
    for remark in (*entered.remarks, *weightless(system)):
        warn(remark)
    return system
