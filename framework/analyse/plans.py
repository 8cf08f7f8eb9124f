"""Events in the user's names become a plan in arrays, or are refused with the reason."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from attrs import evolve, field, frozen

from ..assemble.equations import WiredEquation
from ..assemble.partition import NOW
from ..solve.first_order.uhlig import dated_parts
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, past_limit, shortened, unique
from .by_quantity import in_own_names
from .events import (
    MOST_PLANNED_PERIODS,
    Bound,
    Event,
    Hold,
    LowerBound,
    Shock,
    first_period,
    innovations_of,
    known_from,
)
from .regimes import Regimes, Term, regimes_of
from .suspending import giving_way, warn_if_unread

LOOKAHEAD = 100  # periods past the last, in which a bound is still watched


@frozen
class HeldValue:
    """A row of `s` is to equal `value` in `period`, by means of one of the plan's inputs.

    With `terms`, it is their sum that is held, and the row only serves to name it.
    """

    row: int
    input: int
    period: int
    value: float
    known_from: int
    terms: tuple[Term, ...] = ()


@frozen
class Tune:
    """A row of `s` is to come near `value` in `period`, by the most likely mix of `inputs`.

    `std` says how near. Without inputs, all innovations up to that period serve.
    """

    row: int
    inputs: tuple[int, ...]
    period: int
    value: float
    known_from: int
    std: float


@frozen
class Floor:
    """With a `side` of -1 it is a ceiling. Agents expect it to hold for `foresight` periods."""

    row: int
    input: int
    value: float
    side: int = 1
    foresight: int | None = None


@frozen(eq=False)
class Plan:
    """The inputs are the innovations, and then `wedges`: amounts added to single equations.

    `surprises` and `news` have a row for each period and a column for each input. So has each of
    the `later_news`, by the period in which it is announced.
    """

    surprises: Array
    news: Array
    wedges: tuple[tuple[int, float], ...] = ()  # a row of the system, and the weight in it
    aims: tuple[HeldValue, ...] = ()
    floors: tuple[Floor, ...] = ()
    suspended: Mapping[str, str] = field(factory=dict)  # the equation of each wedge, by variable
    regimes: Regimes = Regimes()
    regime_inputs: tuple[int, ...] = ()  # the wedge of each of their replacements
    later_news: Mapping[int, Array] = field(factory=dict)
    tunes: tuple[Tune, ...] = ()

    @property
    def looks_ahead(self) -> bool:
        announced = any(aim.known_from < aim.period for aim in self.aims)
        return bool(self.is_bounded or self.news.any() or self.later_news or announced)

    def with_inputs(self, inputs: Iterable[tuple[int, int, Array]]) -> Plan:
        """With these added. Each is a period, the period from which it is known, and values."""
        surprises, news = self.surprises.copy(), np.zeros(self.surprises.shape)
        news[: len(self.news)] = self.news
        later = {period: values.copy() for period, values in self.later_news.items()}
        for period, known, values in inputs:
            table = news if known == 0 else surprises
            if 0 < known < period:
                table = later.setdefault(known, np.zeros(surprises.shape))
            table[period, : len(values)] += values
        return evolve(self, surprises=surprises, news=news, later_news=later)

    def quiet(self, first: int = 0) -> Plan:
        """From period `first` on, without inputs and bounds, and with each hold at zero."""
        aims = tuple(
            evolve(a, period=a.period - first, known_from=max(0, a.known_from - first), value=0.0)
            for a in self.aims
            if a.period >= first
        )
        return Plan(0 * self.surprises[first:], 0 * self.news[first:], self.wedges, aims)

    @property
    def is_bounded(self) -> bool:
        return bool(self.floors or self.regimes.names)

    def row_of(self, column: int) -> int | None:
        """The row of the system that an input is a wedge in. An innovation has none."""
        wedge = column - self.surprises.shape[1] + len(self.wedges)
        return self.wedges[wedge][0] if wedge >= 0 else None

    @classmethod
    def of_surprises(cls, surprises: Array) -> Plan:
        return cls(surprises, np.zeros((0, surprises.shape[1])))


def horizon(events: Iterable[Event], periods: int) -> int:
    """How many periods the events reach over, and at least `periods`."""
    ends = [periods]
    for event in events:
        if not isinstance(event, Event):
            raise ModelError(
                f"`{shortened(repr(event), 60)}` is not an event.",
                hint="give each `Shock`, `Hold` or `LowerBound` as an argument of its own. "
                "A `Scenario` runs by `scenario.run(model)`.",
            )
        if not isinstance(event, Shock) and event.column is not None:
            raise ModelError(
                f"an event names the column `{event.column}`, but only a forecast has data.",
                hint="name a variable.",
            )
        if isinstance(event, Bound):
            end, planned = periods, True
        else:
            values = event.values if isinstance(event, Hold) else event.size or [1]
            end = first_period(event) + len(values)
            planned = bool(event.announced) or isinstance(event, Hold)
        if planned and end > MOST_PLANNED_PERIODS:
            hint = "shorten it, or ask for fewer periods."
            raise past_limit(
                f"an event is planned over {end:,} periods", MOST_PLANNED_PERIODS, hint
            )
        ends.append(end)
    return max(ends)


def plan_events(
    solved: Solved, events: Sequence[Event], reference: Array, constrained: bool = False
) -> Plan:
    """`reference` is the path that holds are measured from, over the events' `horizon`.

    If `constrained`, the model's own constraints apply too, but for those that a bound restates.
    """
    events = [in_own_names(solved, event) for event in events]
    wedges: list[tuple[int, float]] = []
    suspended: dict[str, str] = {}

    def wedge_input(event: Hold | Bound) -> int:
        equation = giving_way(solved.system, event.variable, event.equation)
        wedge = _wedge(solved, event.variable, equation)
        suspended[event.variable] = equation.name
        if event.equation is None:
            warn_if_unread(solved, event.variable, equation, isinstance(event, Bound))
        return input_of(wedge)

    def input_of(wedge: tuple[int, float]) -> int:
        if wedge not in wedges:
            wedges.append(wedge)
        return len(solved.shocks) + wedges.index(wedge)

    aims, floors, tunes = [], [], []
    for event in events:
        if isinstance(event, Bound):
            solved.require_fixed_coefficients("a bound")
            row = solved.row(event.variable)
            side = 1 if isinstance(event, LowerBound) else -1
            floors.append(Floor(row, wedge_input(event), event.bound, side))
        elif isinstance(event, Hold):
            row = solved.row(event.variable)
            by = tuple(map(solved.column, innovations_of(event)))
            held = [
                (period, reference[period, row] + value, known_from(event, period))
                for period, value in enumerate(event.values, first_period(event))
                if value is not None
            ]
            if event.std or len(by) > 1 or (event.std is not None and not by):
                tunes += [Tune(row, by, *each, event.std or 0.0) for each in held]
            else:
                column = by[0] if by else wedge_input(event)
                aims += [HeldValue(row, column, *each) for each in held]

    bounds = [(suspended[solved.layout.names[f.row]], f.row, f.side) for f in floors]
    regimes = regimes_of(solved, bounds) if constrained else Regimes()
    regime_inputs = tuple(input_of((row_of(solved, r.equation), 1.0)) for r in regimes.replacements)
    for number, name in enumerate(regimes.names):
        replaced = (r.equation.name for r in regimes.replacements if number in r.bound)
        suspended[name] = ", ".join(unique(replaced))
    if regimes.names:
        solved.require_fixed_coefficients("a constraint")

    length = len(reference) + (LOOKAHEAD if floors or regimes.names else 0)
    surprises, news = np.zeros((2, length, len(solved.shocks) + len(wedges)))
    shocks = []
    for event in events:
        if isinstance(event, Shock):
            column = solved.column(event.shock)
            sizes = [solved.covariance[column, column] ** 0.5] if event.size is None else event.size
            one = np.arange(len(solved.shocks)) == column
            dated = enumerate(sizes, first_period(event))
            shocks += [(period, known_from(event, period), size * one) for period, size in dated]
    plan = Plan(
        surprises,
        news,
        tuple(wedges),
        tuple(aims),
        tuple(floors),
        suspended,
        regimes,
        regime_inputs,
        tunes=tuple(tunes),
    ).with_inputs(shocks)
    _refuse_clashes(solved, plan)
    return plan


def row_of(solved: Solved, equation: WiredEquation) -> int:
    number = next(n for n, each in enumerate(solved.system.equations) if each is equation)
    return int(solved.layout.row_of[number])


def _wedge(solved: Solved, variable: str, equation: WiredEquation) -> tuple[int, float]:
    """The row that is suspended for `variable`, weighted so that a positive wedge raises it."""
    row = row_of(solved, equation)
    if weight := float(dated_parts(solved.rule.matrix)[row, NOW, solved.row(variable)]):
        return row, -weight
    # It sets a multiplier or a target, which moves the variable through the other equations.
    effects = solved.rule.wedge_impact[:, row]
    if abs(effect := effects[solved.row(variable)]) <= 1e-11 * np.abs(effects).max():
        raise ModelError(
            f"{equation} does not move today's `{variable}`, so it cannot be suspended.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="name another `equation`, or hold the variable `by` an innovation.",
            blocks=[equation.block],
            equations=[equation.name],
            variables=[variable],
        )
    return row, float(np.sign(effect))


def input_name(solved: Solved, plan: Plan, column: int) -> str:
    """An innovation's name, or that of the equation that a wedge is in."""
    wedge = column - len(solved.shocks)
    return solved.shocks[column] if wedge < 0 else solved.layout.rows[plan.wedges[wedge][0]]


