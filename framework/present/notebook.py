"""Fragments of HTML for a notebook's output cells: bounded in size, with users' text escaped."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping

import pandas as pd
from markupsafe import Markup, escape

from ..assemble.system import System
from ..declare.expressions import nodes
from ..declare.parser import shortened
from ..declare.records import Declaration, Equation, Innovation
from .describing import Section, block_sections, first_line, model_sections, model_size
from .html import cell_text
from .mathml import equation_mathml

MOST_ROWS, MOST_COLUMNS = 200, 30
_MOST_NODES_SET = 1000  # a longer equation is shown as text
_STYLE = (
    "<style>.macroblocks :is(td, th) {text-align: left !important; padding: .2em .6em}"
    ".macroblocks .number {text-align: right !important}"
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
            parts.insert(0, section_html(Section(section.title, section.columns, 1, rows)))
        else:
            parts.append(section_html(section))
    title = f"{block.name} ({block.kind})" if block.kind else block.name
    return fragment(title, block.summary.split("\n\n"), parts)


def model_html(name: str, summary: str, system: System, values: Mapping[str, float]) -> str:
    """The blocks, with everything else folded away."""
    blocks, *others = model_sections(system, values)
    rows = tuple(
        (e.name, _formula(e.declared, system.providers) if number < MOST_ROWS else "")
        for number, e in enumerate(system.all_equations)
    )
    folded = [Section("Equations", ("Name", "Equation"), 1, rows), *others]
    parts = [section_html(blocks), *(section_html(section, folded=True) for section in folded)]
    return fragment(f"{name}: {model_size(system)}", [first_line(summary)], parts)


def section_html(section: Section, *, folded: bool = False) -> str:
    rows = section.rows[:MOST_ROWS]
    kept = [n for n in range(len(section.columns)) if any(row[n] for row in rows)]
    header = "".join(f"<th>{escape(section.columns[n])}</th>" for n in kept)
    body = ("".join(_cell(row[n], is_code=n < section.code) for n in kept) for row in rows)
    left_out = _left_out(len(section.rows), MOST_ROWS, "rows")
    return _details(section.title, _table(header, body) + left_out, folded)


def frame_html(title: str, frame: pd.DataFrame, *, folded: bool = False) -> str:
    shown = frame.iloc[:MOST_ROWS, :MOST_COLUMNS]
    header = "<th></th>" + "".join(f'<th class="number">{escape(name)}</th>' for name in shown)
    body = (
        _cell(str(label), is_code=True)
        + "".join(f'<td class="number">{escape(cell_text(cell))}</td>' for cell in row)
        for label, *row in shown.itertuples(name=None)
    )
    left_out = _left_out(len(frame), MOST_ROWS, "rows")
    left_out += _left_out(frame.shape[1], MOST_COLUMNS, "columns")
    return _details(title, _table(header, body) + left_out, folded)


def solution_html(title: str, matrices: Mapping[str, pd.DataFrame], note: str) -> str:
    """Uhlig's four matrices as one table: x and y, by lagged x and z."""
    rule = pd.concat(
        [
            pd.concat([matrices[lagged].add_suffix("(-1)"), matrices[processes]], axis=1)
            for lagged, processes in ("PQ", "RS")
        ]
    )
    rule = rule.mask(rule.abs().lt(1e-13 * rule.abs().max(axis=1).clip(lower=1), axis=0), 0.0)
    table = frame_html("Each variable, as a sum over the columns", rule.loc[:, rule.any()])
    return fragment(title, [note], [table])


def _formula(equation: Equation, dated: Container[str]) -> str:
    size = sum(1 for side in (equation.left, equation.right) for _ in nodes(side))
    if size > _MOST_NODES_SET:
        return shortened(str(equation), 500)
    return equation_mathml(equation, dated)


def _cell(text: str, *, is_code: bool) -> str:
    template = "<td><code>{}</code></td>" if is_code and text else "<td>{}</td>"
    return str(Markup(template).format(text))


def _table(header: str, rows: Iterable[str]) -> str:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>"


def _details(title: str, content: str, folded: bool) -> str:
    return (
        f"<details{'' if folded else ' open'}><summary>{escape(title)}</summary>{content}</details>"
    )


def _left_out(count: int, most: int, what: str) -> str:
    return f"<p>These are the first {most} of {count:,} {what}.</p>" if count > most else ""
