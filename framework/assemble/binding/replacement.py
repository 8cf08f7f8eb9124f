"""What a block takes over from the one that it replaces: names, units and steady states."""

from collections.abc import Callable, Container, Mapping, Sequence

from attrs import evolve

from ...declare.edits import Release, definitions, map_records, set_variables
from ...declare.quantities import (
    Inheritance,
    hand_picked,
    is_tagged,
    marked,
    port_name,
    sole_name,
    suffix_of,
    unit_scale,
)
from ...declare.records import (
    Author,
    Binding,
    ClosedForm,
    Declaration,
    Equation,
    Innovation,
    Plays,
    Rank,
    Record,
    Tag,
    Variable,
    names_of,
)
from ...declare.renaming import Substitution, rewritten
from ...expressions.tree import ONE, ZERO
from ...support import Kind, ModelError, listing, unique
from .arrivals import Arrival
from .closing import bound
from .glossary import Glossary
from .inputs import rescaled


def in_place_of(
    new: Declaration, old: Declaration, steady_state: Callable[[], Mapping[str, float]]
) -> Declaration:
    """With the old block's role, suffix and steady state."""
    adapted = tuple(sorted(hand_picked(old) & {*new.names} - hand_picked(new)))
    suffix = "" if suffix_of(new) else suffix_of(old)
    new = new.with_records(*([] if new.roles else map(Plays, old.roles)))
    new = marked(new, Inheritance(adapted, suffix)) if adapted or suffix else new
    return _with_steady_state_of(new, old, steady_state)


def in_old_levels(arrival: Arrival, host: Glossary) -> Declaration:
    """A block that was just linearised has log deviations, where the model may have levels."""
    values = {}
    for name, port in arrival.ports.items():
        before = arrival.before(port.quantity, host) if name in arrival.block.provides else None
        if before and before.in_levels and not port.in_levels and sole_name(before.value) == name:
            values[name] = host.port_value(port, before)
    return bound(arrival.block, values)


def measured_as(
    new: Declaration, old: Declaration, staying: Sequence[Declaration] = ()
) -> Declaration:
    """`new` provides its variables in the model's names already, and `staying` may read them."""
    read = {name for block in staying for name in block.reads}
    parts = [part for block in staying for _, part in block.walk()]
    as_deviations = {name for part in parts if part.linear for name in part.used}
    in_levels = {name for part in parts if part.linear is False for name in part.used}
    before = {variable.name: variable for variable in old.every(Variable)}
    tagged = {port_name(tag) for tag in new.every(Tag)} - hand_picked(new)
    scales = {
        v.name: (mine, theirs)
        for v in new.every(Variable)
        if v.name in before and v.unit != "%" and v.name not in tagged
        for mine, theirs in [(unit_scale(v.unit), unit_scale(before[v.name].unit))]
        if mine and theirs and mine != theirs
    }
    mere_deviations = {name for name in Glossary((old,)).flat if name in in_levels}
    converted = {name: rescaled(name, *pair) for name, pair in scales.items() if name in read}
    notes = [Binding(name, "", value, "in its unit") for name, value in converted.items()]
    new = bound(new, converted, notes)

    def measured_as_before(record: Record, block: Declaration) -> list[Record]:
        if not isinstance(record, Variable) or record.name not in before:
            return [record]
        was = before[record.name]
        if record.name in scales and record.name not in converted:
            return [record]
        if block.linear and record.log and record.name in tagged & mere_deviations:
            return [evolve(record, log=False, guess=None)]  # its readers take it to rest at 0
        if block.linear is False and block.kind and record.log != was.log and record.unit:
            # A class in levels says for itself how it measures its variables.
            kept = evolve(record, log=was.log, unit=was.unit)
            return [kept if record.name in as_deviations else record]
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

    return _with_tags_of(map_records(new, measured_as_before), old, scales.keys() - converted)


def _with_tags_of(new: Declaration, old: Declaration, other_unit: Container[str]) -> Declaration:
    """What took over a variable took over its quantity."""
    said = {port_name(tag) for tag in new.every(Tag) if tag.rank == Rank.PORT}
    own = {*new.provides, *new.innovations} & {*old.provides, *old.innovations}
    tags = unique(
        tag
        for tag in old.every(Tag)
        if tag.rank == Rank.PORT
        and (name := port_name(tag)) in own - said
        and name not in other_unit
    )
    return new.with_records(*tags)


def in_names_of(new: Declaration, old: Declaration, in_model: Container[str]) -> Declaration:
    """Tags place a block of another class than the old one's."""
    by_tags = is_tagged(new) and is_tagged(old) and new.kind != old.kind
    return new if by_tags else adapted_as(new, old, in_model)


def adapted_as(new: Declaration, old: Declaration, in_model: Container[str]) -> Declaration:
    """A block class that is still in its own names is adapted as the old block was.

    One that is written in the model's names is left alone.
    """
    if not new.kind or not all(isinstance(edit, Release) for edit in new.edits):
        return new
    provides_as_it_is = not set(new.provides).isdisjoint(old.provides)
    adapted = new
    try:
        for edit in old.edits:
            is_binding = isinstance(edit, Substitution) and edit.by == Author.BINDING
            adapted = adapted if is_binding and is_tagged(new) else edit.repeat(adapted)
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
    searched -= {v.name for _, p in old.walk() if p.linear for v in p.own(Variable) if not v.guess}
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
    forms = [form for form in old.every(ClosedForm) if gone.isdisjoint(names_of(form))]
    if not searched:
        carried = [form for form in forms if form.name not in given] if gone else carried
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
    kept = (record for record in carried if isinstance(record, ClosedForm))
    notes = [Binding(f.name, "", f.value, "its steady state, as in the old block") for f in kept]
    return new.with_records(*carried, *needed, *notes)


def _require_zero(names: set[str], levels: Mapping[str, float], block: str, gone: set[str]) -> None:
    if lost := sorted(name for name in names if levels[name]):
        raise ModelError(
            f"the new block `{block}` is in deviations, and the old one's steady state of "
            f"{listing(lost)} depends on {listing(sorted(gone))}, which the swap removes.",
            kind=Kind.NO_STEADY_STATE,
            hint=f"give it with `.with_steady_state({lost[0]}={levels[lost[0]]:.6g})`.",
            blocks=[block],
            variables=lost,
        )
