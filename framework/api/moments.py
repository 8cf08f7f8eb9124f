"""`Moments`: a thin front that labels the population moments of a solution."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from attrs import frozen

from ..analyse.moment_tables import MomentTables, moment_fields
from ..present.text.tables import frame_text, moments_text
from ..support import listing
from .model import calibrated_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .solution import Solution


@frozen(eq=False, slots=False, repr=False)
class Moments(MomentTables):
    """The exact theoretical moments of a first-order solution, from `Solution.moments`.

    They are in the model's own units, and those of the log deviation for a variable in logs. A
    variable with a unit root has NaN throughout. A constant one has NaN correlations.

    Attributes
    ----------
    smoothing
        The smoothing parameter of the Hodrick-Prescott filter, or None without that filter.
    shocks
        The active innovations, or None if all are active.
    """

    _solution: Solution

    def plot(
        self, *, variables: Iterable[str] | None = None, against: str | None = None, lags: int = 8
    ) -> Figure:
        """Return a figure of the autocorrelations or cross-correlations.

        Parameters
        ----------
        variables
            The variables to show. By default they are the model's headline variables.
        against
            If given, show the cross-correlations with this variable.
        lags
            The longest lag, in periods.
        """
        from ..present.plots.moments import plot_correlations

        model = calibrated_of(self._solution.model)
        if against is None:
            table, axis = self.autocorrelation(lags), "autocorrelation at lag"
        else:
            table, axis = self.cross_correlation(against, lags), f"periods after {against}"
        records, shown = model.system.variables, model.shown(variables)
        return plot_correlations(table, self.std, records, shown, self._title, axis)

    def to_text(
        self, *, variables: Iterable[str] | None = None, lags: int = 1, against: str | None = None
    ) -> str:
        """Return the `summary` as text, with ``%`` and ``pp`` variables multiplied by 100.

        The arguments are those of `Moments.plot`.
        """
        model, table = calibrated_of(self._solution.model), self.summary(lags=lags, against=against)
        text = moments_text(table, model.system.variables, model.shown(variables))
        return "\n\n".join(filter(None, [self._title, text, self._note]))

    def __repr__(self) -> str:
        text = frame_text(self.summary().rename_axis(None), "{:.6g}".format)
        return "\n\n".join(filter(None, [self._title, text, self._note]))

    def _repr_html_(self) -> str:
        from ..present.html.notebook import details, fragment

        correlation = self.correlation.round(12)
        parts = [
            details("By variable", self.summary()),
            details("Correlation", correlation, folded=True),
        ]
        return fragment(self._title, [self._note], parts)

    @property
    def _title(self) -> str:
        cycle = "" if self.smoothing is None else f" of the HP cycle ({self.smoothing:g})"
        only = f"only {listing(self.shocks)}" if self.shocks else "no innovation"
        shocks = "" if self.shocks is None else f", with {only} active"
        return f"{self._solution.model.name}: moments{cycle}{shocks.replace('`', '')}"

    @property
    def _note(self) -> str:
        names = self.nonstationary
        return f"A unit root leaves {listing(names, 40)} without moments." if names else ""

    def __reduce__(self) -> tuple[Any, ...]:
        return moments_of, (self._solution, self.smoothing, self.shocks)


def moments_of(
    solution: Solution, smoothing: float | None, shocks: Iterable[str] | None
) -> Moments:
    return Moments(*moment_fields(solution._solved, smoothing, shocks), solution)
