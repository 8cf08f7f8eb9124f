"""Each route to workers gives the table that one process gives."""

import io
import os
import subprocess
import sys
import types
from pathlib import Path

import pytest
from macroblocks.framework.support.workers import progress_bar


@pytest.mark.parametrize("route", ["local", "dask"])
def test_a_users_script_gets_the_same_table(route, tmp_path):
    if route == "dask":
        pytest.importorskip("distributed")
    done = subprocess.run(
        [sys.executable, Path(__file__).with_name("users_script.py"), route],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "2"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert "the same table" in done.stdout, done.stderr


@pytest.mark.parametrize(
    ("place", "shown", "drawn"),
    [
        ("terminal", True, True),
        ("notebook", True, True),
        ("file", True, False),
        ("terminal", False, False),
    ],
)
def test_a_bar_is_drawn_only_where_it_is_watched(place, shown, drawn, monkeypatch):
    import tqdm

    stream, bar = io.StringIO(), tqdm.tqdm
    stream.isatty = lambda: place == "terminal"
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(tqdm, "tqdm", lambda **options: bar(**options | {"delay": 0}))
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    with progress_bar(2, "Counting", shown=shown) as advance:
        advance(1)
    assert ("Counting" in stream.getvalue()) == drawn


ORPHANS = """
import time
from macroblocks.framework.support.workers import completed
for _ in completed(time.sleep, [0, 60, 60], workers=2):
    print("started", flush=True)
"""


def test_workers_end_with_a_killed_parent(tmp_path):
    psutil = pytest.importorskip("psutil")
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    command = [sys.executable, "-c", ORPHANS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as parent:
        assert parent.stdout.readline()
        children = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    alive = [p for p in psutil.wait_procs(children, timeout=10)[1] if p.status() != "zombie"]
    for process in alive:
        process.kill()
    assert children and not alive
    assert not list(tmp_path.glob("macroblocks-*"))
