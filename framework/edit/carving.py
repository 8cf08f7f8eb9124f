"""Making a block out of some of a model's equations. No equation or number changes."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
from attrs import evolve

from ..assemble.equations import WiredEquation, about, quoting
from ..assemble.system import System
from ..declare.edits import with_values
from ..declare.quantities import port_name
from ..declare.reading import labelled
from ..declare.records import (
    STEADY_SUFFIX,
    ClosedForm,
    Correlation,
    Declaration,
    Equation,
    Innovation,
    Input,
    Invariant,
    Level,
    Parameter,
    Rank,
    Record,
    Remark,
    Requirement,
    Tag,
    Target,
    Variable,
    by_path,
    defined_by,
    names_of,
)
from ..expressions.tree import dated_names, names_in, number
from ..solve.calibrated import Calibrated
from ..support import Array, Kind, ModelError, counted, raise_all, unknown

Key = tuple[str, int]  # a block's path, and the number of one of its records

# The cost of counting an equation as the one that determines a variable.
_ALONE_ON_LEFT, _ON_LEFT, _TODAY, _OTHER_DATE, _OTHER_BLOCK, _ASKED = 0, 2, 3, 5, 1000, -100


def chosen_equations(
    system: System, tags: Sequence[str], variables: Sequence[str]
) -> tuple[list[WiredEquation], list[str]]:
    """The equations to carve out, and the variables that they determine."""
    if not tags and not variables:
        raise ModelError("nothing is named to carve out.", hint="give `tags` or `variables`.")
    names = list(system.variables)
    raise_all([unknown("variable", n, system.public) for n in variables if n not in system.public])
    columns = [names.index(name) for name in dict.fromkeys(variables)]
    rows = _tagged(system.equations, tags)
    if rows and columns and len(rows) != len(columns):
        error = ModelError(
            f"the tags name {counted(len(rows), 'equation')} for "
            f"{counted(len(columns), 'variable')}:{quoting(system.equations[r] for r in rows)}",
            kind=Kind.UNEQUAL_COUNTS,
            hint="name one variable for each equation, or leave `variables` out.",
            variables=variables,
        )
        raise about(error, [system.equations[row] for row in rows])
    if not (rows and columns):
        costs = _costs(system, rows, columns)
        matched, least = _matching(costs)
        rows = rows or sorted(row for row, column in enumerate(matched) if column in columns)
        if columns:
            _refuse_ties(system, costs, {row: matched[row] for row in rows}, least)
        columns = [matched[row] for row in rows]
    if inside := [system.equations[row] for row in rows if system.equations[row].declared.is_row]:
        error = ModelError(
            f"{inside[0]} has vectors, which cannot leave their block.",
            hint="swap the whole block.",
        )
        raise about(error, inside)
    return [system.equations[row] for row in rows], [names[column] for column in columns]


def _tags_of(equation: WiredEquation) -> set[str]:
    tags = equation.declared.tags
    return {equation.declared.label, equation.name, *tags, *(t.partition("=")[2] for t in tags)}


def _tagged(equations: Sequence[WiredEquation], tags: Sequence[str]) -> list[int]:
    known = {tag for equation in equations for tag in _tags_of(equation)}
    plain = [
        tag for tag in known if not tag.startswith(("name=", *{f"{e.block}." for e in equations}))
    ]
    raise_all([unknown("equation", tag, plain) for tag in tags if tag not in known])
    return [
        row for row, equation in enumerate(equations) if not _tags_of(equation).isdisjoint(tags)
    ]


def _costs(system: System, rows: Collection[int], columns: Collection[int]) -> Array:
    place = {name: column for column, name in enumerate(system.variables)}
    costs = np.full((len(place), len(place)), np.inf)
    for row, equation in enumerate(system.equations):
        left = [term for term in dated_names(equation.left) if term.name in place]
        today = [term for term in left if not term.shift]
        for term in (term for term in equation.terms if term.name in place):
            column = place[term.name]
            cost = _OTHER_DATE if term.shift else _ON_LEFT if term in today else _TODAY
            if today == [term] and {other.name for other in left} == {term.name}:
                cost = _ALONE_ON_LEFT + _ASKED * (row in rows or column in columns)
            cost += _OTHER_BLOCK * (system.providers[term.name] != equation.block)
            costs[row, column] = min(costs[row, column], cost)
    return costs


def _matching(costs: Array) -> tuple[list[int], float]:
    """For each equation its variable, and the cost of them all."""
    from scipy.optimize import linear_sum_assignment

    try:
        rows, columns = linear_sum_assignment(costs)
    except ValueError:  # no matching is left
        return [], np.inf
    return columns.tolist(), float(costs[rows, columns].sum())


def _refuse_ties(system: System, costs: Array, matched: Mapping[int, int], least: float) -> None:
    """A rival has the variable alone on its left too, or makes as good a matching."""
    for row, column in matched.items():
        without = costs.copy()
        without[row, column] = np.inf
        other, cost = _matching(without)
        rivals = {*np.flatnonzero(costs[:, column] == _ALONE_ON_LEFT + _ASKED).tolist()}
        rivals |= {other.index(column)} if cost <= least else set()
        if other and rivals.difference(matched):
            name = list(system.variables)[column]
            equations = [system.equations[number] for number in sorted({row, *rivals})]
            error = ModelError(
                f"each of these could be the equation of `{name}`:{quoting(equations)}",
                kind=Kind.AMBIGUOUS_EQUATION,
                hint="read them, and choose one by its label, with `tags=[...]`.",
                variables=[name],
            )
            raise about(error, equations)


def carve(
    model: Calibrated, name: str, equations: Sequence[WiredEquation], variables: Collection[str]
) -> Calibrated:
    """The model with `equations` and `variables` in the new block `name`."""
    # The equations are matched as they are wired, so their blocks keep what fills their ports.
    wired = {block.name: with_values(block, model.settable) for block in model.system.blocks}
    cut = {equation.block.partition(".")[0] for equation in equations}
    blocks = tuple(wired[b.name] if b.name in cut else b for b in model.declarations)
    paths = by_path(blocks)
    records = {(path, n): r for path, block in paths.items() for n, r in enumerate(block.records)}
    moved = _equation_keys(records, equations)
    moved |= {
        key
        for key, record in records.items()
        if isinstance(record, Variable | ClosedForm) and record.name in variables
    }
    sources = {path for path, n in moved if isinstance(records[path, n], Equation | Variable)}
    moved = _with_private_names(records, moved)
    # An invariant speaks of all its block's equations together.
    dropped = {k for k, r in records.items() if isinstance(r, Invariant) and k[0] in sources}
    taken = [(key[0], records[key]) for key in records if key in moved]
    levels = _levels(model) if any(isinstance(r, ClosedForm) for _, r in taken) else {}
    taken = [(path, _started_at(record, paths[path], levels)) for path, record in taken]
    used = {used for _, record in taken for used in names_of(record)} - set(variables)
    taken += [
        (path, record)
        for (path, n), record in records.items()
        if path in sources and (path, n) not in moved and _is_shared(record, used)
    ]
    kept = _without(blocks, moved | dropped)
    linear = {path: paths[path].linear for path in sorted(sources)}
    return model.with_blocks([*kept, _block(name, taken, linear)])


def _equation_keys(records: Mapping[Key, Record], equations: Sequence[WiredEquation]) -> set[Key]:
    """With the static form of each dynamic equation: the first of a block goes with the first."""
    wanted = {(equation.block, equation.declared.label) for equation in equations}
    stated = {key: record for key, record in records.items() if isinstance(record, Equation)}
    keys = {key for key, equation in stated.items() if (key[0], equation.label) in wanted}
    for path in {path for path, _ in keys}:
        dynamic, static = (
            [key for key, equation in stated.items() if key[0] == path and equation.role == role]
            for role in ("dynamic", "static")
        )
        keys |= {partner for key, partner in zip(dynamic, static, strict=False) if key in keys}
    return keys


def _defined(record: Record) -> tuple[str, ...]:
    return (record.name,) if isinstance(record, Innovation) else defined_by(record)


def _with_private_names(records: Mapping[Key, Record], moved: set[Key]) -> set[Key]:
    """Add the parameters and innovations that only the moved records use."""
    users: dict[str, set[Key]] = {}
    for key, record in records.items():
        if not isinstance(record, Remark | Correlation):
            own = () if isinstance(record, Target) else _defined(record)
            for name in {*names_of(record)}.difference(own):
                users.setdefault(name, set()).add(key)
    correlations = {key: r for key, r in records.items() if isinstance(r, Correlation)}
    for key, correlation in correlations.items():
        for name in set(names_of(correlation)).difference(correlation.names):
            users.setdefault(name, set()).add(key)

    moved, private = set(moved), set[str]()
    while more := {name for name, keys in users.items() if name not in private and keys <= moved}:
        private |= more
        for key, record in records.items():
            names = _defined(record)
            is_private = not private.isdisjoint(names) and all(
                name in private or name not in users for name in names
            )
            if is_private or (
                key in correlations and private.intersection(correlations[key].names)
            ):
                moved.add(key)
    gone = {name for key in moved for name in _defined(records[key])}
    claims = (key for key, record in records.items() if isinstance(record, Requirement | Level))
    moved |= {key for key in claims if not gone.isdisjoint(names_of(records[key]))}
    gone |= {r.name for key in moved if isinstance(r := records[key], Variable)}
    sources = {path for path, _ in moved}
    tags = {k: r for k, r in records.items() if isinstance(r, Tag) and k[0] in sources}
    return moved | {
        k for k, tag in tags.items() if tag.rank == Rank.PORT and port_name(tag) in gone
    }


def _is_shared(record: Record, used: set[str]) -> bool:
    """Whether both the old block and the new one are to declare it."""
    if isinstance(record, Tag):
        return record.rank == Rank.PORT and port_name(record) in used
    if isinstance(record, Level):
        return used.issuperset(names_in(record.parameter))
    if isinstance(record, Input):
        return record.name in used or record.name + STEADY_SUFFIX in used
    return isinstance(record, Parameter) and record.name in used


def _levels(model: Calibrated) -> dict[str, float]:
    try:
        return model.steady_state
    except ModelError:  # the block may be carved out in order to mend that
        return {}


def _started_at(record: Record, block: Declaration, levels: Mapping[str, float]) -> Record:
    """Closed forms leave with their block, and its successor's search starts where they were."""
    if isinstance(record, Variable) and record.guess is None and not block.linear:
        return (
            evolve(record, guess=number(levels[record.name])) if record.name in levels else record
        )
    return record


