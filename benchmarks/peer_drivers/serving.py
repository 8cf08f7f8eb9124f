"""The drivers' side of `peers.py`. It needs only the standard library.

A driver runs in the folder of `task.json`. With the argument `cold` it prints its first response
and ends. Otherwise it answers each line of its input with `RESULT` and numbers:

    check            the response and the log-likelihood at the last of the task's values
    solve, loglik    the median seconds of a call, over the task's values; so does any other call
"""

import json
import sys
import time
from pathlib import Path
from statistics import median
from types import SimpleNamespace

task = SimpleNamespace(**json.loads(Path("task.json").read_text()))


def serve(first_solution, solve, response, likelihood, **others) -> None:
    """`response` maps a solution to paths by name. `likelihood()` builds a function of a value."""

    def paths(solution) -> list[float]:
        table = response(solution)
        return [number for name in task.observed for number in table[name]]

    if "cold" in sys.argv:
        _reply(paths(first_solution()))
        return
    calls = {"solve": solve, "loglik": likelihood(), **others}
    for request in map(str.strip, sys.stdin):
        if request == "check":
            _reply([*paths(solve(task.values[-1])), calls["loglik"](task.values[-1])])
        else:
            _reply([median(_seconds(calls[request], value) for value in task.values)])


def _seconds(call, value: float) -> float:
    start = time.perf_counter()
    call(value)
    return time.perf_counter() - start


def _reply(numbers) -> None:
    print("RESULT", *map(float, numbers), flush=True)
