"""Settings of a whole model. They are kept in a block of their own, which has no equations."""

from collections.abc import Callable, Mapping, Sequence

from attrs import evolve

from ..assemble.binding.glossary import Glossary
from ..declare.edits import map_records
from ..declare.fields import correlation_records
from ..declare.quantities import check_quantity, vocabulary
from ..declare.records import (
    STEADY_SUFFIX,
    Correlation,
    Declaration,
    Innovation,
    Parameter,
    Rank,
    Record,
    Tag,
    Target,
    by_path,
)
from ..expressions.linearity import nonlinear_part
from ..expressions.parser import parse_equation
from ..expressions.rewriting import settle_dates
from ..expressions.tree import Expression, Name, apply, names_in
from ..solve.calibrated import Calibrated
from ..support import near_matches, raise_all, unknown, warn

STORE = "settings"


def with_targets(blocks: Sequence[Declaration], targets: Mapping[str, str]) -> list[Declaration]:
    known = [record.name for block in blocks for record in block.every(Parameter)]
    raise_all([unknown("parameter", name, known) for name in targets if name not in known])
    records = [Target(name, *parse_equation(str(text))) for name, text in targets.items()]
    return _stored(blocks, records, lambda old: isinstance(old, Target) and old.name in targets)


def with_correlation(
    blocks: Sequence[Declaration], first: str, second: str, value: object
) -> list[Declaration]:
    known = [record.name for block in blocks for record in block.every(Innovation)]
    raise_all([unknown("innovation", n, known) for n in (first, second) if n not in known])
    records = correlation_records((first, second), value, STORE)
    sizes = {record.name for record in records if isinstance(record, Parameter)}

    def outdated(old: Record) -> bool:
        same_pair = isinstance(old, Correlation) and {*old.names} == {first, second}
        return same_pair or (isinstance(old, Parameter) and old.name in sizes)

    return _stored(blocks, records, outdated)


def _stored(
    blocks: Sequence[Declaration], records: Sequence[Record], outdated: Callable[[Record], bool]
) -> list[Declaration]:
    blocks = [map_records(block, lambda old, _: [] if outdated(old) else [old]) for block in blocks]
    store = next((block for block in blocks if block.name == STORE), Declaration(STORE))
    others = [block for block in blocks if block is not store]
    return [*others, evolve(store, records=(*store.records, *records))]


def with_stated(model: Calibrated, values: Mapping[str, Expression | None]) -> list[Declaration]:
    """With what the user says the model's quantities are. None takes such a word back."""
    system = model.system
    known = [*system.providers, *system.parameters.owners]
    names = names_in(*filter(None, values.values()))
    raise_all(
        [
            unknown("name", n, known)
            for n in names
            if n not in known and n.removesuffix(STEADY_SUFFIX) not in system.variables
        ]
    )
    for quantity in values.keys() - vocabulary().keys() - Glossary(system.sources).tags.keys():
        if near := near_matches(check_quantity(quantity), vocabulary()):
            warn(f"`{quantity}` is taken as a new quantity. The library has `{near[0]}`.")
    tags = [
        _stated(model, quantity, value) for quantity, value in values.items() if value is not None
    ]
    return _stored(
        model.declarations,
        tags,
        lambda old: isinstance(old, Tag) and old.rank == Rank.STATED and old.quantity in values,
    )


def _stated(model: Calibrated, quantity: str, value: Expression) -> Tag:
    system = model.system
    if isinstance(value, Name) and value.name in system.variables:
        is_level = not by_path(system.blocks)[system.providers[value.name]].linear
        if is_level and not system.variables[value.name].log and model.steady_state[value.name] > 0:
            warn(
                f"`{value.name}` has a steady state, so `{quantity}` is taken to be its log "
                f"deviation. Write `log({value.name})` to say so, or `1*{value.name}` if "
                f"`{value.name}` is a log or a net rate already."
            )
            value = apply("log", value)
    value = settle_dates(value, system.providers)
    return Tag(
        quantity, value, nonlinear_part(value, system.providers) is not None, rank=Rank.STATED
    )


def without_stale_tags(blocks: Sequence[Declaration]) -> tuple[Declaration, ...]:
    """What was said of a name goes when the name does."""
    glossary = Glossary(tuple(blocks))

    def change(record: Record, _: Declaration) -> list[Record]:
        return [] if isinstance(record, Tag) and not glossary.is_usable(record) else [record]

    return tuple(map_records(block, change) if block.name == STORE else block for block in blocks)
