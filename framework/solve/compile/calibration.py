"""From the parameters that a user sets to all the others, with their checks."""

import math
import operator
from collections.abc import Callable, Collection, Iterable
from functools import partial

import networkx as nx
import numpy as np

from ...assemble.parameters import formula_text
from ...assemble.system import System
from ...declare.records import Derived
from ...expressions.printing import to_text
from ...expressions.tree import Expression, declared_name, names_in
from ...support import Array, Kind, ModelError, indices, listing, raise_all, warn
from .slots import Formulas, Slots

COMPARE: dict[str, Callable[[float, float], bool]] = {
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": partial(math.isclose, rel_tol=1e-9, abs_tol=1e-12),
}


class Derivation:
    """Works out some derived parameters in place, sources first, and checks their ranges."""

    def __init__(self, system: System, slots: Slots, names: Collection[str]) -> None:
        self._system, self._slots = system, slots
        table = system.parameters
        self._names: list[str] = []
        self._steps = []
        for generation in nx.topological_generations(table.graph.subgraph(names)):
            formulas = table.distinct(sorted(generation))
            plain = [formula for formula in formulas if formula.function is None]
            batches = [plain] if plain else []
            for batch in batches + [[formula] for formula in formulas if formula.function]:
                arguments = [slots.in_state(a) for formula in batch for a in formula.arguments]
                gives = [name for formula in batch for name in formula.names]
                places = indices([slots.parameter[name] for name in gives])
                sources = {slots.parameter[name] for name in table.sources(gives)}
                self._steps.append((Formulas(arguments, slots), batch[0], places, sources))
                self._names += gives
        self._places = indices([slots.parameter[name] for name in self._names])
        ranges = [table.within[name] for name in self._names]
        self._lowest = np.array([_inner(r.low, r.includes_low, math.inf) for r in ranges])
        self._highest = np.array([_inner(r.high, r.includes_high, -math.inf) for r in ranges])

    def run(self, values: Array, changed: Collection[int] | None = None) -> None:
        """If the slots that have `changed` are known, only what follows from them is worked out."""
        steps = [s for s in self._steps if changed is None or not s[-1].isdisjoint(changed)]
        if not steps:
            return
        for arguments, formula, places, _ in steps:
            results = arguments(values)
            values[places] = self._call(formula, results, values) if formula.function else results
        results = values[self._places]
        admissible = (self._lowest <= results) & (results <= self._highest)
        if np.count_nonzero(admissible) < len(admissible):
            raise self._inadmissible(self._names[int(np.argmin(admissible))], values)

    def _call(self, formula: Derived, arguments: Array, values: Array) -> list[float] | float:
        listed = arguments.tolist()
        if not math.isfinite(sum(listed)):
            return math.nan  # the check of ranges names the first parameter that went wrong
        try:
            return list(map(float, formula.call(listed)))
        except (ModelError, ArithmeticError, ValueError) as error:
            cause = error if isinstance(error, ModelError) else _failed(error)
            owner = self._system.parameters.owners[formula.names[0]][0]
            read = names_in(*formula.arguments)
            raise cause.about(
                f"computing {listing(map(declared_name, formula.names))} of block `{owner}`",
                blocks=[owner],
                variables=[name for name in read if name in self._system.variables],
                parameters=[name for name in read if name in self._system.parameters],
            ) from error

    def _inadmissible(self, name: str, values: Array) -> ModelError:
        table = self._system.parameters
        value, sources = values[self._slots.parameter[name]], table.sources([name])
        meaning = f" ({table.meanings[name]})" if table.meanings[name] else ""
        return ModelError(
            f"`{name}`{meaning} of block `{table.owners[name][0]}` is "
            f"`{formula_text(table.formulas[name])}` = {value:.6g}, but must be "
            f"{table.within[name].in_words}. "
            f"It follows from {settings(sources, self._slots, values)}.",
            kind=Kind.INADMISSIBLE_PARAMETER,
            hint="change one of those.",
            blocks=table.owners[name],
            parameters=[name, *sources],
            values={name: float(value)},
        )


def _inner(end: float, included: bool, towards: float) -> float:
    return end if included and math.isfinite(end) else math.nextafter(end, towards)


def _failed(error: Exception) -> ModelError:
    return ModelError(
        f"the function raised {type(error).__name__}: {error}.",
        kind=Kind.INADMISSIBLE_PARAMETER,
        hint="change its arguments, or narrow their declared ranges.",
    )


