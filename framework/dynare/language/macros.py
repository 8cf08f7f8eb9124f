"""The macro processor: `@#` directives and `@{}`. It runs first, and knows no comments."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from attrs import define, field

from ...expressions.parser import syntax
from ...support import Kind, ModelError, past_limit, shortened
from .limits import MOST_BYTES
from .macro_expressions import Evaluator
from .macro_values import as_text, from_python
from .source import Line, Notices, Place, at, read_lines, unsupported

_DIRECTIVE = re.compile(r"\s*@#\s*(\w*)(.*)", re.DOTALL)
_CONTINUED = re.compile(r"\\\\\s*(//.*)?$")
_INSERTION = re.compile(r'@\{((?:"[^"]*"|[^"}])*+)(\}?)')
_OPTIONS = re.compile(r"\s*//\s*--\+\s*options:([^+]*)\+--")
_CONDITIONS = ("if", "ifdef", "ifndef")
_CLOSES = {
    "endfor": ("for",),
    "endif": (*_CONDITIONS, "elseif", "else"),
    "else": (*_CONDITIONS, "elseif"),
    "elseif": (*_CONDITIONS, "elseif"),
}
_SILENT = ("echo", "echomacrovars", "line")


@define
class _Directive:
    place: Place
    word: str
    argument: str
    body: list[Line | _Directive] = field(factory=list)
    otherwise: _Directive | None = None


def expand(
    path: Path, lines: Sequence[Line], defines: Mapping[str, object], notices: Notices
) -> list[Line]:
    """The `lines` of the file `path` after its macros, each with the place that it came from."""
    expander = _Expander(Evaluator({}), [path])
    if options := _OPTIONS.match(lines[0].text):
        with at(lines[0].place):
            for definition in re.findall(r"-D(\S+)", options[1]):
                expander.evaluator.define(definition.rstrip(","))
    given = {name: from_python(name, value) for name, value in defines.items()}
    expander.evaluator.variables |= given
    expander.run_file(lines)
    for name, value in given.items():
        if name not in expander.named:
            notices.add("given in `defines`, but read by no macro", name)
        elif name in expander.defined and expander.evaluator.variables[name] != value:
            heading = "given in `defines`, but set anew by the file outside an `@#ifndef`"
            notices.add(heading, name, expander.defined[name])
    return expander.output


def _directives(lines: Sequence[Line]) -> Iterator[Line | _Directive]:
    remaining = iter(lines)
    for line in remaining:
        if found := _DIRECTIVE.match(line.text):
            parts = [found[2]]
            while (cut := _CONTINUED.search(parts[-1])) and (more := next(remaining, None)):
                parts[-1:] = [parts[-1][: cut.start()], more.text]
            yield _Directive(line.place, found[1].lower(), " ".join(parts).strip())
        else:
            yield line


def _nested(items: Sequence[Line | _Directive]) -> list[Line | _Directive]:
    """Put the lines of each loop and branch inside its directive."""
    opened = [_Directive(items[0].place, "", "")]
    for item in items:
        if isinstance(item, Line) or item.word not in _CLOSES:
            opened[-1].body.append(item)
            if isinstance(item, _Directive) and item.word in ("for", *_CONDITIONS):
                opened.append(item)
        elif opened[-1].word not in _CLOSES[item.word]:
            message = f"`@#{item.word}` has no `@#{_CLOSES[item.word][0]}` to belong to."
            raise item.place.error(message, Kind.SYNTAX, "match the directives above it.")
        elif item.word.startswith("end"):
            opened.pop()
        else:
            opened[-1].otherwise = item
            opened[-1] = item
    if (last := opened[-1]).word:
        closing = "endfor" if last.word == "for" else "endif"
        raise last.place.error(f"`@#{last.word}` never ends.", Kind.SYNTAX, f"add `@#{closing}`.")
    return opened[0].body


@define
class _Expander:
    evaluator: Evaluator
    including: list[Path]  # the open files, outermost first
    folders: list[Path] = field(factory=list)
    output: list[Line] = field(factory=list)
    named: set[str] = field(factory=set)  # the words of the lines with macros
    defined: dict[str, Place] = field(factory=dict)
    _length: int = 0

    def run_file(self, lines: Sequence[Line]) -> None:
        items = list(_directives(lines))
        for item in items:
            if isinstance(item, _Directive):
                self.named.update(re.findall(r"\w+", item.argument))
            elif "@{" in item.text:
                self.named.update(re.findall(r"\w+", item.text))
        self.run(_nested(items))

    def run(self, items: Sequence[Line | _Directive]) -> None:
        for item in items:
            try:
                self.evaluator.spend()
                if isinstance(item, Line):
                    self._write(item)
                else:
                    self._obey(item)
            except ModelError as error:
                raise item.place.locate(error) from None

    def _write(self, line: Line) -> None:
        self._count(len(line.text) + 1)
        if "@{" in line.text:
            line = Line(line.place, _INSERTION.sub(self._inserted, line.text))
        self.output.append(line)

    def _inserted(self, found: re.Match[str]) -> str:
        if not found[2]:
            raise syntax("`@{` is not closed on its line.", "add `}`, even in a comment.")
        text = as_text(self.evaluator.value(found[1])).replace("\n", " ")
        self._count(len(text))
        return text

    def _count(self, characters: int) -> None:
        self._length += characters
        if self._length > MOST_BYTES:
            raise past_limit(
                "the macros expand to too many characters", MOST_BYTES, "shorten the loops."
            )

    def _obey(self, directive: _Directive) -> None:
        word, argument, evaluator = directive.word, directive.argument, self.evaluator
        if word == "define":
            self.defined[evaluator.define(argument)] = directive.place
        elif word in _CONDITIONS:
            branch: _Directive | None = directive
            while branch and not self._is_taken(branch):
                branch = branch.otherwise
            with evaluator.nested():
                self.run(branch.body if branch else ())
        elif word == "for":
            with evaluator.nested():
                for _ in evaluator.turns(argument):
                    self.run(directive.body)
        elif word == "include":
            self._include(as_text(evaluator.value(argument)))
        elif word == "includepath":
            self.folders.append(self.including[0].parent / as_text(evaluator.value(argument)))
        elif word == "error":
            raise ModelError(
                f"the file stops itself: {shortened(as_text(evaluator.value(argument)))}",
                kind=Kind.MACRO,
                hint="change the macro variables that lead there.",
            )
        elif word not in _SILENT:
            raise unsupported(f"the directive `@#{shortened(word, 40)}`", "check its spelling.")

    def _is_taken(self, branch: _Directive) -> bool:
        self.evaluator.spend()
        if branch.word in ("ifdef", "ifndef"):
            name = re.split(r"\W", branch.argument, maxsplit=1)[0]
            return self.evaluator.is_defined(name) == (branch.word == "ifdef")
        with at(branch.place):
            return branch.word == "else" or self.evaluator.holds(branch.argument)

    def _include(self, name: str) -> None:
        path = self._found(name.replace("\\", "/"))
        if any(path.samefile(other) for other in self.including):
            chain = " -> ".join(f"`{file.name}`" for file in [*self.including, path])
            raise ModelError(
                f"the files include each other: {chain}.",
                kind=Kind.INCLUDE_CYCLE,
                hint="remove one of these `@#include` lines.",
            )
        lines = read_lines(path, name)
        self.evaluator.spend(50 + len(lines) + path.stat().st_size // 500)
        self.including.append(path)
        with self.evaluator.nested():
            self.run_file(lines)
        self.including.pop()

    def _found(self, name: str) -> Path:
        for folder in (self.including[-1].parent, self.including[0].parent, *self.folders):
            self.evaluator.spend(10)
            try:
                if (folder / name).is_file():
                    return folder / name
            except OSError:  # a name that no file can have
                continue
        raise ModelError(
            f"there is no file `{shortened(name)}` to include.",
            kind=Kind.MISSING_FILE,
            hint=f"put it beside `{self.including[-1].name}`.",
        )
