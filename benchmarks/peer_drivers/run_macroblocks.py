"""macroblocks, through its public calls alone."""

import pandas as pd
from macroblocks.framework import read_mod
from serving import serve, task

model = read_mod(task.source, parameters=task.parameters | task.sizes)


def solve(value):
    return model.with_parameters(**{task.changed: value}).solve()


def response(solution):
    return solution.irf(task.shock, size=1.0, periods=task.periods)


def likelihood():
    quarters = pd.period_range("1947Q3", periods=len(task.data), freq="Q")
    data = pd.DataFrame(task.data, quarters, task.observed)
    return lambda value: solve(value).filter(data, presample=0, lik_init=1).loglik


serve(model.solve, solve, response, likelihood)
