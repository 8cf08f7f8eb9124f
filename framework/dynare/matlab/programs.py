"""The scripts and functions in the folder of a .mod file, as lists of statements."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...data.reading.grids import Reading
from ...data.reading.mfile_matrices import NotEvaluated
from ...data.reading.mfile_statements import Token, statements
from ...support import ModelError, shortened
from ..language.limits import MOST_FOLDERS
from ..language.source import Place, read_lines

OPENING = ("if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "function")
CLOSING = re.compile(r"end(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?|until")
_SETS_BY_NAME = re.compile(r"\b(set_param_value|assignin|evalin|set_all_parameters)\b")
_SHARES = re.compile(r"\bglobal\b")


class Instruction(NamedTuple):
    place: Place
    tokens: list[Token]

    @property
    def word(self) -> str:
        return self.tokens[0].text

    def __str__(self) -> str:
        is_command = len(self.tokens) > 1 and self.tokens[1].kind == "text"
        words = (" " * (t.spaced or is_command) + t.text for t in self.tokens[:80])
        return shortened("".join(words).strip(), 40)


class Function(NamedTuple):
    inputs: list[str]
    outputs: list[str]
    body: list[Instruction]


class Program(NamedTuple):
    """A file: a `script`, or else `functions`, of which the first has the name of the file."""

    text: str
    script: list[Instruction] | None
    functions: dict[str, Function]


def instructions(text: str, places: Sequence[Place]) -> list[Instruction]:
    """`places` are those of the lines of `text`."""
    try:
        found = list(statements(text, Reading(source=places[0].file)))
    except ModelError as error:
        raise NotEvaluated(error.message.rstrip(".")) from None
    return [Instruction(places[min(line, len(places)) - 1], tokens) for line, tokens in found]


class Folder:
    """`on_path` are folders within it, where a file is looked for next."""

    def __init__(self, path: Path, on_path: list[Path]) -> None:
        self.path, self._on_path = path, on_path
        self._texts: dict[str, str | None] = {}
        self._programs: dict[str, Program] = {}

    def add_to_path(self, names: Sequence[str]) -> None:
        """As with `load`, nothing outside the model's own folder is read."""
        paths = (self.path / name.replace("\\", "/") for name in names[:MOST_FOLDERS])
        own = self.path.resolve()
        found = [p for p in paths if os.path.isdir(p) and p.resolve().is_relative_to(own)]
        ordered = [*self._on_path, *found] if "-end" in names else [*found, *self._on_path]
        if len(self._on_path) < len(ordered := list(dict.fromkeys(ordered))) <= MOST_FOLDERS:
            self._on_path[:], self._texts, self._programs = ordered, {}, {}
        if not found or not set(found) <= set(self._on_path):
            raise NotEvaluated("it names no folder within that of the model")

    def has(self, name: str) -> bool:
        return self._text(name) is not None

    def program(self, name: str) -> Program:
        if name not in self._programs:
            text = self._text(name) or ""
            places = [Place(f"{name}.m", line + 1) for line in range(text.count("\n") + 1)]
            listed = instructions(text, places)
            is_script = not listed or listed[0].word != "function"
            functions = {} if is_script else dict(_functions(listed, name))
            self._programs[name] = Program(text, listed if is_script else None, functions)
        return self._programs[name]

    def reaches_out(self, name: str) -> bool:
        """Whether the function, or one that it calls, could change the model or its caller."""
        return any(
            _SETS_BY_NAME.search(code) or (_SHARES.search(code) and self._writes_globals(code))
            for code in self._with_callees(name)
        )

    def saves(self, name: str) -> bool:
        return any(re.search(r"\bsave\b", code) for code in self._with_callees(name))

    @staticmethod
    def _writes_globals(code: str) -> bool:
        shared = {n for line in re.findall(r"\bglobal\b([^\n;]*)", code) for n in line.split()}
        assigned = re.findall(r"(?<![\w.])(\w++)[^=;\n]{0,200}?(?<![=<>~])=(?!=)", code)
        return "eval" in code or not (shared - {"oo_", "options_"}).isdisjoint(assigned)

    def _with_callees(self, name: str) -> Iterator[str]:
        waiting, seen = [name], {name}
        while waiting:
            code = re.sub(r"(?m)^\s*%.*", "", self._text(waiting.pop()) or "")
            yield code
            called = {word for word in set(re.findall(r"\w+", code)) - seen if self.has(word)}
            waiting += called
            seen |= called

    def _text(self, name: str) -> str | None:
        if name not in self._texts:
            folders = [self.path, *self._on_path] if re.fullmatch(r"[\w.+ -]{1,200}", name) else []
            path = next(filter(os.path.isfile, (folder / f"{name}.m" for folder in folders)), None)
            lines = read_lines(path, path.name) if path else None
            self._texts[name] = (lines and "\n".join(line.text for line in lines)) or None
        return self._texts[name]


def _functions(listed: list[Instruction], file: str) -> Iterator[tuple[str, Function]]:
    starts = [n for n, each in enumerate(listed) if each.word == "function"]
    for start, end in zip(starts, [*starts[1:], len(listed)], strict=True):
        header, body = [t.text for t in listed[start].tokens[1:]], listed[start + 1 : end]
        depth = sum((e.word in OPENING) - bool(CLOSING.fullmatch(e.word)) for e in body)
        if depth < -1 or (depth == -1 and not CLOSING.fullmatch(body[-1].word)):
            raise NotEvaluated(f"`{file}.m` has one function inside another")
        split = header.index("=") if "=" in header else -1
        outputs = [word for word in header[: max(split, 0)] if word.isidentifier()]
        name, *inputs = [w for w in header[split + 1 :] if w.isidentifier() or w == "~"] or [""]
        yield name if start else file, Function(inputs, outputs, body[: len(body) + min(depth, 0)])
