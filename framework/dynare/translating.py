"""A model's equations and steady state in Dynare's terms, where every variable is a level.

A variable in logs becomes its logarithm, so that Dynare's responses are in our units.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import networkx as nx

from ..assemble.equations import WiredEquation
from ..assemble.linearity import nonlinear_part
from ..declare.expressions import (
    ONE,
    STEADY_STATE,
    ZERO,
    Expression,
    Name,
    Operation,
    apply,
    difference,
    names_in,
    number,
    rebuilt,
)
from ..fronts.model import Model
from .spelling import in_dynare_functions


class Written(NamedTuple):
    block: str
    label: str
    left: Expression
    right: Expression
    role: str = ""  # static, dynamic or spare
    meaning: str = ""
    tags: tuple[str, ...] = ()


class Translation:
    """`forms` give the whole steady state in order, or are None if Dynare is to search for it."""

    def __init__(self, model: Model) -> None:
        self._system = system = model._system
        self._logs = {name for name, variable in system.variables.items() if variable.log}
        self.values: dict[str, float] = model.parameters.to_dict()
        levels = model.steady_state().to_dict()
        self.levels = {v: math.log(x) if v in self._logs else x for v, x in levels.items()}
        self.formulas = self._formulas()
        self._given = {placed.record.name: placed.record.value for placed in system.closed_forms}
        # Those that are deviations themselves, whatever the parameters.
        self._centred = {
            name
            for name, value in self._given.items()
            if value == (ONE if name in self._logs else ZERO)
        }
        self.forms = self._ordered_forms()
        self.is_fixed = False  # whether the steady state is written as numbers
        pairs = [] if self.forms is not None else self._static_forms()
        if pairs is None:
            self.forms, self.is_fixed = {v: number(x) for v, x in self.levels.items()}, True
        self.equations = [*self._equations(paired=bool(pairs)), *(pairs or ())]
        self.equations.sort(key=lambda equation: equation.block)

    @property
    def is_linear(self) -> bool:
        sides = (side for e in self.equations if e.role != "spare" for side in (e.left, e.right))
        return not any(e.role == "static" for e in self.equations) and all(
            nonlinear_part(side, self._system.providers) is None for side in sides
        )

    def _formulas(self) -> dict[str, Expression]:
        """The derived parameters that Dynare can work out, sources first."""
        table = self._system.parameters
        formulas = {}
        for name in nx.lexicographical_topological_sort(table.graph):
            formula = table.formulas.get(name)
            if formula and not formula.function:
                (value,) = formula.arguments
                if all(read in table for read in names_in(value)):
                    formulas[name] = self._in_levels(value)
        return formulas

    def _ordered_forms(self) -> dict[str, Expression] | None:
        graph = nx.DiGraph()
        graph.add_nodes_from(self._system.variables)
        for name, value in self._given.items():
            graph.add_edges_from((read, name) for read in names_in(value) if read in graph)
        if len(self._given) < len(graph) or not nx.is_directed_acyclic_graph(graph):
            return None
        return {name: self._form(name) for name in nx.lexicographical_topological_sort(graph)}

    def _form(self, name: str) -> Expression:
        if name in self._centred:
            return ZERO
        value = self._in_levels(self._given[name], at_rest=True)
        return apply("log", value) if name in self._logs else value

    def _says_nothing_at_rest(self, equation: WiredEquation) -> bool:
        """An equation in deviations holds at any level, unless its own variables rest at zero."""
        if equation.declared.role == "dynamic":
            return True
        own = {v for v in self._system.variables if self._system.providers[v] == equation.block}
        return equation.linear and equation.declared.role == "model" and not own <= self._centred

    def _static_forms(self) -> list[Written] | None:
        """One for each equation that says nothing at rest, or None if the counts differ."""
        system = self._system
        silent = [e for e in system.equations if self._says_nothing_at_rest(e)]
        blocks = {equation.block for equation in silent if equation.linear}
        statics = [
            self._written(equation, "static")
            for equation in system.all_equations
            if equation.declared.role == "static"
        ]
        statics += [
            Written(path, f"steady state of {name}", Name(name), self._form(name), "static")
            for name in self._given
            if (path := system.providers[name]) in blocks
        ]
        return statics if len(statics) == len(silent) else None

    def _equations(self, paired: bool) -> Iterable[Written]:
        for equation in self._system.all_equations:
            if equation.declared.role == "spare":
                yield self._written(equation, "spare")
            elif equation.declared.role != "static":
                is_dynamic = paired and self._says_nothing_at_rest(equation)
                yield self._written(equation, "dynamic" if is_dynamic else "")

    def _written(self, equation: WiredEquation, role: str) -> Written:
        left, right = (
            self._in_deviations(side)
            if equation.linear
            else self._in_levels(side, role == "static")
            for side in (equation.left, equation.right)
        )
        declared = equation.declared
        return Written(
            equation.block, declared.label, left, right, role, declared.meaning, declared.tags
        )

    def _in_levels(self, node: Expression, at_rest: bool = False) -> Expression:
        match node:
            case Name(name) if at_rest and name in self._system.innovations:
                return ZERO
            case Name(name):
                dated = Name(name) if at_rest else node
                return apply("exp", dated) if name in self._logs else dated
            case Operation("log" | "ln", (Name(name) as dated,)) if name in self._logs:
                return Name(name) if at_rest else dated
            case Operation(operator, (operand,)) if operator == STEADY_STATE:
                level = self._in_levels(operand, at_rest=True)
                return level if at_rest else apply(STEADY_STATE, level)
        changed = rebuilt(node, lambda child: self._in_levels(child, at_rest))
        return in_dynare_functions(changed) if isinstance(changed, Operation) else changed

    def _in_deviations(self, node: Expression) -> Expression:
        match node:
            case Name(name) if name in self._system.variables and name not in self._centred:
                return difference(node, apply(STEADY_STATE, Name(name)))
            case Operation(operator) if operator == STEADY_STATE:
                return self._in_levels(node)
        changed = rebuilt(node, self._in_deviations)
        return in_dynare_functions(changed) if isinstance(changed, Operation) else changed
