"""The parts of a report that describe one model. Each stays bounded, whatever the model's size."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ...assemble.equations import WiredEquation
from ...assemble.networks import block_graph
from ...assemble.system import System
from ...support import counted
from ..html.page import Content, Subpart
from ..math.mathml import typeset
from ..plots.graph import draw_blocks
from ..sections import Section, first_line, model_sections

MOST_DRAWN_BLOCKS, MOST_DRAWN_ARROWS = 60, 300
MOST_EQUATIONS = 2_000
MOST_NODES_SET = 50_000  # of all equations together; the rest are shown as text
_NOTATION = (
    "A date after t is expected at t, and a bar marks a steady state. "
    "Point at an equation to see it as it was written."
)


def graph_part(system: System, name: str) -> Content:
    graph, rows = block_graph(system), []
    for block, about in graph.nodes(data=True):
        read = sorted(v for _, _, names in graph.in_edges(block, data="variables") for v in names)
        rows.append((block, about["kind"], ", ".join(about["provides"]), ", ".join(read)))
    table = Section("", ("Block", "Class", "Provides", "Reads"), 4, tuple(rows))
    if len(graph) > MOST_DRAWN_BLOCKS or len(graph.edges) > MOST_DRAWN_ARROWS:
        size = f"{counted(len(graph), 'block')} and {counted(len(graph.edges), 'arrow')}"
        return [f"With {size}, the graph is too large to read as a picture.", table]
    return [draw_blocks(system, name), table]


def equations_part(system: System) -> Content:
    equations = system.written_equations[:MOST_EQUATIONS]
    rows: dict[str, list[tuple[str, ...]]] = {block.name: [] for block in system.blocks}
    for equation, formula in zip(equations, formulas(equations, system), strict=True):
        declared, (block, *parts) = equation.declared, equation.block.split(".")
        note = [declared.meaning, "" if declared.role == "model" else declared.role]
        label = ".".join([*parts, declared.label])
        rows[block].append((label, formula, "; ".join(filter(None, note))))
    blocks = [
        Subpart(
            block.name,
            [
                f"{block.kind}: {first_line(block.summary)}".strip(": "),
                Section("", ("Name", "Equation", "Note"), 2, tuple(rows[block.name])),
            ],
        )
        for block in system.blocks
        if rows[block.name]
    ]
    count = len(system.written_equations)
    cut = f"The first {len(equations):,} of {count:,} are shown." if count > len(equations) else ""
    return [_NOTATION, cut, *blocks]


def formulas(equations: Sequence[WiredEquation], system: System) -> list[str]:
    return list(typeset((wired.declared for wired in equations), system.dated, MOST_NODES_SET))


def parameters_part(system: System, values: Mapping[str, float]) -> Content:
    wanted = ("Parameters", "Derived parameters", "Innovations")
    sections = {section.title: section for section in model_sections(system, values)}
    return [sections[title] for title in wanted if title in sections]


def variables_part(system: System, levels: Mapping[str, float]) -> Content:
    variables = system.public.values()
    table = pd.DataFrame(
        {
            "Steady state": list(levels.values()),
            "Meaning": [v.meaning + (" (in logs)" if v.log else "") for v in variables],
            "Unit of responses": [v.unit for v in variables],
            "Block": [system.providers[v.name] for v in variables],
        },
        pd.Index(list(system.public), name="Variable"),
    )
    if any(levels.values()):
        return table
    return ["Every variable's steady state is zero.", table.drop(columns="Steady state")]
