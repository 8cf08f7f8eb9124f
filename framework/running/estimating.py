"""`estimation`, `calib_smoother` and `shock_decomposition`."""

from functools import partial

import numpy as np
import pandas as pd
from attrs import evolve

from ..api.estimation import Estimate
from ..api.history import History
from ..api.model import Model, calibrated_of, model_of
from ..dynare.data_options import APPLIED, SAME_POSTERIOR
from ..dynare.language.commands import Command
from ..edit.parameters import with_parameters
from ..estimate.history import ERROR, MEAN, TREND
from ..support import Kind, ModelError, listing
from .settings import shock_groups
from .simulating import add_forecast
from .tasks import Task

# These leave the posterior as it is, but ask for further results.
_NOT_COMPUTED = frozenset(
    """
    bayesian_irf conditional_variance_decomposition contemporaneous_correlation filter_covariance
    filter_decomposition filter_step_ahead filtered_vars load_mh_file load_results_after_load_mh
    mh_recover mode_check moments_varendo raftery_lewis_diagnostics smoothed_state_uncertainty
    updated_covariance
    """.split()  # noqa: SIM905
)
_HANDLED = (APPLIED | SAME_POSTERIOR | {"parameter_set"}) - _NOT_COMPUTED
_DECOMPOSING = {"use_shock_groups", "colormap", "nograph", "nodisplay", "graph_format"}
_SETS = ("posterior_mean", "posterior_mode", "mle_mode")


def estimation(task: Task) -> None:
    options = _with_data_options(task)
    model = task.built(options)
    searches = calibrated_of(model).estimation.searches
    estimate = model.estimate(task.data, search=searches, progress=task.memory.progress)
    has_priors = any(prior.distribution != "flat" for prior in estimate.priors.values())
    totals = {"log-likelihood": estimate.loglik}
    if has_priors:
        totals["log posterior"] = estimate.log_posterior
        totals["log marginal density (Laplace)"] = estimate.log_marginal_density
    title = "POSTERIOR MODE" if has_priors else "MAXIMUM LIKELIHOOD"
    task.add("mode", title + ", as given (mode_compute=0)" * (not searches), estimate.summary())
    task.add("fit", "FIT", pd.Series(totals, name="value").dropna().to_frame())
    task.memory.estimates = {_SETS[1 if has_priors else 2]: estimate.mode}
    if searches:  # Dynare would save it, for a later `mode_file`
        found, sizes = estimate.mode, task.names.sizes
        names = {s: sizes.get(s, s[0]) for s in task.file.estimation.priors.entries}
        saved = {subject: float(found[name]) for subject, name in names.items() if name in found}
        task.file.estimation.saved_modes[f"{task.file.path.stem}_mode"] = saved
    if has_priors:
        task.figures["priors"] = estimate.plot
        _sample(task, options, estimate)
    chosen = next(name for name in _SETS if name in task.memory.estimates)
    task.model = _with_values(model, task.memory.estimates[chosen])
    _hand_on(task)
    history = _smooth(task, f" at the {chosen.replace('_', ' ')}")
    if periods := options.count("forecast", 0):
        ahead = history.forecast(periods=periods)
        std = ahead.std_shocks_only[task.variables].to_numpy()
        add_forecast(task, ahead.mean[task.variables], std, options.number("conf_sig", 0.9))
        task.notes.append("The band of the forecast takes the parameters and the state as known.")
    if not any(task.solved.drift):
        task.memory.reader.levels.set(
            task.model.steady_state()[task.file.names("variable")].to_dict()
        )


def calib_smoother(task: Task) -> None:
    if _at_parameter_set(task, _with_data_options(task), "calibration") != "calibration":
        _hand_on(task)
    _smooth(task, "")


def shock_decomposition(task: Task) -> None:
    command, estimation = task.command, task.file.estimation
    estimation.options |= {k: v for k, v in command.options.items() if k in APPLIED}
    options = _with_data_options(task)
    default = next((name for name in _SETS if name in task.memory.estimates), "calibration")
    task.notes.append(f"The parameters are those of `{_at_parameter_set(task, options, default)}`.")
    history, group = task.solution.filter(task.data), command.text("use_shock_groups")
    by = {shock: [shock] for shock in task.file.names("shock")}
    by = by if group is None else shock_groups(task.memory, group or "default")
    parts = {name: history.decomposition(name, by=by) for name in task.variables}
    table = pd.concat(parts, names=["variable", "period"]).fillna(
        dict.fromkeys((MEAN, TREND, ERROR), 0.0)
    )
    task.add("decomposition", "SHOCK DECOMPOSITION", table, printed=False)
    shown = task.variables[:12] if command.names else None
    task.figures["decomposition"] = partial(history.plot_decomposition, variables=shown, by=by)


def _with_data_options(task: Task) -> Command:
    """The command, with the options of the earlier ones that used data."""
    command, file = task.command, task.file
    own = {
        k: v
        for k, v in command.options.items()
        if (k, v) not in (("order", "1"), ("prior_trunc", "0"))
    }
    task.name_options(
        own, _HANDLED | _DECOMPOSING if command.word == "shock_decomposition" else _HANDLED
    )
    word = "estimation" if command.word == "estimation" else "calib_smoother"
    options = evolve(command, word=word, options=file.estimation.options)
    if (name := options.text("datafile")) and task.memory.reader.matlab.session.may_write(name):
        task.data = _saved_data(task, name)
        task.notes.append(f"The data are those that the file itself saves as `{name}`.")
    return options


