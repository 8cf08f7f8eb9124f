"""Why a model has no unique stable solution, in the user's own names."""

import numpy as np

from ...assemble.equations import about, quoting
from ...assemble.graph import decompose
from ...assemble.partition import NOW
from ...expressions.printing import to_text
from ...support import MOST_PROBLEMS_SHOWN, Array, Kind, ModelError, listing, together
from ..compile.calibration import settings
from ..compile.system import Compiled
from ..first_order.scaling import equilibrate
from ..first_order.stability import NoSolution, patiently
from ..first_order.uhlig import dated_parts
from .roots import GroupRoots, Scaled, explain_roots

_NULL = 1e-10
_PROBE = 0.7310585  # any number that is unlikely to be a root


def diagnose(compiled: Compiled, values: Array, matrix: Array, failure: NoSolution) -> ModelError:
    parts = dated_parts(matrix)
    rows, columns = equilibrate(parts, compiled.system.layout.shape.endogenous)
    scaled = Scaled(compiled, values, parts / (rows[:, None, None] * columns), rows, columns)
    # Zero coefficients count here, so these groups can be finer than those of the assembly.
    incidence = [np.flatnonzero(row).tolist() for row in np.abs(scaled.parts).sum(axis=1)]
    structure = decompose(incidence, len(matrix))
    groups, polynomial = structure.square, scaled.at(_PROBE)
    # A long chain of regular groups can amplify so much that the whole looks singular.
    blocks = (polynomial[np.ix_(group.equations, group.variables)] for group in groups)
    if (structure.over or any(map(_is_singular, blocks))) and (problem := _singularity(scaled)):
        return problem
    faulty = [roots for group in groups if (roots := GroupRoots.of(scaled, group)).faulty]
    # Each step of a long lead or lag may be a faulty group of its own, with the same message.
    explained = (explain_roots(scaled, roots) for roots in faulty[:MOST_PROBLEMS_SHOWN])
    problems = list({str(problem): problem for problem in explained}.values())
    if {roots.surplus > 0 for roots in faulty if roots.surplus} == {True, False}:
        return together(
            problems,
            "Rank failure: one part of the model explodes while another is undetermined, and "
            "neither can make up for the other.",
        )
    return together(problems) if problems else _numerical_failure(scaled, failure)


def _is_singular(matrix: Array) -> bool:
    return bool(patiently(len(matrix) // 2, np.linalg.svd, matrix, False, False)[-1] < _NULL)


def _singularity(scaled: Scaled) -> ModelError | None:
    """Dependent equations: those in the null space of the model at a point that is no root."""
    system, layout = scaled.compiled.system, scaled.compiled.system.layout
    endogenous = layout.shape.endogenous
    polynomial = scaled.at(_PROBE)
    polynomial[:endogenous, endogenous:] = 0  # z is given, and its coefficients are not scaled
    left, singular, right = patiently(len(polynomial) // 2, np.linalg.svd, polynomial)
    null = singular < _NULL
    if not null.any():
        return None
    dependent = np.linalg.norm(left[:, null], axis=1) > 1e-6
    free = np.flatnonzero(np.linalg.norm(right[null], axis=0) > 1e-6)
    variables = [layout.holds[i].name for i in free if layout.holds[i].name in system.variables]
    variables = [name for name in system.variables if name in variables]
    equations = [
        e for e, row in zip(system.equations, layout.row_of, strict=True) if dependent[row]
    ]
    if problem := _zero_coefficient(scaled, variables, dependent):
        return problem
    error = ModelError(
        f"{listing(variables)} cannot be determined, because these equations depend on each "
        f"other:{quoting(equations)}",
        kind=Kind.DEPENDENT_EQUATIONS,
        hint=f"replace {null.sum()} of them by a new condition. One that follows from the others, "
        "as by Walras' law, can stay as a `spare` equation.",
        variables=variables,
        values={"missing": int(null.sum())},
    )
    return about(error, equations)


def _zero_coefficient(
    scaled: Scaled, variables: list[str], dependent: np.ndarray
) -> ModelError | None:
    """A coefficient that would tie a free variable to a dependent equation, were it not zero."""
    compiled, coefficients = scaled.compiled, scaled.compiled.coefficients
    slopes, row_of = coefficients(scaled.values), compiled.system.layout.row_of
    zeros = [
        entry
        for entry, (number, term) in enumerate(coefficients.terms)
        if slopes[entry] == 0 and term.name in variables and dependent[row_of[number]]
    ]
    if not zeros:
        return None
    number, term = coefficients.terms[zeros[0]]
    equation = coefficients.equations[number]
    names = [name for entry in zeros for name in coefficients.parameters_in(entry)]
    names = list(dict.fromkeys(names + compiled.system.parameters.sources(names)))
    error = ModelError(
        f"{listing(variables)} cannot be determined, because the coefficient on `{to_text(term)}` "
        f"in {equation} is zero"
        + (f" with {settings(names, compiled.slots, scaled.values)}." if names else "."),
        kind=Kind.ZERO_COEFFICIENT,
        hint=f"change {listing(names[:1])}, or swap in a block for this limiting case."
        if names
        else f"give `{term.name}` an equation in which it has a first-order effect.",
        variables=variables,
        parameters=names,
    )
    return about(error, [coefficients.equations[coefficients.terms[e][0]] for e in zeros])


def _numerical_failure(scaled: Scaled, failure: NoSolution) -> ModelError:
    """No part of the model is wrong alone, so point to where it is nearest to singular."""
    system, layout = scaled.compiled.system, scaled.compiled.system.layout
    weakest = np.abs(np.linalg.svd(scaled.parts[:, NOW])[2][-1])
    names = [layout.holds[i].name for i in np.argsort(-weakest)[:4] if weakest[i] > 0.05]
    return ModelError(
        f"{failure.message} The model is closest to singular in {listing(names)}.",
        kind=failure.kind,
        hint="move the parameters off the edge of determinacy, or rescale these variables.",
        blocks=[system.providers[name] for name in names],
        variables=names,
    )
