"""What a change to a model leaves behind that the user may not expect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from attrs import evolve

from ..assemble.binding.arrivals import Arrival
from ..assemble.binding.closing import closed
from ..assemble.binding.counting import NEW_VARIABLE, surplus
from ..assemble.binding.glossary import Glossary
from ..assemble.binding.roles import Changed, Swap
from ..assemble.equations import WiredEquation
from ..assemble.system import System
from ..declare.linearising import OWN_LEVEL
from ..declare.quantities import entry, hand_picked, open_tags, port_name
from ..declare.records import Binding, Declaration, Equation, Parameter, Tag, by_path
from ..expressions.printing import to_text
from ..expressions.rewriting import substitute
from ..expressions.tree import ZERO, names_in
from ..solve.calibrated import Calibrated
from ..support import ModelError, listing, unique

UNREAD = "No other block reads"


def side_effects(
    model: Calibrated, after: System, swaps: Sequence[Swap], result: Changed
) -> Iterator[str]:
    before = model.system
    yield from _dead_shocks(before, after, swaps)
    yield from _ignored_shocks(before, after, swaps)
    yield from _lost_levels(model, after)
    yield from _outdated_stand_ins(result)
    yield from _outdated_levels(before, result)
    yield from (remark for remark in weightless(after) if remark not in weightless(before))
    for swap in swaps:
        yield from _left_behind(swap, result)
    for block in result.arrived:
        paths = {path for path, each in by_path(after.blocks).items() if each.name == block.name}
        inside = tuple(f"{path}." for path in paths)
        others = (e for e in after.equations if not f"{e.block}.".startswith(inside))
        outside = {term.name for equation in others for term in equation.terms}
        yield from _idle_new_variables(block, after)
        is_new = all(swap.old.name != block.name for swap in swaps)
        if (
            block.roles
            and is_new
            and not surplus([block])
            and outside.isdisjoint(block.provides)
            and not hand_picked(evolve(block, parts=()))
        ):
            yield (
                f"{UNREAD} {listing(block.provides, joint='or')}, so block "
                f"`{block.name}` changes nothing else."
            )


def _idle_new_variables(block: Declaration, system: System) -> Iterator[str]:
    for note in block.every(Binding):
        if note.why == NEW_VARIABLE and len(_equations_with(to_text(note.value), system)) == 1:
            yield (
                f"No other block has a {entry(note.quantity).meaning}. So `{to_text(note.value)}` "
                f"is whatever block `{block.name}` needs it to be, and moves nothing else."
            )


def weightless(system: System) -> list[str]:
    """Variables that a block reads with no weight, as nobody set a parameter whose default is 0."""
    parameters = [record for block in system.blocks for record in block.every(Parameter)]
    unset = {p.name for p in parameters if p.is_default and p.value == 0}
    unset -= {p.name for p in parameters if p.is_set}
    unset &= system.parameters.values.keys()  # another block may derive it
    zeros, remarks = dict.fromkeys(unset, ZERO), []
    blocks = unique(e.block for e in system.equations if unset and unset & {*names_in(e.residual)})
    written = by_path(system.sources)  # a twin would only repeat the remark
    for block in filter(written.__contains__, blocks):
        residuals = [e.residual for e in system.equations if e.block == block]
        left = set(names_in(*(substitute(residual, zeros) for residual in residuals)))
        if lost := [n for n in names_in(*residuals) if n in system.variables and n not in left]:
            remarks.append(
                f"Block `{block}` gives {listing(lost)} no weight while "
                f"{listing(sorted(unset & {*names_in(*residuals)}))} keeps its default of 0. Set "
                "it, to 0 too if you mean that."
            )
    return remarks


def _dead_shocks(before: System, after: System, swaps: Sequence[Swap]) -> Iterator[str]:
    """Processes that only the old blocks read."""
    glossary = Glossary(before.sources)
    was_read = {name for swap in swaps if swap.new for name in closed(swap.old, glossary).used}
    for name in sorted(was_read & after.variables.keys() & before.variables.keys()):
        is_dead = len(_equations_with(name, after)) == 1 < len(_equations_with(name, before))
        if is_dead and (shocks := _driving(name, after)):
            yield (
                f"No block reads `{name}` any more, so {listing(shocks)} moves nothing "
                "else. Check too that the new block's shocks are in the model's units."
            )


def _ignored_shocks(before: System, after: System, swaps: Sequence[Swap]) -> Iterator[str]:
    """Processes that live on, but not as what an old block took them for."""
    parts = (part for part in by_path(after.sources).values() if part.own(Equation))
    read = {t.quantity for p in parts for t in p.own(Tag) if port_name(t) not in p.provides}
    glossary = Glossary(before.sources)
    for swap in swaps:
        if swap.new is None:
            continue
        ports = (tag for name, tag in open_tags(swap.old).items() if name in swap.old.reads)
        filled = (glossary.fill(tag) for tag in ports if tag.quantity not in read)
        lost = {*names_in(*(pair[0] for pair in filled if pair))}
        still_read = _read_by(swap.paths, after)
        if still_read and swap.old.roles and swap.new.kind != swap.old.kind:
            lost |= _read_by(swap.paths, before) - still_read
        for name in sorted(lost):
            if len(_equations_with(name, after)) > 1 and (shocks := _driving(name, after)):
                yield (
                    f"The new block `{swap.paths[0]}` does not read `{name}` as the old one did. "
                    f"So {listing(shocks)} has only a part of its former effect, or none."
                )


def _read_by(paths: Sequence[str], system: System) -> set[str]:
    inside = tuple(f"{path}." for path in paths)
    equations = (e for e in system.equations if f"{e.block}.".startswith(inside))
    return {term.name for equation in equations for term in equation.terms}


def _equations_with(name: str, system: System) -> list[WiredEquation]:
    return [e for e in system.equations if any(term.name == name for term in e.terms)]


def _driving(name: str, system: System) -> list[str]:
    """The innovations of `name`, if it is a process."""
    for equation in _equations_with(name, system) if name in system.variables else ():
        others = {term.name for term in equation.terms} - {name}
        if others and others <= system.innovations.keys():
            return sorted(others)
    return []


def _lost_levels(model: Calibrated, after: System) -> Iterator[str]:
    """Optional inputs whose provider has gone, and which were not neutral in the steady state."""
    before = model.system
    gone = {n for n, variable in before.variables.items() if variable.log} - {*after.variables}
    now = Glossary(after.sources)
    waiting = {tag.quantity for block in after.sources for tag in open_tags(block).values()}
    for quantity, tags in Glossary(before.sources).tags.items() if gone else ():
        names = sorted(gone & {port_name(tag) or "" for _, tag in tags})
        if names and quantity in waiting and now.weight(quantity) is None:
            with suppress(ModelError):  # the old model need not have had a steady state
                if abs((level := model.steady_state[names[0]]) - 1) > 1e-9:
                    yield (
                        f"The model no longer has `{names[0]}`, the {entry(quantity).meaning}, "
                        f"which was {level:.6g} in the steady state. The blocks that read it now "
                        "leave it out, so their steady state and responses change too."
                    )


def _left_behind(swap: Swap, result: Changed) -> Iterator[str]:
    """Parameters that describe the old block's role, and that other blocks go on using."""
    arrived = {name for block in result.arrived for name in block.parameters}
    for tag in unique(swap.old.every(Tag)):
        name = port_name(tag)
        if (
            name in swap.old.parameters
            and name not in arrived
            and entry(tag.quantity).role in swap.old.roles
        ):
            users = [
                p for p, b in by_path(result.staying).items() if name in evolve(b, parts=()).used
            ]
            if users:
                yield (
                    f"Block {listing(users)} still uses `{name}`, the "
                    f"{entry(tag.quantity).meaning} of the old block `{swap.paths[0]}`. Swap that "
                    f"block too, or set `{name}`."
                )