def _saved_data(task: Task, name: str) -> pd.DataFrame:
    """A file of that name on the disk would be from an earlier run."""
    saved = task.memory.reader.matlab.session.saved_in(name) or {}
    series = {each: saved.get(each) for each in task.file.estimation.observed}
    columns = {
        each: x.ravel()
        for each, x in series.items()
        if isinstance(x, np.ndarray) and x.dtype != object and 1 in x.shape
    }
    if len(columns) < len(series) or len({len(x) for x in columns.values()}) != 1:
        raise ModelError(
            f"an earlier line of MATLAB may write the data file `{name}`, and cannot be followed.",
            kind=Kind.NEEDS_MATLAB,
            hint="keep the data file, and take out the line that saves it.",
        )
    return pd.DataFrame(columns).set_axis(range(1, len(next(iter(columns.values()))) + 1))


def _sample(task: Task, options: Command, estimate: Estimate) -> None:
    asked, most = options.count("mh_replic", 20_000), task.memory.draws
    steps, drop = asked if most is None else min(asked, most), options.number("mh_drop", 0.5)
    if not 0 <= drop < 1:
        raise options.faulty("mh_drop", "between 0 and 1")
    if steps < asked:
        task.notes.append(f"Each chain makes {steps:,} steps, and not the file's {asked:,}.")
    if steps - round(drop * steps) < 1:
        return
    posterior = estimate.sample(
        steps - round(drop * steps),
        burn_in=round(drop * steps),
        chains=options.count("mh_nblocks", 2),
        progress=task.memory.progress,
    )
    summary = posterior.summary()
    task.add("posterior", "ESTIMATION RESULTS", summary)
    task.add("acceptance", "ACCEPTANCE RATIO", posterior.acceptance.to_frame())
    task.add("draws", "DRAWS", posterior.draws, printed=False)
    fit = task.tables["fit"].values
    fit.loc["log marginal density (harmonic mean)"] = posterior.log_marginal_density
    task.figures["priors"] = posterior.plot
    task.memory.estimates |= {"posterior_mean": summary["mean"], "posterior_median": summary["50%"]}
    task.notes.append("The chains are random-walk ones, with our own draws and a tuned scale.")
    try:
        task.add("diagnostics", "CONVERGENCE DIAGNOSTICS", posterior.diagnostics())
    except ModelError as error:
        task.notes.append(f"Convergence was not checked: {error.message}")


def _at_parameter_set(task: Task, options: Command, default: str) -> str:
    name = task.command.text("parameter_set") or default
    task.model = model = task.built(options)
    means = {key: prior.mean for key, prior in model.priors.items() if prior.mean is not None}
    sets = task.memory.estimates | (
        {"prior_mean": pd.Series(means)} if len(means) == len(model.priors) else {}
    )
    if name != "calibration" and name not in sets:
        raise ModelError(
            f"there is no `parameter_set={name}` here.",
            kind=Kind.UNSUPPORTED,
            hint=f"choose from {listing([*sets, 'calibration'])}.",
        )
    if name in sets:
        task.model = _with_values(model, sets[name])
    return name


def _with_values(model: Model, values: pd.Series) -> Model:
    return model_of(with_parameters(calibrated_of(model), values.to_dict()))


def _hand_on(task: Task) -> None:
    """Later commands use the values that the estimated parameters have in the task's model."""
    file, now, place, sizes = task.file, task.model.parameters, task.command.place, task.names.sizes
    task.set_parameters(now[list(task.model.priors)])
    as_covariances = set(file.sizes.as_covariances)
    for subject, name in sizes.items():
        pair = subject * 2 if len(subject) == 1 else subject
        correlation = 1.0 if len(subject) == 1 else now[name]
        covariance = correlation * now[sizes[pair[:1]]] * now[sizes[pair[1:]]]
        if covariance != file.sizes.covariance(*pair):
            file.sizes.set_covariance(pair[0], pair[1], float(covariance), place)
    file.sizes.as_covariances = as_covariances


def _smooth(task: Task, where: str) -> History:
    history = task.solution.filter(task.data)
    smoothed, shocks = history.smoothed[task.variables], history.shocks[task.file.random_shocks]
    task.add("smoothed", f"SMOOTHED VARIABLES{where}", smoothed, printed=False)
    task.add("shocks", f"SMOOTHED SHOCKS{where}", shocks, printed=False)
    task.add(
        "updated", f"UPDATED VARIABLES{where}", history.filtered[task.variables], printed=False
    )
    task.draw("smoothed", f"Smoothed variables{where}", smoothed)
    task.draw("shocks", f"Smoothed shocks{where}", shocks)
    stated = calibrated_of(task.model).estimation
    is_plain = not (stated.slopes or stated.options.prefilter or stated.options.loglinear)
    task.memory.smoothed = history.smoothed.join(history.shocks) if is_plain else None
    if "fit" not in task.tables:
        task.add("fit", "FIT", pd.DataFrame({"value": [history.loglik]}, ["log-likelihood"]))
    return history
