"""`Scenario`: a named experiment that any fitting model can run."""

from collections.abc import Iterable, Mapping

from attrs import field, frozen

from ..analyse.events import Event
from ..analyse.responses import Outcome
from ..declare.block import Block
from ..declare.fields import Value
from ..support import ModelError, as_mapping, listing, shortened, warn
from .model import Model, calibrated_of


def _events(events: Iterable[Event] | Event) -> tuple[Event, ...]:
    listed = tuple(events) if isinstance(events, Iterable) else (events,)
    if not all(isinstance(event, Event) for event in listed):
        raise ModelError(
            f"`{shortened(repr(events), 60)}` is not a list of events.",
            hint='write `Scenario("summary", [Shock(...), Hold(...)])`.',
        )
    return listed


@frozen(init=False)
class Scenario:
    """A named experiment, which can be run in any model that has its variables and shocks.

    Parameters
    ----------
    summary
        A short description, for titles.
    events
        The `Shock`, `Hold`, `LowerBound` and `UpperBound` events.
    swap
        Blocks to swap into the model first, by the name or role of those that they replace.
    parameters
        Parameter values to set after the swaps.
    """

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
        """Return `model` with the scenario's swaps and parameter values."""
        calibrated_of(model)
        swapped = model.change(swap=dict(self._swap)) if self._swap else model
        return swapped.with_parameters(**dict(self._parameters))

    def run(self, model: Model, *, periods: int = 20) -> Outcome:
        """Return the `Outcome` of the scenario in `model`, over `periods` periods.

        The swaps and parameter values apply to both the path and its baseline.
        """
        return self.applied_to(model).solve().run(*self.events, periods=periods)


def warn_of_overriding(scenario: Scenario, changed: Iterable[str]) -> None:
    """`changed` has the parameters and blocks that the user has set or swapped."""
    own = {name for name, _ in (*scenario._swap, *scenario._parameters)}
    if own and (lost := [n for n in changed if not own.isdisjoint({n, n.split(".")[-1]})]):
        warn(f"The scenario sets {listing(lost)} itself, in place of your change.")
