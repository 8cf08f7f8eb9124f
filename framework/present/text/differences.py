"""What differs between two models, as sections and as text."""

import math

from ...edit.differences import DifferenceTables
from ..sections import Section
from .tables import aligned

_TITLES = {
    "blocks": "Blocks",
    "equations": "Equations",
    "variables": "Variables and innovations",
    "parameters": "Parameters",
    "derived": "Derived parameters",
    "other": "Other",
}


def difference_text(found: DifferenceTables) -> str:
    return "\n\n".join(map(_section_text, difference_sections(found))) or "No difference."


def difference_sections(found: DifferenceTables) -> list[Section]:
    """The tables that are not empty, as text."""
    tables = {title: getattr(found, name) for name, title in _TITLES.items()}
    if any(map(len, tables.values())):  # how a block came by its names is no difference in itself
        tables["Bindings"] = found.bindings
    return [
        Section(
            title,
            (str(table.index.name).capitalize(), "Change", "Old", "New"),
            4,
            tuple(
                (name, change, *_cells(old, new)) for name, change, old, new in table.itertuples()
            ),
        )
        for title, table in tables.items()
        if len(table)
    ]


def _cells(old: str | float, new: str | float) -> tuple[str, str]:
    """Numbers get more digits if they need them to look different."""
    if isinstance(old, str) or isinstance(new, str):
        return str(old), str(new)
    form = ".6g" if f"{old:.6g}" != f"{new:.6g}" else ""
    before, after = ("" if math.isnan(value) else format(value, form) for value in (old, new))
    return before, after


def _section_text(section: Section) -> str:
    if section.title != _TITLES["equations"]:
        rows = (
            (name, change, " -> ".join(filter(None, ends))) for name, change, *ends in section.rows
        )
        return f"{section.title}\n{aligned(rows)}"
    lines = [section.title]
    for name, change, old, new in section.rows:
        lines.append(f"  {name}  {change}")
        lines += [f"    {sign} {text}" for sign, text in (("-", old), ("+", new)) if text]
    return "\n".join(lines)
