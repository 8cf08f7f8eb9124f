"""Swapping, adding and removing blocks, while the rest of the model stays as it was."""

from collections.abc import Mapping, Sequence

from attrs import evolve

from ..assemble.binding.arrivals import Arrival
from ..assemble.binding.replacement import adapted_as
from ..assemble.binding.roles import Swap, changed, find_block, players, replace_blocks, swaps_of
from ..assemble.system import System, assemble
from ..declare.block import check_block_name, declaration_of
from ..declare.edits import check_part_names, map_records, set_by_user, with_values
from ..declare.library import default_blocks
from ..declare.quantities import entry
from ..declare.records import (
    Author,
    Declaration,
    Derived,
    Level,
    Parameter,
    Record,
    by_path,
    is_open,
)
from ..declare.renaming import renaming
from ..expressions.tree import Expression, names_in
from ..solve.calibrated import Calibrated
from ..support import Kind, ModelError, listing, raise_all, together, unknown, warn
from .implied_roles import with_role_carved
from .settings import without_stale_tags
from .side_effects import side_effects


def change_blocks(
    model: Calibrated,
    swaps: Sequence[tuple[str, Declaration | None]],
    additions: Sequence[Declaration],
    new_names: Mapping[str, str],
) -> Calibrated:
    """Each swap names a block or else a role. A swap for None removes the block."""
    for name, _ in swaps:
        model = with_role_carved(model, name)
    system, values, blocks = model.system, model.settable, model.declarations
    changes, added = [], list(additions)
    for name, new in swaps:
        found = _swaps(blocks, name, new)
        changes += found
        added += [evolve(new, name=name)] if new and not found else []
    _refuse_nested([path for swap in changes for path in swap.paths])
    remaining = replace_blocks(blocks, {path: None for swap in changes for path in swap.paths})

    def with_kept_values(block: Declaration, arrived: Sequence[Declaration]) -> Declaration:
        block = with_values(block, _kept_values(values, arrived))
        return _with_kept_formulas(block, model, arrived, remaining)

    result = changed(blocks, changes, added, lambda: model.steady_state, with_kept_values)
    staying, arrived = result.staying, result.arrived
    raise_all(_overwritten(staying, arrived, values) + _undefined(system, staying, arrived))
    renamed = {find_block(result.blocks, old)[0]: new for old, new in new_names.items()}
    blocks = without_stale_tags(replace_blocks(result.blocks, {}, renamed))
    for path, group in by_path(blocks).items() if renamed else ():
        check_part_names(group.parts, f"the group `{path}`")
    try:
        after = assemble(blocks)
    except ModelError as error:
        taken = {name for block in staying for name in block.provides}
        raise together([_blame(p, changes, taken) for p in error.problems]) from None
    for remark in (*result.remarks, *side_effects(model, after, changes, result)):
        warn(remark)
    return model.with_system(after)


def _swaps(blocks: Sequence[Declaration], name: str, new: Declaration | None) -> list[Swap]:
    """There are none for a role that no block plays yet, if `new` is made for it."""
    playing = players(blocks, name) if isinstance(name, str) and name not in by_path(blocks) else {}
    if playing:
        return swaps_of(playing, new)
    if new and name in new.roles and not any(p.split(".")[-1] == name for p in by_path(blocks)):
        return []
    path, old = find_block(blocks, name)
    return [Swap((path,), old, new)]


def _refuse_nested(paths: Sequence[str]) -> None:
    for number, path in enumerate(paths):
        for other in (*paths[:number], *paths[number + 1 :]):
            if path == other or path.startswith(f"{other}."):
                raise ModelError(
                    f"block `{path}` is changed twice, the second time as `{other}`.",
                    hint="change it once.",
                    blocks=[path, other],
                )


def _chosen(blocks: Sequence[Declaration]) -> set[str]:
    """The parameters to which `blocks` give a formula, or a value other than a default."""
    chosen = {name for block in blocks for name in set_by_user(block)}
    return chosen | {name for block in blocks for r in block.every(Derived) for name in r.names}


def _kept_values(values: Mapping[str, float], arriving: Sequence[Declaration]) -> dict[str, float]:
    """A parameter that the user left unset in the new blocks keeps the model's value."""
    chosen = _chosen(arriving)
    return {name: value for name, value in values.items() if name not in chosen}


def _with_kept_formulas(
    block: Declaration,
    model: Calibrated,
    arriving: Sequence[Declaration],
    staying: Sequence[Declaration],
) -> Declaration:
    """One that the model gave a formula keeps it, or its value if the formula's terms go."""
    chosen = _chosen([*staying, *arriving])
    formulas = {
        record.name: record.value
        for old in model.declarations
        for record in old.every(Parameter)
        if isinstance(record.value, Expression) and record.is_set and record.name not in chosen
    }
    known = {name for each in staying for name in each.parameters}
    known |= {record.name for each in arriving for record in each.every(Parameter)}
    # A term that the new block works out may itself rest on the parameter.
    known -= {name for each in arriving for r in each.every(Derived) for name in r.names}
    known -= {
        r.name
        for each in arriving
        for r in each.every(Parameter)
        if isinstance(r.value, Expression)
    }

    def change(record: Record, _: Declaration) -> list[Record]:
        if not isinstance(record, Parameter) or record.name not in formulas:
            return [record]
        formula = formulas[record.name]
        value = formula if known.issuperset(names_in(formula)) else model.parameters[record.name]
        return [evolve(record, value=value, is_default=False)]

    return map_records(block, change) if formulas else block


