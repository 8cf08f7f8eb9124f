"""One experiment in any number of models."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import pandas as pd
from attrs import field, fields, frozen

from ..declare.quantities import entry, vocabulary
from ..declare.records import Variable
from ..edit.differences import DifferenceTables, difference
from ..solve.calibrated import Calibrated
from ..solve.solved import Solved
from ..support import ModelError, as_names, listing, raise_all, unique, unknown, warn, whole_number
from .by_quantity import (
    by_quantity,
    described,
    furthest_lead,
    own_name,
    quantity_records,
    spellings,
    with_columns,
)
from .events import Event
from .explaining import Experiment, ShapleyGame, SplitGap
from .moment_tables import main_moments
from .responses import Outcome, outcome, response_table

T = TypeVar("T")


@frozen(eq=False)
class Variants:
    """Models by label, of which the first is the base. Each is solved once, when first needed."""

    models: Mapping[str, Calibrated]
    _solved: dict[str, Solved] = field(factory=dict, init=False)

    def solved(self, label: str) -> Solved:
        if label not in self._solved:
            self._solved[label] = self.models[label].solve()
        return self._solved[label]

    def differences(self) -> dict[str, DifferenceTables]:
        (_, base), *others = self.models.items()
        return {label: difference(base, model) for label, model in others}

    def parameters(self) -> pd.DataFrame:
        """Those on which the variants do not all agree."""
        table = _beside(self.each(lambda label: self.models[label].parameters), "parameter")
        spread = table.max(axis=1) - table.min(axis=1)
        return table[table.isna().any(axis=1) | (spread > 1e-12 * table.abs().max(axis=1))]

    def steady_state(self) -> pd.DataFrame:
        return _beside(self.each(lambda label: self.models[label].steady_state), "variable")

    def irf(self, shock: str, size: float | None, periods: int) -> pd.DataFrame:
        whole_number(periods, "periods")
        having = self.having(shock)
        if lacking := [label for label in self.models if label not in having]:
            warn(f"{listing(lacking)} cannot respond to `{shock}`, which only the others have.")
        if any(shock in model.system.providers for model in self.models.values()):
            tables = self.each(
                lambda v: response_table(self.solved(v), shock, size, periods), having
            )
            self._warn_of_measures(having)
            return _stacked(tables)
        return _stacked(self.each(lambda v: self._by_quantity(v, shock, size, periods), having))

    def _by_quantity(
        self, label: str, shock: str, size: float | None, periods: int
    ) -> pd.DataFrame:
        """The quantities, and then the variables whose names no quantity has."""
        model = self.models[label]
        paths = response_table(
            self.solved(label), shock, size, periods + furthest_lead(model.system)
        )
        common = by_quantity(model, paths, is_response=True)
        return common.join(paths.drop(columns=common.columns, errors="ignore")).iloc[:periods]

    def run(self, events: Sequence[Event], periods: int) -> Outcome:
        whole_number(periods, "periods")
        outcomes = self.each(lambda label: outcome(self.solved(label), events, periods))
        self._warn_of_measures()
        names = [attribute.name for attribute in fields(Outcome)]
        return Outcome(*(_stacked({v: getattr(o, n) for v, o in outcomes.items()}) for n in names))

    def moments(self, smoothing: float | None, shocks: Iterable[str] | None) -> pd.DataFrame:
        asked, known = None if shocks is None else as_names(shocks, "shocks"), self.shocks
        strangers = [shock for shock in asked or () if shock not in known]
        raise_all([unknown("innovation", s, known, "the comparison") for s in strangers])

        def table(label: str) -> pd.DataFrame:
            solved = self.solved(label)
            own = None if asked is None else [shock for shock in asked if shock in solved.shocks]
            return main_moments(solved, smoothing, own)

        tables = self.each(table)
        kinds = next(iter(tables.values())).columns
        beside = {k: _beside({v: t[k] for v, t in tables.items()}, "variable") for k in kinds}
        return pd.concat(beside, axis=1, names=["moment"])

    def explain(
        self,
        variant: str,
        experiment: Experiment,
        describe: Callable[[], str],
        groups: Mapping[str, Iterable[str]] | None = None,
    ) -> SplitGap:
        """Split the gap between `variant` and the base in `experiment`, which `describe` names."""
        base = next(iter(self.models))
        game = ShapleyGame(self.models[base], self.models[variant], groups)
        ends = self.each(lambda label: experiment(self.solved(label)), [base, variant])
        what = describe()
        self._warn_of_measures([base, variant])
        before, after = ends.values()
        return game.explain(experiment, before, after, f"{variant} minus {base}: {what}")

    @property
    def records(self) -> dict[str, Variable]:
        """Each variable as the first variant that has it describes it."""
        systems = [model.system for model in reversed(list(self.models.values()))]
        own = {name: record for system in systems for name, record in system.public.items()}
        return described(systems[0]) | own

    def records_of(self, paths: pd.DataFrame) -> dict[str, Variable]:
        """In a table by quantity, a variable gives way to the quantity that has its name."""
        is_common = {*paths.columns} & vocabulary().keys() - {
            n for m in self.models.values() for n in m.system.public
        }
        return self.records | (quantity_records() if is_common else {})

    def shown(self, variables: Iterable[str] | None, available: Iterable[str]) -> Sequence[str]:
        """By default, the headline of any variant that has one."""
        if variables is not None:
            return as_names(variables, "variables")
        available = list(available)
        if common := self._common(available):
            return common
        headline = unique(name for model in self.models.values() for name in model.headline)
        return [name for name in headline if name in available] or available

    def _common(self, available: Sequence[str]) -> list[str]:
        """In a table by quantity, those that all variants have, except mere repetitions."""
        systems = [model.system for model in self.models.values()]
        names = [
            q
            for q in available
            if entry(q).is_common and all(q not in s.variables for s in systems)
        ]
        spelt = [spellings(system) for system in systems] if names else []
        rows = {q: tuple(each.get(q) for each in spelt) for q in available if entry(q).is_common}
        first = {row: q for q, row in reversed(rows.items()) if row and None not in row}
        return [q for q in rows if q in first.values()]

    def split(
        self, paths: pd.DataFrame, names: Iterable[str] | None = None
    ) -> dict[str, pd.DataFrame]:
        if not isinstance(paths, pd.DataFrame) or paths.index.names != ["variant", "period"]:
            raise ModelError(
                "these are not paths by variant and period.",
                hint="give what `irf` returns, or the `.response` of `run`.",
            )
        labels = paths.index.unique("variant")
        tables = {label: paths.loc[label].dropna(axis=1, how="all") for label in labels}
        return {
            v: with_columns(self.models[v], t, names) if v in self.models else t
            for v, t in tables.items()
        }

    def each(self, work: Callable[[str], T], labels: Iterable[str] | None = None) -> dict[str, T]:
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

    def having(self, shock: str) -> list[str]:
        having = [
            v
            for v, model in self.models.items()
            if shock in model.system.providers or own_name(model, shock)
        ]
        if not having:
            raise unknown("innovation", shock, self.shocks, "the comparison")
        return having

    @property
    def shocks(self) -> tuple[str, ...]:
        return unique(shock for model in self.models.values() for shock in model.system.innovations)

    @property
    def state_dependent(self) -> list[str]:
        return [v for v, m in self.models.items() if m.state_dependent]

    def _warn_of_measures(self, labels: Iterable[str] | None = None) -> None:
        """Around a level of 0 or 1, a deviation can stand beside a log deviation."""
        in_logs, in_levels = set(), set()
        for model in (self.models[label] for label in labels or self.models):
            for name, level in model.steady_state.items():
                if model.system.public[name].log:
                    in_logs.add(name)
                elif min(abs(level), abs(level - 1)) > 1e-9:
                    in_levels.add(name)
        if mixed := sorted(in_logs & in_levels):
            warn(f"Some variants measure {listing(mixed)} in logs, and others in levels.")


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["variant"])


def _beside(columns: Mapping[str, Any], rows: str) -> pd.DataFrame:
    series = {label: pd.Series(column, dtype=float) for label, column in columns.items()}
    return pd.concat(series, axis=1, names=["variant"], sort=False).rename_axis(rows)
