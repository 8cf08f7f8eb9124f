"""`sweep`: one function over many points, into one tidy table."""

from collections.abc import Mapping
from contextlib import closing

import numpy as np
import pandas as pd

from ..support import FilePath, ModelError, warn
from ..support.workers import Workers, completed, progress_bar, started
from .journal import Journal
from .points import Design, Models, Points, check_free, design
from .results import Evaluator, Function, PointResult

STATUS, REASON, INTERRUPTED = "status", "reason", "interrupted"
_UNFINISHED = PointResult(INTERRUPTED, "the sweep was stopped before this point.", [{}])
_FEWEST_BATCHES, _LARGEST_BATCH = 128, 100


def sweep(
    function: Function,
    model: Models,
    points: Points,
    *,
    workers: Workers = 1,
    progress: bool = True,
    path: FilePath | None = None,
) -> pd.DataFrame:
    """Solve a model at many parameter values, and apply a function to each solution.

    Parameters
    ----------
    function
        A function of a `Solution`. It returns a number (for the column `value`), a dict or Series
        (a column for each entry), or a DataFrame (several rows for the point).
    model
        A model, or a dict of models whose labels fill the column `variant`.
    points
        A dict with the values of each parameter, for a grid of all combinations, or a DataFrame
        with a row for each point. The name of a block takes blocks to swap in, as a list or as a
        dict by label; None keeps the model's own block.
    workers
        The number of local processes, or a Dask client.
    progress
        Whether to show a progress bar.
    path
        A file to which each finished point is saved. If it exists, the sweep continues from it.

    Returns
    -------
    DataFrame
        The point, the function's results, `status` and `reason`. The status is ``"solved"``, the
        kind of error at that point, or ``"interrupted"``: Ctrl-C returns the finished points, with
        a warning.
    """
    if not callable(function):
        raise ModelError(
            "the first argument of a sweep is not a function.",
            hint="write `sweep(lambda solution: solution.moments().std, model, points)`.",
        )
    return run(function, design(model, points), workers, progress, path)


def run(
    function: Function, plan: Design, workers: Workers, progress: bool, path: FilePath | None = None
) -> pd.DataFrame:
    check_free([STATUS, REASON], plan.labels)
    outcomes: dict[int, PointResult] = {}
    with started(workers) as pool:
        journal = None if path is None else Journal(path, function, plan)
        if journal:
            outcomes |= journal.finished()
        try:
            _work(Evaluator(function, plan.variants), plan, outcomes, pool, progress, journal)
        except KeyboardInterrupt:
            warn(
                f"The sweep was stopped after {len(outcomes):,} of {len(plan.points):,} points. "
                f"The others have the status `{INTERRUPTED}`."
            )
        except Exception as error:
            error.finished = _table(plan, outcomes)  # type: ignore[attr-defined]
            raise
    return _table(plan, outcomes)


def _work(
    evaluate: Evaluator,
    plan: Design,
    outcomes: dict[int, PointResult],
    pool: Workers,
    progress: bool,
    journal: Journal | None,
) -> None:
    """Fill `outcomes` as the points finish. Workers get batches, as a message costs a solve."""
    due = [number for number in range(len(plan.points)) if number not in outcomes]
    size = 1 if pool == 1 else min(_LARGEST_BATCH, 1 + len(due) // _FEWEST_BATCHES)
    batches = [due[first : first + size] for first in range(0, len(due), size)]
    tasks = [[plan.points[number] for number in batch] for batch in batches]
    taken = {*plan.labels, STATUS, REASON}
    with (
        closing(completed(evaluate, tasks, workers=pool, progress=False)) as finished,
        progress_bar(len(plan.points), "Sweep", shown=progress, done=len(outcomes)) as advance,
    ):
        for index, results in finished:
            check_free((name for result in results for name in result.rows[0]), taken)
            found = dict(zip(batches[index], results, strict=True))
            outcomes |= found
            if journal:
                journal.add(found)
            advance(len(found))


def _table(plan: Design, outcomes: Mapping[int, PointResult]) -> pd.DataFrame:
    ordered = [outcomes.get(number, _UNFINISHED) for number in range(len(plan.points))]
    points = plan.labels.assign(
        **{STATUS: [each.status for each in ordered], REASON: [each.reason for each in ordered]}
    )
    repeats = np.repeat(np.arange(len(ordered)), [len(each.rows) for each in ordered])
    points = points.iloc[repeats].reset_index(drop=True)
    results = pd.DataFrame([row for each in ordered for row in each.rows], points.index)
    return pd.concat([points.iloc[:, :-2], results, points.iloc[:, -2:]], axis=1)
