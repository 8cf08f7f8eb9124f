"""An economy with two kinds of household."""

from __future__ import annotations

import itertools
from typing import Any

from attrs import field, frozen

from ..framework import Block, ModelError, closed_form, equation, invariant, parameter, provides
from .aggregate_demand import ISCurve
from .households import HandToMouth


@frozen
class MixedHouseholds(Block):
    """The share `share` of steady-state consumption is that of the `added` household.

    The added household receives labour income minus taxes. The `first` keeps all else, and prices
    assets. A large share can make a model indeterminate.
    """

    linear = True
    role = "household"

    first: Block = field(factory=ISCurve)
    added: Block = field(factory=HandToMouth)
    share: float = parameter(
        0.3, "added households' share of consumption", "[0, 1)", typical=(0, 0.5)
    )

    def declare(self) -> dict[str, Any]:
        totals = _consumption(self.first)
        # A mix may be mixed again, and each has names of its own.
        marks = (f"_{number}" if number > 1 else "" for number in itertools.count(1))
        mark = next(m for m in marks if not self.first.variables_of(f"added_consumption{m}"))
        firsts = {c: f"{c}_first{mark}" for c in totals}
        shares = {"share": f"share_first{mark}"} if mark else {}
        kept = self.first.rename(**firsts, **shares)
        added = self._added(f"added{mark}")
        (spent,) = _consumption(added)
        members: dict[str, Any] = {
            "first_household": kept.with_quantities(consumption=None, output=None),
            "added_household": added.with_quantities(**{f"added_consumption{mark}": spent}),
            "at_rest": closed_form(**{first: c for c, first in firsts.items()}),
        }
        for c, first in firsts.items():
            members |= {
                c: provides("consumption", quantity="consumption" if len(totals) == 1 else ""),
                f"total_{c}": equation(f"{c} = (1 - share)*{first} + share*{spent}"),
                f"average_{c}": invariant(
                    f"{c} - {first} = share*({spent} - {first})", "each kind counts by its share"
                ),
            }
        return members

    def _added(self, suffix: str) -> Block:
        incomes, shocks = map(
            self.added.variables_of, ("disposable_income", "consumption_disturbance")
        )
        added = self.added.substitute(**dict.fromkeys(shocks, 0))
        added = added.with_quantities(consumption_disturbance=None).suffixed(suffix, shared=incomes)
        return added.with_quantities(net_labour_income=incomes[0]) if incomes else added


def _consumption(household: object) -> tuple[str, ...]:
    names = household.variables_of("consumption") if isinstance(household, Block) else ()
    if not names:
        raise ModelError(
            f"`MixedHouseholds` takes two households, and {household!r} has no "
            "consumption among its quantities.",
            kind="unknown name",
            values={"quantity": "consumption"},
            hint="give a block, and say so with `.with_quantities(consumption=...)`.",
        )
    return names
