"""Run the examples of a page or a notebook. The tests and `figures.py` both use this.

The Python blocks of a page share a namespace, and shell lines that start with `macroblocks` are
run. A block after `<!-- file: NAME -->` is written to that file. A block after `<!-- output -->`
must be part of what the example before it printed.
"""

import contextlib
import io
import json
import re
import shlex
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from click.testing import CliRunner
from macroblocks.framework.cli import main

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
NOTEBOOKS = sorted((DOCS / "notebooks").glob("*.ipynb"))
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md")), *NOTEBOOKS]
FENCE = re.compile(
    r"^(?:<!-- (?P<note>[^\n]*?) -->\n+)?```(?P<kind>\w*)\n(?P<code>.*?)^```", re.M | re.S
)


class Example(NamedTuple):
    note: str
    kind: str
    code: str


def markdown(page: Path) -> str:
    """The text of a page. The code cells of a notebook become Python blocks."""
    text = page.read_text(encoding="utf-8")
    if page.suffix != ".ipynb":
        return text
    forms = {"markdown": "{}", "code": "```python\n{}\n```"}
    cells = json.loads(text)["cells"]
    return "\n\n".join(forms[cell["cell_type"]].format("".join(cell["source"])) for cell in cells)


def examples(page: Path) -> list[Example]:
    return [Example(*found) for found in FENCE.findall(markdown(page))]


def links(page: Path) -> list[Path]:
    """The files that a page links to or shows."""
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", FENCE.sub("", markdown(page)))
    return [(page.parent / target).resolve() for target in targets]


def run(page: Path, folder: Path, check_output: bool = True) -> None:
    """Run the examples of `page` in `folder`, where they leave their files."""
    module = types.ModuleType("documented_example")
    sys.modules[module.__name__] = module
    printed = ""
    with contextlib.chdir(folder), mock.patch.object(sys, "path", [str(folder), *sys.path]):
        for note, kind, code in examples(page):
            if note.startswith("file: "):
                file = folder / note.removeprefix("file: ")
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(code, encoding="utf-8")
            elif note == "output":
                if check_output and _words(code) not in _words(printed):
                    raise AssertionError(f"{page.name} shows\n{code}\nbut prints\n{printed}")
            elif kind == "python":
                with contextlib.redirect_stdout(io.StringIO()) as stdout:
                    exec(compile(code, str(page), "exec"), vars(module))
                printed = stdout.getvalue()
            elif kind == "sh":
                printed = "".join(_invoke(arguments) for arguments in _commands(code))


def _commands(code: str) -> Iterator[list[str]]:
    for line in code.replace("\\\n", " ").splitlines():
        for part in line.split("&&"):
            words = shlex.split(part, comments=True)
            if words and Path(words[0]).name == "macroblocks":
                yield words[1 : words.index(">")] if ">" in words else words[1:]


def _invoke(arguments: list[str]) -> str:
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def _words(text: str) -> str:
    return " ".join(text.split())
