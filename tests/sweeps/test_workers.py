"""Each route to workers gives the table that one process gives."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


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
