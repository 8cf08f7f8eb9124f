"""What a block declares, as frozen records. Every later step reads these and nothing else.

A record's `SYMBOLIC` lists the fields that can hold names, which renaming must rewrite.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, Protocol, TypeVar

from attrs import field, frozen

from ..expressions.printing import to_text
from ..expressions.tree import PROBES, Expression, Operation, is_operation, names_in, nodes
from ..support import ModelError, counted, listing, unique
from .intervals import ANY, Interval


@frozen
class Parameter:
    """A number, or an expression in other parameters.

    Blocks that name the same parameter share it, and a default gives way to a value that was set.
    `own` means that each copy of the block has a parameter of its own.
    """

    SYMBOLIC: ClassVar = ("name", "value")

    name: str
    value: float | Expression | None
    meaning: str = ""
    within: Interval = ANY
    typical: tuple[float, float] | None = None
    is_default: bool = False
    own: bool = False
    default: float | None = field(default=None, eq=False)  # remembered when a value is set

    @property
    def is_set(self) -> bool:
        """Whether it has a value other than a default."""
        return self.value is not None and not self.is_default


@frozen
class Derived:
    """Parameters worked out from `arguments`: by `function`, or else as the one argument.

    If an argument reads a lagged variable, they are coefficients that depend on the state.
    """

    SYMBOLIC: ClassVar = ("names", "arguments")

    names: tuple[str, ...]
    arguments: tuple[Expression, ...]
    function: Callable[..., Sequence[float] | float] | None = None
    meanings: tuple[str, ...] = field(default=(), eq=False)
    within: Interval = field(default=ANY, eq=False)

    def call(self, arguments: Sequence[float]) -> Sequence[float]:
        """One number for each of `names`."""
        if self.function is None:
            return arguments
        results = self.function(*arguments)
        listed = list(results) if isinstance(results, Iterable) else [results]
        if len(listed) != len(self.names):
            raise ModelError(
                f"the function gave {counted(len(listed), 'number')} for {listing(self.names)}.",
                hint="return one number for each name in `gives`.",
            )
        return listed


@frozen
class Variable:
    """A variable that the block provides. `log` makes its responses log deviations."""

    SYMBOLIC: ClassVar = ("name", "guess", "start")

    name: str
    meaning: str = ""
    unit: str = ""
    log: bool = False
    guess: Expression | None = None  # where the search for the steady state starts
    start: Expression | None = None  # its deviation before period 0 of the baseline


@frozen
class Input:
    """A variable that the block reads, with a plausible steady state for testing it alone."""

    SYMBOLIC: ClassVar = ("name", "guess")

    name: str
    meaning: str = ""
    unit: str = ""
    guess: Expression | None = None
    own: bool = False


@frozen
class Innovation:
    SYMBOLIC: ClassVar = ("name", "std")

    name: str
    std: Expression
    meaning: str = ""


@frozen
class Correlation:
    SYMBOLIC: ClassVar = ("names", "value")

    names: tuple[str, ...]  # two innovations
    value: Expression


# `static` holds in the steady state only and `dynamic` everywhere else. A `spare` equation
# determines nothing: the others should imply it, and every solution is checked against it.
Role = Literal["model", "static", "dynamic", "spare"]


@frozen
class Equation:
    SYMBOLIC: ClassVar = ("left", "right")

    label: str
    left: Expression
    right: Expression
    meaning: str = ""
    role: Role = "model"
    tolerance: float = 0.0  # a steady-state residual to accept, beyond rounding error
    tags: tuple[str, ...] = ()  # as `key=value`; a block can be carved out by them
    source: str = field(default="", eq=False)  # its file and line, if it was read from one

    def __str__(self) -> str:
        return f"{to_text(self.left)} = {to_text(self.right)}"


@frozen
class ClosedForm:
    """The steady state of a variable, from parameters and the steady states of others."""

    SYMBOLIC: ClassVar = ("name", "value")

    name: str
    value: Expression


@frozen
class Target:
    """A parameter that takes whatever value makes `left = right` in the steady state."""

    SYMBOLIC: ClassVar = ("name", "left", "right")

    name: str
    left: Expression
    right: Expression


@frozen
class Requirement:
    """A comparison of parameters without which the calibration is inadmissible."""

    SYMBOLIC: ClassVar = ("claim",)

    claim: Operation
    meaning: str
    implied: bool = False  # by the way the block was made, and not stated by its author


@frozen
class Setting:
    SYMBOLIC: ClassVar = ("name", "value")

    name: str
    value: Expression


@frozen
class Invariant:
    """Something true of the block at every admissible calibration that has the settings `when`.

    Either `claims` all hold, or `function` of `arguments` is true.
    """

    SYMBOLIC: ClassVar = ("claims", "arguments", "when")

    label: str
    meaning: str
    claims: tuple[Operation, ...] = ()
    function: Callable[..., bool] | None = None
    arguments: tuple[Expression, ...] = ()
    when: tuple[Setting, ...] = ()

    @property
    def probed(self) -> tuple[str, ...]:
        """The variables whose effects on each other it measures."""
        probes = (n for claim in self.claims for n in nodes(claim) if is_operation(n, *PROBES))
        return names_in(*probes)


Record = (
    Parameter
    | Derived
    | Variable
    | Input
    | Innovation
    | Correlation
    | Equation
    | ClosedForm
    | Target
    | Requirement
    | Invariant
)
R = TypeVar("R", bound=Record)


class Edit(Protocol):
    def repeat(self, declaration: Declaration) -> Declaration:
        """Make the same change to another block, as far as it applies, losing no value set."""


@frozen(slots=False)
class Declaration:
    """A block, reduced to its records.

    `linear` is True for equations in deviations from the steady state, False for equations in
    levels, and None for text that did not say, which is read in levels where that is safe.
    `edits` are the renamings that made it from its class; a block swapped in can repeat them.
    """

    name: str
    records: tuple[Record, ...] = ()
    linear: bool | None = None
    kind: str = ""  # the class that declared it, if one did
    summary: str = ""
    parts: tuple[Declaration, ...] = ()
    edits: tuple[Edit, ...] = ()

    def own(self, kind: type[R]) -> list[R]:
        """Its records of one kind, without those of its parts."""
        return [record for record in self.records if isinstance(record, kind)]

    def every(self, kind: type[R]) -> list[R]:
        """Its records of one kind, with those of its parts."""
        return [record for _, block in self.walk() for record in block.own(kind)]

    def every_record(self) -> Iterator[Record]:
        return (record for _, block in self.walk() for record in block.records)

    def walk(self, prefix: str = "") -> Iterator[tuple[str, Declaration]]:
        """Itself and all its parts, each with its path: `sector`, `sector.pricing`, ..."""
        path = prefix + self.name
        yield path, self
        for part in self.parts:
            yield from part.walk(f"{path}.")

    @cached_property
    def provides(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.every(Variable))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names of its parameters, set or derived."""
        derived = [name for record in self.every(Derived) for name in record.names]
        return tuple(dict.fromkeys([record.name for record in self.every(Parameter)] + derived))

    @cached_property
    def reads(self) -> tuple[str, ...]:
        """The names that it uses and that other blocks must supply."""
        supplied = {*self.provides, *self.parameters, *(e.name for e in self.every(Innovation))}
        return tuple(name for name in self.names if name not in supplied)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every name that it declares or uses."""
        return unique(name for record in self.every_record() for name in names_of(record))


def names_of(record: Any) -> Iterator[str]:
    """The names that a record declares or uses. They stand in `name`, `names` or expressions."""
    for attribute in record.SYMBOLIC:
        value = getattr(record, attribute)
        for item in value if type(value) is tuple else (value,):
            if type(item) is str:
                yield item
            elif type(item) is Setting:
                yield from names_of(item)
            elif isinstance(item, Expression):
                yield from names_in(item)


def defined_by(record: Record) -> tuple[str, ...]:
    """The parameters that a record defines."""
    if isinstance(record, Derived):
        return record.names
    return (record.name,) if isinstance(record, Parameter) else ()


def std_parameter(innovation: str) -> str:
    """The parameter that holds an innovation's standard deviation: `sigma_i` for `eps_i`."""
    return f"sigma_{innovation.removeprefix('eps_')}"


def by_path(blocks: Iterable[Declaration]) -> dict[str, Declaration]:
    """The blocks and all their parts."""
    return dict(pair for block in blocks for pair in block.walk())
