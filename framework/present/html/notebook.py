"""Fragments of HTML for a notebook's output cells: bounded in size, with users' text escaped."""

from collections.abc import Container, Iterable, Mapping

import pandas as pd
from attrs import evolve
from markupsafe import escape

from ...assemble.system import System
from ...declare.records import Declaration, Equation, Innovation
from ..math.mathml import typeset
from ..sections import Section, block_sections, first_line, model_sections, model_size
from .tables import table_html

MOST_ROWS, MOST_COLUMNS = 200, 30
_MOST_NODES_SET = 1000  # a longer equation is shown as text
_STYLE = (
    "<style>.macroblocks :is(td, th) {text-align: left !important; padding: .2em .6em}"
    ".macroblocks .number {text-align: right !important}"
    ".macroblocks td.code {font-family: monospace}"
    ".macroblocks summary {cursor: pointer; display: list-item}"
    ".macroblocks mi {font-style: italic} .macroblocks .steady {border-top: 1px solid}</style>"
)


def fragment(title: str, notes: Iterable[str], parts: Iterable[str]) -> str:
    """`parts` are HTML. The classes keep a notebook from reading `$` in text as mathematics."""
    paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes if note)
    return (
        f'<div class="macroblocks tex2jax_ignore mathjax_ignore">{_STYLE}'
        f"<p><strong>{escape(title)}</strong></p>{paragraphs}{''.join(parts)}</div>"
    )


def block_html(block: Declaration) -> str:
    dated = {*block.provides, *block.reads, *(e.name for e in block.every(Innovation))}
    parts: list[str] = []
    for section in block_sections(block):
        if section.title.startswith("Equations"):
            set_rows = {str(e): _formula(e, dated) for e in block.every(Equation)[:MOST_ROWS]}
            rows = tuple(
                (name, set_rows.get(text, text), note) for name, text, note in section.rows
            )
            parts.insert(0, details(section.title, evolve(section, code=1, rows=rows)))
        else:
            parts.append(details(section.title, section))
    title = f"{block.name} ({block.kind})" if block.kind else block.name
    return fragment(title, block.summary.split("\n\n"), parts)


def model_html(name: str, summary: str, system: System, values: Mapping[str, float]) -> str:
    """The blocks, with everything else folded away."""
    blocks, *others = model_sections(system, values)
    rows = tuple(
        (e.name, _formula(e.declared, system.dated) if number < MOST_ROWS else "")
        for number, e in enumerate(system.written_equations)
    )
    folded = [Section("Equations", ("Name", "Equation"), 1, rows), *others]
    parts = [
        details(blocks.title, blocks),
        *(details(section.title, section, folded=True) for section in folded),
    ]
    return fragment(f"{name}: {model_size(system)}", [first_line(summary)], parts)


def details(title: str, table: Section | pd.DataFrame, *, folded: bool = False) -> str:
    untitled = evolve(table, title="") if isinstance(table, Section) else table
    content = table_html(untitled, MOST_ROWS, MOST_COLUMNS)
    summary = f"<summary>{escape(title)}</summary>"
    return f"<details{'' if folded else ' open'}>{summary}{content}</details>"


def solution_html(title: str, matrices: Mapping[str, pd.DataFrame], note: str) -> str:
    """Uhlig's four matrices as one table: x and y, by lagged x and z."""
    rule = pd.concat(
        [
            pd.concat([matrices[lagged].add_suffix("(-1)"), matrices[processes]], axis=1)
            for lagged, processes in ("PQ", "RS")
        ]
    )
    rule = rule.mask(rule.abs().lt(1e-13 * rule.abs().max(axis=1).clip(lower=1), axis=0), 0.0)
    table = details("Each variable, as a sum over the columns", rule.loc[:, rule.any()])
    return fragment(title, [note], [table])


def _formula(equation: Equation, dated: Container[str]) -> str:
    return next(typeset([equation], dated, _MOST_NODES_SET))
