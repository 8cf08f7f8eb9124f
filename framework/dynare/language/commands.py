"""A command of a file, with its options and the names that follow them."""

import re
from collections.abc import Mapping

from attrs import frozen

from ...expressions.parser import syntax
from ...support import ModelError, past_limit, shortened
from .limits import MOST_MACRO_ITEMS
from .source import Place
from .statements import Statement, outside_brackets

_OPTION = re.compile(r"\s*([\w.]+)\s*(?:=(.*))?", re.DOTALL)
_RANGE = re.compile(r"(-?\d{1,9}):(-?\d{1,9})")


@frozen
class Command:
    """`options` have their names in lower case, and their values as written: "" for a switch."""

    word: str
    place: Place
    options: Mapping[str, str]
    names: tuple[str, ...] = ()
    body: tuple[Statement, ...] = ()  # if it is a block

    @classmethod
    def of(cls, statement: Statement) -> "Command":
        flat = outside_brackets(statement.code)
        first, last = (flat.find("("), flat.find(")")) if flat.lstrip()[:1] == "(" else (-1, -1)
        inside, options = slice(first + 1, max(last, 0)), {}
        for part in re.finditer(r"[^,]+", outside_brackets(statement.code[inside])):
            if found := _OPTION.fullmatch(statement.text[inside][slice(*part.span())]):
                options[found[1].lower()] = (found[2] or "").strip()
            elif part[0].strip():
                options[shortened(statement.text[inside][slice(*part.span())].strip(), 40)] = ""
        names = re.findall(r"\w+", statement.code[last + 1 :])
        return cls(
            statement.word, statement.place, options, tuple(dict.fromkeys(names)), statement.body
        )

    def is_on(self, option: str) -> bool:
        """For a switch, which some write as `prefilter=1`."""
        return self.options.get(option, "0").lower() not in ("0", "false")

    def text(self, option: str) -> str | None:
        return self.options[option].strip("'\"") if option in self.options else None

    def number(self, option: str, default: float) -> float:
        try:
            return float(self.options.get(option, default))
        except ValueError:
            raise self.faulty(option, "a number") from None

    def count(self, option: str, default: int) -> int:
        value = self.number(option, default)
        if not 0 <= value < 1e9 or value != int(value):
            raise self.faulty(option, "a whole number")
        return int(value)

    def counts(self, option: str) -> list[int]:
        """From `4`, `[1 4 8]` or `[1:4]`."""
        counts: list[int] = []
        for item in re.findall(r"[^][\s,]+", re.sub(r"\s*:\s*", ":", self.options.get(option, ""))):
            ends = _RANGE.fullmatch(item if ":" in item else f"{item}:{item}")
            if not ends:
                raise self.faulty(option, "a list of whole numbers")
            if len(counts) + int(ends[2]) - int(ends[1]) > MOST_MACRO_ITEMS:
                raise self.place.locate(
                    past_limit(f"`{option}` is too long", MOST_MACRO_ITEMS, "shorten it.")
                )
            counts += range(int(ends[1]), int(ends[2]) + 1)
        return counts

    def numbers(self, option: str) -> list[float]:
        """From `[6 32]`."""
        try:
            return [float(x) for x in re.findall(r"[^][\s,;]+", self.options.get(option, ""))]
        except ValueError:
            raise self.faulty(option, "a list of numbers") from None

    def faulty(self, option: str, wanted: str) -> ModelError:
        written = shortened(self.options[option], 40)
        problem = syntax(f"`{option}={written}` is not {wanted}.", "correct it, or leave it out.")
        return self.place.locate(problem)
