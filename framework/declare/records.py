"""What a block declares, as frozen records. Every later step reads these and nothing else.

A record's `SYMBOLIC` lists the fields that can hold names, which renaming must rewrite.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, IntEnum, auto
from functools import cached_property
from itertools import filterfalse, islice
from typing import Any, ClassVar, Literal, Protocol, TypeVar

from attrs import evolve, field, frozen

from ..expressions.printing import to_text
from ..expressions.tree import (
    PROBES,
    Expression,
    Operation,
    is_operation,
    is_private,
    names_in,
    nodes,
)
from ..support import unique
from .computing import Function, results_of
from .intervals import ANY, Interval

STEADY_SUFFIX = "_ss"
BOUNDS = "bounds"  # the key of an equation's tag: it gives way while that variable is at a bound
DEVIATION = "deviation"  # an operator in the loss of a `Planner`
_OPEN = "__as_"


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
    feeds: tuple[str, ...] = field(default=(), eq=False)  # a file worked these out from it, once

    @property
    def is_set(self) -> bool:
        """Whether it has a value other than a default."""
        return self.value is not None and not self.is_default


@frozen(slots=False, cache_hash=True)
class Derived:
    """Parameters worked out from `arguments`: by `function`, or else as the one argument.

    If an argument reads a lagged variable, they are coefficients that depend on the state. If one
    reads a steady state, they are worked out with it.
    """

    SYMBOLIC: ClassVar = ("names", "arguments")

    names: tuple[str, ...]
    arguments: tuple[Expression, ...]
    function: Function | None = None
    meanings: tuple[str, ...] = field(default=(), eq=False)
    within: Interval = field(default=ANY, eq=False)
    is_smooth: bool = field(default=True, eq=False)

    def call(self, arguments: Sequence[float]) -> Sequence[float]:
        """One number for each of `names`."""
        if self.function is None:
            return arguments
        return results_of(self.function, tuple(arguments), self.names)

    @cached_property
    def meaning_of(self) -> dict[str, str]:
        return dict(zip(self.names, self.meanings, strict=False))


@frozen
class Arrays:
    """Vectors and matrices of coefficients, which are private to the block.

    `function` gives one for each of `labels`. `sizes` are their axes, one array after another.
    """

    SYMBOLIC: ClassVar = ("arguments", "sizes")

    labels: tuple[str, ...]
    axes: tuple[int, ...]  # how many each has
    sizes: tuple[Expression, ...]
    arguments: tuple[Expression, ...]
    function: Function
    meanings: tuple[str, ...] = field(default=(), eq=False)
    is_smooth: bool = field(default=True, eq=False)

    @property
    def shapes(self) -> list[tuple[Expression, ...]]:
        sizes = iter(self.sizes)
        return [tuple(islice(sizes, count)) for count in self.axes]


@frozen
class Vector:
    """Variables that are private to the block, and zero in the steady state."""

    SYMBOLIC: ClassVar = ("size",)

    label: str
    size: Expression
    meaning: str = ""


@frozen
class Level:
    """The block takes `parameter` to be the steady state of `value`, which it reads."""

    SYMBOLIC: ClassVar = ("parameter", "value")

    parameter: Expression
    value: Expression


@frozen
class Details:
    """`function` of the model and of `arguments` is what the block has to show of itself."""

    SYMBOLIC: ClassVar = ("arguments",)

    function: Callable[..., Any]
    arguments: tuple[Expression, ...]
    moving: tuple[bool, ...] = ()  # which were variables as declared, whatever they became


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
Use = Literal["model", "static", "dynamic", "spare"]


@frozen
class Equation:
    SYMBOLIC: ClassVar = ("left", "right", "limit")

    label: str
    left: Expression
    right: Expression
    meaning: str = ""
    role: Use = "model"
    tolerance: float = 0.0  # a steady-state residual to accept, beyond rounding error
    tags: tuple[str, ...] = ()  # as `key=value`; a block can be carved out by them
    source: str = field(default="", eq=False)  # its file and line, if it was read from one
    limit: Operation | None = field(default=None, eq=False)  # its `mcp` tag, as `x > b`
    whole: Equation | None = field(default=None, eq=False)  # with vectors, of which this is a row

    @property
    def is_row(self) -> bool:
        return self.whole is not None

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
    """A comparison of parameters without which the calibration is inadmissible.

    If it has a `warning`, that is given instead, and the calibration stands.
    """

    SYMBOLIC: ClassVar = ("claim",)

    claim: Operation
    meaning: str
    implied: bool = False  # by the way the block was made, and not stated by its author
    warning: str = field(default="", eq=False)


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


class Rank(IntEnum):
    """How much a tag's word counts when several name one quantity."""

    ASIDE = 0  # the block says it in passing, as a household does of its marginal utility
    PORT = 1  # it is one of the block's variables, innovations or parameters
    STATED = 2  # it is said of a whole model


@frozen
class Tag:
    """`value` is the `quantity`, in its common measure.

    `in_levels` means that the variables of `value` are levels, so that it is the deviation of
    `value` that counts. `fallback` takes the place of a port that the model has nothing for. A
    port `is_borrowed` if another quantity serves for its own, and then tells nothing of the model.
    No other serves for a port that has a `warning`, which is given if it takes its fallback.
    """

    SYMBOLIC: ClassVar = ("value", "fallback")

    quantity: str
    value: Expression
    in_levels: bool = False
    fallback: Expression | None = None
    rank: Rank = Rank.PORT
    is_borrowed: bool = False
    warning: str = field(default="", eq=False)


