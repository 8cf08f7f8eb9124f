"""The variants that a user gives, each under a label of its own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..declare.parser import shortened
from ..errors import ModelError
from ..fronts.model import Model
from .differences import difference


def labelled(models: Mapping[str, Model] | Iterable[Model]) -> dict[str, Model]:
    if isinstance(models, Mapping):
        variants = {str(label): checked(model) for label, model in models.items()}
        if len(variants) < len(models):
            raise ModelError("two variants have one label.", hint="give each its own.")
    else:
        several = isinstance(models, Iterable) and not isinstance(models, str)
        variants = {}
        for model in map(checked, models if several else [models]):
            variants[free_label(model, variants)] = model
    if len(variants) < 2:
        raise ModelError(
            "a comparison needs at least two models.",
            hint="give a list of them, or a dict from labels to models.",
        )
    return variants


def checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise ModelError(
            f"`{shortened(repr(model), 60)}` is not a model.",
            hint="call it first."
            if callable(model)
            else "give a `Model`; a solution has its own as `.model`.",
        )
    return model


def free_label(model: Model, taken: Mapping[str, Model]) -> str:
    """The model's name, or if that is taken, what sets it apart from the model that took it."""
    label = model.name
    if label in taken:
        label = _in_brief(taken[label], model) or label
    numbered = (f"{label} ({number})" for number in range(2, len(taken) + 3))
    return next(free for free in (label, *numbered) if free not in taken)


def _in_brief(old: Model, new: Model) -> str:
    found = difference(old, new)
    words = [
        f"{block}={after}" if change == "replaced" and after != "text" else f"{block} {change}"
        for block, change, _, after in found.blocks.itertuples()
    ]
    changed = found.parameters[found.parameters["change"] == "changed"]
    words += [f"{name}={value:.6g}" for name, value in changed["new"].items()]
    words += list(found.other["new"].filter(["coefficients"]))
    words = words or list(found.other.index)
    return ", ".join(words if len(words) <= 3 else [*words[:2], f"{len(words) - 2} more changes"])
