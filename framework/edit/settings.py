"""Settings of a whole model. They are kept in a block of their own, which has no equations."""

from collections.abc import Callable, Mapping, Sequence

from attrs import evolve

from ..declare.edits import map_records
from ..declare.fields import correlation_records
from ..declare.records import Correlation, Declaration, Innovation, Parameter, Record, Target
from ..expressions.parser import parse_equation
from ..support import raise_all, unknown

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