def settings(names: Iterable[str], slots: Slots, values: Array, most: int = 16) -> str:
    """`a` = 1, `b` = 2. A variable stands for its steady state."""
    place = slots.level | slots.parameter
    told = [f"`{name}` = {values[place[name]]:.6g}" for name in names]
    return ", ".join(told[:most]) + (", ..." if len(told) > most else "") or "numbers alone"


class Requirements:
    """The blocks' requirements that need the steady state, or those that do not."""

    def __init__(self, system: System, slots: Slots, *, at_steady_state: bool) -> None:
        self._system, self._slots = system, slots
        late = {*system.steady_dependent, *system.variables}
        self.placed = [
            placed
            for placed in system.requirements
            if late.isdisjoint(names_in(placed.record.claim)) != at_steady_state
        ]
        sides = (side for placed in self.placed for side in placed.record.claim.operands)
        self._sides = Formulas([slots.at_rest(side) for side in sides], slots)

    def check(self, values: Array) -> None:
        problems = []
        sides = self._sides(values).reshape(-1, 2).tolist()
        for placed, (left, right) in zip(self.placed, sides, strict=True):
            record = placed.record
            if COMPARE[record.claim.operator](left, right):
                continue
            names = names_in(record.claim)
            failure = (
                f"{record.meaning} (`{to_text(record.claim)}`), but "
                f"{settings(names, self._slots, values)}."
            )
            if record.warning:
                warn(f"Block `{placed.block}` expects that {failure} {record.warning}")
                continue
            sources = self._system.parameters.sources(names)
            problems.append(
                ModelError(
                    f"block `{placed.block}` requires that {failure}",
                    kind=Kind.INADMISSIBLE_PARAMETER,
                    hint=f"change one of {listing(sources)}." if sources else "change the model.",
                    blocks=[placed.block],
                    parameters=[name for name in names if name in self._slots.parameter],
                    values={"left": left, "right": right},
                )
            )
        raise_all(problems)


class Calibration:
    """Completes and checks a vector of values whose settable parameters are in place.

    What needs the steady state is left to `steady.dependence`.
    """

    def __init__(self, system: System, slots: Slots) -> None:
        self._system, self._slots = system, slots
        early = system.parameters.formulas.keys() - system.steady_dependent
        self._derivation = Derivation(system, slots, early)
        self._requirements = Requirements(system, slots, at_steady_state=False)
        self.stds = self._compiled(record.std for record in system.innovations.values())
        self._correlations = self._compiled(placed.record.value for placed in system.correlations)
        correlated = names_in(*(placed.record.value for placed in system.correlations))
        self.correlations_wait = not system.steady_dependent.isdisjoint(correlated)

    def declared_values(self) -> Array:
        values = np.zeros(self._slots.size)
        values[: len(self._system.parameters.values)] = [*self._system.parameters.values.values()]
        self.complete(values)
        return values

    def complete(self, values: Array, before: Array | None = None) -> None:
        """`before` is a complete vector that `values` were copied from, if there is one."""
        changed = None if before is None else (values != before).nonzero()[0].tolist()
        self._derivation.run(values, changed)
        if self._requirements.placed:
            self._requirements.check(values)
        if self._system.correlations and not self.correlations_wait:
            self.check_correlations(values)

    def covariance(self, values: Array) -> Array:
        """Of the innovations."""
        stds = self.stds(values)
        if not self._system.correlations:
            return np.diag(stds * stds)
        return self._correlation_matrix(values) * stds * stds[:, None]

    def _compiled(self, expressions: Iterable[Expression]) -> Formulas:
        return Formulas([self._slots.at_rest(e) for e in expressions], self._slots)

    def _correlation_matrix(self, values: Array) -> Array:
        order = list(self._system.innovations)
        matrix = np.eye(len(order))
        for placed, value in zip(
            self._system.correlations, self._correlations(values), strict=True
        ):
            first, second = map(order.index, placed.record.names)
            matrix[first, second] = matrix[second, first] = value
        return matrix

    def check_correlations(self, values: Array) -> None:
        matrix = self._correlation_matrix(values)
        if not np.isfinite(matrix).all() or np.linalg.eigvalsh(matrix)[0] < -1e-10:
            correlations = self._system.correlations
            shocks = [name for placed in correlations for name in placed.record.names]
            names = names_in(*(placed.record.value for placed in correlations))
            raise ModelError(
                f"no innovations can have the correlations given to {listing(shocks)} "
                f"({settings(names, self._slots, values)}).",
                kind=Kind.INADMISSIBLE_PARAMETER,
                hint="move the correlations towards zero.",
                blocks=[placed.block for placed in correlations],
                variables=shocks,
                parameters=names,
            )
