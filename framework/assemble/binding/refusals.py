"""Why a block does not fit, in economic terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ...declare.quantities import IN_TWIN, entry
from ...declare.records import Declaration, Input, Tag, Variable, symbol_of
from ...expressions.printing import to_text
from ...expressions.tree import Expression, names_in
from ...support import Kind, ModelError, listing
from .measures import Entry, deviation


def lacking(quantity: str, block: str, port: str) -> ModelError:
    meaning = entry(quantity).meaning
    return ModelError(
        f"this model has no {meaning}, which block `{block}` reads as `{symbol_of(port)}`.",
        kind=Kind.UNKNOWN_NAME,
        hint=f"add a block that provides it. If the model has it under a name of its own, say so "
        f"with `.with_quantities({quantity.removeprefix(IN_TWIN)}=...)`.",
        blocks=[block],
        variables=[symbol_of(port)],
        values={"quantity": quantity},
    )


def ambiguous(
    quantity: str, rivals: Sequence[Entry], variables: Mapping[str, Variable]
) -> ModelError:
    spellings = sorted(to_text(deviation(each, variables)) for each in rivals)
    return ModelError(
        f"this model has more than one {entry(quantity).meaning}: {listing(spellings)}.",
        kind=Kind.AMBIGUOUS_QUANTITY,
        hint=f"say which is meant, with `.with_quantities({quantity}=...)` on the model or "
        "`.rename(...)` on the block.",
        variables=names_in(*(each.value for each in rivals)),
        values={"quantity": quantity},
    )


def no_level(quantity: str) -> ModelError:
    return ModelError(
        f"a block in levels needs the level of {entry(quantity).meaning}, and this model has only "
        "its deviation.",
        kind=Kind.LEVELS_OR_DEVIATIONS,
        hint="give the block its steady state, with `.linearised(...)`.",
        values={"quantity": quantity},
    )


def not_invertible(port: Tag) -> ModelError:
    return ModelError(
        f"`{port.quantity}` is `{to_text(port.value)}`, which cannot be solved for one variable.",
        kind=Kind.CONFLICTING_UNITS,
        hint="name the variable once, as in `rate/400` or `log(1 + rate/100)`.",
        variables=names_in(port.value),
    )


def other_unit(block: str, port: Input | Variable, variable: Variable) -> ModelError:
    return ModelError(
        f"block `{block}` has `{port.name}` in `{port.unit}`, and the model has it in "
        f"`{variable.unit}`. One cannot be converted to the other.",
        kind=Kind.CONFLICTING_UNITS,
        hint="give the conversion, with `.substitute(...)`.",
        blocks=[block],
        variables=[port.name],
    )


def no_role(role: str, blocks: Iterable[Declaration]) -> ModelError:
    roles = sorted({role for block in blocks for role in block.roles})
    return ModelError(
        f"no block of this model plays the role `{role}`.",
        kind=Kind.UNKNOWN_ROLE,
        hint=f"its roles are {listing(roles)}." if roles else "give a block one with `.with_role`.",
        values={"role": role},
    )


def undetermined(block: str, opened: str, quantity: str) -> ModelError:
    return ModelError(
        f"this model has no {entry(quantity).meaning}. Block `{block}` lets the "
        f"{entry(opened).meaning} move, and without it the model is one equation short.",
        kind=Kind.UNKNOWN_NAME,
        hint=f"add a block that provides `{quantity}`, in the same call.",
        blocks=[block],
        values={"quantity": quantity},
    )


def astray(block: Declaration, name: str, port: Tag, value: Expression) -> str:
    return (
        f"The model has no `{name}`, which is the {entry(port.quantity).meaning} of block "
        f"`{block.name}`. The block takes `{to_text(value)}` for it."
    )
