"""From a file of Hungarian series to a shock decomposition and a fan chart, with the MNB model.

    python benchmarks/mnb_forecast.py [DATA]

DATA has the columns of `MNB_OBSERVABLES`; by default it is the simulated file. The sample is
2002Q1-2019Q4. The stages are timed in one fresh process, imports included.
"""

import sys
import tempfile
import time
import timeit
from pathlib import Path


class Stopwatch:
    def __init__(self) -> None:
        self.first = self.last = (time.perf_counter(), time.process_time())
        print(f"{'seconds':<36}{'wall':>7}{'CPU':>7}")

    def lap(self, stage: str, since: tuple[float, float] | None = None) -> None:
        wall, cpu = since or self.last
        self.last = (time.perf_counter(), time.process_time())
        print(f"{stage:<36}{self.last[0] - wall:7.2f}{self.last[1] - cpu:7.2f}")


def main(path: str | None) -> None:
    watch = Stopwatch()
    from macroblocks.assembled_models import MNB_OBSERVABLES, MNB_SIMULATED_DATA, mnb

    watch.lap("import")
    solution = mnb().frozen().solve()
    watch.lap("assemble and solve")
    data = path or MNB_SIMULATED_DATA
    history = solution.filter(data, observables=MNB_OBSERVABLES, start="2002Q1", end="2019Q4")
    watch.lap("read, transform and filter")
    with tempfile.TemporaryDirectory() as folder:
        history.plot_decomposition().savefig(Path(folder) / "decomposition.png")
        watch.lap("decomposition, with matplotlib")
        history.forecast(periods=8).plot().savefig(Path(folder) / "fan.png")
        watch.lap("fan chart")
    watch.lap("from the file to both figures", since=watch.first)
    evaluation = history.evaluate(periods=8)
    errors = evaluation.rmse.query("horizon in (1, 4, 8)")
    watch.lap("evaluation")
    scores = evaluation.scores.query("horizon in (1, 4, 8)")
    watch.lap("scores against the published series")

    print(f"\nlog-likelihood {history.loglik:.5f}\n")
    errors["model / random walk"] = errors["model"] / errors["random walk"]
    errors["model / AR(1)"] = errors["model"] / errors["AR(1)"]
    print(errors.to_string(float_format="{:.4f}".format))
    print(f"\n{scores.to_string(float_format='{:.2f}'.format)}")
    print_overhead(solution)


def print_overhead(solution) -> None:
    """What `filter` adds to the likelihood that estimation calls, on a clean DataFrame."""
    from macroblocks.framework.estimate.sample import prepare, sample_loglik

    solved = solution._solved
    data = solution.simulate(72)[["gdp", "y_star", "i", "de", "pi_yoy"]]
    sample = prepare(solved.system, data)
    front, core = (
        min(timeit.repeat(call, number=5, repeat=20, timer=time.process_time)) / 5
        for call in (lambda: solution.filter(data).loglik, lambda: sample_loglik(solved, sample))
    )
    print(f"\nfilter(data).loglik takes {1000 * front:.2f} ms: {front / core:.2f} times the arrays")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
