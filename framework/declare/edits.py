"""Changes to a declaration other than renaming. Each returns a new declaration."""

from collections.abc import Callable, Collection, Container, Iterable, Mapping
from functools import partial

from attrs import evolve, frozen

from ..expressions.tree import Expression, names_in
from ..support import Kind, ModelError, listing, raise_all, unknown
from .records import (
    ClosedForm,
    Declaration,
    Derived,
    Details,
    Dropped,
    Innovation,
    Input,
    Invariant,
    Level,
    Origin,
    Parameter,
    Rank,
    Record,
    Requirement,
    Tag,
    Variable,
    defined_by,
    names_of,
    symbol_of,
)
from .values import with_value

_Described = Variable | Input | Parameter | Innovation


def map_records(
    declaration: Declaration, change: Callable[[Record, Declaration], Iterable[Record]]
) -> Declaration:
    """Put `change(record, its block)` in place of each record, in the parts too."""
    return evolve(
        declaration,
        records=tuple(new for old in declaration.records for new in change(old, declaration)),
        parts=tuple(map_records(part, change) for part in declaration.parts),
    )


def check_known(what: str, names: Iterable[str], known: Collection[str], block: str) -> None:
    where = f"block `{block}`"
    problems = [unknown(what, name, known, where) for name in names if name not in known]
    raise_all([problem.about(blocks=[block]) for problem in problems])


def set_parameters(declaration: Declaration, values: Mapping[str, object]) -> Declaration:
    """Set each parameter wherever it is declared. Names that it does not have are passed over."""

    def change(record: Record, block: Declaration) -> list[Record]:
        if isinstance(record, Parameter) and record.name in values:
            return [evolve(with_value(record, values[record.name], block.name), is_default=False)]
        return [record]

    return map_records(declaration, change)


@frozen
class Release:
    """Turn those of `names` that a formula derives into parameters that have no value yet."""

    names: tuple[str, ...]

    def apply(self, declaration: Declaration) -> Declaration:
        def change(record: Record, _: Declaration) -> list[Record]:
            if (
                isinstance(record, Derived)
                and not record.function
                and record.names[0] in self.names
            ):
                return [
                    Parameter(record.names[0], None, record.meanings[0], record.within, own=True)
                ]
            return [record]

        released = map_records(declaration, change)
        if released == declaration:
            return declaration
        return evolve(without_orphans(released, declaration), edits=(*declaration.edits, self))

    def repeat(self, declaration: Declaration) -> Declaration:
        released = self.apply(declaration)
        return released if set_by_user(declaration) <= set(released.parameters) else declaration


def set_by_user(declaration: Declaration) -> set[str]:
    return {record.name for record in declaration.every(Parameter) if record.is_set}


def without_orphans(changed: Declaration, before: Declaration) -> Declaration:
    """Drop the parameters that were in use `before` and are no longer, and claims about them."""
    while orphans := (_in_use(before) - _in_use(changed)) & set(changed.parameters):
        if (pruned := map_records(changed, partial(_unless_about, orphans))) == changed:
            break
        changed = pruned
    return changed


def _unless_about(orphans: set[str], record: Record, _: Declaration) -> list[Record]:
    match record:
        case Parameter(name) if name in orphans:
            return []
        case Derived(names) if orphans.issuperset(names):
            return []
        case Invariant(label) if lost := orphans.intersection(names_of(record)):
            return [
                Dropped(label, f"the block no longer has {listing(map(symbol_of, sorted(lost)))}")
            ]
        case Requirement() | Tag() | Level() | Details() if not orphans.isdisjoint(
            names_of(record)
        ):
            return []
    return [record]


def _in_use(declaration: Declaration) -> set[str]:
    tags = declaration.every(Tag)
    said = [tag.value if tag.rank == Rank.ASIDE else tag.fallback for tag in tags]
    guesses = [value for v in declaration.every(Variable) for value in (v.guess, v.start)]
    guesses += [record.guess for record in declaration.every(Input)]
    return {*declaration.used, *names_in(*filter(None, [*said, *guesses]))}


def set_closed_forms(declaration: Declaration, values: Mapping[str, Expression]) -> Declaration:
    def others(record: Record, _: Declaration) -> list[Record]:
        return [] if isinstance(record, ClosedForm) and record.name in values else [record]

    cleared = map_records(declaration, others)
    added = tuple(ClosedForm(name, value) for name, value in values.items())
    return evolve(cleared, records=cleared.records + added)


