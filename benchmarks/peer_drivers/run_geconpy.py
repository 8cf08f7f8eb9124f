"""gEconpy. The likelihood is PyMC's compiled one, with the other parameters as constants."""

import gEconpy
import pandas as pd
import pymc
from serving import serve, task

model = gEconpy.model_from_gcn("model.gcn", verbose=False)


def solve(value):
    return model.solve_model(verbose=False, **{task.changed: value})


def response(solution):
    paths = gEconpy.impulse_response_function(
        model, *solution, simulation_length=task.periods, shock_size={task.shock: 1.0}
    )
    return {name: paths.sel(variable=name).values.ravel() for name in task.observed}


def likelihood():
    space = gEconpy.statespace_from_gcn("model.gcn", verbose=False, cov_jitter=0.0)
    space.configure(
        task.observed,
        constant_params=[p.name for p in space.input_parameters if p.name != task.changed],
        ss_obs_intercept=task.observed,
        solver="cycle_reduction",
        tol=1e-8,
        verbose=False,
    )
    quarters = pd.date_range("1947-07-01", periods=len(task.data), freq="QS")
    with pymc.Model() as problem:
        pymc.Flat(task.changed)
        for name, size in task.sizes.items():
            pymc.Data(name, size)
        data = pd.DataFrame(task.data, quarters, task.observed)
        space.build_statespace_graph(data, add_norm_check=False)
    logp = problem.compile_logp()
    return lambda value: logp({task.changed: value})


serve(lambda: solve(task.parameters[task.changed]), solve, response, likelihood)
