"""The package as it is installed, and the order of its layers."""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
STEPS = ["declare", "assemble", "solve", "analyse", "estimate", "present"]
COMMON = ["arrays", "errors", "files", "lapack"]
SOURCES = ["framework", "blocks", "assembled_models"]


def imports(path, statements=ast.walk):
    """The dotted names, within the package, that a file imports."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in statements(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [
                *package[: len(package) + 1 - node.level],
                *filter(None, (node.module or "").split(".")),
            ]
            yield from ([*base, alias.name] for alias in node.names)


@pytest.mark.parametrize("step", STEPS)
def test_each_step_uses_only_those_before_it(step):
    allowed = COMMON + STEPS[: STEPS.index(step) + 1]
    # `Block` is a front too: it imports its display when it is shown.
    front = ROOT / "framework" / "declare" / "block.py"
    strays = {
        (path.name, ".".join(name))
        for path in (ROOT / "framework" / step).rglob("*.py")
        for name in imports(path, ast.iter_child_nodes if path == front else ast.walk)
        if name[1] not in allowed
    }
    assert strays == set()


@pytest.mark.parametrize("folder", SOURCES)
def test_each_package_uses_only_those_before_it(folder):
    used = {name[0] for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert used <= set(SOURCES[: SOURCES.index(folder) + 1])


def test_heavy_libraries_load_only_when_used():
    heavy = ["matplotlib", "hypothesis", "jinja2", "tqdm", "openpyxl", "arviz", "distributed"]
    heavy += ["scipy.optimize", "scipy.stats", "scipy.interpolate", "scipy.linalg"]
    script = (
        "import sys, macroblocks.framework.cli; from macroblocks.assembled_models import mnb;"
        f"mnb().solve().irf('eps_i', periods=2); print([m for m in {heavy} if m in sys.modules])"
    )
    assert call(sys.executable, "-c", script).strip() == "[]"


def test_scipy_linalg_still_imports_after_its_lapack_did():
    script = (
        "from macroblocks.framework.lapack import lapack; import scipy.linalg;"
        "print(scipy.linalg.solve([[2.]], [1.]), scipy.linalg.lapack.dgesv([[4.]], [1.])[2],"
        "lapack.dgesv([[8.]], [1.])[2])"
    )
    assert call(sys.executable, "-c", script).split() == ["[0.5]", "[0.25]", "[0.125]"]


def call(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_main_command_runs_when_installed_elsewhere(route, tmp_path):
    source = tmp_path / "source"
    for folder in SOURCES:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, source)
    pip, offline = (
        [sys.executable, "-m", "pip"],
        ["--no-deps", "--no-index", "--no-build-isolation"],
    )
    if route == "wheel":
        call(*pip, "wheel", *offline, "-w", tmp_path, source)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        if not shutil.which("git"):
            pytest.skip("needs git")
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            call(*git, *step)
        requirement = f"git+{source.as_uri()}"
    call(*pip, "install", *offline, "--target", tmp_path / "site", requirement)

    # With -S the editable install is not seen, and the dependencies come from its folder alone.
    paths = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    (tmp_path / "blocks.py").write_text("raise SystemExit('shadowed')")
    command = [sys.executable, "-S", tmp_path / "site" / "bin" / "macroblocks", "irf", "mnb"]
    command += ["--shock", "eps_i", "--size", "-0.0025", "--plot", "cut.png"]
    printed = call(*command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths})
    assert "0.333" in printed
    assert (tmp_path / "cut.png").stat().st_size > 10_000
    assert all(
        (tmp_path / "site" / "macroblocks" / folder / "py.typed").exists() for folder in SOURCES
    )
