"""The admissible range of a parameter, written as in a paper: `[0, 1)`."""

from __future__ import annotations

import math
import re

from attrs import frozen

from ..support import ModelError

_INTERVAL = re.compile(r"\s*([\[(])([^,]+),([^,]+)([\])])\s*")


@frozen
class Interval:
    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = False
    includes_high: bool = False
    whole: bool = False

    @classmethod
    def from_text(cls, text: str, *, whole: bool = False) -> Interval:
        try:
            opening, low, high, closing = _INTERVAL.fullmatch(text).groups()  # type: ignore[union-attr]
            interval = cls(float(low), float(high), opening == "[", closing == "]", whole)
            if interval.low <= interval.high:
                return interval
        except (AttributeError, TypeError, ValueError):
            pass
        raise ModelError(f"`{text}` is not a range.", hint="write it as '[0, 1)' or '(0, inf)'.")

    def __contains__(self, value: float) -> bool:
        return (
            math.isfinite(value)
            and (self.low < value or (self.includes_low and value == self.low))
            and (value < self.high or (self.includes_high and value == self.high))
            and (not self.whole or float(value).is_integer())
        )

    def __and__(self, other: Interval) -> Interval:
        low, open_low = max((each.low, not each.includes_low) for each in (self, other))
        high, includes_high = min((each.high, each.includes_high) for each in (self, other))
        return Interval(low, high, not open_low, includes_high, self.whole or other.whole)

    def __str__(self) -> str:
        opening, closing = "[" if self.includes_low else "(", "]" if self.includes_high else ")"
        return f"{opening}{self.low:g}, {self.high:g}{closing}"

    @property
    def in_words(self) -> str:
        if self == ANY:
            return "a finite number"
        return f"a {'whole ' if self.whole else ''}number in {self}"


ANY = Interval()
