"""A block on the test bench: compiled alone, and tried at one calibration after another."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from ..assemble.equations import WiredEquation
from ..assemble.wiring import Resolver
from ..declare.edits import map_records, set_parameters, without
from ..declare.records import Declaration, Derived, Invariant, Parameter, Record, names_of
from ..edit.parameters import updated_values
from ..expressions.tree import Operation, dated_names, is_private
from ..solve.compile.coefficients import Coefficients
from ..solve.compile.slots import Formulas
from ..solve.compile.system import Compiled
from ..support import Array, Kind, ModelError, listing, unknown
from .claims import Scope, claims_of, rows_of
from .effects import FirstOrder, Row
from .origins import as_written, determined
from .search import TrialResult
from .stand_ins import assemble_alone
from .steady_state import BlockSteadyState

Levels = Mapping[str, float]


@frozen
class StatedClaim:
    """An invariant or a spare equation, and the part whose equations it speaks of."""

    title: str
    path: str
    invariant: Invariant

    def error(self, objections: Sequence[str]) -> ModelError:
        meaning = f": {self.invariant.meaning}" if self.invariant.meaning else ""
        return ModelError(
            f"{self.title}{meaning}" + "".join(f"\n    {line}" for line in objections),
            kind=Kind.BROKEN_INVARIANT,
            blocks=[self.path],
            equations=[f"{self.path}.{self.invariant.label}"],
        )


class Bench:
    """`around` is from `surroundings`. With `spare`, spare equations count as claims.

    The inputs that are `held` stay at their guesses, whatever else must move for a steady state.
    They move off it only for a claim that names them.
    """

    def __init__(
        self, block: Declaration, around: Declaration, *, spare: bool, held: Collection[str] = ()
    ) -> None:
        self.block, self._around, self._spare, self._held = block, around, spare, held
        self.stated = [
            StatedClaim(f"invariant `{invariant.label}` of block `{path}`", path, invariant)
            for path, part in block.walk()
            for invariant in part.own(Invariant)
        ]
        self.left_to_models: list[WiredEquation] = []
        equations = assemble_alone(block, around).all_equations if spare else ()
        for equation in (e for e in equations if e.declared.role == "spare"):
            if _is_about(equation, block, equations):
                self.stated.append(_as_stated(equation, block.name))
            else:
                self.left_to_models.append(equation)
        self._first = _Structure(block, around, self.stated, held)
        self._structures = {(self._first.horizons_at({}), frozenset[str]()): self._first}
        self.system = self._first.system
        self.equations = [equation.name for equation in self._first.equations]

    def with_block(self, block: Declaration) -> Bench:
        return Bench(block, self._around, spare=self._spare, held=self._held)

    def first_order(self, settings: Mapping[str, float]) -> list[Row]:
        """The coefficients of each of `equations`."""
        structure, values = self._calibrated(settings)
        return structure.rows(values, {})

    def admits(self, settings: Mapping[str, float]) -> bool:
        try:
            self._calibrated(settings)
        except ModelError:
            return False
        return True

    def trial(self, settings: Mapping[str, float], levels: Levels | None = None) -> TrialResult:
        """Judge every claim at `settings`, or in its limiting case of them.

        `levels` take the place of the variables' guesses.
        """
        try:
            structure, values = self._calibrated(settings)
        except ModelError as error:
            return TrialResult(refusal=error)
        cases: dict[tuple, list[StatedClaim]] = {(): []}
        for stated in self.stated:
            cases.setdefault(structure.limit(stated, values), []).append(stated)
        problems: list[ModelError] = []
        skipped: dict[str, ModelError] = {}
        for limit, members in cases.items():
            try:
                there, point = structure, values.copy()
                if limit:
                    there, point = self._calibrated({**settings, **dict(limit)})
            except ModelError as error:
                skipped |= {stated.title: error for stated in members}
                continue
            case = ", ".join(f"{name} = {value:.6g}" for name, value in limit)
            found = there.problems(members, point, levels or {}, f"when {case}, " if limit else "")
            problems += found
            if not limit and any(problem.kind != Kind.BROKEN_INVARIANT for problem in found):
                break  # the limiting cases would only say the same again
        return TrialResult(problems=tuple(problems), skipped=skipped)

    def _calibrated(self, settings: Mapping[str, float]) -> tuple[_Structure, Array]:
        first = self._first
        freed = frozenset(settings.keys() - first.system.parameters.values.keys())
        key = (first.horizons_at(settings), freed)
        if key not in self._structures:
            shape = dict(key[0]) | {name: settings[name] for name in freed}
            block, around = (_with_set(b, shape) for b in (self.block, self._around))
            self._structures[key] = _Structure(block, around, self.stated, self._held)
        structure = self._structures[key]
        if (values := structure.values_at(settings)) is None:  # a freed parameter is a horizon
            block, around = (_with_set(b, settings) for b in (self.block, self._around))
            structure = _Structure(block, around, self.stated, self._held)
            values = structure.values_at(settings)
        assert values is not None
        return structure, values


def _is_about(spare: WiredEquation, block: Declaration, own: Sequence[WiredEquation]) -> bool:
    """Whether the block's `own` equations could imply `spare`. Walras' law needs a whole model."""
    names = {term.name for term in spare.terms}
    used = {term.name for e in own if e.declared.role != "spare" for term in e.terms}
    return names <= used and not names.isdisjoint(block.provides)


def _as_stated(equation: WiredEquation, path: str) -> StatedClaim:
    declared = equation.declared
    claim = Operation("==", (declared.left, declared.right))
    title = f"spare equation `{declared.label}` of block `{equation.block}`"
    return StatedClaim(title, path, Invariant(declared.label, declared.meaning, (claim,)))


def _with_set(block: Declaration, values: Mapping[str, float]) -> Declaration:
    """A limiting case may also set a derived parameter."""

    def freed(record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Derived) and len(record.names) == 1 and record.names[0] in values:
            return [Parameter(record.names[0], None)]
        return [record]

    return set_parameters(map_records(block, freed), values)


@frozen
class _View:
    """The `equations` that a claim rests on, by `id`. Inputs that are `still` drop out of them."""

    equations: tuple[int, ...]
    provides: tuple[str, ...]
    still: frozenset[str]

    def of(self, rows: Mapping[int, Row]) -> FirstOrder:
        own = (rows[equation] for equation in self.equations)
        moving = [{t: c for t, c in row.items() if t.name not in self.still} for row in own]
        return FirstOrder(moving, self.provides)


class _Structure:
    """The block and its claims, compiled for one choice of horizons."""

    def __init__(
        self,
        block: Declaration,
        around: Declaration,
        stated: Sequence[StatedClaim],
        held: Collection[str],
    ) -> None:
        system = assemble_alone(block, around)
        self._compiled = Compiled(system)
        self._provides, self._slots, self._held = block.provides, self._compiled.slots, held
        self._stating = [e for e in system.all_equations if e.declared.role in ("model", "dynamic")]
        self._premises = _premises(block, system.all_equations)
        self.equations = self._stating + self._premises
        resolver = Resolver(system.providers, system.parameters)
        scopes = {
            path: Scope(
                path,
                part.provides,
                part.names,
                _is_linear(part, self._within(path)),
                system,
                self._slots,
                resolver,
            )
            for path, part in without(block, Invariant).walk()
        }
        parts = dict(block.walk())
        self._claims, self._limits, self._views = {}, {}, {}
        for each in stated:
            provides = determined(parts[each.path], each.invariant)
            scope = evolve(scopes[each.path], provides=provides)
            within = self._within(each.path)
            if each.invariant.probed:
                within = as_written(within, parts[each.path], provides)
            still = frozenset(held).difference(names_of(each.invariant))
            own = [n for n in system.variables if is_private(n) and n.startswith(f"{each.path}.")]
            self._views[each.title] = _View(tuple(map(id, within)), (*provides, *own), still)
            try:
                self._claims[each.title] = list(claims_of(each.invariant, scope))
                self._limits[each.title] = _compiled_limit(each.invariant, scope)
            except ModelError as error:
                raise error.about(f"for {each.title}", blocks=[each.path]) from None
        self.system = evolve(system, horizons=system.horizons | resolver.horizons)

    def horizons_at(self, settings: Mapping[str, float]) -> tuple[tuple[str, float], ...]:
        own = self.system.parameters.values
        return tuple((name, settings.get(name, own[name])) for name in sorted(self.system.horizons))

    def values_at(self, settings: Mapping[str, float]) -> Array | None:
        table = self.system.parameters
        values = np.zeros(self._slots.size)
        values[: len(table.values)] = list(table.values.values())
        updated = updated_values(self.system, self._slots.parameter, values, settings)
        if updated is not None:
            self._compiled.calibration.complete(updated)
        return updated

    def limit(self, stated: StatedClaim, values: Array) -> tuple[tuple[str, float], ...]:
        names = [setting.name for setting in stated.invariant.when]
        return tuple(sorted(zip(names, self._limits[stated.title](values).tolist(), strict=True)))

    def rows(self, values: Array, levels: Levels) -> list[Row]:
        """Around the steady state, which is written into `values`."""
        self._rest.find(values, levels)
        return rows_of(self._slopes, values)

    def problems(
        self, stated: Sequence[StatedClaim], values: Array, levels: Levels, case: str
    ) -> list[ModelError]:
        try:
            rows = dict(zip(map(id, self.equations), self.rows(values, levels), strict=True))
            equations = {view: view.of(rows) for view in {self._views[s.title] for s in stated}}
            judged = [
                (each, list(self._objections(each, values, equations[self._views[each.title]])))
                for each in stated
            ]
        except ModelError as error:
            return [problem.about(case.removesuffix(", ")) for problem in error.problems]
        return [each.error([case + line for line in lines]) for each, lines in judged if lines]

    def _objections(
        self, stated: StatedClaim, values: Array, equations: FirstOrder
    ) -> Iterator[str]:
        return filter(None, (c.objection(values, equations) for c in self._claims[stated.title]))

    def _within(self, path: str) -> list[WiredEquation]:
        stating, premises = (
            [e for e in equations if f"{e.block}.".startswith(f"{path}.")]
            for equations in (self._stating, self._premises)
        )
        return stating or premises

    @cached_property
    def _slopes(self) -> Coefficients:
        return Coefficients(self.system, self._slots, self.equations)

    @cached_property
    def _rest(self) -> BlockSteadyState:
        inputs = self.system.variables.keys() - set(self._provides)
        equations = (*self.system.all_equations, *self._premises)
        system = evolve(self.system, all_equations=equations)
        return BlockSteadyState(system, self._slots, inputs, self._held)


def _premises(block: Declaration, equations: Sequence[WiredEquation]) -> list[WiredEquation]:
    """A part that has nothing but spare equations makes its claims on the strength of them."""
    claiming = {path for path, part in block.walk() if part.own(Invariant)}
    claiming -= {e.block for e in equations if e.declared.role != "spare"}
    return [
        evolve(e, declared=evolve(e.declared, role="model"))
        for e in equations
        if e.block in claiming
    ]


def _is_linear(part: Declaration, equations: Sequence[WiredEquation]) -> bool:
    return bool(part.linear or (equations and all(equation.linear for equation in equations)))


def _compiled_limit(invariant: Invariant, scope: Scope) -> Formulas:
    table = scope.system.parameters
    for setting in invariant.when:
        if setting.name not in table:
            raise unknown("parameter", setting.name, table.owners, "the block")
    values = scope.resolve([setting.value for setting in invariant.when])
    if moving := [t.name for t in dated_names(*values) if t.name not in table]:
        raise ModelError(f"`when` reads {listing(moving)}.", hint="write it in parameters.")
    return Formulas([scope.slots.at_rest(value) for value in values], scope.slots)
