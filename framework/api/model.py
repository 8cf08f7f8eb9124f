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
    """A macroeconomic model, assembled from a list of blocks.

    The blocks find each other's variables by quantity or by name. A model never changes: a method
    such as `with_parameters` or `swap` returns a new one.

    Parameters
    ----------
    blocks
        The blocks, in any order.
    parameters
        Values by name, which replace the blocks' own. Each is a number, or the text of an
        expression in other parameters.
    name, summary
        The name and a short description, for titles and reports.
    headline
        The variables that printed tables and plots show by default.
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
        """The name of the model, as titles show it."""
        return self._calibrated.name

    @property
    def summary(self) -> str:
        """A short description of the model."""
        return self._calibrated.summary

    @property
    def state_dependent(self) -> bool:
        """Whether some coefficients depend on last period's state. `frozen` fixes them."""
        return self._calibrated.state_dependent

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, including the exogenous processes."""
        return tuple(self._system.public)

    @property
    def shocks(self) -> tuple[str, ...]:
        """The names of the innovations, such as ``"eps_i"``."""
        return tuple(self._system.innovations)

    @property
    def headline(self) -> tuple[str, ...]:
        """The variables that printed tables and plots show by default: all, if none were chosen."""
        return self._calibrated.shown()

    @property
    def parameters(self) -> pd.Series:
        """The value of every parameter: first those that are set, then those that are derived."""
        return pd.Series(self._calibrated.parameters, name="value", dtype=float)

    @property
    def observed(self) -> tuple[str, ...]:
        """The variables that `estimate` and `Solution.filter` match to data by default."""
        return self._calibrated.estimation.observed_in(self._system)

    @property
    def priors(self) -> Mapping[str, Prior]:
        """The priors that `estimate` uses by default, by the name of the parameter."""
        return MappingProxyType(self._calibrated.estimation.priors_in(self._system))

    @property
    def blocks(self) -> Mapping[str, Block]:
        """The blocks by name, each with the model's parameter values."""
        return self._taken_out({block.name: block for block in self._calibrated.declarations})

    @property
    def quantities(self) -> Mapping[str, str]:
        """The model's quantities, each as an expression in the deviations of its variables.

        A quantity is an economic meaning, such as ``"policy_rate"``, that has the same name and
        unit in every model.
        """
        return MappingProxyType({q: to_text(v) for q, v in spellings(self._system).items()})

    @property
    def roles(self) -> Mapping[str, tuple[str, ...]]:
        """For each role, such as ``"policy"``, the names of the blocks that play it."""
        roles = roles_of(self._system.sources)
        roles |= {role: (role,) for role in implied_roles(self._calibrated)}
        return MappingProxyType(dict(sorted(roles.items())))

    def role(self, role: str) -> Block:
        """Return the block that plays `role`. Several blocks are returned as one group."""
        blocks = with_role_carved(self._calibrated, role).declarations
        if not (playing := players(blocks, role)):
            raise no_role(role, blocks)
        return self._taken_out({role: together_as_one(list(playing.values()), role)})[role]

    def block(self, name: str) -> Block:
        """Return the block called `name`. A part of a group is named like ``"sector.pricing"``."""
        return self._taken_out({name: find_block(self._calibrated.declarations, name)[1]})[name]

    def details(self, block: str) -> Any:
        """Return what a block shows beyond its variables, such as a distribution of wealth.

        `block` is a block's name, or a role that one block plays. The block's class documents the
        result, which is for this model's calibration.
        """
        from ..analyse.details import details_of

        function, arguments = details_of(self._calibrated, block)
        return function(self, *arguments)

    def block_graph(self) -> nx.DiGraph:
        """Return the directed graph of the blocks.

        An edge leads from a block to each block that reads its variables. The edge's attribute
        `variables` lists them.
        """
        return networks.block_graph(self._system)

    def variable_graph(self) -> nx.DiGraph:
        """Return the directed graph of the variables.

        An edge leads from a variable to each variable whose equation reads it. A node has the
        attributes `block`, `equation` (the one that determines it) and `group` (the number of its
        set of simultaneous equations). A group reads only groups with lower numbers.
        """
        return networks.variable_graph(self._system)

    def partition(self, *, states: Iterable[str] | None = None) -> matrices.Partition:
        """Classify the variables and equations for Uhlig's method of undetermined coefficients.

        Parameters
        ----------
        states
            The endogenous variables to treat as the states x. They must include every endogenous
            variable that appears with a lag. By default they are chosen automatically.

        Returns
        -------
        Partition
            The names in x, y and z, and those of the deterministic and expectational equations.
        """
        asked = None if states is None else as_names(states, "states")
        return matrices.partition(self._system.layout, self._matrix, asked)

    def matrices(self, *, states: Iterable[str] | None = None) -> dict[str, pd.DataFrame]:
        """Return the coefficients of the linearised model in Uhlig's form.

            0 = A x + B x(-1) + C y + D z
            0 = E[F x(+1) + G x + H x(-1) + J y(+1) + K y + L z(+1) + M z]
            z(+1) = N z + innovations

        Parameters
        ----------
        states
            The variables to treat as x, as in `partition`.

        Returns
        -------
        dict
            A labelled table for each letter. Each row is an equation's left side minus its right
            side, and the variables are deviations from the steady state.
        """
        return matrices.system_matrices(
            self._system.layout, self._matrix, self.partition(states=states)
        )

    def first_order_form(self) -> FirstOrderForm:
        """Return the linearised model as a system of first-order difference equations.

        The system is ``gamma_1 @ E x(+1) = gamma_0 @ x + gamma_eps @ eps(+1)``, where x is in
        deviations from the steady state.
        """
        return first_order_form(self._system, self._matrix)

    # What it gives

    def steady_state(self) -> pd.Series:
        """Return the level of each variable in the deterministic steady state.

        A variable in logs has its level here, not its log. In a model that is written in
        deviations, the values are zero.
        """
        self._calibrated.require_steady_state()
        return pd.Series(self._calibrated.steady_state, name="steady_state")

    def by_quantity(self, paths: pd.DataFrame) -> pd.DataFrame:
        """Convert paths of the model's variables into paths of its quantities.

        Parameters
        ----------
        paths
            Deviations from the steady state, such as the result of `Solution.irf`.

        Returns
        -------
        DataFrame
            A column for each quantity, as a fraction per period: 0.01 is 1%, and rates are not
            annualised. A quantity is left out if it needs a lead, a lag or a missing column.
        """
        if not isinstance(paths, pd.DataFrame):
            raise ModelError("`paths` must be a DataFrame.", hint="give what `irf` returns.")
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
        """Find the unique stable solution, by perturbation around the steady state.

        Parameters
        ----------
        order
            The order of the approximation: 1, 2 or 3.
        states
            At first order, the variables to treat as x in the matrices P, Q, R and S, as in
            `partition`. The choice changes no response.

        Returns
        -------
        Solution or PrunedSolution
            A `Solution` at first order, and a `PrunedSolution` at second or third order.

        Raises
        ------
        ModelError
            If there is no steady state, or the Blanchard-Kahn conditions fail. The message names
            the cause.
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
        """Solve the nonlinear model when agents learn the whole future in period 0.

        Parameters
        ----------
        periods
            The length of the path. After it, the variables are at the final steady state.
        shocks
            For each innovation, its values from period 0 on, in its own units.
        initial
            The levels of variables before period 0, or a model whose steady state gives them. By
            default they are at this model's steady state.
        permanent
            Permanent changes from period 0: the new value of a parameter, or the amount that is
            added to an innovation in every period.

        Returns
        -------
        DataFrame
            A row for each period and a column for each variable, in levels.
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
        """Estimate parameters at the posterior mode, or by maximum likelihood.

        The data and sample options are those of `Solution.filter`.

        Parameters
        ----------
        priors
            A `Prior` for each parameter to estimate. A list of names asks for maximum likelihood.
            By default the model's own `priors` are used.
        search
            If False, the starting values are taken as the mode. This is the default only if the
            model's Dynare file has ``mode_compute=0`` and no data, priors or options are given.
        progress
            Whether to show the progress of a long search.

        Returns
        -------
        Estimate
            The mode, its standard errors and the estimated model. `Estimate.sample` draws from the
            posterior.
        """
        from .estimation import estimate_on

        options = {"first_obs": first_obs, "nobs": nobs, "presample": presample}
        options |= {"prefilter": prefilter, "lik_init": lik_init, "diffuse_filter": diffuse_filter}
        options |= {"loglinear": loglinear, "logdata": logdata}
        return estimate_on(self, data, priors, observables, start, end, options, search, progress)

    # Other models

    def with_parameters(self, /, **values: Value) -> Model:
        """Return the model with other parameter values: ``with_parameters(kappa=0)``.

        Each of the `values` is a number, or the text of an expression in other parameters. Derived
        parameters are computed again.
        """
        changed = with_parameters(self._calibrated, values)
        if self._system.parameters.feeds:
            warn_of_stale_values(self._calibrated, values)
        return model_of(changed)

    def swap(self, name: str, block: Block) -> Model:
        """Return the model with one block replaced by another.

        Parameters
        ----------
        name
            The name of the block to replace, or a role, to replace all blocks that play it.
        block
            The new block. It takes the old block's name, and is connected to the model by its
            quantities. A parameter that it leaves at its default keeps the model's value. A block
            that names no quantities, or is of the old block's class, is renamed and adapted as the
            old one was, if it would not fit otherwise.
        """
        return self.change(swap={name: block})

    def add(self, *blocks: Block) -> Model:
        """Return the model with `blocks` added."""
        return self.change(add=_spread(blocks))

    def remove(self, *names: str) -> Model:
        """Return the model without the blocks that have these `names`."""
        return self.change(remove=_spread(names))

    def change(
        self,
        *,
        swap: Mapping[str, Block] | None = None,
        add: Iterable[Block] = (),
        remove: Iterable[str] = (),
        rename: Mapping[str, str] | None = None,
    ) -> Model:
        """Return the model after several changes, which are made in the order listed here.

        Only the final result must be a complete model.

        Parameters
        ----------
        swap
            New blocks, by the name or role of the blocks that they replace.
        add
            The blocks to add.
        remove
            The names of the blocks to remove.
        rename
            New names of blocks, by their old names.
        """
        swaps = {name: declaration_of(new) for name, new in as_mapping(swap, "swap").items()}
        changed = swapping.change_blocks(
            self._calibrated,
            [*swaps.items(), *((name, None) for name in as_names(remove, "remove"))],
            declarations_of(add),
            {old: check_block_name(new) for old, new in as_mapping(rename, "rename").items()},
        )
        return model_of(changed)

    def carve(self, name: str, *, tags: Iterable[str] = (), variables: Iterable[str] = ()) -> Model:
        """Return the same model with some equations moved into a new block, which can be swapped.

        Parameters and innovations that only these equations use move with them.

        Parameters
        ----------
        name
            The name of the new block.
        tags
            Move the equations with these labels, or with these tags in a .mod file.
        variables
            Move the equations that determine these variables.
        """
        from ..edit.carving import carve, chosen_equations

        labels = as_names([tags] if isinstance(tags, str) else tags, "tags")
        chosen = chosen_equations(self._system, labels, as_names(variables, "variables"))
        return model_of(carve(self._calibrated, check_block_name(name), *chosen))

    def rename(self, /, **names: str) -> Model:
        """Return the model with variables, innovations, parameters or blocks renamed.

        Write the `names` as ``old="new"``. No number changes. If a block and a variable share a
        name, the variable is renamed; `change` renames the block.
        """
        return model_of(swapping.rename(self._calibrated, names))

    def named(self, name: str, summary: str | None = None) -> Model:
        """Return the same model with another `name`, and with another `summary` if one is given."""
        summary = self.summary if summary is None else summary
        return model_of(evolve(self._calibrated, name=name, summary=summary))

    def frozen(self) -> Model:
        """Return the model with state-dependent coefficients fixed at their steady-state values."""
        return model_of(evolve(self._calibrated, is_frozen=True))

    def with_targets(self, /, **targets: str) -> Model:
        """Return the model with parameters calibrated to steady-state targets.

        Each of the `targets` names a parameter, and gives the equation that it must satisfy in the
        steady state: ``with_targets(chi="l = 1/3")``. The targets are still met after other
        parameters or blocks change.
        """
        return self._with_blocks(settings.with_targets(self._calibrated.declarations, targets))

    def with_quantities(self, /, **quantities: Value | None) -> Model:
        """Return the model with names marked as economic quantities, so that library blocks fit.

        Each of the `quantities` is an expression that gives the quantity as a fraction per period:
        ``with_quantities(policy_rate="r/400")``. None removes an earlier statement.
        """
        values = {q: None if v is None else as_expression(v) for q, v in quantities.items()}
        return self._with_blocks(settings.with_stated(self._calibrated, values))

    def with_correlation(self, first: str, second: str, correlation: Value) -> Model:
        """Return the model with a `correlation` between the innovations `first` and `second`.

        The correlation becomes a parameter: that of `eps_a` and `eps_b` is called `corr_a_b`.
        """
        return self._with_blocks(
            settings.with_correlation(self._calibrated.declarations, first, second, correlation)
        )

    def with_estimation(
        self,
        *,
        observed: Iterable[str] | None = None,
        priors: Mapping[str, Prior] | Iterable[str] | None = None,
    ) -> Model:
        """Return the model with other defaults for estimation, which later changes keep.

        Parameters
        ----------
        observed
            The variables to match to data.
        priors
            The priors, as in `estimate`.
        """
        estimation = self._calibrated.estimation.replaced(self._system, observed, priors)
        changed = evolve(self._calibrated, estimation=estimation)
        return model_of(with_covariances_held(changed, dict(estimation.priors)))

    def without_closed_forms(self) -> Model:
        """Return the model without its closed-form steady state, which is then found numerically.

        Blocks that are written in deviations are not affected.
        """
        return self._with_blocks(map(edits.without_closed_forms, self._calibrated.declarations))

    # Showing it

    def plot(
        self,
        paths: pd.DataFrame | Mapping[str, pd.DataFrame],
        *,
        variables: Iterable[str] | None = None,
        title: str = "",
    ) -> Figure:
        """Plot paths in a grid, with a panel for each variable.

        Parameters
        ----------
        paths
            A table such as the result of `Solution.irf`, or several tables by label, which are
            drawn together. A variable whose unit is ``%`` or ``pp`` is shown times 100.
        variables
            The variables or quantities to show. By default they are the `headline` variables.
        title
            The title of the figure.

        Returns
        -------
        Figure
            A matplotlib figure. No window is opened.
        """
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
        """Return paths as the table that the command line prints, with a key to the variables.

        The arguments are those of `Model.plot`, and so are the units; `paths` is a single table.
        """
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
        """Return a matplotlib figure of the graph of blocks."""
        from ..present.plots.graph import draw_blocks

        return draw_blocks(self._system, self.name)

    def diff(self, other: Model) -> Difference:
        """Return the blocks, equations and parameters that change from this model to `other`."""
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
        """Write a report on the model and its impulse responses, as one self-contained HTML page.

        Parameters
        ----------
        path
            The file to write.
        shocks
            The innovations whose responses are plotted. By default, as many as fit are plotted.
        variables
            The variables to plot. By default they are the `headline` variables.
        periods
            The length of the responses.
        """
        from ..present.reports.models import report_model

        report_model(self._calibrated, path, shocks, variables, periods)

    def write_mod(self, path: FilePath) -> None:
        """Write the model to the file `path`, as a .mod file that Dynare runs.

        State-dependent coefficients are written at their steady-state values.
        """
        from ..dynare.writing import write_mod

        write_mod(self._calibrated, path)

    def to_latex(self) -> str:
        """Return the equations, block by block, as LaTeX for a document that loads amsmath."""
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
    """Read the model of a Dynare file, as it stands at the file's first computing command.

    One `ModelWarning` lists what is ignored. What cannot be read raises a `ModelError` that gives
    the file and the line.

    Parameters
    ----------
    path
        The .mod file.
    parameters
        Values that replace those that the file assigns, as if they were written there: later
        assignments use them. They also supply values that only MATLAB could compute.
    defines
        The values of macro variables, as Dynare's ``-D`` sets them.

    Returns
    -------
    Model
        A model with two blocks, ``equations`` and ``calibration``. `Model.carve` makes more.
    """
    from ..dynare.importing import import_model

    values = as_mapping(parameters, "parameters")
    model, rest = import_model(path, values, as_mapping(defines, "defines"))
    return model_of(with_parameters(model, rest) if rest else model)
