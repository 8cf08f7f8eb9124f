"""Splitting text into statements as Dynare does: what it does not know is a line of MATLAB."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ...support import Kind, ModelError, past_limit
from .keywords import BLOCKS, COMMANDS
from .limits import MOST_STATEMENTS
from .source import Line, Place

ASSIGNMENT, MATLAB = "=", ""

# Comments and strings in one pass, as each may hold the other's marks. A `'` after a name or a
# bracket is MATLAB's transpose.
_NOT_CODE = re.compile(
    r"""(?P<comment> /\*.*?(?P<closed>\*/|\Z) | (?://|%)[^\n]* )
      | \$[^$\n]*\$ | "[^"\n]*" | (?: (?<![\w)\]}.']) '[^'\n]*' (?:'[^'\n]*')* )""",
    re.DOTALL | re.VERBOSE,
)
_OPENING = re.compile(r"[\s;]*+(\w+|\S)")
_ASSIGNED = re.compile(r"\s*=(?!=)")
_END = re.compile(r"end\s*;", re.IGNORECASE)
# These never stand inside a block, so the block before them has lost its `end;`.
_NEXT_PART = re.compile(
    r"(model|initval|shocks|steady_state_model|estimated_params|steady|check|stoch_simul)\s*[;(]"
)
_VERBATIM_END = re.compile(r"(?<![\w.])end\s*;", re.IGNORECASE)
_MATLAB_LINE = re.compile(r"(?:\.\.\.[^\n]*\n?|[^\n])*+")
_CONTINUATION = re.compile(r"\.\.\.[^\n]*\n?")
_BARE = re.compile(r"[ \t]*+(\([^()\n]*\))?[ \t]*+(?=\n|\Z)")


class Statement(NamedTuple):
    """`word` is a keyword, `ASSIGNMENT` or `MATLAB`. `text` follows a keyword, up to the `;`."""

    place: Place
    word: str
    text: str
    code: str  # `text` with its strings blanked
    body: tuple[Statement, ...] = ()


def too_many_statements() -> ModelError:
    return past_limit("there are too many statements", MOST_STATEMENTS, "shorten the loops.")


class Scanner:
    """Yields statements. The reader adds to `declared` as it goes, which changes what follows."""

    def __init__(self, lines: Sequence[Line], declared: Container[str]) -> None:
        self._lines, self._declared = lines, declared
        self._starts = [0, *accumulate(len(line.text) + 1 for line in lines)]
        self._count = self._position = 0
        self.open_comment: Place | None = None
        whole = "\n".join(line.text for line in lines)
        text, code, last = [], [], 0
        for found in _NOT_CODE.finditer(whole):
            before, inside = whole[last : found.start()], found[0]
            blank = "\n".join(" " * len(part) for part in inside.split("\n"))
            text += [before, blank if found["comment"] else inside]
            code += [before, blank if found["comment"] else f"'{blank[2:]}'"]
            last = found.end()
            if found["closed"] == "":
                self.open_comment = self._place(found.start())
        self._text, self._code = "".join(text) + whole[last:], "".join(code) + whole[last:]

    def __iter__(self) -> Iterator[Statement]:
        while opening := _OPENING.match(self._code, self._position):
            name, start = opening[1], opening.start(1)
            word, assigned = name.lower(), _ASSIGNED.match(self._code, opening.end())
            if name in self._declared and (assigned or word not in BLOCKS | COMMANDS):
                yield self._until_semicolon(ASSIGNMENT, start, start)
            elif assigned or (word not in BLOCKS and word not in COMMANDS):
                yield self._matlab_line(start, len(self._code))
            elif word in BLOCKS:
                header = self._until_semicolon(word, start, opening.end())
                body = self._verbatim(header) if word == "verbatim" else self._entries(header)
                yield header._replace(body=tuple(body))
            elif bare := self._without_semicolon(word, opening.end()):
                yield self._statement(word, start, opening.end(), bare.end())
            else:
                yield self._until_semicolon(word, start, opening.end())

    def _without_semicolon(self, word: str, position: int) -> re.Match[str] | None:
        """Some reports are MATLAB functions too, and authors leave out their `;`."""
        is_report = word == "resid" or word.startswith(("write_latex_", "collect_latex_"))
        return _BARE.match(self._code, position) if is_report else None

    def _place(self, position: int) -> Place:
        return self._lines[bisect_right(self._starts, position) - 1].place

    def _statement(self, word: str, start: int, first: int, last: int) -> Statement:
        self._count += 1
        self._position, place = last, self._place(start)
        if self._count > MOST_STATEMENTS:
            raise place.locate(too_many_statements())
        return Statement(place, word, self._text[first:last], self._code[first:last])

    def _until_semicolon(self, word: str, start: int, first: int) -> Statement:
        end = self._code.find(";", first)
        if end < 0:
            raise self._place(start).error("the statement never ends.", Kind.SYNTAX, "add `;`.")
        return self._statement(word, start, first, end)

    def _matlab_line(self, start: int, limit: int) -> Statement:
        found = _MATLAB_LINE.match(self._code, start, limit)
        assert found
        line = self._statement(MATLAB, start, start, found.end())
        if "..." not in line.code:
            return line
        text, code = list(line.text), list(line.code)
        for dots in _CONTINUATION.finditer(line.code):
            text[dots.start() : dots.end()] = code[dots.start() : dots.end()] = " " * len(dots[0])
        return line._replace(text="".join(text), code="".join(code))

    def _entries(self, header: Statement) -> Iterator[Statement]:
        while opening := _OPENING.match(self._code, self._position):
            start = opening.start(1)
            if end := _END.match(self._code, start):
                self._position = end.end()
                return
            if opening[1].lower() == "end":
                raise self._place(start).error("`end` has no `;`.", Kind.SYNTAX, "write `end;`.")
            if _NEXT_PART.match(self._code, start) and opening[1] not in self._declared:
                break
            entry = self._until_semicolon(header.word, start, start)
            if entry.code.split()[-1].lower() == "end":
                raise entry.place.error("there is no `;` before `end`.", Kind.SYNTAX, "add one.")
            yield entry
        raise header.place.error(f"`{header.word}` never ends.", Kind.SYNTAX, "add `end;`.")

    def _verbatim(self, header: Statement) -> Iterator[Statement]:
        end = _VERBATIM_END.search(self._code, self._position)
        if not end:
            raise header.place.error("`verbatim` never ends.", Kind.SYNTAX, "add `end;`.")
        while opening := _OPENING.match(self._code, self._position, end.start()):
            yield self._matlab_line(opening.start(1), end.start())
        self._position = end.end()


def outside_brackets(code: str) -> str:
    """`code` with whatever stands inside brackets blanked."""
    kept, depth = [], 0
    for piece in re.split(r"([][(){}])", code):
        depth = max(0, depth - (piece in (")", "]", "}")))
        kept.append(" " * len(piece) if depth else piece)
        depth += piece in ("(", "[", "{")
    return "".join(kept)
