"""A calibrated covariance stays fixed while a size that it relates is estimated, as in Dynare."""

from collections.abc import Collection, Iterable

from ..assemble.estimable import Covariance, estimable
from ..declare.edits import map_records
from ..declare.records import Derived, Parameter, Record
from ..expressions.tree import Expression, Name, apply
from ..solve.calibrated import Calibrated


def with_covariances_held(model: Calibrated, estimated: Collection[str]) -> Calibrated:
    """Each such covariance becomes a parameter, and the correlation is derived from it."""
    if not model.estimation.covariances:
        return model
    values, system = model.parameters, model.system
    held = {
        each.correlation: each
        for each in model.estimation.covariances
        if each.correlation in estimable(system) and each.correlation not in estimated
        if all(size in values for size in each.sizes) and any(s in estimated for s in each.sizes)
    }
    taken = {*values, *system.providers}

    def replaced(record: Record, _: object) -> list[Record]:
        if not isinstance(record, Parameter) or record.name not in held:
            return [record]
        each: Covariance = held[record.name]
        name = each.name
        while name in taken:
            name += "_"
        value = values[record.name] * values[each.sizes[0]] * values[each.sizes[1]]
        ratio = as_correlation(Name(name), map(Name, each.sizes))
        meaning = record.meaning.replace("correlation", "covariance", 1)
        return [
            Parameter(name, value, meaning),
            Derived((record.name,), (ratio,), None, (record.meaning,)),
        ]

    if not held:
        return model
    return model.with_blocks(map_records(block, replaced) for block in model.declarations)


def as_correlation(covariance: Expression, stds: Iterable[Expression]) -> Expression:
    return apply("*", covariance, *(apply("inv", std) for std in stds))
