"""From what a file says to the declarations of two blocks."""

import math
import zlib
from collections.abc import Collection, Iterable, Mapping
from itertools import product

from attrs import evolve

from ..declare.records import (
    ClosedForm,
    Constraint,
    Declaration,
    Derived,
    Equation,
    Parameter,
    Planner,
    Record,
    Regime,
    Variable,
    names_of,
)
from ..expressions.tree import (
    Expression,
    Name,
    Operation,
    apply,
    children,
    difference,
    is_operation,
    names_in,
    number,
    rebuilt,
)
from ..support import Kind, raise_all
from .contents import ModFile
from .estimation import Names
from .language.definitions import Definition, Namer
from .language.values import Unknown, Value, calculate, finite, missing_values
from .logs import with_ratios
from .model_block import ModelBlock
from .shock_sizes import ShockSizes
from .steady_block import SteadyBlock

EQUATIONS, CALIBRATION = "equations", "calibration"
UNIT = "shown_in"  # the attribute of a declared name that holds its unit
_ACCEPTED_RESIDUAL = 2.0 ** (-52 / 3)  # Dynare's: the cube root of rounding error


class Builder:
    """`estimated` are the parameters, sizes and correlations that have a prior.

    Those that the file gives no value take the one in `starts`.
    """

    def __init__(
        self,
        file: ModFile,
        estimated: Collection[tuple[str, ...]],
        starts: Mapping[tuple[str, ...], float],
    ) -> None:
        self._file, self._estimated, self._namer = file, estimated, Namer(file.kinds)
        self._starts, self.names = starts, Names()
        self._model = ModelBlock(file, self._namer)
        self._steady = SteadyBlock(file, self._namer)
        file.workspace.used -= {
            n for n in self._steady.definitions if n in file.kinds
        } - self._steady.supplied
        self._missing: list[tuple[str, Unknown]] = []
        self._values: dict[str, Value] = {}
        self.places = dict(file.places)
        self._given = self._given_parameters()
        self._levels = self._shock_levels()
        self._planner = self._planner_with_level()
        self._derived = {
            name: self._at_rest(definition)
            for name, definition in (self._steady.definitions | self._model.definitions).items()
        }
        for variable, slope in file.estimation.slopes.items():
            self.names.slopes[variable] = self._namer(f"trend_{variable}")
            self._derived[self.names.slopes[variable]] = slope
        self._equations = [self._equation(equation) for equation in self._model.equations]
        self._forms = self._closed_forms()
        self._evaluate()
        self._search_if_unknown()
        self._search_if_partial()
        self._needed = self._needed_names()
        self._check_growth()
        unused = {name: self._values[name] for name in self._given if name not in self._needed}
        self._sizes = ShockSizes(
            file, estimated, starts, unused, namer=self._namer, names=self.names, known=self._known
        )

    @property
    def added_variables(self) -> Collection[str]:
        return self._model.forecasts

    def declarations(self) -> list[Declaration]:
        equations = [*self._variables(), *self._shocks(), *map(self._real, self._equations)]
        equations += map(self._constraint, self._model.constraints)
        equations += [self._planner] if self._planner else []
        sizes = [*self._sizes.measurement_errors(), *self._sizes.correlations(CALIBRATION)]
        calibration = [*self._parameters(), *sizes, *self._requirements()]
        for name, form in self._forms.items():
            if self._known(name, self._values[name]) is not None:
                assert not isinstance(form.value, Unknown)
                calibration.append(ClosedForm(name, form.value))
        raise_all(missing_values(self._missing))
        name = self._file.path.name
        return [
            Declaration(EQUATIONS, tuple(equations), False, summary=f"The equations of {name}."),
            Declaration(
                CALIBRATION,
                tuple(calibration),
                False,
                summary=f"The parameters and the steady state of {name}.",
            ),
        ]

    def _known(self, name: str, value: Value | None) -> float | None:
        if isinstance(value, Unknown):
            self._missing.append((name, value if value.name else evolve(value, name=name)))
            return None
        return value

    # Parameters

    def _given_parameters(self) -> list[str]:
        """Those with a number, among them the values that `steady_state_model` starts from."""
        kept = [n for n in self._file.names("parameter") if n not in self._steady.definitions]
        given = {name: name for name in kept} | {v: k for k, v in self._steady.former.items()}
        for name, declared in given.items():
            value, self.places[name] = self._file.value(declared), self._file.places[declared]
            assert value is not None
            if isinstance(value, Unknown) and (declared,) in self._starts:
                heading = "parameters that take their starting value in the estimation"
                self._file.notices.add(heading, declared, self.places[name])
                value = self._starts[declared,]
            self._values[name] = finite(value, declared, self.places[name])
        return list(given)

    def _needed_names(self) -> set[str]:
        sides = [side for equation in self._equations for side in (equation.left, equation.right)]
        needed = {*names_in(*sides), *(n for form in self._forms.values() for n in form.reads)}
        needed.update(name for record in self._model.constraints for name in names_of(record))
        needed.update(names_of(self._planner) if self._planner else ())
        for name, definition in reversed(self._derived.items()):
            if name in needed:
                needed.update(definition.reads)
        return needed

    def _evaluate(self) -> None:
        for name, definition in (self._derived | self._forms).items():
            place = self.places[name] = definition.place
            self._values[name] = finite(definition.worked_out(self._values.get, name), name, place)

    def _requirements(self) -> Iterable[Record]:
        for requirement in self._steady.requirements:
            claim = self._around_levels(requirement.claim, at_rest=True)
            assert isinstance(claim, Operation)
            if all(isinstance(self._values.get(name), float) for name in names_in(claim)):
                yield evolve(requirement, claim=claim)

    def _feeds(self) -> dict[str, list[str]]:
        """For each parameter, those that the file worked out from it once, and that matter."""
        file, feeds = self._file, dict[str, list[str]]()
        sources = {name: file.sources.get(name, ()) for name in self._given if name in self._needed}
        sources |= {
            level.name: file.sources.get(shock, ()) for shock, level in self._levels.items()
        }
        for subject, name in self.names.sizes.items():
            if subject not in self._estimated:
                sources[name] = file.sources_of(file.sizes.reads.get(subject, ())) - {name}
        for name, read in sources.items():
            for source in sorted(read) if name not in file.workspace.supplied else ():
                feeds.setdefault(source, []).append(name)
                if (source,) in self._estimated and (name,) not in self._estimated:
                    heading = "computed once, so they do not follow the estimated parameters"
                    file.notices.add(heading, name, self.places.get(name))
        return feeds

    def _parameters(self) -> Iterable[Record]:
        feeds = self._feeds()
        for name in [*self._given, *self._derived]:
            value = self._values[name]
            if isinstance(value, Unknown):
                if name in self._needed:
                    self._known(name, value)
                elif name in self._file.kinds:
                    heading = "parameters that have no value and are not used"
                    self._file.notices.add(heading, name, self.places[name])
            elif name in self._derived:
                yield _derived(name, self._derived[name], self._file.meaning(name))
            elif name not in self.names.sizes.values():
                yield Parameter(
                    name, value, self._file.meaning(name), feeds=(*feeds.get(name, ()),)
                )

    # Variables and equations

    def _equation(self, equation: Equation) -> Equation:
        if self._levels:
            left, right = (self._around_levels(side) for side in (equation.left, equation.right))
            equation = evolve(equation, left=left, right=right)
        if not self._steady.source:
            return equation
        if self._file.unchecked:
            self._file.notices.add(
                "the steady state is not checked", "nocheck", self._file.unchecked
            )
        return evolve(equation, tolerance=math.inf if self._file.unchecked else _ACCEPTED_RESIDUAL)

    def _planner_with_level(self) -> Planner | None:
        """`steady_state_model` takes the instrument as given, which then becomes a parameter."""
        steady, planner = self._steady, self._model.planner
        if planner is None:
            return None
        planner = evolve(planner, loss=self._around_levels(planner.loss))
        instrument, *others = self._file.instruments or [""]
        is_given = steady.source and instrument and instrument not in steady.forms
        if others or not is_given or not planner.commitment:
            return planner
        name = self._namer(f"{instrument}_level")
        self._values[name] = self._file.value(instrument) or 0.0
        self.places[name] = self._file.places[instrument]
        self._given.append(name)
        level = steady.forms[instrument] = Definition(Name(name), steady.place)
        steady.definitions |= {n: level for n, read in steady.reading.items() if read == instrument}
        return evolve(planner, level=Name(name))

    def _constraint(self, record: Constraint | Regime) -> Constraint | Regime:
        if isinstance(record, Constraint):
            return record
        left, right = (self._around_levels(side) for side in (record.left, record.right))
        return evolve(record, left=left, right=right)

    def _real(self, equation: Equation) -> Equation:
        def is_negative(expression: Expression) -> bool:
            level = self._at_start(expression)
            return level is not None and level < 0

        left, right = (with_ratios(side, is_negative) for side in (equation.left, equation.right))
        return evolve(equation, left=left, right=right)

    def _at_start(self, expression: Expression) -> float | None:
        """At the given steady state, or where the search for one starts."""

        def look_up(name: str) -> Value | None:
            return self._values[name] if name in self._values else self._file.value(name)

        at_rest = self._around_levels(expression, at_rest=True)
        value = calculate(at_rest, look_up, "", self._file.models[0].place)
        return value if isinstance(value, float) and math.isfinite(value) else None

    def _closed_forms(self) -> dict[str, Definition]:
        if not self._steady.source:
            return {}
        forms = self._steady.forms | self._left_out() | self._model.forecasts
        return {name: self._at_rest(form) for name, form in forms.items()}

    def _left_out(self) -> dict[str, Definition]:
        """The variables that `steady_state_model` does not set keep their `initval`, or zero."""
        left_out, place = {}, self._steady.place
        for name in self._file.names("variable"):
            if name not in self._steady.forms:
                level = self._file.value(name)
                assert level is not None
                value = level if isinstance(level, Unknown) else number(level)
                left_out[name] = Definition(value, place)
        return left_out

    def _search_if_unknown(self) -> None:
        """The equations can give a level that only MATLAB could work out."""
        for name in list(self._forms):
            if isinstance(level := self._values[name], Unknown) and level.kind == Kind.NEEDS_MATLAB:
                del self._forms[name], self._values[name]
                heading = "only MATLAB could give their steady state, so it is searched for"
                self._file.notices.add(heading, name, level.place)

    def _search_if_partial(self) -> None:
        """Where those values do not solve the equations, Dynare stops. We search for others."""
        left_out = self._left_out() if self._forms and not self._file.unchecked else {}
        left_out = {name: form for name, form in left_out.items() if name in self._forms}
        holding, failing = list[set[str]](), set[str]()
        for equation in self._equations:
            names = left_out.keys() & names_in(equation.left, equation.right)
            if names and equation.role != "dynamic":
                real = self._real(equation)
                residual = self._at_start(difference(real.left, real.right))
                size = max(
                    abs(self._at_start(term) or 0.0) for term in _terms(real.left, real.right)
                )
                if residual is None or abs(residual) > _ACCEPTED_RESIDUAL * min(1, size + 1e-9):
                    failing |= names
                else:
                    holding.append(names)
        # A process that rests at zero is not to blame for a wrong closed form of another variable.
        settled: set[str] = set()
        while failing and (
            more := {n for ns in holding if len(ns - settled) == 1 for n in ns} - settled
        ):
            settled |= more
        if failing <= settled:
            return
        for name in [*left_out, *self._model.forecasts]:
            self._forms.pop(name, None)
        for name in left_out:
            heading = "left out of `steady_state_model`, so their steady state is searched for"
            self._file.notices.add(heading, name, self._steady.place)

    def _check_growth(self) -> None:
        """On a balanced path, a trend multiplies a whole equation by one factor at any point."""
        trends = self._file.names("trend")

        def residual(expression: Expression, point: int, grown: str) -> float:
            def look_up(name: str) -> Value | None:
                if name in trends:
                    return float(not self._file.growth[name].in_logs) + (name == grown)
                if self._file.kinds.get(name, "parameter") == "parameter":
                    return self._values.get(name, 1.0)
                level = self._at_start(Name(name)) or 0.5
                return level * (1 + 0.01 * math.sin(point + zlib.crc32(name.encode())))

            value = calculate(_undated(expression), look_up, "", self._steady.place)
            return value if isinstance(value, float) else math.nan

        for (expression, place), trend in product(self._model.trending, trends):
            a, b, c, d = (residual(expression, n, grown) for n in (1, 2) for grown in ("", trend))
            if abs(a * d - b * c) > 1e-6 * (abs(a * d) + abs(b * c)) + 1e-14:
                heading = "equations that have no balanced growth path with their deflators"
                self._file.notices.add(heading, f"{trend} in line {place.line}", place)

    def _variables(self) -> Iterable[Variable]:
        for name in [*self._file.names("variable"), *self._model.forecasts]:
            guess = None
            if name in self._model.forecasts and name not in self._forms:
                forecast = self._model.forecasts[name].value
                assert not isinstance(forecast, Unknown)
                guess = self._at_start(forecast)
            elif name in self._file.initial:
                guess = self._guess(name)
            unit = self._file.attributes.get(name, {}).get(UNIT, "")
            yield Variable(
                name, self._file.meaning(name), unit, guess=None if guess is None else number(guess)
            )

    def _guess(self, name: str) -> float | None:
        guess = self._file.value(name)
        if isinstance(guess, Unknown):
            heading = "starting values that are not known, and that the search does not use"
            self._file.notices.add(heading, name, guess.place)
            return None
        return guess

    # Shocks

    def _shock_levels(self) -> dict[str, Name]:
        """A shock that `initval` sets moves around that level, which becomes a parameter."""
        levels = {}
        for shock in self._file.names("shock"):
            if level := self._file.value(shock):
                name = self._namer(f"{shock}_level")
                self._values[name], self.places[name] = level, self._file.places[shock]
                self._given.append(name)
                levels[shock] = Name(name)
        return levels

    def _around_levels(self, node: Expression, at_rest: bool = False) -> Expression:
        if isinstance(node, Operation) and node.operator == "steady_state" and at_rest:
            return self._around_levels(node.operands[0], at_rest)
        if not isinstance(node, Name):
            return rebuilt(node, lambda child: self._around_levels(child, at_rest))
        if at_rest and self._file.kinds.get(node.name) == "shock":
            return self._levels.get(node.name, number(0))
        if at_rest:
            return Name(node.name)
        return apply("+", self._levels[node.name], node) if node.name in self._levels else node

    def _at_rest(self, definition: Definition) -> Definition:
        if isinstance(definition.value, Unknown):
            return definition
        return definition._replace(value=self._around_levels(definition.value, at_rest=True))

    def _shocks(self) -> Iterable[Record]:
        for shock in self._file.names("shock"):
            if shock not in self._needed:
                heading = "shocks that appear in no equation"
                self._file.notices.add(heading, shock, self._file.places[shock])
            yield from self._sizes.innovation(shock, EQUATIONS)


def _terms(*sides: Expression) -> Iterable[Expression]:
    for side in sides:
        yield from _terms(*children(side)) if is_operation(side, "+", "neg") else [side]


def _undated(node: Expression) -> Expression:
    is_level = is_operation(node, "steady_state")
    return _undated(children(node)[0]) if is_level else rebuilt(node, _undated)


def _derived(name: str, definition: Definition, meaning: str) -> Derived:
    value, _, function = definition
    assert not isinstance(value, Unknown)
    return Derived((name,), children(value) if function else (value,), function, (meaning,))
