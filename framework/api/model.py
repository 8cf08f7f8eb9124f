"""`Model`: a thin front over assembly and solution."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, overload

import networkx as nx
import pandas as pd
from attrs import astuple, evolve

from ..analyse.by_quantity import by_quantity, described, spellings, with_columns
from ..analyse.forms import FirstOrderForm, first_order_form
from ..assemble import networks
from ..assemble.binding.arrivals import extracted
from ..assemble.binding.glossary import Glossary
from ..assemble.binding.refusals import no_role
from ..assemble.binding.roles import find_block, players, roles_of, together_as_one
from ..assemble.system import System
from ..declare import edits
from ..declare.block import Block, block_of, check_block_name, declaration_of, declarations_of
from ..declare.fields import Value
from ..declare.priors import Prior
from ..declare.records import Declaration
from ..edit import settings, swapping
from ..edit.differences import difference
from ..edit.implied_roles import implied_roles, with_role_carved
from ..edit.parameters import assembled, warn_of_stale_values, with_parameters
from ..estimate.covariances import with_covariances_held
from ..expressions.parser import as_expression
from ..expressions.printing import to_text
from ..solve.calibrated import Calibrated
from ..solve.first_order import matrices
from ..support import (
    Array,
    FilePath,
    ModelError,
    as_mapping,
    as_names,
    counted,
    raise_all,
    shortened,
    unknown,
    whole_number,
)
from .solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..data.reading import Data
    from ..data.sample_dates import SampleDate
    from ..estimate.sample import Observables
    from .difference import Difference
    from .estimation import Estimate
    from .higher_order import PrunedSolution


class Model:
    """A list of blocks, wired by quantity or by name. Each method returns a new model.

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

    _calibrated: Calibrated

    def __init__(
        self,
        blocks: Iterable[Block],
        *,
        parameters: Mapping[str, Value] | None = None,
        name: str = "model",
        summary: str = "",
        headline: Iterable[str] = (),
    ) -> None:
        system = assembled(declarations_of(blocks), as_mapping(parameters, "parameters"))
        shown = as_names(headline, "headline")
        calibrated = Calibrated.of(system, False, name, summary, shown)
        vars(self)["_calibrated"] = calibrated
        raise_all(
            [unknown("variable", v, self.variables) for v in shown if v not in self.variables]
        )

    # What it is

    @property
    def name(self) -> str:
        return self._calibrated.name

    @property
    def summary(self) -> str:
        return self._calibrated.summary

    @property
    def state_dependent(self) -> bool:
        """Whether some coefficients follow last period's state. `frozen` fixes them."""
        return self._calibrated.state_dependent

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self._system.variables)

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(self._system.innovations)

    @property
    def headline(self) -> tuple[str, ...]:
        return self._calibrated.shown()

    @property
    def parameters(self) -> pd.Series:
        """Every parameter's value: those that are set, then those that are derived."""
        return pd.Series(self._calibrated.parameters, name="value", dtype=float)

    @property
    def observed(self) -> tuple[str, ...]:
        """The variables that are matched to data unless others are named."""
        return self._calibrated.estimation.observed_in(self._system)

    @property
    def priors(self) -> Mapping[str, Prior]:
        """The priors that `estimate` uses unless it is given others."""
        return MappingProxyType(self._calibrated.estimation.priors_in(self._system))

    @property
    def blocks(self) -> Mapping[str, Block]:
        """By name, with the model's parameter values in them."""
        return self._taken_out({block.name: block for block in self._calibrated.declarations})

    @property
    def quantities(self) -> Mapping[str, str]:
        """Each quantity that the model has, as an expression in the model's own deviations."""
        return MappingProxyType({q: to_text(v) for q, v in spellings(self._system).items()})

    @property
    def roles(self) -> Mapping[str, tuple[str, ...]]:
        """The blocks that play each role."""
        roles = roles_of(self._system.sources)
        roles |= {role: (role,) for role in implied_roles(self._calibrated)}
        return MappingProxyType(dict(sorted(roles.items())))

    def role(self, role: str) -> Block:
        """The block that plays `role`, or the group of those that do."""
        blocks = with_role_carved(self._calibrated, role).declarations
        if not (playing := players(blocks, role)):
            raise no_role(role, blocks)
        return self._taken_out({role: together_as_one(list(playing.values()), role)})[role]

    def block(self, name: str) -> Block:
        """One block, also a part of a group: ``"sector.pricing"``."""
        return self._taken_out({name: find_block(self._calibrated.declarations, name)[1]})[name]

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
        return matrices.partition(self._system.layout, self._matrix, asked)

    def matrices(self, *, states: Iterable[str] | None = None) -> dict[str, pd.DataFrame]:
        """Uhlig's A, B, C, D, F, G, H, J, K, L, M and N, by letter."""
        return matrices.system_matrices(
            self._system.layout, self._matrix, self.partition(states=states)
        )

    def first_order_form(self) -> FirstOrderForm:
        """``gamma_1 @ E x(+1) = gamma_0 @ x + gamma_eps @ eps(+1)``, at the steady state."""
        return first_order_form(self._system, self._matrix)

    # What it gives

    def steady_state(self) -> pd.Series:
        """The level of each variable. In a model in deviations, they are zero."""
        self._calibrated.require_steady_state()
        return pd.Series(self._calibrated.steady_state, name="steady_state")

    def by_quantity(self, paths: pd.DataFrame) -> pd.DataFrame:
        """A table of the model's variables as one of its quantities, in fractions for one period.

        A quantity that needs another period, or a column that `paths` lack, is left out.
        """
        if not isinstance(paths, pd.DataFrame):
            raise ModelError("that is not a table of paths.", hint="give what `irf` returns.")
        return by_quantity(self._calibrated, paths)

    @overload
    def solve(self, *, order: Literal[1] = 1, states: Iterable[str] | None = None) -> Solution: ...

    @overload
    def solve(self, *, order: Literal[2, 3]) -> PrunedSolution: ...

    @overload
    def solve(self, *, order: int) -> Solution | PrunedSolution: ...

    def solve(
        self, *, order: int = 1, states: Iterable[str] | None = None
    ) -> Solution | PrunedSolution:
        """The unique stable solution, or a `ModelError` that says why there is none.

        `order` is 1, 2 or 3. At first order, `states` asks for P, Q, R and S in another partition;
        it changes no response.
        """
        partition = None if states is None else self.partition(states=states)
        if (order := whole_number(order, "order", most=3)) > 1:
            from .higher_order import pruned_solution

            return pruned_solution(self, order)
        return Solution(self, self._calibrated.solve(), partition)

    def perfect_foresight(
        self,
        *,
        periods: int = 200,
        shocks: Mapping[str, float | Iterable[float]] | None = None,
        initial: Mapping[str, float] | Model | None = None,
        permanent: Mapping[str, float] | None = None,
    ) -> pd.DataFrame:
        """The levels on the nonlinear path, if the whole future is learnt in period 0.

        After `periods`, the variables are at the new steady state.

        Parameters
        ----------
        shocks
            The values of each innovation from period 0 on.
        initial
            The levels of variables before period 0, or a model in whose steady state they were.
            By default it is this model's.
        permanent
            The new values of parameters, and what is added to innovations in every period.
        """
        from ..analyse.foresight import perfect_foresight

        start = (
            initial._calibrated if isinstance(initial, Model) else as_mapping(initial, "initial")
        )
        given, lasting = as_mapping(shocks, "shocks"), as_mapping(permanent, "permanent")
        return perfect_foresight(self._calibrated, periods, given, start, lasting)

    def estimate(
        self,
        data: Data | Sequence[Data] | None = None,
        *,
        priors: Mapping[str, Prior] | Iterable[str] | None = None,
        observables: Observables | None = None,
        start: SampleDate = None,
        end: SampleDate = None,
        first_obs: int | None = None,
        nobs: int | None = None,
        presample: int | None = None,
        prefilter: bool | None = None,
        lik_init: int | None = None,
        diffuse_filter: bool | None = None,
        loglinear: bool | None = None,
        logdata: bool | None = None,
        search: bool | None = None,
        progress: bool = True,
    ) -> Estimate:
        """The posterior mode of the parameters that have `priors`, by default the model's.

        Names without priors ask for maximum likelihood. The data and their options are as in
        `Solution.filter`. With ``search=False`` the starting values are taken as the mode. That
        is the default if a Dynare file has ``mode_compute=0``, and nothing else is given here.
        """
        from .estimation import estimate_on

        options = {"first_obs": first_obs, "nobs": nobs, "presample": presample}
        options |= {"prefilter": prefilter, "lik_init": lik_init, "diffuse_filter": diffuse_filter}
        options |= {"loglinear": loglinear, "logdata": logdata}
        return estimate_on(self, data, priors, observables, start, end, options, search, progress)

    # Other models

    def with_parameters(self, /, **values: Value) -> Model:
        """Set parameters. Derived ones follow."""
        changed = with_parameters(self._calibrated, values)
        if self._system.parameters.feeds:
            warn_of_stale_values(self._calibrated, values)
        return model_of(changed)

    def swap(self, name: str, block: Block) -> Model:
        """Put `block` in the place of the block `name`, or of those that play the role `name`.

        It takes the old block's name, and is fitted to the model by its quantities. A parameter
        that it leaves at its default keeps the model's value. A class with no tags, or of the old
        block's own kind, is adapted as the old one was, if it fits only so.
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
        changed = swapping.change_blocks(
            self._calibrated,
            [*swaps.items(), *((name, None) for name in as_names(remove, "remove"))],
            declarations_of(add),
            {old: check_block_name(new) for old, new in as_mapping(rename, "rename").items()},
        )
        return model_of(changed)

    def carve(self, name: str, *, tags: Iterable[str] = (), variables: Iterable[str] = ()) -> Model:
        """The same model with some of its equations in a new block, which swaps like any other.

        Choose them by `tags` (labels, or a .mod file's tags), by the `variables` that they
        determine, or by both. Parameters and innovations that only they use go with them.
        """
        from ..edit.carving import carve, chosen_equations

        labels = as_names([tags] if isinstance(tags, str) else tags, "tags")
        chosen = chosen_equations(self._system, labels, as_names(variables, "variables"))
        return model_of(carve(self._calibrated, check_block_name(name), *chosen))

    def rename(self, /, **names: str) -> Model:
        """Rename variables, innovations, parameters and blocks throughout. No number changes.

        Where a block has the name of a variable, this renames the variable, and `change` the block.
        """
        return model_of(swapping.rename(self._calibrated, names))

    def named(self, name: str, summary: str | None = None) -> Model:
        """The same model under another name, and with another summary if one is given."""
        summary = self.summary if summary is None else summary
        return model_of(evolve(self._calibrated, name=name, summary=summary))

    def frozen(self) -> Model:
        """The model with state-dependent coefficients fixed at their steady-state values."""
        return model_of(evolve(self._calibrated, is_frozen=True))

    def with_targets(self, /, **targets: str) -> Model:
        """Calibrate parameters to steady-state targets: ``with_targets(chi="l = 1/3")``.

        The targets stay met when other parameters or blocks change.
        """
        return self._with_blocks(settings.with_targets(self._calibrated.declarations, targets))

    def with_quantities(self, /, **quantities: Value | None) -> Model:
        """Say which quantities the model's names are: ``policy_rate="r/400"``.

        Each value gives the quantity as a fraction for one period. None takes such a word back.
        """
        values = {q: None if v is None else as_expression(v) for q, v in quantities.items()}
        return self._with_blocks(settings.with_stated(self._calibrated, values))

    def with_correlation(self, first: str, second: str, correlation: Value) -> Model:
        """Correlate two innovations. The value is a parameter: `corr_a_b` for `eps_a`, `eps_b`."""
        return self._with_blocks(
            settings.with_correlation(self._calibrated.declarations, first, second, correlation)
        )

    def with_estimation(
        self,
        *,
        observed: Iterable[str] | None = None,
        priors: Mapping[str, Prior] | Iterable[str] | None = None,
    ) -> Model:
        """Replace `observed`, `priors` or both. They follow the model through later changes."""
        estimation = self._calibrated.estimation.replaced(self._system, observed, priors)
        changed = evolve(self._calibrated, estimation=estimation)
        return model_of(with_covariances_held(changed, dict(estimation.priors)))

    def without_closed_forms(self) -> Model:
        """The model with its steady state left to the search, where its equations are in levels."""
        return self._with_blocks(map(edits.without_closed_forms, self._calibrated.declarations))

    # Showing it

    def plot(
        self,
        paths: pd.DataFrame | Mapping[str, pd.DataFrame],
        *,
        variables: Iterable[str] | None = None,
        title: str = "",
    ) -> Figure:
        """A grid of paths with the variables' meanings and units. Several are overlaid."""
        from ..present.plots.paths import plot_paths

        names = None if variables is None else as_names(variables, "variables")
        return plot_paths(
            with_columns(self._calibrated, paths, names),
            described(self._system),
            names,
            title,
            self.headline,
        )

    def to_text(self, paths: pd.DataFrame, *, variables: Iterable[str] | None = None) -> str:
        """Paths as the command line prints them: in display units, with a key to the variables."""
        from ..present.text.tables import path_table
        from ..present.units import numeric_tables

        (table,) = numeric_tables({"": paths}).values()
        names = self._calibrated.shown(variables)
        if variables is None:
            names = tuple(name for name in names if name in table) or tuple(table)
        return path_table(
            with_columns(self._calibrated, table, names), described(self._system), names
        )

    def draw(self) -> Figure:
        """The graph of blocks."""
        from ..present.plots.graph import draw_blocks

        return draw_blocks(self._system, self.name)

    def diff(self, other: Model) -> Difference:
        """The blocks, equations and parameters that change from this model to `other`."""
        from .difference import Difference

        return Difference(
            *astuple(difference(self._calibrated, calibrated_of(other)), recurse=False)
        )

    def report(
        self,
        path: FilePath,
        *,
        shocks: Iterable[str] | None = None,
        variables: Iterable[str] | None = None,
        periods: int = 20,
    ) -> None:
        """Write one self-contained HTML page, with the responses of `variables` to `shocks`."""
        from ..present.reports.models import report_model

        report_model(self._calibrated, path, shocks, variables, periods)

    def write_mod(self, path: FilePath) -> None:
        """Write a .mod file that Dynare runs. State-dependent coefficients are written frozen."""
        from ..dynare.writing import write_mod

        write_mod(self._calibrated, path)

    def to_latex(self) -> str:
        """The equations by block, to put in a document that uses amsmath."""
        from ..present.math.latex import model_latex

        return model_latex(self.name, self.summary, self._system.blocks, self._system.providers)

    def _repr_html_(self) -> str:
        from ..present.html.notebook import model_html

        return model_html(self.name, self.summary, self._system, self._calibrated.parameters)

    def __str__(self) -> str:
        from ..present.text.describing import describe_model

        return describe_model(self.name, self.summary, self._system, self._calibrated.parameters)

    def __repr__(self) -> str:
        counts = (
            counted(len(self._system.blocks), "block"),
            counted(len(self.variables), "variable"),
            counted(len(self.shocks), "innovation"),
        )
        frozen = ", frozen" if self._calibrated.is_frozen else ""
        return f"<Model {self.name!r}: {', '.join(counts)}{frozen}>"

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model cannot be changed; `with_parameters` gives a new one")

    def __fingerprint__(self) -> tuple[object, ...]:
        return self._calibrated.__fingerprint__()

    def __reduce__(self) -> tuple[Any, ...]:
        return model_of, (self._calibrated,)

    @property
    def _system(self) -> System:
        return self._calibrated.system

    @property
    def _matrix(self) -> Array:
        return self._calibrated.compiled.matrix(self._calibrated.point)

    def _taken_out(self, blocks: Mapping[str, Declaration]) -> Mapping[str, Block]:
        glossary = Glossary(self._system.sources)
        return MappingProxyType({n: block_of(extracted(b, glossary)) for n, b in blocks.items()})

    def _with_blocks(self, declarations: Iterable[Declaration]) -> Model:
        return model_of(self._calibrated.with_blocks(declarations))


def model_of(calibrated: Calibrated) -> Model:
    model = object.__new__(Model)
    vars(model)["_calibrated"] = calibrated
    return model


def calibrated_of(model: object) -> Calibrated:
    """The record that the steps take. Whatever is not a model is refused here."""
    if isinstance(model, Model):
        return model._calibrated
    raise ModelError(
        f"`{shortened(repr(model), 60)}` is not a model.",
        hint="call it first."
        if callable(model)
        else "give a `Model`; a solution has its own as `.model`.",
    )


def _spread(arguments: tuple[Any, ...]) -> Sequence[Any]:
    """Several arguments, or one list of them."""
    is_list = len(arguments) == 1 and isinstance(arguments[0], list | tuple)
    return arguments[0] if is_list else arguments


def read_mod(
    path: FilePath,
    *,
    parameters: Mapping[str, Value] | None = None,
    defines: Mapping[str, object] | None = None,
) -> Model:
    """The model of a Dynare file, as it stands at the file's first computing command.

    It has two blocks, ``equations`` and ``calibration``; `Model.carve` makes more. What is ignored
    is listed in one `ModelWarning`, and what cannot be read is refused with its file and line.

    Parameters
    ----------
    parameters
        Numbers in place of those that the file assigns, as if written there: later assignments
        follow them. They also stand in for what only MATLAB could compute.
    defines
        Macro variables, as Dynare's ``-D`` sets them.
    """
    from ..dynare.importing import import_model

    values = as_mapping(parameters, "parameters")
    model, rest = import_model(path, values, as_mapping(defines, "defines"))
    return model_of(with_parameters(model, rest) if rest else model)
