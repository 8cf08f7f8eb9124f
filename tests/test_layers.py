"""The folders import one way. The contracts are in `pyproject.toml`."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ["framework", "blocks", "assembled_models"]
LINT = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"


def lint(folder, file="", line=""):
    """Check a copy of the source, with `line` added to `file`."""
    package = folder / "macroblocks"
    for source in SOURCES:
        shutil.copytree(ROOT / source, package / source, ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    if file:
        with (package / file).open("a") as planted:
            planted.write(f"\n{line}\n")
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONUTF8": "1", "COLUMNS": "200"}
    command = [sys.executable, "-c", LINT]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_the_contracts_are_kept(tmp_path):
    done = lint(tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("framework/solve/first_order/qz.py", "from macroblocks.framework import Model"),
        ("framework/solve/first_order/qz.py", "import macroblocks.framework.api.model"),
        ("framework/api/solution.py", "from .. import cli"),
        ("framework/edit/swapping.py", "def later():\n    from ..analyse import responses"),
        ("framework/dynare/writing.py", "if TYPE_CHECKING:\n    from ..api.model import Model"),
        ("framework/declare/block.py", "from ..present.plots import paths"),
        ("framework/support/files.py", "from ...blocks import AR1"),
        ("blocks/policy.py", "from ..framework.support.errors import unknown"),
        ("assembled_models/mnb_2016/model.py", "from ...blocks.shares import CORE_WEIGHT"),
    ],
)
def test_a_planted_import_is_found(file, line, tmp_path):
    done = lint(tmp_path, file, line)
    assert done.returncode == 1 and "BROKEN" in done.stdout
    assert file.removesuffix(".py").replace("/", ".") in done.stdout


def test_the_folders_within_a_folder_form_no_cycle():
    graph = nx.DiGraph()
    for path in (ROOT / "framework").glob("*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for target in (base / alias.name for alias in node.names):
                    folder = next(each for each in (target, *target.parents) if each.is_dir())
                    top = [each.relative_to(ROOT).parts[:2] for each in (path, folder)]
                    if top[0] == top[1] and folder != path.parent:
                        graph.add_edge(path.parent, folder)
    assert len(graph) > 10
    assert list(nx.simple_cycles(graph)) == []