def without_closed_forms(declaration: Declaration) -> Declaration:
    """A linear block keeps its own, as its equations could not give a steady state."""
    linear = {
        v.name for _, block in declaration.walk() if block.linear for v in block.own(Variable)
    }

    def change(record: Record, _: Declaration) -> list[Record]:
        return [] if isinstance(record, ClosedForm) and record.name not in linear else [record]

    return map_records(declaration, change)


def set_meanings(
    declaration: Declaration, meanings: Mapping[str, str | tuple[str, str]]
) -> Declaration:
    for name, text in meanings.items():
        pair = text if isinstance(text, tuple) and len(text) == 2 else (text,)
        if not all(isinstance(part, str) for part in pair):
            raise ModelError(
                f"the meaning given to `{name}` is not text.",
                hint="give a meaning, or `(meaning, unit)`; values go to `with_parameters`.",
                blocks=[declaration.name],
            )

    def change(record: Record, _: Declaration) -> list[Record]:
        if not isinstance(record, _Described) or record.name not in meanings:
            return [record]
        text = meanings[record.name]
        if isinstance(text, tuple) and isinstance(record, Variable | Input):
            return [evolve(record, meaning=text[0], unit=text[1])]
        return [evolve(record, meaning=text if isinstance(text, str) else ", ".join(text))]

    return map_records(declaration, change)


def set_variables(declaration: Declaration, changes: Mapping[str, Mapping]) -> Declaration:
    """Change fields of provided variables: `{"k": {"log": True}}`."""
    check_known("provided variable", changes, declaration.provides, declaration.name)

    def change(record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Variable) and record.name in changes:
            return [evolve(record, **changes[record.name])]
        return [record]

    return map_records(declaration, change)


@frozen
class Provision:
    """Make a block provide the variable `new`, which it read, and read `old`."""

    new: str
    old: str

    def apply(self, declaration: Declaration) -> Declaration:
        parts = tuple(self.apply(part) for part in declaration.parts)
        declaration = evolve(declaration, parts=parts, edits=(*declaration.edits, self))
        provided = {variable.name: variable for variable in declaration.own(Variable)}
        if self.old not in provided or self.new in provided:
            return declaration
        old = provided[self.old]
        new = next((r for r in declaration.own(Input) if r.name == self.new), Input(self.new))
        kept = [record for record in with_origin(declaration).records if record not in (old, new)]
        exchanged = (
            Variable(new.name, new.meaning, new.unit, old.log, new.guess),
            Input(old.name, old.meaning, old.unit, old.guess, own=True),
        )
        return evolve(declaration, records=(*kept, *exchanged))

    repeat = apply


def with_origin(block: Declaration) -> Declaration:
    """Before it provides other variables, note those that its invariants measure effects on."""
    if block.own(Origin) or not any(invariant.probed for invariant in block.own(Invariant)):
        return block
    return block.with_records(Origin(tuple(variable.name for variable in block.own(Variable))))


def check_part_names(blocks: Iterable[Declaration], where: str) -> None:
    seen: set[str] = set()
    for block in blocks:
        if block.name in seen:
            raise ModelError(
                f"{where} has two blocks called `{block.name}`.",
                kind=Kind.TWO_BLOCKS_OF_ONE_NAME,
                hint="give one of them another name, with `name=`, `.named()` or `.suffixed()`.",
                blocks=[block.name],
            )
        seen.add(block.name)


def with_values(block: Declaration, values: Mapping[str, float]) -> Declaration:
    """The block with the model's present values written into its parameters."""

    def change(record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Parameter) and values.get(record.name, record.value) != record.value:
            return [evolve(record, value=values[record.name], is_default=False)]
        return [record]

    return map_records(block, change)


def definitions(
    names: Iterable[str], blocks: Iterable[Declaration], but: Container[str] = ()
) -> list[Record]:
    """What `blocks` say of the parameters among `names` and of their sources, `but` for some."""
    offered: dict[str, list[Record]] = {}
    for record in (record for block in blocks for record in block.every_record()):
        for name in defined_by(record):
            offered.setdefault(name, []).append(record)
    found: list[Record] = []
    waiting = list(names)
    while waiting:
        for record in () if (name := waiting.pop()) in but else offered.pop(name, ()):
            found.append(record)
            waiting += names_of(record)
    return list(dict.fromkeys(found))


def without(block: Declaration, *kinds: type) -> Declaration:
    return map_records(block, lambda record, _: [] if isinstance(record, kinds) else [record])
