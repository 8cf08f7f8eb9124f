"""What a block or a model declares, as sections of rows that text, Markdown and HTML all show."""

from collections.abc import Iterable, Iterator, Mapping

from attrs import frozen

from ..assemble.binding.closing import bindings
from ..assemble.binding.roles import roles_of
from ..assemble.parameters import formula_text
from ..assemble.system import System
from ..declare.intervals import ANY
from ..declare.quantities import port_name
from ..declare.records import (
    Arrays,
    ClosedForm,
    Declaration,
    Derived,
    Equation,
    Innovation,
    Input,
    Invariant,
    Parameter,
    Rank,
    Requirement,
    Tag,
    Variable,
    Vector,
)
from ..expressions.printing import to_text
from ..expressions.tree import Expression, dated_names
from ..support import counted


@frozen
class Section:
    """The first `code` columns hold names and formulas; the others hold words."""

    title: str
    columns: tuple[str, ...]
    code: int
    rows: tuple[tuple[str, ...], ...]


def block_sections(block: Declaration, values: Mapping[str, float] | None = None) -> list[Section]:
    """`values` are a model's, and are shown beside the formulas of derived parameters."""
    described = {record.name: record for record in block.every(Input)}
    reads = [described.get(name, Input(name)) for name in block.reads]
    said = {port_name(t): t.quantity for t in block.every(Tag) if t.rank == Rank.PORT}
    inputs = [(r.name, said.get(r.name, ""), r.unit, r.meaning) for r in reads]
    provided = [(v.name, said.get(v.name, ""), *_variable(v)[1:]) for v in block.every(Variable)]
    shocks = [(e.name, to_text(e.std), e.meaning) for e in block.every(Innovation)]
    closed_forms = [(f"{f.name} = {to_text(f.value)}",) for f in block.every(ClosedForm)]
    form = "in deviations" if in_deviations(block) else "in levels"
    sections = [
        _section("Provides", "Variable, Quantity, Unit, Meaning", 2, provided),
        _section("Reads", "Variable, Quantity, Unit, Meaning", 2, inputs),
        _section("Innovations", "Innovation, Size, Meaning", 2, shocks),
        _section("Parameters", "Parameter, Value, Range, Meaning", 3, _parameters(block)),
        _section("Derived parameters", "Definition, Meaning", 1, _derived(block, values or {})),
        _section("Private vectors and matrices", "Name, Size, Meaning", 2, _arrays(block)),
        _section("Requires", "Condition, Meaning", 1, _requirements(block)),
        _section(f"Equations, {form}", "Name, Equation, Note", 2, _equations(block)),
        _section("Steady state", "Closed form", 1, closed_forms),
        _section("Invariants", "Claim, Meaning", 1, map(_invariant, block.every(Invariant))),
        _section("Bindings", "Port, Bound to", 1, bindings([block]).items()),
    ]
    return [section for section in sections if section.rows]


def in_deviations(block: Declaration) -> bool:
    return all(part.linear for _, part in block.walk() if part.own(Equation))


def _section(title: str, columns: str, code: int, rows: Iterable[tuple[str, ...]]) -> Section:
    return Section(title, tuple(columns.split(", ")), code, tuple(dict.fromkeys(rows)))


def _variable(variable: Variable) -> tuple[str, ...]:
    return variable.name, variable.unit, variable.meaning + (" (in logs)" if variable.log else "")


def _parameters(block: Declaration) -> Iterator[tuple[str, ...]]:
    first: dict[str, Parameter] = {}
    for record in block.every(Parameter):
        if record.name not in first or (first[record.name].is_default and not record.is_default):
            first[record.name] = record
    for record in first.values():
        if isinstance(record.value, Expression):
            value = to_text(record.value)
        else:
            value = "" if record.value is None else f"{record.value:.10g}"
        within = "" if record.within == ANY else str(record.within)
        whole = ", whole" if record.within.whole else ""
        yield record.name, value, within + whole, record.meaning


def _derived(block: Declaration, values: Mapping[str, float]) -> Iterator[tuple[str, ...]]:
    for record in block.every(Derived):
        moving = {t.name for t in dated_names(*record.arguments)} - {*block.parameters, *values}
        note = " (depends on the state)" if moving & {*block.provides, *block.reads} else ""
        formula = formula_text(record)
        for name, meaning in zip(record.names, record.meanings, strict=True):
            value = f" = {values[name]:.6g}" if name in values else ""
            yield f"{name} = {formula}{value}", meaning + note
            formula = formula.split("(")[0] + "(...)"  # only the first name shows the arguments


def _arrays(block: Declaration) -> Iterator[tuple[str, ...]]:
    for vector in block.every(Vector):
        yield vector.label, to_text(vector.size), f"{vector.meaning} (variables)"
    for record in block.every(Arrays):
        for row in zip(record.labels, record.shapes, record.meanings, strict=True):
            yield row[0], " by ".join(map(to_text, row[1])), row[2]


def _requirements(block: Declaration) -> Iterator[tuple[str, ...]]:
    for record in block.every(Requirement):
        if not record.implied:
            yield to_text(record.claim), record.meaning


def _equations(block: Declaration) -> Iterator[tuple[str, ...]]:
    for path, part in block.walk():
        prefix = path.removeprefix(block.name).removeprefix(".")
        for equation in part.own(Equation):
            role = "" if equation.role == "model" else equation.role
            label = f"{prefix}.{equation.label}" if prefix else equation.label
            yield label, str(equation), "; ".join(filter(None, [equation.meaning, role]))


def _invariant(invariant: Invariant) -> tuple[str, ...]:
    claims = "; ".join(to_text(claim).replace(" == ", " = ") for claim in invariant.claims)
    when = ", ".join(f"{setting.name} = {to_text(setting.value)}" for setting in invariant.when)
    return claims + (f"  when {when}" if when else ""), invariant.meaning


def first_line(summary: str | None) -> str:
    return " ".join((summary or "").strip().split("\n\n")[0].split())


def model_sections(system: System, values: Mapping[str, float]) -> list[Section]:
    table, providers = system.parameters, system.providers
    blocks = [
        (block.name, block.kind or ("group" if block.parts else ""), ", ".join(block.provides))
        for block in system.blocks
    ]
    variables = [(v.name, providers[v.name], v.unit, v.meaning) for v in system.public.values()]
    shocks = [
        (e.name, providers[e.name], to_text(e.std), e.meaning) for e in system.innovations.values()
    ]
    rows = {name: (name, f"{value:.6g}", table.meanings[name]) for name, value in values.items()}
    derived = [rows[name] for name in sorted(table.formulas) if name in rows]
    sections = [
        _section("Blocks", "Block, Class, Provides", 3, blocks),
        _section("Variables", "Variable, Block, Unit, Meaning", 2, variables),
        _section("Innovations", "Innovation, Block, Size, Meaning", 3, shocks),
        _section("Parameters", "Parameter, Value, Meaning", 2, (rows[n] for n in table.values)),
        _section("Derived parameters", "Parameter, Value, Meaning", 2, derived),
        _section(
            "Roles",
            "Role, Blocks",
            2,
            ((r, ", ".join(p)) for r, p in roles_of(system.sources).items()),
        ),
        _section("Bindings", "Port, Bound to", 1, bindings(system.blocks).items()),
    ]
    return [section for section in sections if section.rows]


def model_size(system: System) -> str:
    counts = {
        "block": system.blocks,
        "variable": system.public,
        "innovation": system.innovations,
    }
    return ", ".join(counted(len(items), noun) for noun, items in counts.items())
