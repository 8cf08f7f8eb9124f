"""dsgelab. It is handed the steady state, which it only checks: much its quickest route."""

import dsgelab
import numpy as np
from serving import serve, task

file = dsgelab.from_mod(task.source)
parameters = file.params | task.parameters
levels = file.full_guess(task.steady_state)


def solve(value):
    changed = parameters | {task.changed: value}
    steady = dsgelab.analytic_steady_state(file.model, changed, levels)
    return dsgelab.solve(file.model, changed, steady=steady)


def response(solution):
    paths = solution.irf(task.shock, size=1.0, periods=task.periods, levels=True)
    return {name: paths[name] - solution.steady[name] for name in task.observed}


def likelihood():
    data = np.array(task.data)
    stds = {name.removeprefix("sigma_"): size for name, size in task.sizes.items()}

    def loglik(value):
        space = dsgelab.state_space(solve(value), task.observed, cov=stds)
        return dsgelab.kalman_filter(space, data, init="stationary").loglik

    return loglik


serve(lambda: solve(parameters[task.changed]), solve, response, likelihood)