@frozen
class Plays:
    SYMBOLIC: ClassVar = ()

    role: str


@frozen
class Binding:
    """A note for the reader: the block's `port` became `value`, for the reason `why`."""

    SYMBOLIC: ClassVar = ("value",)

    port: str
    quantity: str
    value: Expression
    why: str = ""


@frozen
class Dropped:
    """A note for `check`: an invariant, or a claim of it, did not survive a change to the block."""

    SYMBOLIC: ClassVar = ()

    label: str
    why: str


@frozen
class Origin:
    """The variables that the block was written to provide, of which its invariants speak."""

    SYMBOLIC: ClassVar = ("names",)

    names: tuple[str, ...]


@frozen
class Constraint:
    """It starts to bind where the comparison `binds` holds, and stops where `relaxes` does."""

    SYMBOLIC: ClassVar = ("binds", "relaxes")

    label: str
    binds: Operation
    relaxes: Operation


@frozen
class Regime:
    """`left = right` stands in for the equation with the tag `name=<replaces>`.

    It does so while all the constraints `bound` bind, and none of those that are `slack`.
    """

    SYMBOLIC: ClassVar = ("left", "right")

    replaces: str
    bound: tuple[str, ...]
    slack: tuple[str, ...]
    left: Expression
    right: Expression


@frozen
class Twin:
    """A copy of the rest of the model, with `swaps` by role and `without` some quantities."""

    SYMBOLIC: ClassVar = ()

    suffix: str
    swaps: tuple[tuple[str, Declaration], ...]
    without: tuple[str, ...]
    at_once: tuple[tuple[str, str], ...]  # roles whose variables, and a quantity, lose their dates


@frozen
class Planner:
    """It stands for `free` equations: the conditions that minimise the discounted sum of `loss`.

    The loss is in levels, except inside `deviation()`. If the model's closed forms take the
    instrument as given, `level` is the parameter that they read it from.
    """

    SYMBOLIC: ClassVar = ("loss", "discount", "instruments", "level")

    loss: Expression
    discount: Expression
    instruments: tuple[Expression, ...]
    commitment: bool
    free: int = 1
    level: Expression | None = None
    is_signed: bool = True  # a Dynare file does not say whether it has a loss or a gain


# These say something of the other records, and the solution does not follow from them.
Remark = (
    Input
    | Invariant
    | Requirement
    | Tag
    | Plays
    | Binding
    | Dropped
    | Origin
    | Constraint
    | Regime
    | Level
    | Details
)
Record = (
    Parameter
    | Derived
    | Arrays
    | Vector
    | Variable
    | Innovation
    | Correlation
    | Equation
    | ClosedForm
    | Target
    | Twin
    | Planner
    | Remark
)
Own = Parameter | Derived | Variable | Innovation  # what gives a name its value
R = TypeVar("R", bound=Record)


class Author(Enum):
    """Who made an edit. A name that the user chose for a block wires as it is spelt."""

    USER = auto()
    MODEL = auto()  # a renaming throughout a model
    BINDING = auto()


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

    def with_records(self, *records: Record) -> Declaration:
        return evolve(self, records=(*self.records, *records))

    @cached_property
    def roles(self) -> tuple[str, ...]:
        return unique(record.role for record in self.every(Plays))

    @cached_property
    def innovations(self) -> tuple[str, ...]:
        return tuple(innovation.name for innovation in self.every(Innovation))

    @cached_property
    def used(self) -> frozenset[str]:
        """The names that some number rests on."""
        records = (r for r in self.every_record() if not isinstance(r, Remark | Variable))
        return frozenset(n for r in records for n in {*names_of(r)} - {*defined_by(r)})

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
        supplied = {*self.provides, *self.parameters, *self.innovations}
        return tuple(name for name in self.names if name not in supplied)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every name that it declares or uses."""
        records = (r for r in self.every_record() if not isinstance(r, Binding))
        return unique(name for record in records for name in names_of(record))


def names_of(record: Any) -> Iterator[str]:
    """The names that a record declares or uses. They stand in `name`, `names` or expressions.

    Vectors and matrices are left out, as they mean nothing outside their block.
    """
    for attribute in record.SYMBOLIC:
        value = getattr(record, attribute)
        for item in value if type(value) is tuple else (value,):
            if type(item) is str:
                yield item
            elif type(item) is Setting:
                yield from names_of(item)
            elif isinstance(item, Expression):
                yield from filterfalse(is_private, names_in(item))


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


def open_name(symbol: str, quantity: str) -> str:
    """The name of a port that is filled anew whenever the model changes. Nothing can capture it."""
    return f"{symbol}{_OPEN}{quantity.replace('.', '_')}"


def is_open(name: str) -> bool:
    return _OPEN in name


def symbol_of(name: str) -> str:
    return name.partition(_OPEN)[0]


def declared_by(record: Own | Input) -> tuple[str, ...]:
    return record.names if isinstance(record, Derived) else (record.name,)


def meaning_of(name: str, record: Own | Input) -> str:
    if isinstance(record, Derived):
        return record.meaning_of.get(name, "")
    return record.meaning
