"""Pruned paths in the user's names."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...solve.higher_order.expansion import Expansion
from ...support import Array, Kind, ModelError, listing, warn
from ..by_quantity import in_own_names
from ..events import Event, Shock
from ..kinks import kinked_equations
from ..plans import horizon, plan_events
from ..responses import Outcome, by_period, checked_periods, declared_start, in_levels
from .moments import Ergodic
from .paths import generalised_response, pruned_path


def warn_of_what_is_left_out(g: Expansion) -> None:
    if kinked := kinked_equations(g.solved.system):
        warn(
            f"At any order, {listing(kinked)} keeps the branch of the steady state, also on a path "
            "that crosses its kink. `perfect_foresight` imposes both branches."
        )
    if displaced := [name for name, start in declared_start(g.solved).items() if start]:
        warn(f"Above first order, {listing(displaced)} starts at its steady state.")


def path_table(g: Expansion, shocks: Array) -> pd.DataFrame:
    path = pruned_path(g, shocks)[:, : g.levels.shown]
    if not np.isfinite(path).all():
        raise ModelError("the path is too large to compute.", hint="use a smaller shock.")
    return by_period(path + 0.0, g.solved.variables)


def outcome(g: Expansion, events: Sequence[Event], periods: int) -> Outcome:
    shocks = _surprises(g, events, periods)
    path, baseline = path_table(g, shocks), path_table(g, 0 * shocks)
    return Outcome(
        response=path - baseline,
        path=path,
        baseline=baseline,
        shocks=by_period(shocks, g.solved.shocks),
        binding=by_period(np.zeros((len(shocks), 0), bool), []),
        levels=in_levels(g.solved, path),
    )


def response_table(ergodic: Ergodic, shock: str, size: float | None, periods: int) -> pd.DataFrame:
    g = ergodic.g
    event = in_own_names(g.solved, Shock(shock, size))
    shocks = _surprises(g, [event], periods)
    if size is None and not shocks.any():
        warn(f"`{shock}` has a standard deviation of zero: give the response a `size`.")
    table = by_period(generalised_response(ergodic, shocks) + 0.0, g.solved.variables)
    if lost := list(table.columns[table.isna().any()]):
        warn(f"A unit root leaves {listing(lost)} without a generalised response. Use `run`.")
    return table


def _surprises(g: Expansion, events: Sequence[Event], periods: int) -> Array:
    periods = checked_periods(g.solved, periods)
    reach = checked_periods(g.solved, horizon(events, periods))
    for event in events:
        if not isinstance(event, Shock) or event.announced:
            what = (
                "An announced `Shock`" if isinstance(event, Shock) else f"`{type(event).__name__}`"
            )
            raise ModelError(
                f"{what} works only at first order, and this solution is of order {g.order}.",
                kind=Kind.FIRST_ORDER_ONLY,
                hint="use `solve()`, or `perfect_foresight` for a nonlinear path that is foreseen.",
            )
    plan = plan_events(g.solved, events, np.zeros((reach, 0)))
    return (plan.surprises + plan.news)[:periods]  # those of period 0 count as news
