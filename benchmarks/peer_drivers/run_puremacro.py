"""puremacro, with the model from the file, and the steps that its estimation takes."""

from pathlib import Path

import numpy as np
from puremacro.dsge import load_mod
from puremacro.dsge.observation import make_state_space_from_varobs
from puremacro.state_space import kalman_filter
from scipy.linalg import solve_discrete_lyapunov
from serving import serve, task

# Its reader needs a value for every parameter in the text itself.
assignments = "".join(f"{name} = {value};\n" for name, value in task.parameters.items())
text = Path(task.source).read_text().replace("model(linear);", f"{assignments}model(linear);")
model = load_mod(text, order=1, verify_derivatives=False)


def solve(value):
    return model.solve(params={task.changed: value})


def response(solution):
    return solution.irf(task.shock, horizon=task.periods - 1, size=1.0)


def likelihood():
    data = np.array(task.data)
    covariance = np.diag([task.sizes[f"sigma_{shock}"] ** 2 for shock in model.shocks])

    def loglik(value):
        space = make_state_space_from_varobs(solve(value), task.observed, shock_cov=covariance)
        start = solve_discrete_lyapunov(space.T, space.R @ space.Q @ space.R.T)
        return kalman_filter(data, space, P0=start)["loglik"]

    return loglik


serve(lambda: model, solve, response, likelihood)
