"""What differs between two models: blocks, equations, parameters and the rest."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from attrs import frozen

from ..assemble.binding.closing import bindings
from ..assemble.equations import WiredEquation
from ..assemble.parameters import formula_text
from ..declare.records import Declaration, Equation, Variable
from ..expressions.printing import to_text
from ..expressions.tree import ZERO, is_private
from ..solve.calibrated import Calibrated
from ..support import ModelError
from .pairing import Pair, pair_blocks
from .settings import STORE

Row = tuple[str, str, Any, Any]  # a name, the kind of change, the old and the new
_ROUNDING = 1e-12  # derived values that are this close, relatively, are the same


@frozen(eq=False, repr=False)
class DifferenceTables:
    """Each table has the columns `change`, `old` and `new`."""

    blocks: pd.DataFrame
    equations: pd.DataFrame
    variables: pd.DataFrame
    parameters: pd.DataFrame
    derived: pd.DataFrame
    other: pd.DataFrame
    bindings: pd.DataFrame


def difference(old: Calibrated, new: Calibrated) -> DifferenceTables:
    pairs = pair_blocks(old.system.blocks, new.system.blocks)
    moved = (pair for pair in pairs if pair.change and not _holds_only_settings(pair))
    (old_set, old_derived), (new_set, new_derived) = _values(old), _values(new)
    # A parameter that is set in only one of the models is listed with those that are set.
    for name in old_set.keys() & new_derived.keys():
        new_set[name] = new_derived.pop(name)
    for name in new_set.keys() & old_derived.keys():
        old_set[name] = old_derived.pop(name)
    return DifferenceTables(
        blocks=_table("block", map(_block_row, moved)),
        equations=_table("equation", _equation_rows(old, new)),
        variables=_table("name", (r for r in _rows(_names(old), _names(new)) if r[1] != "changed")),
        parameters=_table("parameter", _rows(old_set, new_set, math.nan)),
        derived=_table("parameter", _rows(old_derived, new_derived, math.nan, _nearly)),
        other=_table("what", _rows(_other(old, new), _other(new, old))),
        bindings=_table("port", _rows(bindings(old.system.blocks), bindings(new.system.blocks))),
    )


def _table(label: str, rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=[label, "change", "old", "new"]).set_index(label)


def _rows(
    old: Mapping[str, Any],
    new: Mapping[str, Any],
    absent: object = "",
    same: Callable[[Any, Any], bool] = lambda a, b: a == b,
) -> Iterator[Row]:
    names = sorted(old.keys() & new.keys())
    yield from ((n, "changed", old[n], new[n]) for n in names if not same(old[n], new[n]))
    yield from ((n, "removed", old[n], absent) for n in sorted(old.keys() - new.keys()))
    yield from ((n, "added", absent, new[n]) for n in sorted(new.keys() - old.keys()))


def _nearly(old: float, new: float) -> bool:
    return math.isclose(old, new, rel_tol=_ROUNDING) or (math.isnan(old) and math.isnan(new))


def _holds_only_settings(pair: Pair) -> bool:
    """The user did not write the block of targets and correlations; they are listed as `other`."""
    sides = [side[1] for side in (pair.old, pair.new) if side]
    return pair.path == STORE and not any(block.every(Equation) for block in sides)


def _block_row(pair: Pair) -> Row:
    if pair.change == "renamed" and pair.old and pair.new:
        return pair.path, pair.change, pair.old[0], pair.new[0]
    old, new = (kind_of(side[1]) if side else "" for side in (pair.old, pair.new))
    return pair.path, pair.change, old, new


def kind_of(block: Declaration) -> str:
    return block.kind or ("group" if block.parts else "text")


def _names(model: Calibrated) -> dict[str, str]:
    system = model.system
    return {
        name: f"{'variable' if name in system.variables else 'innovation'} of {block}"
        for name, block in system.providers.items()
        if not is_private(name)
    }


def _values(model: Calibrated) -> tuple[dict[str, float], dict[str, float]]:
    """The parameters that are set, and those that are derived or calibrated to targets."""
    targeted = model.system.targeted
    settable = {name: value for name, value in model.settable.items() if name not in targeted}
    try:
        values = model.parameters
    except ModelError:  # targets that cannot be met: a broken model is the one to compare
        values = dict.fromkeys(model.compiled.slots.public, math.nan)
    return settable, {name: value for name, value in values.items() if name not in settable}


def _equation_rows(old: Calibrated, new: Calibrated) -> Iterator[Row]:
    gone = _only_in(old.system.written_equations, new.system.written_equations)
    come = _only_in(new.system.written_equations, old.system.written_equations)
    successors: dict[str, WiredEquation] = {}
    keys: list[Callable[[WiredEquation], Hashable]] = [
        lambda equation: (equation.block, equation.declared.left, equation.declared.role),
        lambda equation: equation.name,
    ]
    for key in keys:
        free = {key(equation): equation for equation in reversed(come.values())}
        for name, equation in gone.items():
            if name not in successors and key(equation) in free:
                successors[name] = come.pop(free.pop(key(equation)).name)
    for name, equation in gone.items():
        if name in successors:
            yield name, "changed", equation_text(equation), equation_text(successors[name])
        else:
            yield name, "removed", equation_text(equation), ""
    yield from ((name, "added", "", equation_text(equation)) for name, equation in come.items())


def _only_in(
    equations: Sequence[WiredEquation], others: Sequence[WiredEquation]
) -> dict[str, WiredEquation]:
    unused, only = Counter(map(equation_text, others)), {}
    for equation in equations:
        unused[text := equation_text(equation)] -= 1
        if unused[text] < 0:
            only[equation.name] = equation
    return only


def equation_text(equation: WiredEquation) -> str:
    role = equation.declared.role
    return f"{equation.declared}" + ("" if role == "model" else f"  [{role}]")


def _other(model: Calibrated, other: Calibrated) -> dict[str, str]:
    """What else `model` says of the names that both have."""
    system, theirs = model.system, other.system
    shared = {*theirs.public, *theirs.innovations, *other.compiled.slots.public}
    forms = (placed.record for placed in system.closed_forms if placed.record.value != ZERO)
    said = [
        *((n, "formula of", formula_text(f)) for n, f in system.parameters.formulas.items()),
        *((v.name, "measure of", _measure(v)) for v in system.public.values()),
        *((v.name, "start of", to_text(v.start)) for v in system.public.values() if v.start),
        *((v.name, "guess for", to_text(v.guess)) for v in system.public.values() if v.guess),
        *((e.name, "size of", to_text(e.std)) for e in system.innovations.values()),
        *((form.name, "steady state of", to_text(form.value)) for form in forms),
    ]
    for target in (placed.record for placed in system.targets):
        said.append(
            (target.name, "target for", f"{to_text(target.left)} = {to_text(target.right)}")
        )
    for pair in (placed.record for placed in system.correlations):
        first, second = sorted(pair.names)
        if first in shared:
            said.append((second, f"correlation of {first} and", to_text(pair.value)))
    found = {f"{what} {name}": text for name, what, text in said if name in shared}
    if system.state_dependent and theirs.state_dependent:
        found["coefficients"] = "frozen" if model.is_frozen else "state-dependent"
    return found


def _measure(variable: Variable) -> str:
    return "log deviation" if variable.log else "deviation"


def free_label(model: Calibrated, taken: Mapping[str, Calibrated]) -> str:
    """The model's name, or if that is taken, what sets it apart from the model that took it."""
    label = model.name
    if label in taken:
        label = _in_brief(taken[label], model) or label
    numbered = (f"{label} ({number})" for number in range(2, len(taken) + 3))
    return next(free for free in (label, *numbered) if free not in taken)


def _in_brief(old: Calibrated, new: Calibrated) -> str:
    found = difference(old, new)
    words = [
        f"{block}={after}" if change == "replaced" and after != "text" else f"{block} {change}"
        for block, change, _, after in found.blocks.itertuples()
    ]
    changed = found.parameters[found.parameters["change"] == "changed"]
    words += [f"{name}={value:.6g}" for name, value in changed["new"].items()]
    words += list(found.other["new"].filter(["coefficients"]))
    words = words or list(found.other.index)
    return ", ".join(words if len(words) <= 3 else [*words[:2], f"{len(words) - 2} more changes"])
