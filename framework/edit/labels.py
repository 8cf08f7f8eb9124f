"""A label for a variant that tells it from the others."""

from collections.abc import Mapping

from ..solve.calibrated import Calibrated
from .differences import difference


def free_label(model: Calibrated, taken: Mapping[str, Calibrated]) -> str:
    """The model's name, or if that is taken, what sets it apart from the model that took it."""
    label = model.name
    if label in taken:
        label = _in_brief(taken[label], model) or label
    numbered = (f"{label} ({number})" for number in range(2, len(taken) + 3))
    return next(free for free in (label, *numbered) if free not in taken)


def _in_brief(old: Calibrated, new: Calibrated) -> str:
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
