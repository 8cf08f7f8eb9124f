"""`compare`: one experiment in any number of models."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, TypeVar

import pandas as pd
from attrs import field, fields, frozen

from ..analyse.events import Event, whole_number
from ..analyse.responses import Outcome
from ..declare.block import as_names
from ..declare.records import Variable
from ..errors import ModelError, ModelWarning, listing, raise_all, unique, unknown
from ..files import FilePath
from ..fronts.model import Model
from ..fronts.scenario import Scenario
from ..fronts.solution import Solution
from .differences import Difference, difference
from .explaining import Explanation, Game
from .labels import labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")


def compare(models: Mapping[str, Model] | Iterable[Model]) -> Comparison:
    """Set models side by side: a dict from labels to models, or a list. The first is the base.

    In a list, models go by their names, and those that share a name by what sets them apart.
    """
    return Comparison(MappingProxyType(labelled(models)))


@frozen(eq=False, repr=False)
class Comparison:
    """Models by label. `compare` makes one, and each model is solved once, when first needed.

    Paths have a row for each `variant` and `period`, so `paths.loc[label]` is one model's table
    and `paths["gdp"].unstack("variant")` has one variable side by side. A variable that a variant
    lacks is NaN there.
    """

    models: Mapping[str, Model]
    _solutions: dict[str, Solution] = field(factory=dict, init=False)

    # What differs

    def diff(self) -> dict[str, Difference]:
        """What turns the base into each of the other variants."""
        (_, base), *others = self.models.items()
        return {label: difference(base, model) for label, model in others}

    @property
    def parameters(self) -> pd.DataFrame:
        """The parameters on which the variants do not all agree."""
        table = _beside(self._each(lambda label: self.models[label].parameters), "parameter")
        spread = table.max(axis=1) - table.min(axis=1)
        return table[table.isna().any(axis=1) | (spread > 1e-12 * table.abs().max(axis=1))]

    def steady_state(self) -> pd.DataFrame:
        return _beside(self._each(lambda label: self.models[label].steady_state()), "variable")

    # What that does

    def irf(self, shock: str, size: float | None = None, periods: int = 20) -> pd.DataFrame:
        """As `Solution.irf`. By default, each variant takes its own standard deviation.

        A variant that lacks `shock` is left out, with a warning.
        """
        whole_number(periods, "periods")
        having = self._having(shock)
        if lacking := [label for label in self.models if label not in having]:
            _warn(f"{listing(lacking)} cannot respond to `{shock}`, which only the others have.")
        tables = self._each(lambda label: self._solution(label).irf(shock, size, periods), having)
        self._warn_of_measures(having)
        return _stacked(tables)

    def run(self, *events: Event | Scenario, periods: int = 20) -> Outcome:
        """Play out events, or one `Scenario`, in each variant. Each table has all variants."""
        whole_number(periods, "periods")
        compared, plain = self._for(events)
        outcomes = compared._each(lambda v: compared._solution(v).run(*plain, periods=periods))
        compared._warn_of_measures()
        names = [attribute.name for attribute in fields(Outcome)]
        return Outcome(*(_stacked({v: getattr(o, n) for v, o in outcomes.items()}) for n in names))

    def moments(
        self, *, smoothing: float | None = None, shocks: Iterable[str] | None = None
    ) -> pd.DataFrame:
        """Variables by `mean`, `std` and first-order `autocorrelation`, and then by variant.

        The options are those of `Solution.moments`. Variants whose coefficients depend on the
        state are frozen for this, with a warning.
        """
        if moving := self._state_dependent():
            _warn(f"The moments of {listing(moving)} are those with coefficients frozen.")
        return self._moments(smoothing, shocks)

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
        labels = [next(iter(self.models)), self._variant(variant)]
        if len(events) == 1 and isinstance(shock := events[0], str):
            compared, what = self, f"response to {shock}"
            experiment = lambda solution: solution.irf(shock, size, periods)  # noqa: E731
        elif events and size is None and not isinstance(events[0], str):
            (compared, plain), what = self._for(events, labels), "response to the scenario"
            experiment = lambda solution: solution.run(*plain, periods=periods).response  # noqa: E731
        else:
            raise ModelError(
                "there is no one experiment to explain.",
                hint="give a shock's name and `size=`, or events that have their own sizes.",
            )
        game = Game(compared.models[labels[0]], compared.models[labels[1]], groups)
        ends = compared._each(lambda label: experiment(compared._solution(label)), labels)
        compared._warn_of_measures(labels)
        before, after = ends.values()
        return game.explain(experiment, before, after, f"{labels[1]} less {labels[0]}: {what}")

    # Showing it

    def plot(
        self, paths: pd.DataFrame, *, variables: Iterable[str] | None = None, title: str = ""
    ) -> Figure:
        """A grid of the paths that `irf` or `run` gave, with the variants overlaid."""
        from ..present.plots import plot_paths

        tables = self._split(paths)
        return plot_paths(tables, self._records, self._shown(variables, paths.columns), title)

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
        from .reports import report_comparison

        report_comparison(self, path, shocks, variables, periods, explain)

    def __str__(self) -> str:
        base = next(iter(self.models))
        headings = {f"From {base} to {label}": found for label, found in self.diff().items()}
        return "\n\n".join(f"{h}\n{'=' * len(h)}\n{found}" for h, found in headings.items())

    def __repr__(self) -> str:
        return f"<Comparison of {listing(self.models)}>"

    def __reduce__(self) -> tuple[object, ...]:
        return compare, (dict(self.models),)

    # For the rest of the framework

    @property
    def _records(self) -> dict[str, Variable]:
        """Each variable as the first variant that has it describes it."""
        systems = [model._system for model in reversed(list(self.models.values()))]
        return {name: record for system in systems for name, record in system.variables.items()}

    def _shown(self, variables: Iterable[str] | None, available: Iterable[str]) -> Sequence[str]:
        """By default, the headline of any variant that has one."""
        if variables is not None:
            return as_names(variables, "variables")
        available = list(available)
        headline = unique(name for model in self.models.values() for name in model._headline)
        return [name for name in headline if name in available] or available

    def _split(self, paths: pd.DataFrame) -> dict[str, pd.DataFrame]:
        if not isinstance(paths, pd.DataFrame) or paths.index.names != ["variant", "period"]:
            raise ModelError(
                "these are not paths by variant and period.",
                hint="give what `irf` returns, or the `.response` of `run`.",
            )
        labels = paths.index.unique("variant")
        return {label: paths.loc[label].dropna(axis=1, how="all") for label in labels}

    def _each(self, work: Callable[[str], T], labels: Iterable[str] | None = None) -> dict[str, T]:
        """`work` for each label. Every variant that fails is named."""
        results = {}
        failures: dict[str, tuple[ModelError, list[str]]] = {}
        for label in self.models if labels is None else labels:
            try:
                results[label] = work(label)
            except ModelError as error:
                failures.setdefault(str(error), (error, []))[1].append(label)
        raise_all(
            [
                problem.about(
                    f"in variant{'s' * (len(failed) > 1)} {listing(failed)}",
                    values={"variants": tuple(failed)},
                )
                for error, failed in failures.values()
                for problem in error.problems
            ]
        )
        return results

    def _solution(self, label: str) -> Solution:
        if label not in self._solutions:
            self._solutions[label] = self.models[label].solve()
        return self._solutions[label]

    def _having(self, shock: str) -> list[str]:
        having = [
            v for v, model in self.models.items() if shock in (*model.shocks, *model.variables)
        ]
        if not having:
            raise unknown("innovation", shock, self._shocks, "the comparison")
        return having

    @property
    def _shocks(self) -> tuple[str, ...]:
        return unique(shock for model in self.models.values() for shock in model.shocks)

    def _state_dependent(self) -> list[str]:
        return [v for v, m in self.models.items() if m._system.state_dependent and not m._frozen]

    def _moments(self, smoothing: float | None, shocks: Iterable[str] | None) -> pd.DataFrame:
        asked = None if shocks is None else as_names(shocks, "shocks")
        known = self._shocks
        raise_all(
            [
                unknown("innovation", s, known, "the comparison")
                for s in asked or ()
                if s not in known
            ]
        )

        def table(label: str) -> pd.DataFrame:
            own = None if asked is None else [s for s in asked if s in self.models[label].shocks]
            return moments_table(self._solution(label), smoothing, own)

        tables = self._each(table)
        kinds = next(iter(tables.values())).columns
        beside = {k: _beside({v: t[k] for v, t in tables.items()}, "variable") for k in kinds}
        return pd.concat(beside, axis=1, names=["moment"])

    def _for(
        self, events: Sequence[object], labels: Iterable[str] | None = None
    ) -> tuple[Comparison, Sequence[Event]]:
        """The variants in which to play `events` out: a scenario may change them first."""
        if len(events) == 1 and isinstance(scenario := events[0], Scenario):
            models = self._each(lambda label: scenario.applied_to(self.models[label]), labels)
            if scenario._swap or scenario._parameters:
                base, *others = (self.models[label] for label in models)
                found = [difference(base, other) for other in others]
                scenario._warn_of_overriding(
                    name for each in found for name in (*each.blocks.index, *each.parameters.index)
                )
            return Comparison(models), scenario.events
        return self, events  # type: ignore[return-value]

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

    def _warn_of_measures(self, labels: Iterable[str] | None = None) -> None:
        """Around a level of 0 or 1, a deviation can stand beside a log deviation."""
        in_logs, in_levels = set(), set()
        for model in (self.models[label] for label in labels or self.models):
            for name, level in model.steady_state().items():
                if model._system.variables[name].log:
                    in_logs.add(name)
                elif min(abs(level), abs(level - 1)) > 1e-9:
                    in_levels.add(name)
        if mixed := sorted(in_logs & in_levels):
            _warn(f"Some variants measure {listing(mixed)} in logs, and others in levels.")


def moments_table(
    solution: Solution, smoothing: float | None = None, shocks: Sequence[str] | None = None
) -> pd.DataFrame:
    """The main moments of each variable, with any state-dependent coefficients frozen."""
    if solution._solved.state_dependent:
        solution = solution.model.frozen().solve()
    moments = solution.moments(smoothing=smoothing, shocks=shocks)
    persistence = moments.autocorrelation(lags=1).loc[1]
    return pd.DataFrame({"mean": moments.mean, "std": moments.std, "autocorrelation": persistence})


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["variant"])


def _beside(columns: Mapping[str, pd.Series], rows: str) -> pd.DataFrame:
    return pd.concat(columns, axis=1, names=["variant"], sort=False).rename_axis(rows)


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=3)
