"""Which parameters can be estimated, and the defaults for estimation that a model carries."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterable, Mapping

from attrs import frozen

from ..declare.block import as_mapping, as_names
from ..declare.priors import Prior
from ..declare.records import Declaration, Parameter
from ..errors import ModelError, ModelWarning, listing, raise_all, unique, unknown
from .overrides import not_settable
from .system import System


def estimable(system: System) -> list[str]:
    """The parameters that a user sets, and that can take any value in a range."""
    table, calibrated = system.parameters, {target.record.name for target in system.targets}
    return [
        name
        for name in table.values
        if not (name in calibrated or name in system.horizons or table.within[name].whole)
    ]


def checked_priors(system: System, priors: object) -> dict[str, Prior]:
    """Priors by name. Names alone get flat ones, which makes the estimate maximum likelihood."""
    if hasattr(priors, "items"):
        given = as_mapping(priors, "priors")
    else:
        given = dict.fromkeys(as_names(priors, "priors"), Prior("flat"))
    allowed = estimable(system)
    problems = [_not_estimable(system, name) for name in given if name not in allowed]
    problems += [
        ModelError(
            f"the prior of `{name}` is a {type(prior).__name__}, not a `Prior`.",
            kind="invalid prior",
            hint=f"write it as {{'{name}': Prior('normal', 0.5, 0.1)}}.",
            parameters=[name],
        )
        for name, prior in given.items()
        if not isinstance(prior, Prior)
    ]
    raise_all(problems)
    return given


def _not_estimable(system: System, name: str) -> ModelError:
    table = system.parameters
    if name in table.values and (name in system.horizons or table.within[name].whole):
        return ModelError(
            f"`{name}` of block `{table.owners[name][0]}` is a horizon or a count, so it cannot "
            "be estimated.",
            kind="whole-number parameter",
            hint="estimate the rest at each of its values, and compare the marginal densities.",
            blocks=table.owners[name],
            parameters=[name],
        )
    error = not_settable(system, name)
    error.message = error.message.replace("cannot be set", "cannot be estimated")
    if error.hint.startswith("set "):
        error.hint = f"estimate {error.hint.removeprefix('set ')}"
    return error


@frozen
class EstimationDefaults:
    """What a model observes and its priors.

    An entry whose name has left the model is kept, so that swapping back restores it. Whoever
    asks for the entries meanwhile is told what is left out.
    """

    observed: tuple[str, ...] = ()
    priors: tuple[tuple[str, Prior], ...] = ()

    def replaced(self, system: System, observed: object, priors: object) -> EstimationDefaults:
        names, pairs = self.observed, self.priors
        if observed is not None:
            names, known = unique(as_names(observed, "observed")), system.variables
            raise_all([unknown("variable", name, known) for name in names if name not in known])
        if priors is not None:
            pairs = tuple(checked_priors(system, priors).items())
        return EstimationDefaults(names, pairs)

    def renamed(self, before: Declaration, after: Declaration) -> EstimationDefaults:
        """Follow a renaming by its result, since `sigma_x` goes with `eps_x` unasked."""
        variables = dict(zip(before.provides, after.provides, strict=True))
        pairs = zip(before.every(Parameter), after.every(Parameter), strict=True)
        parameters = {old.name: new.name for old, new in pairs}
        taken = set(parameters.values()) - parameters.keys()
        return EstimationDefaults(
            unique(variables.get(name, name) for name in self.observed),
            tuple((parameters.get(n, n), prior) for n, prior in self.priors if n not in taken),
        )

    def observed_in(self, system: System) -> tuple[str, ...]:
        return _still_there(self.observed, system.variables, "observed variables")

    def priors_in(self, system: System) -> Mapping[str, Prior]:
        priors = dict(self.priors)
        return {name: priors[name] for name in _still_there(priors, estimable(system), "priors")}


def _still_there(names: Iterable[str], known: Collection[str], what: str) -> tuple[str, ...]:
    if gone := [name for name in names if name not in known]:
        warnings.warn(
            f"The model's {what} now leave out {listing(gone)}, which a change to the model "
            "removed or made derived. Set them anew with `with_estimation`.",
            ModelWarning,
            stacklevel=4,
        )
    return tuple(name for name in names if name in known)
