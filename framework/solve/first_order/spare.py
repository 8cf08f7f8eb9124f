"""Checking a solution against the spare equations, such as Walras' law."""

import numpy as np

from ...assemble.equations import about
from ...support import Array, Kind, ModelError, indices, raise_all
from ..compile.system import Compiled
from .uhlig import Rule

_TOLERANCE = 1e-7


class _Terms:
    """Where each term of the spare equations stands in a path of the variables and innovations."""

    def __init__(self, compiled: Compiled) -> None:
        assert compiled.spare_coefficients is not None
        system, coefficients = compiled.system, compiled.spare_coefficients
        size = system.layout.shape.size
        place = {name: size + n for n, name in enumerate(system.innovations)} | {
            **system.layout.index
        }
        shifts = indices([term.shift for _, term in coefficients.terms])
        self.before, after = -shifts.min(initial=0), shifts.max(initial=0)
        # By Cayley-Hamilton, what holds for as many periods as there are states holds for ever.
        periods = min(size, 200) + self.before + 1
        self.length = periods + after
        self.places = indices([place[term.name] for _, term in coefficients.terms])
        self.dates = self.before + shifts + np.arange(periods)[:, None]
        self.sums = np.equal.outer(range(len(coefficients.equations)), coefficients.rows)


def check_spare_equations(compiled: Compiled, values: Array, rule: Rule) -> None:
    """Each must hold along the response to every innovation."""
    coefficients = compiled.spare_coefficients
    if coefficients is None:
        return
    slopes, terms = coefficients(values), compiled.once(_Terms)
    size, count = rule.impact.shape
    paths = np.zeros((terms.before + terms.length, size + count, count))
    paths[terms.before, size:] = np.eye(count)
    state = rule.impact
    for period in paths[terms.before :, :size]:
        period[:], state = state, rule.transition.dot(state)

    weights, largest = terms.sums * slopes, np.abs(paths).max(axis=0)
    gaps = (weights @ paths[terms.dates, terms.places]).swapaxes(0, 1)
    sizes = largest[terms.places] + 1e-4 * largest[:size].max(axis=0)
    scales = (np.abs(weights)[..., None] * sizes).max(axis=1, initial=0.0)
    is_broken = np.abs(gaps) > _TOLERANCE * scales[:, None]
    if not is_broken.any():
        return
    problems, shocks = [], list(compiled.system.innovations)
    for equation, gap, broken in zip(coefficients.equations, gaps, is_broken, strict=True):
        for period, shock in np.argwhere(broken)[:1]:
            error = ModelError(
                f"{equation} does not follow from the model: in period {period} after a unit "
                f"`{shocks[shock]}`, left side minus right is {gap[period, shock]:.3g}.",
                kind=Kind.SPARE_EQUATION,
                hint="check the block that was changed last for an income or a use that it drops.",
                variables=[term.name for term in equation.terms],
                values={"residual": float(gap[period, shock]), "shock": shocks[shock]},
            )
            problems.append(about(error, [equation]))
    raise_all(problems)
