"""The words in which a block class declares itself.

Each takes its name from the class attribute that it is assigned to. Text is parsed when the
block is first used, so that importing a library of blocks costs little.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import attrs

from ..expressions.parser import (
    as_expression,
    parse_claim,
    parse_equation,
    parse_expression,
    parse_list,
)
from ..expressions.tree import Expression, Name
from ..support import Kind, ModelError, raise_all, unknown
from .computing import Part
from .intervals import ANY, Interval
from .quantities import IN_TWIN, check_quantity, port_tag
from .records import (
    Arrays,
    ClosedForm,
    Correlation,
    Derived,
    Details,
    Equation,
    Innovation,
    Input,
    Invariant,
    Level,
    Parameter,
    Rank,
    Record,
    Requirement,
    Setting,
    Tag,
    Use,
    Variable,
    Vector,
    std_parameter,
)
from .values import Default, with_value

Value = float | str  # a number, or the text of an expression
NOT_NEGATIVE = Interval(0.0, includes_low=True)
_CORRELATIONS = Interval(-1.0, 1.0, True, True)


@attrs.frozen
class Item:
    """A class attribute that becomes records once it is told its name."""

    records: Callable[[str], Iterable[Record]]
    is_optional: bool = False


def parameter(
    default: float | None,
    meaning: str,
    within: str = "(-inf, inf)",
    *,
    whole: bool = False,
    typical: tuple[float, float] | None = None,
    own: bool = False,
    quantity: str = "",
    optional: bool = False,
    level_of: str = "",
) -> Any:
    """Declare a parameter of a block class. Blocks that use the same name share one value.

    Parameters
    ----------
    default
        The default value. None leaves the value to the user or to another block.
    meaning
        A short description that makes sense on its own.
    within
        The admissible range, such as ``"[0, 1)"``.
    whole
        Whether the value must be an integer.
    typical
        A narrower range, from which property tests draw.
    own
        Whether `Block.suffixed` gives each copy of the block a value of its own.
    quantity
        If given, this is the model's parameter with that economic meaning, whatever its name.
    optional
        If True, the parameter is replaced by its default in the equations, unless it is set or the
        model has its quantity.
    level_of
        In a block in levels, the input of which this parameter is the steady state. At its default,
        it follows the model. A value that is set is checked against the model. In a model in
        deviations, it is the level around which the block is linearised.
    """
    template = Parameter("", None, meaning, Interval.from_text(within, whole=whole), typical)
    template = attrs.evolve(template, own=own, default=default)

    def validate(block: Any, field: attrs.Attribute[Any], value: object) -> None:
        if value is not None:
            with_value(attrs.evolve(template, name=field.name), value, block.name)

    return attrs.field(
        default=None if default is None else Default(default),
        kw_only=True,
        validator=validate,
        metadata={Parameter: template, Tag: (quantity, optional), Level: level_of},
    )


def derived(formula: str, meaning: str, within: str = "(-inf, inf)", *, quantity: str = "") -> Item:
    """Declare a parameter that is computed from other parameters.

    Parameters
    ----------
    formula
        An expression such as ``"(1 - theta)/theta"``. It may read ``steady_state(x)``. If it
        reads a lagged variable, the parameter is state-dependent.
    meaning, within, quantity
        The description, the admissible range and the economic meaning, as in `parameter`.
    """
    interval = Interval.from_text(within)
    return Item(
        lambda name: [
            Derived((name,), (parse_expression(formula),), None, (meaning,), interval),
            *_tags(name, quantity),
        ]
    )


def computed(
    function: Callable[..., Any],
    *,
    given: str | Iterable[str],
    gives: Mapping[str, str],
    shapes: Mapping[str, Value] | None = None,
    smooth: bool = True,
) -> Item:
    """Declare parameters, vectors and matrices that a Python function computes.

    Parameters
    ----------
    function
        It returns one result for each name in `gives`. These must follow from its arguments alone,
        as it is called again only when an argument changes.
    given
        Its arguments, such as ``"beta, steady_state(r), a(-1)"``. A lagged variable arrives as its
        deviation from the steady state, and makes the results depend on the state: the model is
        then solved anew each period.
    gives
        The name and the meaning of each result.
    shapes
        The sizes of the results that are vectors or matrices, such as ``{"A": "n, n", "b": 3}``.
        These are private to the block. In its equations, ``*`` is their matrix product.
    smooth
        False if the results jump as the arguments move, as those on a grid do. `Model.estimate`
        then refuses the parameters that move them.
    """
    shaped, names = dict(shapes or {}), tuple(gives)
    if not callable(function) or not isinstance(function, Hashable):
        raise ModelError(
            f"{function!r} cannot serve as the function of `computed`.",
            hint="give a plain function, or a callable object that is immutable.",
        )
    scalars = tuple(name for name in names if name not in shaped)
    arrays = tuple(name for name in names if name in shaped)

    def records(_: str) -> Iterable[Record]:
        raise_all([unknown("name", name, names, "`gives`") for name in shaped if name not in names])
        arguments = _arguments(given)
        if scalars or not arrays:
            own = Part(function, names, scalars) if arrays else function
            yield Derived(
                scalars, arguments, own, tuple(map(gives.__getitem__, scalars)), ANY, smooth
            )
        if arrays:
            axes = [_axes(name, shaped[name]) for name in arrays]
            sizes = tuple(size for each in axes for size in each)
            meanings, part = tuple(map(gives.__getitem__, arrays)), Part(function, names, arrays)
            yield Arrays(arrays, tuple(map(len, axes)), sizes, arguments, part, meanings, smooth)

    return Item(records)


def _axes(name: str, shape: object) -> tuple[Expression, ...]:
    sizes = parse_list(shape) if isinstance(shape, str) else shape
    axes = tuple(map(as_expression, sizes if isinstance(sizes, tuple | list) else [sizes]))
    if len(axes) not in (1, 2):
        raise ModelError(
            f"`{name}` has {len(axes)} axes.",
            kind=Kind.WRONG_SHAPE,
            hint="give one size for a vector, and two for a matrix.",
        )
    return axes


def vector(meaning: str, size: Value) -> Item:
    """Declare a vector of variables that only this block can read, and that no table shows.

    `meaning` describes it, and `size` is a whole number or an expression in parameters. The
    variables are zero in the steady state, and one equation with vectors determines them all. In an
    equation, ``[r, y(-1)]`` makes a vector of ordinary variables.
    """
    return Item(lambda name: [Vector(name, as_expression(size), meaning)])


def details(function: Callable[..., Any], *, given: str | Iterable[str]) -> Item:
    """Declare what `Model.details` returns: `function` of the model and of the values `given`.

    These are in the block's own names, whatever the model calls them. A parameter arrives as its
    value. A variable arrives as a function that takes a table of the model's responses, and returns
    that variable's deviations as an array, in the block's own units.
    """
    return Item(lambda _: [Details(function, _arguments(given))])


def provides(
    meaning: str,
    unit: str = "%",
    *,
    log: bool = False,
    guess: Value | None = None,
    start: Value | None = None,
    quantity: str = "",
) -> Item:
    """Declare a variable that the block determines.

    Parameters
    ----------
    meaning
        A short description, for tables and plots.
    unit
        The unit in tables and plots. If it starts with ``%`` or ``pp``, the model holds the
        variable as a fraction, and it is shown times 100. In a block in levels, ``goods`` is an
        amount that is not in logs, and a unit that ends in ``net`` is a rate such as 0.01.
    log
        If True, the variable is a positive level, and its responses are log deviations.
    guess
        The level from which the search for the steady state starts.
    start
        Its deviation from the steady state before period 0 of the baseline.
    quantity
        The economic quantity that it is, so that other blocks find it under any name.
    """
    return Item(
        lambda name: [
            Variable(name, meaning, unit, log, _optional(guess), _optional(start)),
            *_tags(name, quantity),
        ]
    )


def reads(
    meaning: str,
    unit: str = "%",
    *,
    guess: Value | None = None,
    own: bool = False,
    quantity: str = "",
    fallback: Value | None = None,
    optional: bool = False,
    warning: str = "",
) -> Item:
    """Declare a variable that the block uses and another block provides.

    Parameters
    ----------
    meaning, unit
        The description and the unit, as in `provides`.
    guess
        A plausible steady-state level, for testing the block alone.
    own
        Whether `Block.suffixed` makes each copy of the block read a variable of its own.
    quantity
        If given, this is the model's variable with that economic meaning, whatever its name and
        unit.
    fallback
        What to use if the model does not have the `quantity`: a number, or an expression in the
        block's other names.
    optional
        If True, the variable is found only by its `quantity`, never by its name. Its default
        fallback has no effect: it is 0 in deviations and 1 in levels.
    warning
        A sentence that the user is told if the block takes its `fallback`. No related quantity then
        stands in for this one.
    """
    if (optional or fallback is not None) and not quantity:
        raise ModelError(f"the input for {meaning} has no `quantity`.", hint="give it one.")
    return Item(
        lambda name: [
            Input(name, meaning, unit, _optional(guess), own),
            *(
                attrs.evolve(tag, warning=warning)
                for tag in _tags(name, quantity, _optional(fallback))
            ),
        ],
        optional or quantity.startswith(IN_TWIN),
    )


def innovation(std: float, meaning: str, unit: str = "%", *, quantity: str = "") -> Item:
    """Declare an innovation. If it is named `eps_x`, its standard deviation is `sigma_x`.

    Parameters
    ----------
    std
        The default standard deviation, in the units in which the equations use the innovation.
    meaning
        A short description.
    unit
        The unit, as in `provides`. It matters only with a `quantity`.
    quantity
        The economic quantity that it is. If the model has an exogenous process for this quantity,
        that process replaces the innovation.
    """

    def records(name: str) -> list[Record]:
        tags = [port_tag(Input(name, unit=unit), tag, linear=True) for tag in _tags(name, quantity)]
        return [*innovation_records(name, Default(std), meaning, std_parameter(name)), *tags]

    return Item(records)


def quantities(**values: Value) -> Item:
    """Declare quantities that are not variables of the block, but follow from its variables.

    Each of the `values` names a quantity, and gives it as an expression.
    """
    return Item(
        lambda _: [Tag(q, as_expression(value), rank=Rank.ASIDE) for q, value in values.items()]
    )


def _tags(name: str, quantity: str, fallback: Expression | None = None) -> list[Tag]:
    return [Tag(check_quantity(quantity), Name(name), fallback=fallback)] if quantity else []


def innovation_records(
    name: str, std: object, meaning: str, std_name: str, block: str = ""
) -> list[Record]:
    size = Parameter(std_name, None, f"standard deviation of {meaning or name}", NOT_NEGATIVE)
    size = with_value(attrs.evolve(size, own=True), std, block)
    return [Innovation(name, Name(std_name), meaning), size]


def correlation_records(pair: object, value: object, block: str) -> list[Record]:
    """The correlation of `eps_a` and `eps_b` is the parameter `corr_a_b`."""
    if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
        raise ModelError(f"`{pair}` is not a pair of innovations.", hint="name two different ones.")
    first, second = sorted(map(str, pair))
    name = f"corr_{first.removeprefix('eps_')}_{second.removeprefix('eps_')}"
    size = Parameter(name, None, f"correlation of {first} and {second}", _CORRELATIONS, own=True)
    return [Correlation((first, second), Name(name)), with_value(size, value, block)]


def equation(text: str, meaning: str = "", *, spare: bool = False) -> Item:
    """Declare an equation, which is labelled with the name of its class attribute.

    Parameters
    ----------
    text
        The equation, such as ``"pi = beta*pi(+1) + kappa*y"``. ``x(-1)`` is a lag, and ``x(+1)`` is
        the expectation of next period's value.
    meaning
        A short description.
    spare
        If True, the equation is redundant, like the one that Walras's law implies. It determines
        nothing, but every solution is checked against it.
    """
    role: Use = "spare" if spare else "model"
    return Item(lambda name: [Equation(name, *parse_equation(text, columns=True), meaning, role)])


def closed_form(**values: Value) -> Item:
    """Declare steady states in closed form. A model checks them when it uses them.

    Each of the `values` is the level of a variable that the block provides or reads, as a number or
    an expression.
    """
    return Item(lambda _: [ClosedForm(name, as_expression(v)) for name, v in values.items()])


def requires(claim: str, meaning: str, *, warning: str = "") -> Item:
    """Declare a restriction on the parameters, which every calibration must satisfy.

    The `claim` is a comparison such as ``"alpha + gamma < 1"``. The `meaning` explains it in the
    error message. It may read ``steady_state(x)``. With a `warning`, a calibration that fails is
    not refused. The user is told that it fails, and then that sentence, which should give a remedy.
    """
    return Item(lambda _: [Requirement(parse_claim(claim), meaning, warning=warning)])


def invariant(
    claim: str | Callable[..., bool],
    meaning: str,
    *,
    given: str | Iterable[str] = (),
    when: Mapping[str, Value] | None = None,
) -> Item:
    """Declare a property that must hold at every admissible calibration, for `check` to test.

    Parameters
    ----------
    claim
        A function that returns True or False, or comparisons separated by ``;``:

        - ``s = u_s``: this equality of variables follows from the block's equations, to first
          order.
        - ``impact(i, pi(+1)) > 0``: the effect of one dated input on a provided variable today,
          with the block's other inputs, its lags and its expectations held constant.
        - ``long_run(i, pi) = r_pi``: the long-run effect of a permanent change in one input on a
          provided variable.
        - ``slope > 0``: parameters and ``steady_state(x)`` are compared as numbers.
    meaning
        The property in words.
    given
        The parameters to pass to `claim`, if it is a function.
    when
        Parameter values. If they are given, the property must hold only at these values.
    """

    def records(name: str) -> list[Record]:
        settings = tuple(Setting(key, as_expression(value)) for key, value in (when or {}).items())
        if callable(claim):
            return [Invariant(name, meaning, (), claim, _arguments(given), settings)]
        claims = tuple(parse_claim(part, probes=True) for part in claim.split(";"))
        return [Invariant(name, meaning, claims, when=settings)]

    return Item(records)


def _optional(value: Value | None) -> Expression | None:
    return None if value is None else as_expression(value)


def _arguments(given: str | Iterable[str]) -> tuple[Expression, ...]:
    text = given if isinstance(given, str) else ", ".join(given)
    return parse_list(text) if text.strip() else ()
