"""Swapping, adding and removing blocks, while the rest of the model stays as it was."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve

from ..assemble.system import System, assemble
from ..declare.block import check_block_name
from ..declare.edits import check_part_names, set_by_user, with_values
from ..declare.records import Declaration, Derived, Parameter, by_path
from ..declare.renaming import renaming
from ..expressions.tree import Expression
from ..solve.calibrated import Calibrated
from ..support import Kind, ModelError, listing, raise_all, together, unknown
from .replacement import blocks_that_fit, fit_into_place


def find_block(blocks: Iterable[Declaration], name: str) -> tuple[str, Declaration]:
    """By its path, such as `sector.pricing`, or by the end of its path if only one has that."""
    paths = by_path(blocks)
    ending = [path for path in paths if path.endswith(f".{name}")]
    if not isinstance(name, str) or (name not in paths and len(ending) != 1):
        raise unknown("block", name, ending or paths)
    path = name if name in paths else ending[0]
    return path, paths[path]


def replace_blocks(
    blocks: Iterable[Declaration],
    new: Mapping[str, Declaration | None],
    names: Mapping[str, str] | None = None,
    prefix: str = "",
) -> tuple[Declaration, ...]:
    """Put each of `new` at its path, where None removes the block, or give it one of `names`."""
    replaced = []
    for block in blocks:
        path = prefix + block.name
        parts = replace_blocks(block.parts, new, names, f"{path}.")
        name = (names or {}).get(path, block.name)
        replaced.append(new[path] if path in new else evolve(block, name=name, parts=parts))
    return tuple(filter(None, replaced))


def change_blocks(
    model: Calibrated,
    swaps: Sequence[tuple[str, Declaration | None]],
    additions: Sequence[Declaration],
    new_names: Mapping[str, str],
) -> Calibrated:
    """A swap for None removes the block."""
    system, values, blocks = model.system, model.settable, model.declarations
    changes = [(*find_block(blocks, name), new) for name, new in swaps]
    _refuse_nested([path for path, _, _ in changes])
    names = {*system.providers, *system.parameters.owners}
    incoming = {
        path: new and fit_into_place(new, old, names, lambda: model.steady_state)
        for path, old, new in changes
    }
    staying = replace_blocks(blocks, dict.fromkeys(incoming))
    arriving = [*filter(None, incoming.values()), *additions]
    raise_all(_overwritten(staying, arriving, values) + _undefined(system, staying, arriving))

    kept = _kept_values(values, arriving)
    placed = {path: new and with_values(new, kept) for path, new in incoming.items()}
    changed = [*replace_blocks(blocks, placed), *(with_values(new, kept) for new in additions)]
    renamed = {find_block(changed, old)[0]: new for old, new in new_names.items()}
    changed = list(replace_blocks(changed, {}, renamed))
    for path, group in by_path(changed).items() if renamed else ():
        check_part_names(group.parts, f"the group `{path}`")
    try:
        system = assemble(changed)
    except ModelError as error:
        taken = {name for block in staying for name in block.provides}
        raise together([_blame(p, changes, taken) for p in error.problems]) from None
    return model.with_system(system)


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
    changes: Sequence[tuple[str, Declaration, Declaration | None]],
    taken: set[str],
) -> ModelError:
    """Trace a name that nobody provides to the block that used to."""
    if problem.kind != Kind.UNKNOWN_NAME:
        return problem
    (name,) = problem.variables
    for path, old, new in changes:
        if name in old.names and name not in old.reads:
            went = "removed" if new is None else f"swapped for `{new.kind or new.name}`"
            fitting = blocks_that_fit(old, name, taken)
            hint = (
                f"swap in {listing(fitting, joint='or')} from the library, or " if fitting else ""
            )
            return ModelError(
                f"block `{path}` supplied `{name}` and was {went}. Now {problem.message}",
                kind=Kind.SWAP_LOSES_A_VARIABLE,
                hint=f"{hint}add a block that provides `{name}`, or change its readers too.",
                blocks=[path, *([new.name] if new else []), *problem.blocks],
                equations=problem.equations,
                variables=[name],
                values={"offers": fitting},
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
    renamed = renaming(names, whole.names, "the model").apply(whole)
    return evolve(
        model.with_blocks(renamed.parts),
        headline=tuple(names.get(name, name) for name in model.headline),
        estimation=model.estimation.renamed(whole, renamed),
    )
