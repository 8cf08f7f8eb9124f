"""The role of equations that are in no block of their own, as in an imported file."""

from __future__ import annotations

from ..assemble.binding.roles import players
from ..assemble.equations import WiredEquation, about, quoting
from ..assemble.system import System
from ..declare.quantities import entry, port_name
from ..declare.records import Plays, Rank, Tag, by_path
from ..expressions.tree import Name, dated_names
from ..solve.calibrated import Calibrated
from ..support import Kind, ModelError, warn
from .carving import carve


def implied_roles(model: Calibrated) -> dict[str, str]:
    """The variable of each role that is known only by the quantity that it determines."""
    sources = model.system.sources
    stated = [tag for block in sources for tag in block.every(Tag) if tag.rank == Rank.STATED]
    return {
        role: name
        for tag in stated
        if (role := entry(tag.quantity).rule_of)
        and (name := port_name(tag)) in model.system.variables
        and name
        and not players(sources, role)
    }


def with_role_carved(model: Calibrated, role: str) -> Calibrated:
    """With the equation of that variable, and the processes that only it reads, as a block."""
    name = implied_roles(model).get(role) if isinstance(role, str) else None
    if name is None or role in by_path(model.system.sources):
        return model
    system = model.system
    equations, variables = [_rule(system, name, role)], [name]
    for process, equation in _processes(system).items():
        readers = [e for e in system.equations if any(t.name == process for t in e.terms)]
        if (
            len(readers) == 2
            and equations[0] in readers
            and process != name
            and equation != equations[0]
        ):
            equations, variables = [*equations, equation], [*variables, process]
    blocks = carve(model, role, equations, variables).declarations
    return model.with_blocks(b.with_records(Plays(role)) if b.name == role else b for b in blocks)


def _processes(system: System) -> dict[str, WiredEquation]:
    found = {}
    for equation in system.equations:
        names = {term.name for term in equation.terms}
        variables = names - system.innovations.keys()
        if len(variables) == 1 and names != variables:
            found[variables.pop()] = equation
    return found


def _with_shock(system: System, name: str, role: str) -> WiredEquation | None:
    """The one equation that has both the variable and the role's shock, or the shock's process."""
    tags = [tag for block in system.sources for tag in block.every(Tag)]
    shocks = {
        port_name(tag) for tag in tags if entry(tag.quantity).rule_of == role
    } & system.innovations.keys()
    driven = {v for v, e in _processes(system).items() if any(t.name in shocks for t in e.terms)}
    found = [
        equation
        for equation in system.equations
        if Name(name) in equation.terms
        and any(t.name in shocks | driven - {name} for t in equation.terms)
    ]
    return found[0] if len(found) == 1 else None


def _rule(system: System, name: str, role: str) -> WiredEquation:
    """The equation that sets `name`. Where that is not certain, it says so or refuses."""
    if found := _with_shock(system, name, role):
        return found
    having = [e for e in system.equations if any(term.name == name for term in e.terms)]
    setting = [
        equation
        for equation in having
        if [
            t.name for t in dated_names(equation.left) if t.name in system.variables and not t.shift
        ]
        == [name]
    ]
    shocks = {*system.innovations, *_processes(system)}
    shocked = [e for e in setting if any(term.name in shocks for term in e.terms)]
    if len(having) < 2 or len(shocked or setting) != 1:
        problem = (
            "only reports what other variables do"
            if len(having) < 2
            else "could be set by any of these, or by none"
        )
        error = ModelError(
            f"the {role} rule is not known: `{name}` {problem}:{quoting(having)}",
            kind=Kind.AMBIGUOUS_EQUATION,
            hint=f"give `with_quantities` the variable that the rule sets and its shock, or "
            f"`carve` the rule out as `{role}`.",
            variables=[name],
        )
        raise about(error, having)
    (rule,) = shocked or setting
    if len(setting) > 1 or not shocked:
        warn(f"The {role} rule is taken to be {rule}.")
    return rule