def _outdated_stand_ins(result: Changed) -> Iterator[str]:
    ports = (Arrival(block).ports.items() for block in result.arrived)
    provided = {name for block in result.arrived for name in block.provides}
    new = {tag.quantity: name for pairs in ports for name, tag in pairs if name in provided}
    for path, block in by_path(result.staying).items():
        for tag in block.own(Tag):
            if tag.is_borrowed and new.get(tag.quantity, port_name(tag)) != port_name(tag):
                yield (
                    f"Block `{path}` goes on reading `{port_name(tag)}` as its "
                    f"{entry(tag.quantity).meaning}. To make it read `{new[tag.quantity]}`, swap "
                    "it in again."
                )


def _outdated_levels(before: System, result: Changed) -> Iterator[str]:
    """A block that was linearised for want of levels, which its inputs now have."""
    gained = Glossary(before.sources).flat - Glossary(tuple(result.blocks)).flat
    gained &= {name for block in result.arrived for name in block.provides}
    for path, block in by_path(result.staying).items() if gained else ():
        notes = {n.quantity: to_text(n.value) for n in block.own(Binding) if n.why == OWN_LEVEL}
        tags = (t for t in block.own(Tag) if t.quantity in notes and gained & {*names_in(t.value)})
        if own := [notes[tag.quantity] for tag in tags]:
            yield (
                f"Block `{path}` stays linearised around its own {listing(own)}, though its inputs "
                "now have levels. To make it follow them, swap in a new one."
            )
