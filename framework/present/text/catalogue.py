"""The catalogue of blocks, in Markdown, from their declarations."""

import re
from collections.abc import Mapping, Sequence

from ...declare.records import Declaration
from ..sections import Section, block_sections, first_line

_PREFACE = """\
# Block catalogue

`macroblocks blocks --markdown` writes this page from the blocks' declarations. A unit that starts
with `%` or `pp` is a fraction in the equations: 0.01 is 1%. [Composing models](composition.md)
explains roles and quantities."""


def catalogue(blocks: Mapping[str, Declaration], users: Mapping[str, Sequence[str]]) -> str:
    """`users` names, for each class of block, the models that use it."""
    used_by = {
        name: ", ".join(f"`{m}`" for m in users.get(b.kind, ())) for name, b in blocks.items()
    }
    blocks = dict(sorted(blocks.items(), key=lambda pair: (not pair[1].roles, role_of(pair[1]))))
    index = [
        [
            f"[{name}](#{name.lower().replace('.', '')})",
            role_of(block),
            _words(first_line(block.summary)),
            used_by[name],
        ]
        for name, block in blocks.items()
    ]
    pages = [_PREFACE, _table(["Block", "Role", "What it says", "Used by"], index)]
    for name, block in blocks.items():
        pages += [f"## {name}", _words(block.summary), *map(_section, block_sections(block))]
    return "\n\n".join(filter(None, pages)) + "\n"


def _section(section: Section) -> str:
    kept = [n for n in range(len(section.columns)) if any(row[n] for row in section.rows)]
    rows = [[_cell(row[n], n < section.code) for n in kept] for row in section.rows]
    return f"**{section.title}**\n\n{_table([section.columns[n] for n in kept], rows)}"


def _cell(text: str, is_code: bool) -> str:
    text = " ".join(text.split()).replace("|", r"\|")
    return f"`{text}`" if is_code and text else _words(text)


def _words(text: str) -> str:
    """Outside code spans, a plug-in's text must not turn into HTML."""
    return re.sub(r"(`[^`]*`)|<", lambda found: found[1] or "&lt;", text)


def _table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def role_of(block: Declaration) -> str:
    return ", ".join(sorted(block.roles))
