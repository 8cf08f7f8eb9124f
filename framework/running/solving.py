"""`steady`, `check` and `stoch_simul`."""

import re

import numpy as np
import pandas as pd

from ..analyse.events import Shock
from ..analyse.responses import by_period, checked_periods, run_events
from ..dynare.options import SAME_SOLUTION
from ..expressions.printing import to_text
from ..expressions.tree import Name
from ..solve.first_order.uhlig import pencil_roots
from ..support import unknown
from .measures import Measures
from .moments import simulated_moments, theoretical_moments
from .tasks import Task

_APPLIED = {
    "loglinear",
    "hp_filter",
    "bandpass_filter",
    "relative_irf",
    "order",
    "simul_periods",
    "conf_sig",
}
_NOT_COMPUTED = {"simul_replic", "spectral_density"}
_OF_OSR = {"opt_algo", "optim", "huge_number", "silent_optimizer", "analytic_derivation"}
_HANDLED = (SAME_SOLUTION | _APPLIED | _OF_OSR) - _NOT_COMPUTED


def steady(task: Task) -> None:
    task.name_options(task.command.options, SAME_SOLUTION)
    levels = task.model.steady_state()
    task.memory.reader.found = levels[task.variables].to_dict()
    task.add("steady_state", "STEADY-STATE RESULTS", levels[task.variables].to_frame("level"))


def check(task: Task) -> None:
    """Dynare also lists roots at zero and at infinity, whose number depends on its own algebra."""
    task.name_options(task.command.options, SAME_SOLUTION)
    solved = task.solved
    stable = np.linalg.eigvals(solved.transition[np.ix_(solved.states, solved.states)])
    others = pencil_roots(solved.rule.scaled_parts, solved.rule.shape)[solved.rule.shape.lagged :]
    roots = np.concatenate([stable, others])
    roots = roots[np.argsort(np.abs(roots), kind="stable")]
    roots = roots[(np.abs(roots) > 1e-8) & (np.abs(roots) < 1e8)]
    table = pd.DataFrame({"modulus": np.abs(roots), "real": roots.real, "imaginary": roots.imag})
    title = "EIGENVALUES, other than 0 and infinity. The Blanchard-Kahn conditions hold."
    task.add("eigenvalues", title, table.set_axis(table.index + 1))


def stoch_simul(task: Task) -> None:
    options = task.lasting
    task.name_options(options.options, _HANDLED)
    is_first_order = task.file.is_linear or options.count("order", 2) == 1
    if not is_first_order:
        default = "" if "order" in options.options else ", Dynare's default"
        task.notes.append(
            f"Not applied: `order={options.count('order', 2)}`{default}. The results are of first "
            "order, so they have no correction for risk. `solve(order=2)` of its `model` has."
        )
    measures = Measures(task)
    shocks = task.file.random_shocks
    covariance = pd.DataFrame(measures.shock_covariance, shocks, shocks)
    task.add("shock_covariance", "MATRIX OF COVARIANCE OF EXOGENOUS SHOCKS", covariance)
    printed = not options.is_on("nofunctions")
    task.add("policy", "POLICY AND TRANSITION FUNCTIONS", _policy(task, measures), printed)
    if options.count("periods", 0):
        simulated_moments(task, measures)
    elif not options.is_on("nomoments"):
        theoretical_moments(task, measures)
    if options.count("irf", 40):
        _responses(task, measures)
    if is_first_order:
        _leave_results(task)


def _policy(task: Task, measures: Measures) -> pd.DataFrame:
    solved, order = measures.solved, {name: n for n, name in enumerate(task.file.kinds)}
    holds = {column: solved.layout.holds[column] for column in solved.states}
    states = sorted(holds, key=lambda n: (-holds[n].shift, order.get(holds[n].name, len(order))))
    rows = {"Constant": measures.means}
    for column in states:
        name, shift = holds[column].name, holds[column].shift
        slopes = measures.of(solved.transition[:, column]) * measures.unit(name)
        rows[to_text(Name(name, shift - 1))] = slopes
    for shock in task.file.random_shocks:
        rows[shock] = measures.of(solved.impact[:, solved.column(shock)])
    return pd.DataFrame(np.array([*rows.values()]) + 0.0, list(rows), task.variables)


def _responses(task: Task, measures: Measures) -> None:
    options, solved, shocks = task.lasting, measures.solved, task.file.random_shocks
    periods = checked_periods(solved, options.count("irf", 40))
    asked = re.findall(r"\w+", options.options.get("irf_shocks", "")) or shocks
    zeros, tables = np.zeros((periods, len(solved.transition))), {}
    for shock in asked:
        if shock not in shocks:
            raise unknown("innovation", shock, shocks, "the file")
        impulse = measures.cholesky[:, shocks.index(shock)]
        if not (own := impulse[shocks.index(shock)]):
            continue
        events = [Shock(name, size) for name, size in zip(shocks, impulse, strict=True) if size]
        path = measures.of(run_events(solved, events, periods, None, zeros)[1].states)
        scale = 100 / own if options.is_on("relative_irf") else 1.0
        tables[shock] = table = by_period(path * scale + 0.0, task.variables)
        table.index += 1
        moving = table.abs().max() >= options.number("irf_plot_threshold", 1e-10)
        task.draw(f"irf_{shock}", f"Orthogonalized shock to {shock}", table.loc[:, moving])
    if tables:
        task.add("irf", "IMPULSE RESPONSES", pd.concat(tables, names=["shock"]), printed=False)


def _leave_results(task: Task) -> None:
    """The fields of `oo_` from which files work out their next parameters."""
    results, tables = task.memory.reader.matlab.results, task.tables
    if "irf" in tables:
        results["irfs"] = {
            f"{name}_{shock}": path.to_numpy()[None]
            for shock, table in tables["irf"].values.groupby(level="shock")
            for name, path in table.items()
        }
    if "covariance" in tables and "simulation" not in tables:
        results["var"] = tables["covariance"].values.to_numpy()
        results["mean"] = tables["moments"].values[["mean"]].to_numpy()
