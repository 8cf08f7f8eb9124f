"""The range from which each parameter is drawn."""

import math
from collections.abc import Iterable, Mapping

from attrs import frozen

from ..assemble.system import System
from ..declare.intervals import ANY, Interval
from ..declare.records import Parameter
from ..expressions.tree import names_in
from ..support import ModelError, as_number, raise_all, unknown

_STEPS = 50  # from the default to either end
_PAST_THE_END = 4  # further steps that all give the end, where claims are likeliest to fail
# In `calibrations`, Hypothesis would favour numbers from 100 up that stand in any imported module.
_MOST_STEPS = 98  # and one more, if the default is outside the range
_NEAR, _UNDECLARED = 0.1, 0.5  # shares of `_room`
_MULTIPLE = 4  # how far a range with one end reaches, in distances from that end to the default
_OPEN_END = 0.01  # the share of a range that is left out at an end that is not admissible


@frozen
class Range:
    low: float
    high: float
    default: float
    whole: bool = False

    @property
    def steps(self) -> tuple[int, int]:
        """The lowest and highest argument of `at`."""
        if self.whole:
            outside = self._centre != self.default
            down, up = (math.ceil(reach / self._stride(reach)) + outside for reach in self._reaches)
            return -down, up
        most = _STEPS + _PAST_THE_END
        return -most * (self.low < self._centre), most * (self.high > self._centre)

    def at(self, step: int) -> float:
        """Step 0 is the default, so that shrinking leads there. Values have few digits."""
        if step == 0:
            return self.default
        reach = self._reaches[step > 0]
        if self.whole:
            value = self._centre + step * self._stride(reach)
        else:
            value = round(self._centre + reach * step / _STEPS, 3 - math.floor(math.log10(reach)))
        return min(max(value, self.low), self.high)

    @staticmethod
    def _stride(reach: float) -> int:
        return 1 + int(reach) // _MOST_STEPS

    @property
    def _reaches(self) -> tuple[float, float]:
        return self._centre - self.low, self.high - self._centre

    @property
    def _centre(self) -> float:
        return min(max(self.default, self.low), self.high)


def ranges_of(
    system: System, given: Mapping[str, object], held: Iterable[str], *, near: bool
) -> dict[str, Range]:
    """For each parameter that can be set and is not `held`. `near` keeps close to its value."""
    table, held = system.parameters, {*held, *system.targeted}
    typical: dict[str, tuple[float, float]] = {}
    for record in (record for block in system.blocks for record in block.every(Parameter)):
        if record.typical is not None:
            low, high = typical.setdefault(record.name, record.typical)
            both = max(low, record.typical[0]), min(high, record.typical[1])
            typical[record.name] = both if both[0] <= both[1] else (low, high)
    # Correlations drawn one by one from all of [-1, 1] would seldom fit together.
    correlations = names_in(*(placed.record.value for placed in system.correlations))

    ranges = {}
    for name, value in table.values.items():
        within = table.within[name]
        whole = within.whole or (name in system.horizons and value.is_integer())
        if name in given:
            ends = _ends(name, given[name], within)
        elif name in held or (name in system.horizons and (near or not within.whole)):
            continue
        elif near or name in correlations:
            ends = (value, value) if whole else _near(value, typical.get(name))
        else:
            ends = _ends(name, typical[name], within) if name in typical else _tamed(within, value)
        low, high = _admissible(*ends, within, whole)
        if low <= high and (low, high) != (value, value):
            ranges[name] = Range(low, high, value, whole)
    return ranges


def check_drawable(system: System, names: Iterable[str], where: str) -> None:
    known = system.parameters.values
    raise_all([unknown("parameter", name, known, where) for name in names if name not in known])


def middle(record: Parameter) -> float:
    """A value for a parameter that has no default."""
    within = record.within
    inside = next((value for value in (1.0, within.low + 1, within.high - 1) if value in within), 1)
    ends = record.typical or _tamed(within, inside)
    value = sum(_admissible(*ends, within, within.whole)) / 2
    return float(round(value)) if within.whole else value


def _ends(name: str, pair: object, within: Interval) -> tuple[float, float]:
    ends = [as_number(end) for end in pair] if isinstance(pair, tuple | list) else []
    match ends:
        case [float(low), float(high)] if math.isfinite(high - low):
            first, last = _admissible(low, high, within, within.whole)
            if first <= last and first in within:
                return low, high
    raise ModelError(
        f"`{name}` cannot be drawn from {pair!r}.",
        hint=f"give two finite numbers, the lower first, in {within}.",
        parameters=[name],
    )


def _room(value: float) -> float:
    """The distance to 0 or 1, where a share, a persistence or a gross rate changes its nature."""
    return min(abs(value), abs(1 - abs(value)) or 1.0)


def _near(value: float, typical: tuple[float, float] | None) -> tuple[float, float]:
    low, high = value - _NEAR * _room(value), value + _NEAR * _room(value)
    if typical is None:
        return low, high
    return max(low, min(typical[0], value)), min(high, max(typical[1], value))


def _tamed(within: Interval, value: float) -> tuple[float, float]:
    if (within.low, within.high) == (ANY.low, ANY.high):
        reach = 2.0 if within.whole else _UNDECLARED * (_room(value) or 1.0)
        return value - reach, value + reach
    if math.isinf(within.high):
        return within.low, within.low + _MULTIPLE * (value - within.low or 1.0)
    if math.isinf(within.low):
        return within.high - _MULTIPLE * (within.high - value or 1.0), within.high
    if within.whole:  # a horizon's upper end is a limit of size, and slow to reach
        reach = _MULTIPLE * max(abs(value), 2)
        return value - reach, value + reach
    return within.low, within.high


def _admissible(low: float, high: float, within: Interval, whole: bool) -> tuple[float, float]:
    low, high = max(low, within.low), min(high, within.high)
    margin = _OPEN_END * max(high - low, 0.0)
    low += margin * (low == within.low and not within.includes_low)
    high -= margin * (high == within.high and not within.includes_high)
    return (math.ceil(low), math.floor(high)) if whole else (low, high)
