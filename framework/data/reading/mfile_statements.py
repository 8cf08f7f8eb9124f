"""The text of a script as statements, each a list of tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...support import Array, Kind, ModelError
from .grids import Reading

MOST_TOKENS = 500_000  # a matrix of plain numbers is one
WITH_CONDITION = ("if", "elseif", "while", "for", "parfor", "switch", "case")

_CONTINUATION = r"\.\.\.[^\n]*+\n(?:[ \t]*+[%#][^\n]*+\n)*+"
_GAP = re.compile(rf"(?:[^\S\n]++|{_CONTINUATION}|[%#][^\n]*+)*+")
_TOKEN = re.compile(
    r"""(?P<number>(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?)
    |(?P<name>[A-Za-z_]\w*)
    |(?P<text>'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
    |(?P<sign>\.?[*/^]=|\.[*/\\^']|[-+<>=~!|&]=|&&|\|\||[\s\S])""",
    re.VERBOSE | re.ASCII,
)
# As in `load gdp.dat`, whose words are text.
_COMMAND = re.compile(
    r"([A-Za-z]\w*+)[ \t]++"
    rf"((?:[\w'\"]|-[A-Za-z]|\.+/)(?:{_CONTINUATION}|[^\n;,%#=])*+)(?!=)"
)
_ASSIGNING = re.compile(r"(?:\.?[-+*/^|&])?=")
_NO_COMMANDS = (*WITH_CONDITION, "else", "otherwise", "try", "function")
_FLAT_MATRIX = re.compile(r"\[((?:(?:\.\.\.|[%#])[^\n]*+|[-+.,;0-9eENnaIif \t\n])*+)\]")
_REMARK = re.compile(rf"{_CONTINUATION}|[%#][^\n]*+")
_EMPTY_ENTRY = re.compile(r"(?:^|[,;\n])[ \t]*+,")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Token(NamedTuple):
    kind: str  # number, name, text, sign, or matrix
    text: str
    spaced: bool = False  # in brackets, `1 -2` is two numbers and `1 - 2` is one
    matrix: Array | None = None

    @property
    def ends_value(self) -> bool:
        return self.kind != "sign" or self.text in (")", "]", "}", "'", ".'")


class Statement(NamedTuple):
    line: int
    tokens: list[Token]


def statements(text: str, reading: Reading) -> Iterator[Statement]:
    text = _without_block_comments(text)
    tokens: list[Token] = []
    opened: list[str] = []
    position = counted = count = 0
    line = 1
    while (start := _after_gap(text, position)) < len(text):
        if (count := count + 1) > MOST_TOKENS:
            raise reading.too_large("has too many names and signs", f"{MOST_TOKENS:,}")
        if not tokens:
            line, counted = line + text.count("\n", counted, start), start
            if (command := _COMMAND.match(text, start)) and command[1] not in _NO_COMMANDS:
                words = [Token("text", word) for word in _REMARK.sub(" ", command[2]).split()]
                tokens, position = [Token("name", command[1]), *words], command.end()
                continue
        spaced = start > position
        follows_value = bool(tokens) and tokens[-1].ends_value
        if len(tokens) == 1 and tokens[0].text in _NO_COMMANDS:
            follows_value = False
        apart = spaced and bool(opened) and opened[-1] != "("
        token, end = _token(text, start, spaced, follows_value and not apart, reading)
        starts_body = follows_value and (token.kind == "name" or token.text == "[")
        if not opened and starts_body and tokens[0].text in WITH_CONDITION:  # `if x y = 1`
            yield Statement(line, tokens)
            tokens = []
            continue
        position = end
        if not opened and token.text in ("\n", ";", ","):
            if tokens:
                yield Statement(line, tokens)
            tokens = []
            continue
        if token.text in _CLOSING:
            opened.append(token.text)
        elif token.text in _CLOSING.values() and (
            not opened or _CLOSING[opened.pop()] != token.text
        ):
            raise _unmatched(line, reading)
        tokens.append(token)
    if opened:
        raise _unmatched(line, reading)
    if tokens:
        yield Statement(line, tokens)


def plain_matrix(body: str, reading: Reading) -> Array | None:
    """Rows of bare numbers, all at once. None if they need a closer look."""
    body = _REMARK.sub(" ", body)
    reading.check_cells(body.count("\n") + body.count(";"))
    if _EMPTY_ENTRY.search(body):
        return None
    rows = body.replace(",", " ").replace(";", "\n")
    widths = {len(row.split()) for row in rows.split("\n")} - {0}
    if len(widths) != 1:
        return None
    reading.check_cells(len(entries := rows.split()))
    try:
        return np.array(entries, dtype=float).reshape(-1, widths.pop())
    except ValueError:
        return None


def _after_gap(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _token(
    text: str, start: int, spaced: bool, transposes: bool, reading: Reading
) -> tuple[Token, int]:
    if transposes and text[start] == "'":
        return Token("sign", "'", spaced), start + 1
    flat = _FLAT_MATRIX.match(text, start)
    if flat and (matrix := plain_matrix(flat[1], reading)) is not None:
        return Token("matrix", "[...]", spaced, matrix), flat.end()
    found = _TOKEN.match(text, start)
    assert found is not None and found.lastgroup is not None
    return Token(found.lastgroup, found[0], spaced), found.end()


def _without_block_comments(text: str) -> str:
    """Lines from `%{` to `%}` become empty comments, so that the others keep their numbers."""
    text = re.sub("\r\n?", "\n", text) + "\n"
    if "%{" not in text and "#{" not in text:
        return text
    lines, depth = text.split("\n"), 0
    for number, line in enumerate(lines):
        depth += line.strip() in ("%{", "#{")
        if depth:
            lines[number] = "%"
            depth -= line.strip() in ("%}", "#}")
    return "\n".join(lines)


def _unmatched(line: int, reading: Reading) -> ModelError:
    return reading.error(
        Kind.UNREADABLE_FILE,
        f"the brackets of the statement on line {line} do not match.",
        "close each bracket, and check that the file is whole.",
        line=line,
    )


def assignment_sign(tokens: list[Token]) -> int | None:
    """The position of `=`, outside all brackets."""
    depth = 0
    for position, token in enumerate(tokens):
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if not depth and _ASSIGNING.fullmatch(token.text):
            return position
    return None
