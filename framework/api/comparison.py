"""`compare`: one experiment in any number of models."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING

import pandas as pd
from attrs import frozen

from ..analyse.events import Event
from ..analyse.explaining import Experiment, Players, SplitGap
from ..analyse.responses import Outcome, outcome, response_table
from ..analyse.variants import Variants
from ..edit.differences import free_label
from ..present.text.side_by_side import gap_text, variants_text
from ..present.titles import variants_title
from ..support import FilePath, ModelError, listing, unknown, warn, whole_number
from .difference import Difference
from .model import Model, calibrated_of
from .scenario import Scenario, warn_of_overriding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def compare(models: Mapping[str, Model] | Iterable[Model]) -> Comparison:
    """Set up a comparison of two or more models, which are called its variants.

    Parameters
    ----------
    models
        A dict from labels to models, or a list. The first model is the base. In a list, a model is
        labelled with its name; models that share a name are labelled with what differs.

    Returns
    -------
    Comparison
        The variants, ready to be run through the same experiments.
    """
    if isinstance(models, Mapping):
        labelled = {str(label): model for label, model in models.items()}
        if len(labelled) < len(models):
            raise ModelError("two variants have one label.", hint="give each its own.")
    else:
        labelled = {}
        for model in (
            models if isinstance(models, Iterable) and not isinstance(models, str) else [models]
        ):
            labelled[label_among(model, labelled)] = model
    variants = Variants({label: calibrated_of(model) for label, model in labelled.items()})
    if len(labelled) < 2:
        raise ModelError(
            "a comparison needs at least two models.",
            hint="give a list of them, or a dict from labels to models.",
        )
    return Comparison(MappingProxyType(labelled), variants)


def label_among(model: Model, taken: Mapping[str, Model]) -> str:
    return free_label(calibrated_of(model), {v: calibrated_of(m) for v, m in taken.items()})


@frozen(eq=False, repr=False)
class Comparison:
    """Several models that are run through the same experiments, from `compare`.

    Each model is solved once, when it is first needed. Paths are in the units of a `Solution`, with
    a row for each `variant` and `period`. So ``paths.loc[label]`` is one model's table, and
    ``paths["gdp"].unstack("variant")`` has one variable side by side. A variable is NaN in a
    variant that does not have it.

    Attributes
    ----------
    models
        The models by label. The first is the base.
    """

    models: Mapping[str, Model]
    _variants: Variants

    # What differs

    def diff(self) -> dict[str, Difference]:
        """Return the `Difference` between the base and each other variant, by label."""
        (_, base), *others = self.models.items()
        return {label: base.diff(model) for label, model in others}

    @property
    def parameters(self) -> pd.DataFrame:
        """The parameters whose values differ, with a column for each variant."""
        return self._variants.parameters()

    def steady_state(self) -> pd.DataFrame:
        """Return the steady-state level of each variable, with a column for each variant."""
        return self._variants.steady_state()

    # What that does

    def irf(self, shock: str, size: float | None = None, periods: int = 20) -> pd.DataFrame:
        """Return the impulse response of each variant, with a row for each variant and period.

        The arguments are those of `Solution.irf`. By default, each variant uses its own standard
        deviation. A variant that does not have `shock` is left out, with a warning. If `shock` is a
        quantity, the table also has a column for each quantity, as a fraction per period.
        """
        return self._variants.irf(shock, size, periods)

    def run(self, *events: Event | Scenario, periods: int = 20) -> Outcome:
        """Simulate the same events, or one `Scenario`, in each variant.

        The arguments are those of `Solution.run`. Each table of the `Outcome` has all variants.
        """
        variants, plain = self._for(events)
        return variants.run(plain, periods)

    def moments(
        self, *, smoothing: float | None = None, shocks: Iterable[str] | None = None
    ) -> pd.DataFrame:
        """Return each variable's `mean`, `std` and first-order `autocorrelation` in each variant.

        The columns are labelled by moment and then by variant. The options are those of
        `Solution.moments`. State-dependent coefficients are fixed at their steady-state values,
        with a warning.
        """
        if moving := self._variants.state_dependent:
            warn(f"The moments of {listing(moving)} are those with coefficients frozen.")
        return self._variants.moments(smoothing, shocks)

    def welfare(self, *, conditional: bool = True) -> pd.DataFrame:
        """Rank the variants by welfare, at second order. Each needs a `Welfare` block.

        Parameters
        ----------
        conditional
            If True, welfare is conditional on starting from the deterministic steady state. If
            False, it is the unconditional mean.

        Returns
        -------
        DataFrame
            A row for each variant, from best to worst, with its `welfare` and its
            `consumption_equivalent`. That is the fraction by which consumption in the base must
            rise in every period to give the variant's welfare: 0.01 is 1%.
        """
        from ..analyse.pruned.welfare import welfare_table

        return welfare_table(self._variants, conditional)

    def explain(
        self,
        *events: str | Event | Scenario,
        size: float | None = None,
        periods: int = 20,
        variant: str | None = None,
        groups: Mapping[str, Iterable[str]] | None = None,
    ) -> Explanation:
        """Attribute the gap between a variant's response and the base's to the model changes.

        Each change gets its Shapley value: its effect, averaged over all orders in which the
        changes could be made. The contributions therefore sum to the gap.

        Parameters
        ----------
        *events
            The name of one shock, as for `irf`, or the events or the `Scenario` that `run` takes.
        size
            The size of a shock that is given by its name. The default is one standard deviation.
        periods
            The length of the responses.
        variant
            The label of the variant to explain. It is needed if there are more than two models.
        groups
            Changes that count as one, such as ``{"finance": ["kappa", "investment"]}``. A change
            has the name of its block or parameter.

        Returns
        -------
        Explanation
            The gap and the contribution of each change, in the units of the responses.
        """
        whole_number(periods, "periods")
        label = self._variant(variant)
        experiment: Experiment
        if len(events) == 1 and isinstance(shock := events[0], str):
            variants, pair = self._variants, [next(iter(self.models)), label]
            what = partial(variants_title, variants, pair, shock, size)
            experiment = partial(response_table, shock=shock, size=size, periods=periods)
        elif events and size is None and not isinstance(events[0], str):
            variants, plain = self._for(events, [next(iter(self.models)), label])
            what = partial(str, "response to the scenario")
            experiment = lambda solved: outcome(solved, plain, periods).response  # noqa: E731
        else:
            raise ModelError(
                "`explain` needs exactly one experiment.",
                hint="give a shock's name and `size=`, or events that have their own sizes.",
            )
        split = variants.explain(label, experiment, what, groups)
        return Explanation(split.gap, split.contributions, split.changes, split)

    # Showing it

    def plot(
        self, paths: pd.DataFrame, *, variables: Iterable[str] | None = None, title: str = ""
    ) -> Figure:
        """Return a figure of `paths` from `irf` or `run`, with a line for each variant.

        The other arguments are those of `Model.plot`.
        """
        from ..present.plots.paths import plot_variants

        return plot_variants(self._variants, paths, variables, title)

    def to_text(self, table: pd.DataFrame, *, variables: Iterable[str] | None = None) -> str:
        """Return a `table` from `irf`, `run` or `moments` as the command line prints it.

        It shows the `variables`, by default the headline ones. Those whose unit is ``%`` or ``pp``
        are multiplied by 100.
        """
        return variants_text(self._variants, table, variables)

    def report(
        self,
        path: FilePath,
        *,
        shocks: Iterable[str] | None = None,
        variables: Iterable[str] | None = None,
        periods: int = 20,
        explain: bool = False,
    ) -> None:
        """Write a report that compares the variants, as one self-contained HTML page.

        With `explain`, each gap between responses is attributed to the changes. The other arguments
        are those of `Model.report`.
        """
        from ..present.reports.models import report_variants

        report_variants(self._variants, path, shocks, variables, periods, explain)

    def __str__(self) -> str:
        base = next(iter(self.models))
        headings = {f"From {base} to {label}": found for label, found in self.diff().items()}
        return "\n\n".join(f"{h}\n{'=' * len(h)}\n{found}" for h, found in headings.items())

    def __repr__(self) -> str:
        return f"<Comparison of {listing(self.models)}>"

    def __reduce__(self) -> tuple[object, ...]:
        return compare, (dict(self.models),)

    def _for(
        self, events: Sequence[object], labels: Iterable[str] | None = None
    ) -> tuple[Variants, Sequence[Event]]:
        """The variants in which to play `events` out: a scenario may change them first."""
        if len(events) != 1 or not isinstance(scenario := events[0], Scenario):
            return self._variants, events  # type: ignore[return-value]
        models = self._variants.each(
            lambda v: calibrated_of(scenario.applied_to(self.models[v])), labels
        )
        base, *others = (self.models[label] for label in models)
        warn_of_overriding(
            scenario,
            (
                name
                for found in map(base.diff, others)
                for name in (*found.blocks.index, *found.parameters.index)
            ),
        )
        return Variants(models), scenario.events

    def _variant(self, label: str | None) -> str:
        _, *others = self.models
        if label is None and len(others) > 1:
            raise ModelError(
                "there are several variants beside the base.",
                hint=f"say which to explain, with `variant=` one of {listing(others)}.",
            )
        if label is not None and label not in others:
            raise unknown("variant", label, others, "beside its base, the comparison")
        return others[0] if label is None else label


@frozen(eq=False, repr=False)
class Explanation:
    """The gap between two responses, attributed to the changes, from `Comparison.explain`.

    Attributes
    ----------
    gap
        The variant's response minus the base's, for the variables that both have.
    contributions
        The Shapley values, with a row for each `change` and `period`. They sum to `gap`.
    changes
        The blocks and parameters that each change consists of.
    """

    gap: pd.DataFrame
    contributions: pd.DataFrame
    changes: Players
    _split: SplitGap

    def of(self, variable: str) -> pd.DataFrame:
        """Return the contributions to `variable`, with periods in rows and changes in columns."""
        if not isinstance(variable, str) or variable not in self.gap:
            raise unknown("variable", variable, self.gap, "the gap")
        return pd.DataFrame({change: part[variable] for change, part in self._split.parts.items()})

    def plot(self, *, variables: Iterable[str] | None = None, title: str = "") -> Figure:
        """Return a figure with the contributions as stacked bars and the gap as a line.

        The arguments are those of `Model.plot`.
        """
        from ..present.plots.gaps import plot_gap

        return plot_gap(self._split, variables, title)

    def to_text(self, *, variables: Iterable[str] | None = None) -> str:
        """Return the contributions to the `variables`, by default the headline ones, as text.

        Variables whose unit is ``%`` or ``pp`` are multiplied by 100.
        """
        return gap_text(self._split, variables)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<Explanation of {self._split.title}, by {listing(self.changes)}>"
