"""A block taken out of any model: stand-ins provide what it reads."""

from collections.abc import Collection, Iterable, Mapping
from typing import cast

from attrs import evolve

from ..assemble.system import System, assemble
from ..declare.edits import map_records, without
from ..declare.records import (
    STEADY_SUFFIX,
    ClosedForm,
    Declaration,
    Equation,
    Input,
    Invariant,
    Level,
    Record,
    Target,
    Use,
    Variable,
    Vector,
)
from ..expressions.tree import COLUMN, ONE, ZERO, Expression, Name, apply, constant

STAND_INS = "(its surroundings)"  # no block can have this name


def surroundings(
    block: Declaration, parameters: Iterable[Record], known: Mapping[str, Variable]
) -> Declaration:
    """A block that has `parameters` and provides the inputs of `block`, as `known` if they are."""
    around = Declaration(STAND_INS, tuple(parameters), linear=True)
    both = Declaration("", parts=(without(block, Invariant, Target), around))
    declared: dict[str, Variable] = {}
    for _, part in sorted(block.walk(), key=lambda pair: not pair[1].linear):
        declared |= {record.name: _stand_in(record, part) for record in part.own(Input)}
    variables = {*block.provides, *both.reads, *known}
    read = (
        name if name in declared or name in known else _variable_in(name, variables)
        for name in both.reads
    )
    supplied = set(both.names) - set(both.reads)
    inputs = [
        known.get(name) or declared.get(name) or Variable(name, guess=ONE)
        for name in dict.fromkeys(read)
        if name not in supplied
    ]
    if not inputs and not block.provides:
        inputs = [Variable(STAND_INS)]  # a block of parameters alone; a system needs a variable
    provided = (*block.provides, *(variable.name for variable in inputs))
    placeholders = [Equation(name, Name(name), ZERO) for name in dict.fromkeys(provided)]
    return evolve(around, records=(*around.records, *inputs, *placeholders))


def _variable_in(name: str, variables: Collection[str]) -> str:
    """`y_ss` reads the variable `y`, if there is one."""
    bare = name.removesuffix(STEADY_SUFFIX)
    return bare if bare in variables else name


def _stand_in(record: Input, reader: Declaration) -> Variable:
    guess = record.guess or ONE
    level = constant(guess)
    log = not reader.linear and record.unit == "%" and (level is None or level > 0)
    return Variable(record.name, record.meaning, record.unit, log, guess)


def assemble_alone(block: Declaration, around: Declaration) -> System:
    """A system whose `all_equations` are those of `block`.

    Alone, a block need not determine what it provides: flexible prices say `mc = 0` and provide
    inflation. So its equations pass through assembly as spare ones, and placeholders are matched.
    """

    def set_aside(record: Record, _: Declaration) -> list[Record]:
        match record:
            case Level(parameter, Name(name)):
                return [ClosedForm(name, parameter)]  # so the parameter is drawn
            case Vector(label):
                return [
                    record,
                    Equation(label, Name(label + COLUMN), _zero(label), tags=(STAND_INS,)),
                ]
            case Equation() if record.role != "static":
                return [evolve(record, role="spare", tags=(*record.tags, record.role))]
        return [record]

    def restored(declared: Equation) -> Equation:
        if declared.role == "static":
            return declared
        return evolve(declared, role=cast(Use, declared.tags[-1]), tags=declared.tags[:-1])

    system = assemble([map_records(without(block, Target), set_aside), around])
    equations = tuple(
        evolve(equation, declared=restored(equation.declared))
        for equation in system.all_equations
        if equation.block != STAND_INS and STAND_INS not in equation.declared.tags
    )
    return evolve(system, all_equations=equations)


def _zero(vector: str) -> Expression:
    return apply("*", ZERO, Name(vector + COLUMN))