def _refuse_clashes(solved: Solved, plan: Plan) -> None:
    def refuse(names: list[str], message: str, hint: str) -> None:
        raise ModelError(message, kind=Kind.MEANINGLESS_SCENARIO, hint=hint, variables=names)

    for number, floor in enumerate(plan.floors):
        others = [o for o in plan.floors[:number] if floor.row == o.row or floor.input == o.input]
        if any(
            o.row != floor.row or o.side == floor.side or floor.side * (o.value - floor.value) <= 0
            for o in others
        ):
            name = solved.layout.names[floor.row]
            refuse(
                [name],
                f"`{name}` or its equation has two bounds that conflict.",
                "keep one of them.",
            )
    held, used = set(), set()
    for aim in plan.aims:
        name, by = solved.layout.names[aim.row], input_name(solved, plan, aim.input)
        when = f"in period {aim.period}"
        if (aim.row, aim.period) in held:
            refuse([name], f"`{name}` is held twice {when}.", "keep one of the holds.")
        if (aim.input, aim.period) in used:
            hint = "give each held variable an innovation of its own."
            refuse([name, by], f"`{by}` is to hold two variables {when}.", hint)
        given = (plan.surprises, plan.news, *plan.later_news.values())
        if any(table[aim.period, aim.input] for table in given):
            hint = "drop the shock, or start the hold later."
            refuse([name, by], f"`{by}` is given a value {when}, but must hold `{name}`.", hint)
        if any(floor.row == aim.row or floor.input == aim.input for floor in plan.floors):
            hint = "drop the bound, or hold another variable."
            refuse([name], f"`{name}` or its equation is both held and bounded {when}.", hint)
        held.add((aim.row, aim.period))
        used.add((aim.input, aim.period))
    for tune in plan.tunes:
        if (tune.row, tune.period) in held:
            name = solved.layout.names[tune.row]
            refuse([name], f"`{name}` is held twice in period {tune.period}.", "keep one hold.")
        learnt = [*np.flatnonzero(plan.surprises.any(axis=1)), *plan.later_news]
        learnt += [each.known_from for each in plan.aims]
        learnt += [t.known_from for t in plan.tunes if t.row != tune.row]
        if any(tune.known_from < period <= tune.period for period in learnt):
            name = solved.layout.names[tune.row]
            refuse(
                [name],
                f"the announced hold on `{name}` is soft or has several innovations, and would "
                "foresee another event that is learnt later.",
                "announce both for the same period, or hold it exactly `by` one innovation.",
            )
