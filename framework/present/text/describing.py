"""A block or a model, described in text."""

import textwrap
from collections.abc import Mapping, Sequence

from ...assemble.system import System
from ...declare.records import Declaration
from ..sections import Section, block_sections, model_sections, model_size
from .tables import WIDTH, aligned


def section_text(section: Section) -> str:
    """In columns if that fits the page, or else with each row's last cell on a line of its own."""
    table = aligned(section.rows)
    if max(map(len, table.splitlines())) > WIDTH and section.columns[0] in ("Definition", "Claim"):
        table = "\n".join(_stacked(row[::-1]) for row in section.rows)
    elif max(map(len, table.splitlines())) > WIDTH and section.columns[0] == "Name":
        table = "\n".join(_stacked(row) for row in section.rows)
    return f"{section.title}\n{table}"


def _stacked(cells: Sequence[str]) -> str:
    indents = ["  ", *["      "] * (len(cells) - 1)]
    return "\n".join(
        textwrap.fill(
            cell,
            WIDTH,
            initial_indent=indent,
            subsequent_indent=indent + "  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for cell, indent in zip(cells, indents, strict=True)
        if cell
    )


def describe_block(block: Declaration, values: Mapping[str, float] | None = None) -> str:
    heading = f"{block.name} ({block.kind})" if block.kind else block.name
    sections = map(section_text, block_sections(block, values))
    return "\n\n".join(filter(None, [heading, block.summary, *sections]))


def describe_model(name: str, summary: str, system: System, values: Mapping[str, float]) -> str:
    sections = map(section_text, model_sections(system, values))
    return "\n\n".join(filter(None, [f"{name}: {model_size(system)}", summary, *sections]))
