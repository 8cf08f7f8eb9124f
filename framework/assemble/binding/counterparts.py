"""What a model already has for an arriving block's own variable, innovation or parameter."""

from __future__ import annotations

from collections.abc import Container, Sequence

from ...declare.quantities import entry, port_name, sole_name, suffix_of
from ...declare.records import Derived, Innovation, Parameter, Tag
from ...expressions.rewriting import substitute
from ...expressions.symbolic import evaluate
from ...expressions.tree import Expression, Name, names_in
from ...support import unique
from .arrivals import Place
from .glossary import Glossary, Weight
from .measures import Entry, deviation


def of_variable(place: Place, name: str, port: Tag, merges: bool) -> Entry | None:
    """Only if it `merges` is a variable that a staying block determines the same variable."""
    host, quantity = place.host, port.quantity
    found = place.arrival.before(quantity, host, borrowed=True) or _namesake(host, name, quantity)
    if found is None and host.weight(quantity) != Weight.ASIDE:
        leaving = {name for block in host.leaving for name in block.provides}
        leaving -= {name for block in host.blocks for name in block.provides}  # taken over already
        rivals = host.rivals(quantity) or _served_by_old(place, name, leaving)
        found = rivals[0] if len(rivals) == 1 else None
        if found and sole_name(found.value) in place.chosen:
            return None  # the user set that one apart, as a second copy or a shadow rule
        if found and leaving.isdisjoint(names_in(found.value)):
            roles = {*place.arrival.block.roles}
            is_firm = host.weight(quantity) in (Weight.PROVIDER, Weight.STATED)
            is_played = any(roles.intersection(block.roles) for block in host.blocks)
            if place.arrival.old and suffix_of(place.arrival.old):
                return None  # each sector has its own
            is_stated = host.weight(quantity) == Weight.STATED
            found = (
                found
                if is_played or (roles and is_stated) or (merges and (is_firm or roles))
                else None
            )
    return found if found and sole_name(found.value) in host.variables else None


def _namesake(host: Glossary, name: str, quantity: str) -> Entry | None:
    alike = (quantity, entry(quantity).stand_in)
    tags = (tag for each in alike for _, tag in host.tags.get(each, ()) if port_name(tag) == name)
    return next(map(host.entry_of, tags), None)


def _served_by_old(place: Place, name: str, leaving: Container[str]) -> list[Entry]:
    """The old block's variable may be what serves for this one, unless the block has that too."""
    tags = place.arrival.block.every(Tag)
    others = {entry(tag.quantity).stand_in for tag in tags if port_name(tag) == name}
    others -= {tag.quantity for tag in tags}
    entries = (e for q in sorted(others) for e in (place.before(q), *place.host.rivals(q)) if e)
    return [found for found in entries if sole_name(found.value) in leaving][:1]


def of_innovation(place: Place, port: Tag) -> Entry | None:
    """The process that drives the same shock, or else what the old block had in its place."""
    host, everyone = place.host, Glossary(place.others)
    process = entry(port.quantity).process
    if any(tag.quantity == process for tag in place.arrival.block.every(Tag)):
        process = ""  # the block is that process
    found = place.arrival.before(process, everyone) or place.before(port.quantity)
    if found is None and everyone.weight(process) != Weight.ADAPTED:
        found = _only(everyone.rivals(process))
    if found and names_in(found.value) and host.innovations.isdisjoint(names_in(found.value)):
        return Entry(deviation(found, everyone.variables), why="the model's process")
    return found or _only([r for r in host.rivals(port.quantity) if is_leaving(r.value, host)])


def is_leaving(value: Expression, host: Glossary) -> bool:
    """Whether it is about an innovation of a block that goes."""
    return any(name in block.innovations for block in host.leaving for name in names_in(value))


def old_size(value: Expression, host: Glossary) -> float | None:
    """The standard deviation of a multiple of an innovation that goes."""
    records = (r for block in (*host.leaving, *host.blocks) for r in block.every(Parameter))
    numbers = {record.name: record.value for record in records if isinstance(record.value, float)}
    size = substitute(value, {e.name: e.std for b in host.leaving for e in b.every(Innovation)})
    return abs(evaluate(size, numbers)) if numbers.keys() >= {*names_in(size)} else None


def of_parameter(place: Place, name: str, record: Parameter | Derived, port: Tag) -> Entry | None:
    host, quantity = place.host, port.quantity
    if quantity in host.quantities_of(name) and not place.arrival.old:
        return Entry(port.value)
    found = place.before(quantity)
    if isinstance(record, Parameter):
        found = found or (None if record.own else _shared(place, name, quantity))
        follows = not record.is_set
    else:  # a formula may take the place of a formula, but not of a value that others share
        derived = {n for block in host.leaving for r in block.every(Derived) for n in r.names}
        shared = {n for block in host.blocks for n in block.parameters} - derived
        found, follows = (
            found if found and shared.isdisjoint(names_in(found.value)) else None,
            False,
        )
    return found if found and (follows or isinstance(host.port_value(port, found), Name)) else None


def _shared(place: Place, name: str, quantity: str) -> Entry | None:
    """Blocks that arrive together follow one that derives it, or that the user named it in."""
    leading = (
        Entry(tag.value)
        for other in place.waiting
        for port, tag in other.ports.items()
        if tag.quantity == quantity
        and not any(r.name == port and r.own for r in other.block.every(Parameter))
        and (port in other.pinned or any(port in r.names for r in other.block.every(Derived)))
    )
    rivals = place.host.rivals(quantity) or list(unique(leading))
    if len(rivals) > 1 and quantity not in place.host.quantities_of(name):
        place.remarks.append(
            f"This model has more than one {entry(quantity).meaning}, so block "
            f"`{place.arrival.block.name}` keeps its own."
        )
    return _only(rivals)


def _only(entries: Sequence[Entry]) -> Entry | None:
    return entries[0] if len(entries) == 1 else None
