"""The system in levels, with its steady state in one of the ways that Dynare takes."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import networkx as nx

from ..assemble.equations import WiredEquation
from ..assemble.levels import InLevels
from ..expressions.linearity import nonlinear_part
from ..expressions.tree import Expression, Name, Operation, names_in, number
from ..solve.calibrated import Calibrated
from .spelling import in_dynare_functions


class Written(NamedTuple):
    block: str
    label: str
    left: Expression
    right: Expression
    role: str = ""  # static, dynamic or spare
    meaning: str = ""
    limit: Operation | None = None


class Translation:
    """`forms` give the whole steady state in order, or are None if Dynare is to search for it."""

    def __init__(self, model: Calibrated) -> None:
        self._system = system = model.system
        self._in_levels = rewriter = InLevels(system)
        slots = model.compiled.slots.parameter
        self.values = dict(zip(slots, model.parameter_values.tolist(), strict=False))
        model.require_steady_state()
        levels = model.levels
        self.levels = {v: math.log(x) if v in rewriter.logs else x for v, x in levels.items()}
        self.formulas = self._formulas()
        self._given = {n: in_dynare_functions(form) for n, form in rewriter.closed_forms.items()}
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
                    formulas[name] = in_dynare_functions(value)
        return formulas

    def _ordered_forms(self) -> dict[str, Expression] | None:
        graph = nx.DiGraph()
        graph.add_nodes_from(self._system.variables)
        for name, value in self._given.items():
            graph.add_edges_from((read, name) for read in names_in(value) if read in graph)
        if len(self._given) < len(graph) or not nx.is_directed_acyclic_graph(graph):
            return None
        return {name: self._given[name] for name in nx.lexicographical_topological_sort(graph)}

    def _says_nothing_at_rest(self, equation: WiredEquation) -> bool:
        """An equation in deviations holds at any level, unless its own variables rest at zero."""
        if equation.declared.role == "dynamic":
            return True
        own = {v for v in self._system.variables if self._system.providers[v] == equation.block}
        is_centred = own <= self._in_levels.centred
        return equation.linear and equation.declared.role == "model" and not is_centred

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
            Written(path, f"steady state of {name}", Name(name), self._given[name], "static")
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
        rewritten, declared = self._in_levels.equation(equation), equation.declared
        left, right = map(in_dynare_functions, (rewritten.left, rewritten.right))
        return Written(
            equation.block, declared.label, left, right, role, declared.meaning, declared.limit
        )
