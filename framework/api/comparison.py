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
    """Set models side by side: a dict from labels to models, or a list. The first is the base.

    In a list, models go by their names, and those that share a name by what sets them apart.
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
    """Models by label. `compare` makes one, and each model is solved once, when first needed.

    Paths have a row for each `variant` and `period`, so `paths.loc[label]` is one model's table
    and `paths["gdp"].unstack("variant")` has one variable side by side. A variable that a variant
    lacks is NaN there.
    """

    models: Mapping[str, Model]
    _variants: Variants

    # What differs

    def diff(self) -> dict[str, Difference]:
        """What turns the base into each of the other variants."""
        (_, base), *others = self.models.items()
        return {label: base.diff(model) for label, model in others}

    @property
    def parameters(self) -> pd.DataFrame:
        """The parameters on which the variants do not all agree."""
        return self._variants.parameters()

    def steady_state(self) -> pd.DataFrame:
        return self._variants.steady_state()

    # What that does

    def irf(self, shock: str, size: float | None = None, periods: int = 20) -> pd.DataFrame:
        """As `Solution.irf`. By default, each variant takes its own standard deviation.

        A variant that lacks `shock` is left out, with a warning. If `shock` is a quantity, the
        table has a column for each quantity too, in fractions for one period.
        """
        return self._variants.irf(shock, size, periods)

    def run(self, *events: Event | Scenario, periods: int = 20) -> Outcome:
        """Play out events, or one `Scenario`, in each variant. Each table has all variants."""
        variants, plain = self._for(events)
        return variants.run(plain, periods)

    def moments(
        self, *, smoothing: float | None = None, shocks: Iterable[str] | None = None
    ) -> pd.DataFrame:
        """Variables by `mean`, `std` and first-order `autocorrelation`, and then by variant.

        The options are those of `Solution.moments`. Variants whose coefficients depend on the
        state are frozen for this, with a warning.
        """
        if moving := self._variants.state_dependent:
            warn(f"The moments of {listing(moving)} are those with coefficients frozen.")
        return self._variants.moments(smoothing, shocks)

    def welfare(self, *, conditional: bool = True) -> pd.DataFrame:
        """The variants from best to worst, by the `Welfare` block of each, at second order.

        `consumption_equivalent` is the share by which the base's consumption must rise in every
        period to give the variant's welfare. That is `conditional` on starting from the
        deterministic steady state, or else its unconditional mean.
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
        """Split the gap between a variant's response and the base's among the changes.

        Each change gets its Shapley value: its effect, averaged over all orders in which the
        changes could be made. So the parts sum to the gap.

        Parameters
        ----------
        events, size
            The name of a shock, with its `size`, as for `irf`; or what `run` takes.
        variant
            The one to explain, if there are several beside the base.
        groups
            Changes that are to count as one, as ``{"finance": ["kappa", "investment"]}``. A
            change goes by the name of its block or parameter.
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
                "there is no one experiment to explain.",
                hint="give a shock's name and `size=`, or events that have their own sizes.",
            )
        split = variants.explain(label, experiment, what, groups)
        return Explanation(split.gap, split.contributions, split.changes, split)

    # Showing it

    def plot(
        self, paths: pd.DataFrame, *, variables: Iterable[str] | None = None, title: str = ""
    ) -> Figure:
        """A grid of the paths that `irf` or `run` gave, with the variants overlaid."""
        from ..present.plots.paths import plot_variants

        return plot_variants(self._variants, paths, variables, title)

    def to_text(self, table: pd.DataFrame, *, variables: Iterable[str] | None = None) -> str:
        """What `irf`, `run` or `moments` gave, as the command line prints it: in display units."""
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
        """Write one self-contained HTML page. With `explain`, each gap is split by change."""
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
    """The gap between two responses, split among the changes by their Shapley values.

    Attributes
    ----------
    gap
        The variant's response minus the base's, for the variables that both have.
    contributions
        A row for each `change` and `period`. The changes sum to `gap`.
    changes
        The blocks and parameters that each change stands for.
    """

    gap: pd.DataFrame
    contributions: pd.DataFrame
    changes: Players
    _split: SplitGap

    def of(self, variable: str) -> pd.DataFrame:
        """One variable's contributions, as periods by changes."""
        if not isinstance(variable, str) or variable not in self.gap:
            raise unknown("variable", variable, self.gap, "the gap")
        return pd.DataFrame({change: part[variable] for change, part in self._split.parts.items()})

    def plot(self, *, variables: Iterable[str] | None = None, title: str = "") -> Figure:
        """A panel for each variable, with the contributions stacked and the gap as a line."""
        from ..present.plots.gaps import plot_gap

        return plot_gap(self._split, variables, title)

    def to_text(self, *, variables: Iterable[str] | None = None) -> str:
        """A table for each variable, in display units."""
        return gap_text(self._split, variables)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<Explanation of {self._split.title}, by {listing(self.changes)}>"
