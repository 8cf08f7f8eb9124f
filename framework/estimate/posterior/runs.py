"""Taking a run's chains on in rounds, and saving it between them."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

import attrs
import numpy as np

from ...support import FilePath
from ...support.workers import Workers, completed, started
from . import hamiltonian
from .chains import BATCH, NUTS, Segment, Steps, run_segment
from .density import Density
from .storage import Run, write_run

SECONDS_BETWEEN_SAVES = 20.0
_ROUND_SECONDS = 2.0  # long beside the cost of handing out the segments, and little to lose


def no_steps(chains: int, parameters: int) -> Steps:
    return Steps(
        np.empty((chains, 0, parameters)), np.empty((chains, 0)), np.empty((chains, 0), dtype=bool)
    )


def extended(
    run: Run,
    log_density: Density,
    length: int,
    *,
    workers: Workers,
    path: FilePath | None,
    advance: Callable[[int], object],
) -> Run:
    """`run` with `length` steps in each chain. However it ends, the whole rounds are saved."""
    saved, due = run.length, time.monotonic() + SECONDS_BETWEEN_SAVES
    if length <= saved:
        return run.cut(length)
    with started(workers) as pool:
        if path is not None and not saved:
            write_run(run, path)  # a file that cannot be written is found out before the work
        try:
            for run in _rounds(run, log_density, length, pool, advance):  # noqa: B020
                if path is not None and (now := time.monotonic()) >= due:
                    write_run(run, path)
                    spent = time.monotonic() - now
                    saved, due = run.length, now + max(SECONDS_BETWEEN_SAVES, 20 * spent)
        finally:
            if path is not None and run.length > saved:
                write_run(run, path)
    return run


def _rounds(
    run: Run, log_density: Density, length: int, pool: Workers, advance: Callable[[int], object]
) -> Iterator[Run]:
    """The clock decides where the rounds end, which has no effect on the draws."""
    padding = [(0, 0), (0, length - run.length), (0, 0)]
    arrays = [np.pad(a, padding[: a.ndim]) for a in attrs.astuple(run.steps, recurse=False)]
    whole = attrs.evolve(run, steps=Steps(*arrays))
    step = hamiltonian.run_segment if run.sampler.method == NUTS else run_segment
    work, batches = partial(step, log_density), 1
    while run.length < length:
        began, first, stop = time.monotonic(), run.length, min(length, run.length + batches * BATCH)
        segments = [_segment(run, chain, stop) for chain in range(run.chains)]
        for chain, steps in completed(work, segments, workers=pool, progress=False):
            for array, part in zip(arrays, attrs.astuple(steps, recurse=False), strict=True):
                array[chain, first:stop] = part
            advance(stop - first)
        yield (run := whole.cut(stop))
        spent = max(time.monotonic() - began, _ROUND_SECONDS / 4)
        batches = math.ceil(batches * _ROUND_SECONDS / spent)


def _segment(run: Run, chain: int, stop: int) -> Segment:
    steps, last = run.steps, None
    if run.length:
        last = steps.draws[chain, -1].copy(), float(steps.log_posterior[chain, -1])
    return Segment(run.sampler, chain, steps.accepted[chain], last, stop)
