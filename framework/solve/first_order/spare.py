"""Checking a solution against the spare equations, such as Walras' law."""

import numpy as np

from ...assemble.equations import about
from ...support import Array, Kind, ModelError, raise_all
from ..compile.system import Compiled
from .uhlig import Rule

_TOLERANCE = 1e-7


def check_spare_equations(compiled: Compiled, values: Array, rule: Rule) -> None:
    """Each must hold along the response to every innovation."""
    coefficients = compiled.spare_coefficients
    if coefficients is None:
        return
    slopes, system = coefficients(values), compiled.system
    shifts = [term.shift for _, term in coefficients.terms]
    before, after = -min([0, *shifts]), max([0, *shifts])
    # By Cayley-Hamilton, what holds for as many periods as there are states holds for ever.
    periods = min(rule.shape.size, 200) + before + 1

    shocks = list(system.innovations)
    paths = np.zeros((before + periods + after, *rule.impact.shape))
    impulses = np.zeros((len(paths), len(shocks), len(shocks)))
    paths[before], impulses[before] = rule.impact, np.eye(len(shocks))
    for period in range(before + 1, len(paths)):
        paths[period] = rule.transition @ paths[period - 1]

    gaps = np.zeros((len(coefficients.equations), periods, len(shocks)))
    scales = np.zeros((len(coefficients.equations), len(shocks)))
    noise = 1e-4 * np.abs(paths).max(axis=(0, 1))
    for slope, (row, term) in zip(slopes, coefficients.terms, strict=True):
        if term.name in system.variables:
            path = paths[:, system.layout.index[term.name]]
        else:
            path = impulses[:, shocks.index(term.name)]
        gaps[row] += slope * path[before + term.shift : before + term.shift + periods]
        scales[row] = np.maximum(scales[row], abs(slope) * (np.abs(path).max(axis=0) + noise))

    problems = []
    for equation, gap, scale in zip(coefficients.equations, gaps, scales, strict=True):
        broken = np.argwhere(np.abs(gap) > _TOLERANCE * scale)
        if len(broken):
            period, shock = broken[0]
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
