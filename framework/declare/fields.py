"""The words in which a block class declares itself.

Each takes its name from the class attribute that it is assigned to. Text is parsed when the
block is first used, so that importing a library of blocks costs little.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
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
    """A parameter, as an attrs field. Blocks that use the same name share one value.

    `within` is the admissible range, such as ``"[0, 1)"``, and `typical` a narrower one for
    property tests to draw from. With `own`, `Block.suffixed` gives each copy its own value.
    A `default` of None leaves the value to the user or to another block.

    With a `quantity` it is the model's parameter of that meaning, whatever its name. An `optional`
    one drops out of the equations at its default, unless it is set or the model has its quantity.

    With `level_of`, in a block in levels, it is the steady state of that input. At its default it
    follows the model, and a value that is set is checked against the model. In a model in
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
    """A parameter that follows others. It may read what the arguments of `computed` may."""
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
    """Parameters, vectors and matrices that a Python function works out.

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
    """A vector of `size` variables that only this block can read. No result shows them.

    `size` is a whole number, or an expression in parameters. The variables are zero in the steady
    state, and one equation with the vector on its left side determines them all. In an equation,
    ``[r, y(-1)]`` makes a vector of ordinary variables.
    """
    return Item(lambda name: [Vector(name, as_expression(size), meaning)])


def details(function: Callable[..., Any], *, given: str | Iterable[str]) -> Item:
    """What `Model.details` returns for this block: ``function(model, *given)``.

    `given` is in the block's own names, whatever the model calls them. A parameter arrives as its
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
    """A variable that the block determines.

    A unit that starts with ``%`` or ``pp`` is held as a fraction and shown times 100. With `log`
    the variable is a positive level whose responses are log deviations. `guess` starts the search
    for its steady state. `start` is its deviation before period 0 of the baseline. `quantity`
    says which economic quantity it is, so that other blocks find it under any name.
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
    """A variable that another block provides.

    `guess` is a plausible steady state, for testing the block alone. With `own`,
    `Block.suffixed` makes each copy read a variable of its own.

    With a `quantity` it is the model's variable of that meaning, whatever its name and unit.
    `fallback`, a number or an expression in the block's other names, serves in a model that has
    none. An `optional` one is never found by its name, and by default falls back on no effect: 0
    in deviations and 1 in levels. With a `warning`, no related quantity serves for this one, and
    the user is told that sentence if the block takes its fallback.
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
    """An innovation `eps_x`. Its standard deviation is the parameter `sigma_x`.

    `unit` matters only with a `quantity`. If the model has a process for that quantity, the process
    takes the innovation's place.
    """

    def records(name: str) -> list[Record]:
        tags = [port_tag(Input(name, unit=unit), tag, linear=True) for tag in _tags(name, quantity)]
        return [*innovation_records(name, Default(std), meaning, std_parameter(name)), *tags]

    return Item(records)


def quantities(**values: Value) -> Item:
    """Quantities that are no variable of the block, but follow from those that it has."""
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
    """An equation. A `spare` one determines nothing: every solution is checked against it."""
    role: Use = "spare" if spare else "model"
    return Item(lambda name: [Equation(name, *parse_equation(text, columns=True), meaning, role)])


def closed_form(**values: Value) -> Item:
    """Steady states of variables that the block provides or reads. They are checked when used."""
    return Item(lambda _: [ClosedForm(name, as_expression(v)) for name, v in values.items()])


def requires(claim: str, meaning: str, *, warning: str = "") -> Item:
    """A comparison of parameters or steady states that an admissible calibration satisfies.

    With a `warning`, a calibration that fails it is not refused. The user is told that it fails,
    and then that sentence, which should say what to do.
    """
    return Item(lambda _: [Requirement(parse_claim(claim), meaning, warning=warning)])


def invariant(
    claim: str | Callable[..., bool],
    meaning: str,
    *,
    given: str | Iterable[str] = (),
    when: Mapping[str, Value] | None = None,
) -> Item:
    """Something that holds at every admissible calibration, or at those with the values `when`.

    `claim` is a function of the parameters listed in `given`, or comparisons separated by ``;``:

    - ``s = u_s``: an equality in variables follows from the block's equations, to first order.
    - ``impact(i, pi(+1)) > 0``: the effect on a provided variable today of one dated input, with
      the block's other inputs, its lags and its expectations held still.
    - ``long_run(i, pi) = r_pi``: the lasting effect on a provided variable of a lasting change
      in one input.
    - ``slope > 0``: parameters, and ``steady_state(x)``, compare as numbers.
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
