"""The best that monetary policy can do."""

from typing import Any

from attrs import frozen

from ..framework import Block, planner, provides
from .units import RATE


@frozen
class OptimalPolicy(Block):
    """The central bank sets `instrument` to minimise the discounted sum of `loss`.

    With `welfare` in its place, it maximises that. Both may read quantities, which are deviations,
    and the model's own variables, which are levels. Under `commitment` it keeps its promises, and
    otherwise it chooses anew in each period. Its equations follow from the rest of the model.
    The default loss is ``inflation^2 + 0.25*output^2``.
    """

    linear = True
    role = "policy"

    loss: str | None = None
    welfare: str | None = None
    instrument: str = "policy_rate"
    discount: float | str = 0.99
    commitment: bool = True

    def declare(self) -> dict[str, Any]:
        instrument = provides("instrument of policy")
        if self.instrument == "policy_rate":
            instrument = provides("policy rate", RATE, quantity="policy_rate")
        loss = "inflation^2 + 0.25*output^2" if self.loss is self.welfare is None else self.loss
        return {
            self.instrument: instrument,
            "conditions": planner(
                self.instrument,
                loss=loss,
                welfare=self.welfare,
                discount=self.discount,
                commitment=self.commitment,
            ),
        }
