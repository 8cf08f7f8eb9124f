"""A question about a foreseen future, in the user's names, and its answer as a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..edit.parameters import updated_values, warn_of_stale_values, with_parameters
from ..expressions.tree import names_in
from ..solve.calibrated import Calibrated
from ..solve.foresight.paths import Future, check_size, foreseen_path
from ..support import Array, Kind, ModelError, finite_number, listing, unknown, warn, whole_number
from .events import Shock, first_period
from .private_states import private_states, require_own_states, require_same_private_states
from .responses import by_period


def perfect_foresight(
    model: Calibrated,
    periods: int,
    shocks: Mapping[str, Any],
    initial: Mapping[str, Any] | Calibrated,
    permanent: Mapping[str, Any],
) -> pd.DataFrame:
    periods, innovations = whole_number(periods, "periods"), model.system.innovations
    check_size(model, periods)
    lasting = [finite_number(permanent.get(name, 0.0), name) for name in innovations]
    if any(lasting):
        _warn_of_kept_coefficients(model)
    future = Future(
        _steady_state_of(model, initial)
        if isinstance(initial, Calibrated)
        else _displaced(model, initial),
        _shock_table(model, shocks, periods),
        np.array(lasting),
        _parameters(model, {n: value for n, value in permanent.items() if n not in innovations}),
    )
    shown = list(model.system.public)
    return by_period(foreseen_path(model, future)[:, : len(shown)], shown)


def _warn_of_kept_coefficients(model: Calibrated) -> None:
    late = model.system.steady_dependent & {*model.parameters}
    if late and (kept := late & {*names_in(*(e.residual for e in model.system.equations))}):
        warn(
            f"The permanent shock leaves {listing(sorted(kept))} as worked out from the old steady "
            "state. To move that too, change a parameter permanently."
        )


def _shock_table(model: Calibrated, shocks: Mapping[str, Any], periods: int) -> Array:
    names = list(model.system.innovations)
    table = np.zeros((periods, len(names)))
    for name, values in shocks.items():
        if name not in names:
            raise unknown("innovation", name, names)
        shock = Shock(name, np.nan if values is None else values)
        sizes = shock.size or ()
        if first_period(shock) + len(sizes) > periods:
            raise ModelError(
                f"`{name}` has {len(sizes)} values, but the path has only {periods} periods.",
                hint="ask for more `periods`, or put a permanent value in `permanent`.",
                variables=[name],
            )
        table[: len(sizes), names.index(name)] = sizes
    return table


def _parameters(model: Calibrated, changes: Mapping[str, Any]) -> dict[str, float]:
    numbers = {name: finite_number(value, name) for name, value in changes.items()}
    values = updated_values(model.system, model.compiled.slots.parameter, model.values, numbers)
    if values is None:
        raise ModelError(
            f"a change of {listing(changes)} changes the equations themselves.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="use `model.with_parameters(...).perfect_foresight(initial=model)`.",
            parameters=list(changes),
        )
    warn_of_stale_values(model, numbers)
    pairs = zip(model.settable.items(), values.tolist(), strict=False)
    changed = {name: new for (name, old), new in pairs if new != old}
    if changed and private_states(model.system):
        require_same_private_states(with_parameters(model, changed), model)
    return changed


def _displaced(model: Calibrated, initial: Mapping[str, Any]) -> Array:
    variables, steady = model.system.variables, model.levels
    levels, lagged = dict(steady), model.system.lagged
    require_own_states(model.system, initial)
    for name, value in initial.items():
        if name not in model.system.public:
            raise unknown("variable", name, model.system.public)
        levels[name] = finite_number(value, name)
        if variables[name].log and levels[name] <= 0:
            raise ModelError(
                f"`{name}` is in logs, so it cannot start at {value:g}.",
                hint=f"give a level. Its steady state is {steady[name]:.4g}.",
                variables=[name],
            )
    if idle := [n for n in initial if levels[n] != steady[n] and n not in lagged]:
        warn(f"No equation reads a past value of {listing(idle)}, so `initial` does not move it.")
    return np.array(list(levels.values()))


def _steady_state_of(model: Calibrated, earlier: Calibrated) -> Array:
    earlier.require_steady_state()
    ours, theirs, lagged = (
        model.system.variables,
        earlier.system.variables,
        sorted(model.system.lagged),
    )
    if unlike := [n for n in lagged if n in theirs and ours[n].log != theirs[n].log]:
        raise ModelError(
            f"only one of the two models has {listing(unlike)} in logs, so the levels may not "
            "mean the same.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="give `initial` as a dict of levels.",
            variables=unlike,
        )
    if new := [name for name in lagged if name not in theirs]:
        warn(f"The initial model has no {listing(new)}, so it starts at its own steady state.")
    known = {name: level for name, level in earlier.steady_state.items() if name in lagged}
    require_same_private_states(model, earlier)
    return np.array([known.get(name, level) for name, level in model.levels.items()])