def _overwritten(
    staying: Sequence[Declaration], arriving: Sequence[Declaration], values: Mapping[str, float]
) -> list[ModelError]:
    """A new block may not change, in passing, a parameter that other blocks share."""
    sharers: dict[str, list[str]] = {}
    for path, block in by_path(staying).items():
        for record in block.own(Parameter):
            sharers.setdefault(record.name, []).append(path)
    return [
        ModelError(
            f"block `{block.name}` sets `{record.name}` to {record.value:.12g}, but shares it "
            f"with block {listing(sharers[record.name])}, where it is {values[record.name]:.12g}.",
            kind=Kind.CONFLICTING_PARAMETER,
            hint=f"change it for all with `.with_parameters({record.name}=...)` first, or give "
            "the new block's parameter another name.",
            blocks=[block.name, *sharers[record.name]],
            parameters=[record.name],
        )
        for block in arriving
        for record in block.every(Parameter)
        if record.is_set
        and not isinstance(record.value, Expression)
        and record.name in sharers
        and values.get(record.name, record.value) != record.value
    ]


def _undefined(
    system: System, staying: Sequence[Declaration], arriving: Sequence[Declaration]
) -> list[ModelError]:
    """A derived parameter whose formula has gone must not fall back on some block's default."""
    defined = _chosen([*staying, *arriving])
    defined |= {*names_in(*(r.parameter for b in (*staying, *arriving) for r in b.every(Level)))}
    return [
        ModelError(
            f"block `{system.parameters.owners[name][0]}` derived `{name}`, which block "
            f"`{block.name}` still uses.",
            kind=Kind.SWAP_LOSES_A_PARAMETER,
            hint=f"give `{name}` a value or a formula in the new block.",
            blocks=[system.parameters.owners[name][0], block.name],
            parameters=[name],
        )
        for block in staying
        for name in block.parameters
        if name in system.parameters.formulas and name not in defined
    ]


def _blame(
    problem: ModelError,
    changes: Sequence[Swap],
    taken: set[str],
) -> ModelError:
    """Trace a name that nobody provides to the block that used to."""
    if problem.kind != Kind.UNKNOWN_NAME or len(problem.variables) != 1:
        return problem
    (name,) = problem.variables
    for path, old, new in ((swap.paths[0], swap.old, swap.new) for swap in changes):
        if name in old.names and name not in old.reads:
            went = "removed" if new is None else f"swapped for `{new.kind or new.name}`"
            fitting = blocks_that_fit(old, name, taken)
            hint = (
                f"swap in {listing(fitting, joint='or')} from the library, or " if fitting else ""
            )
            port = Arrival(old).ports.get(name)
            what = f", the {entry(port.quantity).meaning}," if port else ""
            return ModelError(
                f"block `{path}` supplied `{name}`{what} and was {went}. Now {problem.message}",
                kind=Kind.SWAP_LOSES_A_VARIABLE,
                hint=f"{hint}add a block that provides `{name}`, or change its readers too.",
                blocks=[path, *([new.name] if new else []), *problem.blocks],
                equations=problem.equations,
                variables=[name],
                values={"offers": fitting} | ({"quantity": port.quantity} if port else {}),
            )
    return problem


def rename(model: Calibrated, names: Mapping[str, str]) -> Calibrated:
    """A name that is both a variable's and a block's is taken as the variable's."""
    whole = Declaration("model", parts=model.declarations)
    known = {*whole.names, *(block.name for block in whole.parts)}
    raise_all([unknown("name", old, known) for old in names if old not in known])
    if blocks := {old: check_block_name(names[old]) for old in names if old not in whole.names}:
        others = {old: new for old, new in names.items() if old not in blocks}
        return rename(change_blocks(model, (), (), blocks), others)
    renamed = evolve(renaming(names, whole.names, "the model"), by=Author.MODEL).apply(whole)
    return evolve(
        model.with_blocks(renamed.parts),
        headline=tuple(names.get(name, name) for name in model.headline),
        estimation=model.estimation.renamed(whole, renamed),
    )


def blocks_that_fit(old: Declaration, wanted: str, taken: set[str]) -> list[str]:
    """The library blocks that would provide `wanted` in the place of `old`, and none of `taken`."""
    fitting = []
    for name, block in default_blocks():
        try:
            new = adapted_as(declaration_of(block), old, taken | set(old.names))
        except ModelError:
            continue
        # Many blocks call a variable `c` or `x`; one that fits also reads what the model has.
        readable = taken | set(old.reads)
        if (
            wanted in new.provides
            and taken.isdisjoint(new.provides)
            and readable >= {n for n in new.reads if not is_open(n)}
        ):
            fitting.append(name)
    return fitting
