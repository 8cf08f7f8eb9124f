"""The exact gradient of the log-likelihood, back through the filter and the solution."""

from __future__ import annotations

import numpy as np

from ..expressions.tree import Name
from ..solve.adjoint import Backward, of_matrix
from ..solve.solved import Solved
from ..support import Array, indices
from .comparing import lines_of, row_units
from .kalman.score import Law, Pass, Score
from .measurement import extend
from .sample import VAGUE_VARIANCE, Sample

_UNSEEN = 1e-11  # a smaller effect on the data is the solver's rounding


class Likelihood:
    """Raises `LinAlgError` if an observed series has a unit root, or if a level drifts."""

    def __init__(self, solved: Solved, sample: Sample) -> None:
        if solved.drift.any():
            raise np.linalg.LinAlgError
        self._solved, self._sample = solved, sample
        self._model = model = extend(solved, sample.definitions)
        self._backward = solved.compiled.once(Backward)
        observed = indices([model.row(name) for name in sample.names])
        self._units = row_units(model, sample)[observed]
        self._states = np.union1d(self._backward.states, model.space.states)
        data = sample.values - lines_of(model, sample, sample.names).over(len(sample.values))
        try:
            self.filtered = Pass(self._law(observed), data)
        except np.linalg.LinAlgError:  # a level that only reports may have a unit root
            self._states = np.intersect1d(self._states, _behind(model.space.transition, observed))
            self.filtered = Pass(self._law(observed), data)

    def gradient(self, names: tuple[str, ...]) -> tuple[float, Array]:
        """The log-likelihood, and its derivative by each of the parameters `names`."""
        solved, model, series = self._solved, self._model, len(self._units)
        score = self.filtered.score(self._sample.options.presample)
        of_loadings = 2 * score.noise.dot(self._loadings).dot(solved.covariance)
        of_covariance = self._loadings.T.dot(score.noise).dot(self._loadings)
        of_rows = np.hstack([score.lagged, of_loadings])
        rows = np.hstack([self.filtered.law.lagged, self._loadings])
        of_values = self._of_measurement(score, -(of_rows * rows)[:series].sum(axis=1))

        of_rows[:series] /= self._units[:, None]
        size, count = len(solved.transition), len(self._states)
        of_all = np.zeros((model.size, of_rows.shape[1]))
        np.add.at(of_all, self._rows, of_rows)
        of_own = of_all[:size] + model.now.T.dot(of_all[size:])
        of_transition = np.zeros((size, model.size))
        of_transition[:, self._states] = of_own[:, :count]
        states = self._backward.states
        of_form = of_matrix(solved.rule, states, of_transition[:, states], of_own[:, count:])
        if of_form is None:
            raise np.linalg.LinAlgError
        slopes = self._backward.of_parameters(
            names, solved.values, of_form, of_covariance, of_values
        )
        return score.loglik, slopes

    def _law(self, observed: np.ndarray) -> Law:
        space, sample, series = self._model.space, self._sample, len(observed)
        if not len(self._states):  # a state that has no effect is simpler than none
            self._states = indices([0])
        self._rows = rows = np.concatenate([observed, self._states])
        lagged, self._loadings = space.transition[np.ix_(rows, self._states)], space.impact[rows]
        lagged[:series] /= self._units[:, None]
        self._loadings[:series] /= self._units[:, None]
        self._error_sizes = sizes = sample.error_sizes(self._solved)
        correlations = sample.error_correlations(self._solved)
        self._error_correlations = np.eye(series) if correlations is None else correlations
        errors = np.zeros((len(rows), len(rows)))
        errors[:series, :series] = self._error_correlations * sizes * sizes[:, None]
        noise = self._loadings.dot(space.shock_covariance).dot(self._loadings.T) + errors
        first = VAGUE_VARIANCE * (rows == rows[:, None]) + errors
        return Law(lagged, noise, first if sample.options.lik_init == 2 else None)

    def _of_measurement(self, score: Score, of_log_units: Array) -> Array:
        """The adjoint of the values, through the data's means, trends, units and errors."""
        solved, sample, series = self._solved, self._sample, len(self._units)
        slots, of_values = solved.compiled.slots, np.zeros(len(solved.values))
        defined = {each.name: each.terms for each in sample.definitions}
        for place, name in enumerate(sample.names):
            of_mean = 0.0 if name in sample.centred else score.means[:, place].sum()
            for term, weight in defined.get(name, [(Name(name), 1.0)]):
                slot, in_logs = slots.level[term.name], solved.system.variables[term.name].log
                if sample.options.loglinear:
                    of_log = of_mean + (0.0 if in_logs else of_log_units[place])
                    of_values[slot] += of_log / solved.values[slot]
                elif not in_logs:
                    of_values[slot] += weight * of_mean
        periods, way = np.arange(len(sample.values)), sample.transformed
        for name, parameter in sample.slopes:
            dates = periods + (-periods.mean() if name in sample.centred else sample.first_obs)
            if not (name in sample.centred and way and name in way.trends):
                of_values[slots.parameter[parameter]] += dates.dot(
                    score.means[:, sample.names.index(name)]
                )
        of_errors = 2 * (score.noise + score.first)[:series, :series] * self._error_sizes
        for names, parameter in sample.errors:
            one, other = sample.names.index(names[0]), sample.names.index(names[-1])
            if one != other:
                of_values[slots.parameter[parameter]] += (
                    of_errors[one, other] * self._error_sizes[one]
                )
            elif not sample.error_variances[one]:
                of_values[slots.parameter[parameter]] += of_errors[one].dot(
                    self._error_correlations[one]
                )
        return of_values


def _behind(transition: Array, observed: np.ndarray) -> np.ndarray:
    """The variables whose past moves the `observed` ones."""
    reads = np.abs(transition) > _UNSEEN * np.abs(transition).max(axis=1, keepdims=True)
    found = reads[observed].any(axis=0)
    while (more := found | reads[found].any(axis=0)).sum() > found.sum():
        found = more
    return np.flatnonzero(found)
