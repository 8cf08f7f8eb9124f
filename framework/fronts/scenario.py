"""`Scenario`: a named experiment that any fitting model can run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from attrs import field, frozen

from ..analyse.events import Event
from ..analyse.responses import Outcome
from ..declare.block import Block, as_mapping
from ..declare.fields import Value
from .model import Model


def _events(events: Iterable[Event] | Event) -> tuple[Event, ...]:
    return tuple(events) if isinstance(events, Iterable) else (events,)


@frozen(init=False)
class Scenario:
    """`events`, played out in a model after the given blocks are swapped and parameters set."""

    summary: str
    events: tuple[Event, ...]
    _swap: tuple[tuple[str, Block], ...] = field(alias="swap")
    _parameters: tuple[tuple[str, Value], ...] = field(alias="parameters")

    def __init__(
        self,
        summary: str,
        events: Iterable[Event] | Event,
        *,
        swap: Mapping[str, Block] | None = None,
        parameters: Mapping[str, Value] | None = None,
    ) -> None:
        self.__attrs_init__(
            summary,
            _events(events),
            tuple(as_mapping(swap, "swap").items()),
            tuple(as_mapping(parameters, "parameters").items()),
        )

    def applied_to(self, model: Model) -> Model:
        """The model with the scenario's swaps and parameters."""
        swapped = model.change(swap=dict(self._swap)) if self._swap else model
        return swapped.with_parameters(**dict(self._parameters))

    def run(self, model: Model, *, periods: int = 20) -> Outcome:
        return self.applied_to(model).solve().run(*self.events, periods=periods)
