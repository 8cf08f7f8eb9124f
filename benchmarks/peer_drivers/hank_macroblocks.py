"""`hank` in macroblocks. Each of the task's values multiplies a parameter."""

from itertools import count

import pandas as pd
from macroblocks.assembled_models import hank
from serving import serve, task

model, calls = hank(), count(1)


def solve(value):
    return model.with_parameters(phi_pi=1.5 * value).solve()


def response(solution):
    return solution.irf("eps_i", size=0.0025, periods=40)


def likelihood():
    quarters = pd.period_range("1980Q1", periods=len(task.data), freq="Q")
    data = pd.DataFrame(task.data, quarters, task.observed) + model.steady_state()[task.observed]
    return lambda value: model.with_parameters(rho_g=0.8 * value).solve().filter(data).loglik


def steady(value):
    # No value may come twice, as its result would be remembered.
    return model.with_parameters(sigma_h=2 * value + 1e-6 * next(calls)).solve()


serve(model.solve, solve, response, likelihood, steady=steady)
