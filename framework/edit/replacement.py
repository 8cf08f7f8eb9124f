"""What a block takes over from the one that it replaces: names, units and steady states."""

from collections.abc import Callable, Container, Mapping

from attrs import evolve

from ..declare.block import declaration_of
from ..declare.edits import Release, definitions, map_records, set_variables
from ..declare.library import default_blocks
from ..declare.records import (
    ClosedForm,
    Declaration,
    Equation,
    Innovation,
    Record,
    Variable,
    names_of,
)
from ..declare.renaming import rewritten
from ..expressions.tree import ONE, ZERO
from ..support import Kind, ModelError, listing


def fit_into_place(
    new: Declaration,
    old: Declaration,
    in_model: Container[str],
    steady_state: Callable[[], Mapping[str, float]],
) -> Declaration:
    new = evolve(in_names_of(new, old, in_model), name=old.name)
    before = {variable.name: variable for variable in old.every(Variable)}

    def measured_as_before(record: Record, block: Declaration) -> list[Record]:
        if not isinstance(record, Variable) or record.name not in before:
            return [record]
        was = before[record.name]
        if block.linear is False and block.kind and record.log != was.log:
            return [record]  # a class in levels says for itself how it measures its variables
        guess = record.guess if block.linear else record.guess or was.guess
        return [
            evolve(
                record,
                meaning=was.meaning or record.meaning,
                unit=was.unit if not record.log or was.log else record.unit,
                log=was.log or record.log,
                guess=guess,
            )
        ]

    return _with_steady_state_of(map_records(new, measured_as_before), old, steady_state)


def in_names_of(new: Declaration, old: Declaration, in_model: Container[str]) -> Declaration:
    """A block class that is still in its own names is adapted as the old block was.

    One that is written in the model's names is left alone.
    """
    if not new.kind or not all(isinstance(edit, Release) for edit in new.edits):
        return new
    provides_as_it_is = not set(new.provides).isdisjoint(old.provides)
    adapted = new
    try:
        for edit in old.edits:
            adapted = edit.repeat(adapted)
    except ModelError:
        if provides_as_it_is and new.kind != old.kind:
            return new
        raise
    if old.provides and set(adapted.provides).isdisjoint(old.provides):
        return new
    strangers = [name for name in new.names if name not in adapted.names and name not in in_model]
    return adapted if strangers or new.kind == old.kind or not provides_as_it_is else new


def _with_steady_state_of(
    new: Declaration, old: Declaration, steady_state: Callable[[], Mapping[str, float]]
) -> Declaration:
    """Equations in deviations say nothing of the steady state, so it stays the old block's."""
    given = {form.name for form in new.every(ClosedForm)}
    in_deviations = [v for _, block in new.walk() if block.linear for v in block.own(Variable)]
    open_names = {v.name for v in in_deviations if v.guess is None} & set(old.provides) - given
    if not open_names:
        return new

    carried: list[Record] = [form for form in old.every(ClosedForm) if form.name in open_names]
    searched = open_names - {form.name for form in old.every(ClosedForm)}
    statics = [
        evolve(equation, role="static", label=f"{equation.label} (steady state)")
        if equation.role == "model"
        else equation
        for _, block in old.walk()
        for equation in block.own(Equation)
        if equation.role == "static" or (equation.role == "model" and not block.linear)
    ]
    if searched and statics:
        carried += statics
    gone = set(old.provides) - set(new.provides)
    if any(name in gone for record in carried for name in names_of(record)):
        _require_zero(open_names, steady_state(), new.name, gone)
        return new

    silent = {innovation.name: ZERO for innovation in old.every(Innovation)}
    carried = [rewritten(record, silent) for record in carried]
    # A guess is what marks a variable of a linear block as one to search for.
    guessed = [v for v in old.every(Variable) if statics and v.name in searched]
    new = set_variables(
        new, {v.name: {"guess": v.guess or (ONE if v.log else ZERO)} for v in guessed}
    )
    needed = definitions(
        (n for r in (*carried, *guessed) for n in names_of(r)), [old], new.parameters
    )
    return evolve(new, records=(*new.records, *carried, *needed))


def _require_zero(names: set[str], levels: Mapping[str, float], block: str, gone: set[str]) -> None:
    if lost := sorted(name for name in names if levels[name]):
        raise ModelError(
            f"the new block `{block}` is in deviations, and the old one's steady state of "
            f"{listing(lost)} rests on {listing(sorted(gone))}, which the swap removes.",
            kind=Kind.NO_STEADY_STATE,
            hint=f"give it with `.with_steady_state({lost[0]}={levels[lost[0]]:.6g})`.",
            blocks=[block],
            variables=lost,
        )


def blocks_that_fit(old: Declaration, wanted: str, taken: set[str]) -> list[str]:
    """The library blocks that would provide `wanted` in the place of `old`, and none of `taken`."""
    fitting = []
    for name, block in default_blocks():
        try:
            new = in_names_of(declaration_of(block), old, taken | set(old.names))
        except ModelError:
            continue
        # Many blocks call a variable `c` or `x`; one that fits also reads what the model has.
        readable = taken | set(old.reads)
        if wanted in new.provides and taken.isdisjoint(new.provides) and readable >= set(new.reads):
            fitting.append(name)
    return fitting
