"""`Model`: a thin front over assembly and solution."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import networkx as nx
import pandas as pd

from .. import registry
from ..analyse.forms import FirstOrderForm, first_order_form
from ..arrays import Array
from ..assemble import networks
from ..assemble.changes import change_blocks, find_block, with_values
from ..assemble.estimable import EstimationDefaults
from ..assemble.overrides import set_values, updated_values
from ..assemble.system import System, assemble
from ..declare import edits, settings
from ..declare.block import (
    Block,
    as_mapping,
    as_names,
    block_of,
    check_block_name,
    declaration_of,
    declarations_of,
)
from ..declare.fields import Value
from ..declare.priors import Prior
from ..declare.records import Declaration
from ..declare.renaming import renaming
from ..errors import counted, raise_all, unknown
from ..files import FilePath
from ..solve import matrices
from ..solve.compiled import Compiled
from ..solve.solved import Solved, solve
from .solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..comparison.differences import Difference
    from ..estimate.bounds import Bound
    from ..estimate.data import Data
    from ..estimate.sample import Observables
    from .estimation import Estimate


class Model:
    """A list of blocks, wired by name. No method changes a model: each returns a new one.

    Parameters
    ----------
    blocks
        In any order.
    parameters
        Values that take the place of the blocks' own.
    name, summary
        For titles and descriptions.
    headline
        The variables that tables and plots show unless asked for others.
    """

    name: str
    summary: str
    _headline: tuple[str, ...]
    _compiled: Compiled
    _values: Array  # every parameter, before any is calibrated to a target
    _frozen: bool
    _estimation: EstimationDefaults

    def __init__(
        self,
        blocks: Iterable[Block],
        *,
        parameters: Mapping[str, Value] | None = None,
        name: str = "model",
        summary: str = "",
        headline: Iterable[str] = (),
    ) -> None:
        declarations = set_values(declarations_of(blocks), as_mapping(parameters, "parameters"))
        shown = as_names(headline, "headline")
        vars(self).update(_parts(assemble(declarations)), _frozen=False)
        vars(self).update(_estimation=EstimationDefaults())
        vars(self).update(name=name, summary=summary, _headline=shown)
        raise_all(
            [unknown("variable", v, self.variables) for v in shown if v not in self.variables]
        )

    # What it is

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self._system.variables)

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(self._system.innovations)

    @property
    def headline(self) -> tuple[str, ...]:
        shown = tuple(name for name in self._headline if name in self._system.variables)
        return shown or self.variables

    @property
    def parameters(self) -> pd.Series:
        """Every parameter's value: those that are set, then those that are derived."""
        values = self._point if self._system.targets else self._values
        names = list(self._compiled.slots.parameter)
        return pd.Series(values[: len(names)], names, name="value", dtype=float, copy=True)

    @property
    def observed(self) -> tuple[str, ...]:
        """The variables that are matched to data unless others are named."""
        return self._estimation.observed_in(self._system)

    @property
    def priors(self) -> Mapping[str, Prior]:
        """The priors that `estimate` uses unless it is given others."""
        return MappingProxyType(self._estimation.priors_in(self._system))

    @property
    def blocks(self) -> Mapping[str, Block]:
        """By name, with the model's parameter values in them."""
        return MappingProxyType({block.name: block_of(block) for block in self._declarations})

    def block(self, name: str) -> Block:
        """One block, also a part of a group: ``"sector.pricing"``."""
        return block_of(find_block(self._declarations, name)[1])

    def block_graph(self) -> nx.DiGraph:
        """An edge leads from each block to those that read it, and has the `variables` read."""
        return networks.block_graph(self._system)

    def variable_graph(self) -> nx.DiGraph:
        """An edge leads from each variable to those whose equations read it.

        Each node has its `block`, the `equation` matched to it, and its simultaneous `group`.
        A group reads only groups with lower numbers.
        """
        return networks.variable_graph(self._system)

    def partition(self, *, states: Iterable[str] | None = None) -> matrices.Partition:
        """Uhlig's x, y and z, and the two kinds of equation. `states` asks for another x."""
        asked = None if states is None else as_names(states, "states")
        return matrices.partition(self._system.layout, self._compiled.matrix(self._point), asked)

    def matrices(self, *, states: Iterable[str] | None = None) -> dict[str, pd.DataFrame]:
        """Uhlig's A, B, C, D, F, G, H, J, K, L, M and N, by letter."""
        matrix = self._compiled.matrix(self._point)
        return matrices.system_matrices(self._system.layout, matrix, self.partition(states=states))

    def first_order_form(self) -> FirstOrderForm:
        """``gamma_1 @ E x(+1) = gamma_0 @ x + gamma_eps @ eps(+1)``, at the steady state."""
        return first_order_form(self._system, self._compiled.matrix(self._point))

    # What it gives

    def steady_state(self) -> pd.Series:
        """The level of each variable. In a model in deviations, they are zero."""
        levels = self._point[self._compiled.slots.levels] + 0.0
        return pd.Series(levels, list(self.variables), name="steady_state")

    def solve(self, *, states: Iterable[str] | None = None) -> Solution:
        """The unique stable solution, or a `ModelError` that says why there is none.

        `states` asks for P, Q, R and S in another partition; it changes no response.
        """
        partition = None if states is None else self.partition(states=states)
        return Solution(self, self._solve(), partition)

    def estimate(
        self,
        data: Data | Sequence[Data],
        *,
        priors: Mapping[str, Prior] | Iterable[str] | None = None,
        observables: Observables | None = None,
        start: Bound = None,
        end: Bound = None,
        progress: bool = True,
    ) -> Estimate:
        """The posterior mode of the parameters that have `priors`, by default the model's.

        Names without priors ask for maximum likelihood. The data are as in `Solution.filter`.
        """
        from ..estimate.sample import prepare
        from .estimation import estimate

        observed = self.observed if observables is None else ()
        sample = prepare(self._system, data, observables, start, end, observed=observed)
        return estimate(self, sample, priors, progress)

    # Other models

    def with_parameters(self, /, **values: Value) -> Model:
        """Set parameters. Derived ones follow."""
        updated = updated_values(self._system, self._compiled.slots.parameter, self._values, values)
        if updated is None:
            return self._rebuilt(set_values(self._declarations, values))
        self._compiled.calibration.complete(updated, self._values)
        return self._with(_values=updated)

    def swap(self, name: str, block: Block) -> Model:
        """Put `block` in the place of the block `name`, whose name it takes.

        A parameter that `block` leaves at its default keeps the model's value. A library block
        in its own names is renamed as the old one was, if it fits only so.
        """
        return self.change(swap={name: block})

    def add(self, *blocks: Block) -> Model:
        """The model with these blocks too."""
        return self.change(add=_spread(blocks))

    def remove(self, *names: str) -> Model:
        """The model without the blocks of these names."""
        return self.change(remove=_spread(names))

    def change(
        self,
        *,
        swap: Mapping[str, Block] | None = None,
        add: Iterable[Block] = (),
        remove: Iterable[str] = (),
        rename: Mapping[str, str] | None = None,
    ) -> Model:
        """Swap, add, remove and then rename blocks. Only the end result must be a whole model."""
        swaps = {name: declaration_of(new) for name, new in as_mapping(swap, "swap").items()}
        system = change_blocks(
            self._system,
            self._settable,
            lambda: self.steady_state().to_dict(),
            [*swaps.items(), *((name, None) for name in as_names(remove, "remove"))],
            declarations_of(add),
            {old: check_block_name(new) for old, new in as_mapping(rename, "rename").items()},
            registry.blocks_that_fit,
        )
        return self._with(**_parts(system))

    def carve(self, name: str, *, tags: Iterable[str] = (), variables: Iterable[str] = ()) -> Model:
        """The same model with some of its equations in a new block, which swaps like any other.

        Choose them by `tags` (labels, or a .mod file's tags), by the `variables` that they
        determine, or by both. Parameters and innovations that only they use go with them.
        """
        from ..assemble.carving import carve, chosen_equations

        labels = as_names([tags] if isinstance(tags, str) else tags, "tags")
        chosen = chosen_equations(self._system, labels, as_names(variables, "variables"))
        return self._rebuilt(
            carve(self._declarations, check_block_name(name), *chosen, self.steady_state)
        )

    def rename(self, /, **names: str) -> Model:
        """Rename variables, innovations, parameters and blocks throughout. No number changes.

        Where a block has the name of a variable, this renames the variable, and `change` the block.
        """
        whole = Declaration("model", parts=self._declarations)
        known = {*whole.names, *self.blocks}
        raise_all([unknown("name", old, known) for old in names if old not in known])
        if blocks := {
            old: names.pop(old) for old in self.blocks if old in names.keys() - whole.names
        }:
            return self.change(rename=blocks).rename(**names)
        renamed = renaming(names, whole.names, "the model").apply(whole)
        headline = tuple(names.get(name, name) for name in self._headline)
        estimation = self._estimation.renamed(whole, renamed)
        return self._rebuilt(renamed.parts)._with(_headline=headline, _estimation=estimation)

    def named(self, name: str, summary: str | None = None) -> Model:
        """The same model under another name, and with another summary if one is given."""
        return self._with(name=name, summary=self.summary if summary is None else summary)

    def frozen(self) -> Model:
        """The model with state-dependent coefficients fixed at their steady-state values."""
        return self._with(_frozen=True)

    def with_targets(self, /, **targets: str) -> Model:
        """Calibrate parameters to steady-state targets: ``with_targets(chi="l = 1/3")``.

        The targets stay met when other parameters or blocks change.
        """
        return self._rebuilt(settings.with_targets(self._declarations, targets))

    def with_correlation(self, first: str, second: str, correlation: Value) -> Model:
        """Correlate two innovations. The value is a parameter: `corr_a_b` for `eps_a`, `eps_b`."""
        return self._rebuilt(
            settings.with_correlation(self._declarations, first, second, correlation)
        )

    def with_estimation(
        self,
        *,
        observed: Iterable[str] | None = None,
        priors: Mapping[str, Prior] | Iterable[str] | None = None,
    ) -> Model:
        """Replace `observed`, `priors` or both. They follow the model through later changes."""
        return self._with(_estimation=self._estimation.replaced(self._system, observed, priors))

    def without_closed_forms(self) -> Model:
        """The model with its steady state left to the search, where its equations are in levels."""
        return self._rebuilt(map(edits.without_closed_forms, self._declarations))

    # Showing it

    def plot(
        self,
        paths: pd.DataFrame | Mapping[str, pd.DataFrame],
        *,
        variables: Iterable[str] | None = None,
        title: str = "",
    ) -> Figure:
        """A grid of paths with the variables' meanings and units. Several are overlaid."""
        from ..present.plots import plot_paths

        names = None if variables is None else as_names(variables, "variables")
        return plot_paths(paths, self._system.variables, names, title, self.headline)

    def draw(self) -> Figure:
        """The graph of blocks."""
        from ..present.drawing import draw_blocks

        return draw_blocks(self.block_graph(), self.name)

    def diff(self, other: Model) -> Difference:
        """The blocks, equations and parameters that change from this model to `other`."""
        from ..comparison.differences import difference
        from ..comparison.labels import checked

        return difference(self, checked(other))

    def report(
        self,
        path: FilePath,
        *,
        shocks: Iterable[str] | None = None,
        variables: Iterable[str] | None = None,
        periods: int = 20,
    ) -> None:
        """Write one self-contained HTML page, with the responses of `variables` to `shocks`."""
        from ..comparison.reports import report_model

        report_model(self, path, shocks, variables, periods)

    def write_mod(self, path: FilePath) -> None:
        """Write a .mod file that Dynare runs. State-dependent coefficients are written frozen."""
        from ..dynare.writing import write_mod

        write_mod(self, path)

    def to_latex(self) -> str:
        """The equations by block, to put in a document that uses amsmath."""
        from ..present.latex import model_latex

        return model_latex(self.name, self.summary, self._system.blocks, self._system.providers)

    def _repr_html_(self) -> str:
        from ..present.notebook import model_html

        return model_html(self.name, self.summary, self._system, self.parameters.to_dict())

    def __str__(self) -> str:
        from ..present.describing import describe_model

        return describe_model(self.name, self.summary, self._system, self.parameters.to_dict())

    def __repr__(self) -> str:
        counts = (
            counted(len(self._system.blocks), "block"),
            counted(len(self.variables), "variable"),
            counted(len(self.shocks), "innovation"),
        )
        return f"<Model {self.name!r}: {', '.join(counts)}{', frozen' if self._frozen else ''}>"

    # For the rest of the framework

    @property
    def _system(self) -> System:
        return self._compiled.system

    @property
    def _settable(self) -> dict[str, float]:
        return dict(zip(self._system.parameters.values, self._values.tolist(), strict=False))

    @cached_property
    def _declarations(self) -> tuple[Declaration, ...]:
        settable = self._settable
        return tuple(with_values(block, settable) for block in self._system.blocks)

    @cached_property
    def _point(self) -> Array:
        """The values with the steady state, and with targets met."""
        return self._compiled.with_steady_state(self._values)

    def _solve(self, *, explain: bool = True) -> Solved:
        return solve(self._compiled, self._point, frozen=self._frozen, explain=explain)

    def _shown(self, variables: Iterable[str] | None) -> tuple[str, ...]:
        return self.headline if variables is None else as_names(variables, "variables")

    def _rebuilt(self, declarations: Iterable[Declaration]) -> Model:
        return self._with(**_parts(assemble(declarations)))

    def _with(self, **changes: Any) -> Model:
        model = object.__new__(Model)
        vars(model).update(zip(_STATE, _state_of(self), strict=True), **changes)
        return model

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model cannot be changed; `with_parameters` gives a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled code does not travel between processes; the declarations do.
        rest = {name: vars(self)[name] for name in _STATE if name not in ("_compiled", "_values")}
        return _restore, (self._declarations, rest)


_STATE = ("name", "summary", "_headline", "_compiled", "_values", "_frozen", "_estimation")
_state_of = attrgetter(*_STATE)


def _spread(arguments: tuple[Any, ...]) -> Sequence[Any]:
    """Several arguments, or one list of them."""
    is_list = len(arguments) == 1 and isinstance(arguments[0], list | tuple)
    return arguments[0] if is_list else arguments


def _parts(system: System) -> dict[str, Any]:
    compiled = Compiled(system)
    return {"_compiled": compiled, "_values": compiled.calibration.declared_values()}


def _restore(declarations: Iterable[Declaration], rest: Mapping[str, Any]) -> Model:
    model = object.__new__(Model)
    vars(model).update(rest, **_parts(assemble(declarations)))
    return model
