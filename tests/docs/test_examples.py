"""Every example in the README and the docs is run, page by page, in an empty folder.

Python blocks share a namespace, and shell lines that start with `macroblocks` are run. A block
after `<!-- file: NAME -->` is written to that file. One after `<!-- output -->` must be part of
what the example before it printed.
"""

import re
import shlex
import sys
import types
from pathlib import Path

import pytest
from click.testing import CliRunner
from macroblocks.framework.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(?:<!-- (?P<note>[^\n]*?) -->\n+)?```(?P<kind>\w*)\n(?P<code>.*?)^```", re.M | re.S
)


def commands(code):
    for line in code.replace("\\\n", " ").splitlines():
        for part in line.split("&&"):
            words = shlex.split(part, comments=True)
            if words and Path(words[0]).name == "macroblocks":
                yield words[1 : words.index(">")] if ">" in words else words[1:]


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    module = types.ModuleType("documented_example")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    printed = ""
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        note, code = block["note"] or "", block["code"]
        if note.startswith("file: "):
            file = tmp_path / note.removeprefix("file: ")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(code, encoding="utf-8")
        elif note == "output":
            assert words(code) in words(printed)
        elif block["kind"] == "python":
            exec(compile(code, str(page), "exec"), vars(module))
            printed = capsys.readouterr().out
        elif block["kind"] == "sh":
            printed = ""
            for arguments in commands(code):
                result = CliRunner().invoke(main, arguments, catch_exceptions=False)
                assert result.exit_code == 0, result.output
                printed += result.output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_catalogue_is_up_to_date():
    written = CliRunner().invoke(main, ["blocks", "--markdown"]).stdout
    stored = (ROOT / "docs" / "blocks.md").read_text(encoding="utf-8")
    assert stored == written, "run `macroblocks blocks --markdown > docs/blocks.md`"
