"""What a change to a model leaves behind that the user may not expect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve

from ..assemble.binding.arrivals import Arrival
from ..assemble.binding.counting import surplus
from ..assemble.binding.roles import Changed, Swap
from ..assemble.system import System
from ..declare.quantities import entry, hand_picked, port_name
from ..declare.records import Parameter, Tag, by_path
from ..expressions.rewriting import substitute
from ..expressions.tree import ZERO, names_in
from ..support import listing, unique

UNREAD = "No other block reads"


def side_effects(
    before: System, after: System, swaps: Sequence[Swap], result: Changed
) -> Iterator[str]:
    yield from _dead_shocks(before, after, swaps)
    yield from _outdated_stand_ins(result)
    yield from (remark for remark in weightless(after) if remark not in weightless(before))
    for swap in swaps:
        yield from _left_behind(swap, result)
    for block in result.arrived:
        paths = {path for path, each in by_path(after.blocks).items() if each.name == block.name}
        inside = tuple(f"{path}." for path in paths)
        others = (e for e in after.equations if not f"{e.block}.".startswith(inside))
        outside = {term.name for equation in others for term in equation.terms}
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
    was_read = {name for swap in swaps if swap.new for name in swap.old.used}
    for name in sorted(was_read & after.variables.keys() & before.variables.keys()):
        equations = [e for e in after.equations if any(term.name == name for term in e.terms)]
        others = {term.name for equation in equations for term in equation.terms} - {name}
        if len(equations) == 1 and others and others <= after.innovations.keys():
            yield (
                f"No block reads `{name}` any more, so {listing(sorted(others))} moves nothing "
                "else. Check too that the new block's shocks are in the model's units."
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
