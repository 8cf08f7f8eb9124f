"""A user's script, with a block of its own, that sweeps on each route. The tests run it."""

import os
import sys
from pathlib import Path

import attrs
import numpy as np
from macroblocks.framework import (
    Block,
    Model,
    computed,
    equation,
    parameter,
    provides,
    reads,
    sweep,
)
from pandas.testing import assert_frame_equal


@attrs.frozen
class MyRule(Block):
    linear = True
    phi: float = parameter(1.5, "response to inflation")
    response = computed(lambda phi: 2 * phi, given="phi", gives={"twice": "twice the response"})
    pi = reads("inflation")
    i = provides("policy rate")
    rule = equation("i = twice*pi")


ECONOMY = Block.from_text("economy", "i = pi(+1) + e", ["pi"], shocks={"e": 1})
MODEL = Model([ECONOMY, MyRule()])
POINTS = {"my_rule": {"mine": MyRule(), "same": None}, "phi": np.linspace(0.1, 3, 20)}


def impact(solution):
    return solution.irf("e", periods=1).at[0, "pi"]


def on_local_processes(expected):
    def with_traces(solution):
        return {
            "value": impact(solution),
            "process": os.getpid(),
            "compiled": id(solution.model._calibrated.compiled),
            "threads": os.environ["OPENBLAS_NUM_THREADS"],
        }

    table = sweep(with_traces, MODEL, POINTS, workers=2)
    assert_frame_equal(table[list(expected)], expected)
    traces = table.dropna()
    assert os.getpid() not in set(traces["process"])
    assert traces.groupby(["process", "my_rule"])["compiled"].nunique().max() == 1
    assert set(traces["threads"]) == {"1"}


def on_a_cluster(expected):
    from distributed import Client, LocalCluster

    def ending_one_worker(solution):
        if solution.model.parameters["phi"] > 2:
            try:
                Path("ended").touch(exist_ok=False)
            except FileExistsError:
                pass
            else:
                os._exit(1)
        return impact(solution)

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": "."}
    # Even without a dashboard the scheduler serves HTTP, by default on every interface.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **loopback
        ) as cluster,
        Client(cluster) as client,
    ):
        assert_frame_equal(sweep(ending_one_worker, MODEL, POINTS, workers=client), expected)
    assert Path("ended").exists()


if __name__ == "__main__":
    table = sweep(impact, MODEL, POINTS)
    np.testing.assert_allclose(table["value"], (0.5 / table["phi"]).where(table["phi"] > 0.5))
    {"local": on_local_processes, "dask": on_a_cluster}[sys.argv[1]](table)
    print("the same table")
