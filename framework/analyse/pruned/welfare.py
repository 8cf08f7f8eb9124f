"""Ranking variants by welfare at second order, in units of consumption."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...assemble.binding.glossary import Glossary
from ...assemble.binding.roles import players
from ...assemble.equations import WiredEquation, about
from ...assemble.system import System
from ...declare.quantities import sole_name
from ...declare.records import Twin, by_path
from ...expressions.tree import Name, names_in
from ...solve.calibrated import Calibrated
from ...solve.higher_order.expansion import expand
from ...support import Kind, ModelError, listing, warn
from ..variants import Variants
from .moments import Ergodic
from .tables import warn_of_what_is_left_out


class _Measured(NamedTuple):
    welfare: float
    slope: float
    at_rest: float
    curvature: float
    preferences: dict[str, float]


def welfare_table(variants: Variants, conditional: bool) -> pd.DataFrame:
    found = variants.each(lambda label: _measured(variants.models[label], conditional))
    base = next(iter(found.values()))
    for label, each in found.items():
        pairs = base.preferences.items() ^ each.preferences.items()
        if other := sorted({name for name, _ in pairs}):
            raise ModelError(
                f"variant `{label}` has other preferences, in {listing(other)}, so its welfare is "
                "in another unit.",
                kind=Kind.NO_WELFARE,
                hint="give all variants the same.",
                parameters=other,
            )
    if moved := [
        v for v, each in found.items() if not np.isclose(each.at_rest, base.at_rest, 1e-9)
    ]:
        warn(
            f"The steady state of {listing(moved)} is not the base's. Welfare is that around each "
            "variant's own, without the transition, which `perfect_foresight(initial=...)` gives."
        )
    welfare = pd.Series({label: each.welfare for label, each in found.items()})
    gain, power = (welfare - base.welfare) / base.slope, 1 - base.curvature
    with np.errstate(invalid="ignore"):
        share = np.expm1(np.log1p(power * gain) / power if power else gain)
    table = pd.DataFrame({"welfare": welfare, "consumption_equivalent": share})
    return table.sort_values("welfare", ascending=False, kind="stable").rename_axis("variant")


def _measured(model: Calibrated, conditional: bool) -> _Measured:
    system, glossary = model.system, Glossary(model.system.blocks)
    if linear := _in_deviations(system):
        error = ModelError(
            f"welfare depends on second-order terms, which {linear[0]} has dropped, as it is "
            "written in deviations. A ranking without them can come out reversed.",
            kind=Kind.NO_WELFARE,
            hint="use a model in levels, or compare the variances in a quadratic loss.",
        )
        raise about(error, linear[:1])
    welfare, slope, curvature = (
        _name_of(glossary, quantity) for quantity in ("welfare", "welfare_slope", "risk_aversion")
    )
    g = expand(model, 2)
    warn_of_what_is_left_out(g)
    moves = g.ss[: g.levels.shown] / 2 if conditional else Ergodic(g).mean
    levels = dict(zip(system.public, (g.solved.means + moves).tolist(), strict=True))
    if not np.isfinite(levels[welfare]):
        raise ModelError(
            "a unit root leaves welfare without a mean.",
            kind=Kind.NO_WELFARE,
            hint="use `conditional=True`.",
        )
    values, block = model.parameters, system.providers[welfare]
    stated = (equation for equation in system.equations if equation.block == block)
    preferences = {n: values[n] for e in stated for n in names_in(e.right) if n in values}
    at_rest = model.steady_state[welfare]
    return _Measured(levels[welfare], levels[slope], at_rest, values[curvature], preferences)


def _name_of(glossary: Glossary, quantity: str) -> str:
    found = glossary.tagged(quantity)
    if found is None or (name := sole_name(found.value)) is None:
        raise ModelError(
            f"the model has no `{quantity}`.",
            kind=Kind.NO_WELFARE,
            hint="add the block `Welfare()`.",
            values={"quantity": quantity},
        )
    return name


def _in_deviations(system: System) -> list[WiredEquation]:
    """Processes, the policy rule and what only it reads are meant to be exactly linear."""
    twins = (path for path, block in by_path(system.sources).items() if block.own(Twin))
    exempt = tuple(f"{path}." for path in (*players(system.blocks, "policy"), *twins))
    economy = [
        equation
        for equation, row in zip(system.equations, system.layout.row_of, strict=True)
        if row < system.layout.shape.endogenous and not f"{equation.block}.".startswith(exempt)
    ]

    def only_reports(equation: WiredEquation) -> bool:
        read = (term.name for other in economy if other is not equation for term in other.terms)
        is_defined = isinstance(equation.left, Name) and equation.left.name not in read
        return is_defined and all(term.shift <= 0 for term in equation.terms)

    def is_noise(equation: WiredEquation) -> bool:
        return sum(term.name in system.variables for term in equation.terms) == 1

    return [e for e in economy if e.linear and not only_reports(e) and not is_noise(e)]