def _without(
    blocks: Iterable[Declaration], keys: set[Key], prefix: str = ""
) -> tuple[Declaration, ...]:
    kept = []
    for block in blocks:
        path = prefix + block.name
        records = tuple(r for n, r in enumerate(block.records) if (path, n) not in keys)
        parts = _without(block.parts, keys, f"{path}.")
        if parts or not all(isinstance(r, Remark) and not _is_stated(r) for r in records):
            kept.append(evolve(block, records=records, parts=parts))
    return tuple(kept)


def _block(
    name: str, taken: Sequence[tuple[str, Record]], linear: Mapping[str, bool | None]
) -> Declaration:
    """Equations in deviations and equations in levels cannot share a block, only a group."""
    if len({bool(each) for each in linear.values()}) == 1:
        records = tuple(dict.fromkeys(record for _, record in taken))
        return Declaration(name, _distinct_labels(records), any(linear.values()))
    parts = []
    for part, in_deviations in (("deviations", True), ("levels", False)):
        own = (record for path, record in taken if bool(linear.get(path)) == in_deviations)
        parts.append(Declaration(part, _distinct_labels(tuple(dict.fromkeys(own))), in_deviations))
    return Declaration(name, parts=tuple(parts))


def _distinct_labels(records: tuple[Record, ...]) -> tuple[Record, ...]:
    equations = iter(labelled([record for record in records if isinstance(record, Equation)]))
    return tuple(next(equations) if isinstance(r, Equation) else r for r in records)


def _is_stated(record: Record) -> bool:
    return isinstance(record, Requirement) or (
        isinstance(record, Tag) and record.rank == Rank.STATED
    )
