"""Which parameters can be estimated, and the defaults for estimation that a model carries."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from attrs import evolve, frozen

from ..declare.data_options import DataFile, DataOptions
from ..declare.priors import Prior
from ..declare.records import Declaration, defined_by
from ..support import (
    Kind,
    ModelError,
    as_mapping,
    as_names,
    listing,
    near_matches,
    raise_all,
    unique,
    unknown,
    warn,
)
from .parameters import formula_text
from .system import System


def estimable(system: System) -> list[str]:
    """The parameters that a user sets, and that can take any value in a range."""
    table, calibrated = system.parameters, system.targeted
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
            kind=Kind.INVALID_PRIOR,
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
            kind=Kind.WHOLE_NUMBER_PARAMETER,
            hint="estimate the other parameters at each of its values, and compare the marginal "
            "densities.",
            blocks=table.owners[name],
            parameters=[name],
        )
    return not_settable(system, name, "estimate", "estimated")


@frozen
class Covariance:
    """The parameter `correlation` was calibrated as a covariance, which would be called `name`."""

    name: str
    correlation: str
    sizes: tuple[str, ...]


@frozen
class EstimationDefaults:
    """What a model observes, how, and its priors.

    An entry whose name has left the model is kept, so that swapping back restores it. Whoever
    asks for the entries meanwhile is told what is left out.

    Attributes
    ----------
    errors
        For a variable, the parameter that is the standard deviation of its measurement error. For
        two, the parameter that is the correlation of their errors.
    slopes
        For a variable, the parameter that is the slope of a trend in its data.
    searches
        False if the priors' starting values are the mode on the data of `datafile`.
    """

    observed: tuple[str, ...] = ()
    priors: tuple[tuple[str, Prior], ...] = ()
    errors: tuple[tuple[tuple[str, ...], str], ...] = ()
    slopes: tuple[tuple[str, str], ...] = ()
    covariances: tuple[Covariance, ...] = ()
    datafile: DataFile | None = None
    options: DataOptions = DataOptions()
    searches: bool = True

    def replaced(self, system: System, observed: object, priors: object) -> EstimationDefaults:
        names, pairs = self.observed, self.priors
        if observed is not None:
            names, known = unique(as_names(observed, "observed")), system.public
            raise_all([unknown("variable", name, known) for name in names if name not in known])
        if priors is not None:
            pairs = tuple(checked_priors(system, priors).items())
        searches = self.searches or (names, pairs) != (self.observed, self.priors)
        return evolve(self, observed=names, priors=pairs, searches=searches)

    def renamed(self, before: Declaration, after: Declaration) -> EstimationDefaults:
        """Follow a renaming by its result, since `sigma_x` goes with `eps_x` unasked."""
        variables = dict(zip(before.provides, after.provides, strict=True))
        old, new = (
            [name for record in block.every_record() for name in defined_by(record)]
            for block in (before, after)
        )
        parameters = dict(zip(old, new, strict=True))
        taken = set(parameters.values()) - parameters.keys()

        def now(*names: str) -> tuple[str, ...]:
            return tuple(variables.get(name, parameters.get(name, name)) for name in names)

        return evolve(
            self,
            observed=unique(variables.get(name, name) for name in self.observed),
            priors=tuple((parameters.get(n, n), p) for n, p in self.priors if n not in taken),
            errors=tuple((now(*series), now(name)[0]) for series, name in self.errors),
            slopes=tuple((now(series)[0], now(name)[0]) for series, name in self.slopes),
            covariances=tuple(
                Covariance(each.name, now(each.correlation)[0], now(*each.sizes))
                for each in self.covariances
            ),
        )

    def observed_in(self, system: System) -> tuple[str, ...]:
        return _still_there(self.observed, system.public, "observed variables")

    def priors_in(self, system: System) -> Mapping[str, Prior]:
        priors = dict(self.priors)
        return {name: priors[name] for name in _still_there(priors, estimable(system), "priors")}


def _still_there(names: Iterable[str], known: Collection[str], what: str) -> tuple[str, ...]:
    if gone := [name for name in names if name not in known]:
        warn(
            f"The model's {what} now leave out {listing(gone)}, which a change to the model "
            "removed or made derived. Set them again with `with_estimation`."
        )
    return tuple(name for name in names if name in known)


def unknown_parameter(name: str, owners: Mapping[str, Sequence[str]]) -> ModelError:
    error = unknown("parameter", name, owners)
    if near := near_matches(name, owners):
        error.hint = (
            "did you mean " + " or ".join(f"`{n}` of block `{owners[n][0]}`" for n in near) + "?"
        )
    return error.about(blocks=[owners[match][0] for match in near])


def not_settable(system: System, name: str, verb: str = "set", done: str = "set") -> ModelError:
    table = system.parameters
    if name in system.providers:
        return ModelError(
            f"`{name}` is a variable or innovation of block `{system.providers[name]}`.",
            kind=Kind.UNKNOWN_PARAMETER,
            hint=f"{verb} one of that block's parameters.",
            blocks=[system.providers[name]],
            variables=[name],
            parameters=[name],
        )
    if name not in table:
        return unknown_parameter(name, {n: table.owners[n] for n in table.values})
    if name in table.formulas:
        how = f"derived as `{formula_text(table.formulas[name])}`"
        sources = table.sources([name])
        hint = f"{verb} {listing(sources)} instead." if sources else "swap the block."
    else:
        how, sources = "calibrated to a target", []
        hint = "change the target with `.with_targets()`."
    return ModelError(
        f"`{name}` of block `{table.owners[name][0]}` is {how}, so it cannot be {done}.",
        kind=Kind.DERIVED_PARAMETER,
        hint=hint,
        blocks=table.owners[name],
        parameters=[name, *sources],
    )
