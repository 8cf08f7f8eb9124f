"""The package as it is installed."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = ["framework", "blocks", "assembled_models"]


def test_heavy_libraries_load_only_when_used():
    heavy = ["matplotlib", "hypothesis", "jinja2", "tqdm", "arviz", "distributed"]
    heavy += ["openpyxl", "xlrd"]
    heavy += ["scipy.optimize", "scipy.stats", "scipy.interpolate"]
    script = (
        "import sys, macroblocks.framework.cli; from macroblocks.assembled_models import mnb;"
        f"mnb().solve().irf('eps_i', periods=2); print([m for m in {heavy} if m in sys.modules])"
    )
    assert call(sys.executable, "-c", script).strip() == "[]"


def test_the_command_line_can_set_up_the_process_before_numpy_loads():
    script = "import sys, macroblocks.framework.cli; print('numpy' in sys.modules)"
    assert call(sys.executable, "-c", script).strip() == "False"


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
