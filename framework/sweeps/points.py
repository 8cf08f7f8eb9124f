"""The points of a sweep: each is one variant of the model, and values for some parameters."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from attrs import frozen

from ..api.model import Model, calibrated_of
from ..declare.block import Block, declaration_of
from ..edit.parameters import check_settable
from ..support import Kind, ModelError, as_number, past_limit, raise_all, shortened

MOST_POINTS = 1_000_000
VARIANT, UNCHANGED = "variant", "unchanged"

Models = Model | Mapping[str, Model]
Points: TypeAlias = Mapping[str, Any] | pd.DataFrame
Point = tuple[int, dict[str, float | str]]  # the variant's number, and the parameters to set
Swaps = Mapping[str, Block | None]  # by label


@frozen(eq=False)
class Design:
    """`labels` has a row for each of `points`. A variant that cannot be assembled is its error."""

    labels: pd.DataFrame
    points: Sequence[Point]
    variants: Sequence[Model | ModelError]
    parameters: tuple[str, ...]


def design(model: Models, points: Points) -> Design:
    bases = _bases(model)
    labels, blocks = _sample(points) if isinstance(points, pd.DataFrame) else _grid(points)
    parameters = tuple(name for name in labels if name not in blocks)
    _check_count(len(labels) * len(bases))
    base_labels = [next(iter(bases))] * len(labels)
    if not isinstance(model, Model):
        check_free([VARIANT], labels)
        labels = pd.DataFrame({VARIANT: list(bases)}).merge(labels, how="cross")
        base_labels = labels[VARIANT].tolist()

    choices = list(zip(base_labels, *(labels[name] for name in blocks), strict=True))
    numbers = {choice: number for number, choice in enumerate(dict.fromkeys(choices))}
    variants = [_variant(bases[base], blocks, chosen) for base, *chosen in numbers]
    own = _own_parameters(variants, parameters)
    columns = {name: labels[name].tolist() for name in parameters}
    listed = [
        (numbers[choice], {name: columns[name][row] for name in own[numbers[choice]]})
        for row, choice in enumerate(choices)
    ]
    return Design(labels, listed, variants, parameters)


def check_free(names: Iterable[str], taken: Iterable[str]) -> None:
    if clashes := sorted(set(names) & set(taken)):
        raise ModelError(
            f"the table would have two columns named `{clashes[0]}`.",
            kind=Kind.DUPLICATE_COLUMN,
            hint="give the result, or the parameter, another name.",
        )


def _bases(model: Models) -> dict[str, Model]:
    bases = dict(model) if isinstance(model, Mapping) else {"": model}
    for base in bases.values() or [model]:
        calibrated_of(base)
    return bases


def _grid(axes: Mapping[str, Any]) -> tuple[pd.DataFrame, dict[str, Swaps]]:
    if not isinstance(axes, Mapping):
        raise ModelError(
            "`points` is neither a dict nor a DataFrame.",
            hint="write a grid as {'kappa': [0.1, 0.2]}, or a sample with a row for each point.",
        )
    values: dict[str, Sequence[Any]] = {}
    blocks: dict[str, Swaps] = {}
    for name, axis in axes.items():
        if isinstance(axis, np.ndarray) and not axis.ndim:
            axis = axis.item()
        if isinstance(axis, Mapping):
            blocks[name] = {str(label): _block(block) for label, block in axis.items()}
            values[name] = list(blocks[name])
        else:
            several = isinstance(axis, Iterable) and not isinstance(axis, str)
            entries = list(itertools.islice(axis, MOST_POINTS + 1)) if several else [axis]
            values[name] = _column(name, entries, blocks)
    _check_count(math.prod(map(len, values.values())))
    return pd.DataFrame(list(itertools.product(*values.values())), columns=list(values)), blocks


def _sample(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Swaps]]:
    _check_count(len(frame))
    check_free(frame.columns[frame.columns.duplicated()], frame.columns)
    blocks: dict[str, Swaps] = {}
    columns = {name: _column(str(name), frame[name].tolist(), blocks) for name in frame}
    return pd.DataFrame(columns, pd.RangeIndex(len(frame))), blocks


def _column(name: str, entries: Sequence[Any], blocks: dict[str, Swaps]) -> Sequence[Any]:
    """Values as they stand in the table. Blocks stand as labels, and are noted in `blocks`."""
    unchanged = all(entry is None for entry in entries)
    if not unchanged and not any(isinstance(entry, Block | type) for entry in entries):
        return [_value(name, entry) for entry in entries]
    labels = [_label(_block(entry)) for entry in entries]
    blocks[name] = dict(zip(labels, entries, strict=True))
    for label, entry in zip(labels, entries, strict=True):
        if blocks[name][label] != entry:
            raise ModelError(
                f"two different blocks for `{name}` would both be labelled `{label}`.",
                kind=Kind.DUPLICATE_LABEL,
                hint="give a dict of blocks by label, or tell them apart with `.named(...)`.",
                blocks=[name],
            )
    return labels


def _value(name: str, entry: object) -> float | str:
    if isinstance(entry, str):
        return entry
    if (number := as_number(entry)) is None:
        raise ModelError(
            f"`{shortened(repr(entry), 40)}` among the values of `{name}` is not a number.",
            hint="give numbers for a parameter, and blocks for a block.",
            parameters=[name],
        )
    return number


def _block(entry: Any) -> Block | None:
    if entry is not None:
        declaration_of(entry)
    return entry


def _label(block: Block | None) -> str:
    return UNCHANGED if block is None else block.name


def _check_count(count: int) -> None:
    if not count:
        raise ModelError("the sweep has no points.", hint="give each name at least one value.")
    if count > MOST_POINTS:
        raise past_limit(f"the sweep has {count:,} points", MOST_POINTS, "take a sample instead.")


def _variant(base: Model, blocks: Mapping[str, Swaps], chosen: Sequence[str]) -> Model | ModelError:
    picked = {name: blocks[name][label] for name, label in zip(blocks, chosen, strict=True)}
    for name in picked:
        base.block(name)
    swaps = {name: block for name, block in picked.items() if block is not None}
    try:
        return base.change(swap=swaps) if swaps else base
    except ModelError as error:
        return error


def _own_parameters(
    variants: Sequence[Model | ModelError], names: Sequence[str]
) -> list[list[str]]:
    """Those of `names` that each variant has. A name that none can set is a mistake."""
    models = [variant for variant in variants if isinstance(variant, Model)]
    if not models:
        raise_all([error for error in variants if isinstance(error, ModelError)])
    own: list[list[str]] = [[] for _ in variants]
    for name in names:
        refusals = [_refusal(v, name) if isinstance(v, Model) else None for v in variants]
        refused = [error for error in refusals if error is not None]
        if len(refused) == len(models):
            raise refused[0]
        for listed, error in zip(own, refusals, strict=True):
            if error is None or error.kind != Kind.UNKNOWN_PARAMETER:
                listed.append(name)
    return own


def _refusal(model: Model, name: str) -> ModelError | None:
    """Why `name` cannot be set to any value at all."""
    try:
        check_settable(calibrated_of(model).system, name)
    except ModelError as error:
        return error
    return None
