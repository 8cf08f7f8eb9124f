"""What the data leave uncertain about the last periods of a sample, jointly."""

from contextlib import suppress

import numpy as np
from attrs import evolve, frozen

from ..analyse.responses import MOST_CELLS
from ..analyse.stationary import square_root
from ..data.steps import periods_in_year
from ..support import Array, ModelError, past_limit
from .history import FilteredSample
from .kalman import factors


@frozen(eq=False)
class Window:
    """Errors of the smoothed values, as loadings on independent standard normals.

    `paths` are by period, row and source, and `final` is their last period. The innovations of
    the window's period t were `shock_root` times the sources from ``first_shock + t * shocks`` on,
    before the data were seen.
    """

    paths: Array
    final: Array
    shock_root: Array
    first_shock: int


def deepest_window(past: FilteredSample) -> int:
    size, shocks = past.model.size, len(past.model.solved.shocks) + len(past.sample.names)
    return min(len(past.sample.periods) - 1, int((MOST_CELLS / 4 / size / shocks) ** 0.5))


def uncertain_end(past: FilteredSample) -> int:
    """The ragged edge, or from the first gap in the two years that growth rates look back on."""
    reach = 0
    with suppress(ModelError):  # data without dates have no years
        reach = min(2 * periods_in_year(past.sample.periods), 24)
    seen, depth = np.isfinite(past.sample.values[::-1]), past.ragged_edge
    for series in seen.T:
        if (gaps := np.flatnonzero(~series[:reach])).size:
            depth = max(depth, int(gaps[-1] + max(1, series[gaps[-1] :].argmax())))
    return depth


def window_of(past: FilteredSample, depth: int) -> Window:
    """The last `depth` periods: their shocks and the state before them, given the data."""
    if depth > deepest_window(past):
        what = f"judgement reaches {depth} periods back into the sample"
        raise past_limit(what, deepest_window(past), "put such values in the data.")
    space, sample, count = past.model.space, past.sample, len(past.sample.periods) - depth
    earlier = evolve(sample, values=sample.values[:count], periods=sample.periods[:count])
    before = FilteredSample(past.model, earlier).filtered if depth else past.filtered
    root = np.zeros((past.model.size, len(space.states)))
    root[space.states] = factors.square_root(
        before.final_covariance[np.ix_(space.states, space.states)]
    )
    root, shock_root = root[:, root.any(axis=0)], square_root(space.shock_covariance).T
    if not depth:
        return Window(np.zeros((0, *root.shape)), root, shock_root, root.shape[1])

    free = (
        before.diffuse.free_loadings() * past.row_units[:, None] if before.diffuse else root[:, :0]
    )
    error_root, shocks = past.error_root, len(shock_root)
    first_error = root.shape[1] + depth * shocks
    finite = first_error + depth * error_root.shape[1]
    state = np.hstack([root, np.zeros((len(root), finite - root.shape[1])), free])
    rows = [past.model.row(name) for name in sample.names]
    paths, seen = np.empty((depth, *state.shape)), []
    for period, values in enumerate(sample.values[count:]):
        state = space.transition[:, space.states] @ state[space.states]
        first = root.shape[1] + period * shocks
        state[:, first : first + shocks] = space.impact @ shock_root
        paths[period] = state
        series, first = (
            state[rows] / past.row_units[rows, None],
            first_error + period * error_root.shape[1],
        )
        series[:, first : first + error_root.shape[1]] = error_root
        seen.append(series[~np.isnan(values)])
    paths = _given(paths, np.vstack(seen), finite)
    return Window(paths, paths[-1], shock_root, root.shape[1])


def _given(paths: Array, seen: Array, finite: int) -> Array:
    """The loadings once `seen` is known. The sources past `finite` are diffuse, and drop out."""
    seen = seen / np.maximum(np.linalg.norm(seen[:, :finite], axis=1), 1e-300)[:, None]
    diffuse, sizes = seen[:, finite:], np.abs(paths[..., finite:]).max(axis=(0, 1), initial=0.0)
    largest = np.abs(seen).max(axis=1, initial=0.0)[:, None]
    diffuse = diffuse * (np.abs(diffuse) > 1e-9 * np.minimum(sizes, largest))
    pinned = np.linalg.pinv(diffuse, rcond=1e-10) @ seen[:, :finite]
    paths = paths[..., :finite] - paths[..., finite:] @ pinned
    _, roots, directions = np.linalg.svd(seen[:, :finite] - diffuse @ pinned, full_matrices=False)
    revealed = directions[roots > 1e-10]
    return paths - (paths @ revealed.T) @ revealed
