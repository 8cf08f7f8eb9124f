import warnings

import pytest
from macroblocks.framework import ModelWarning, run_mod


@pytest.fixture
def run(tmp_path):
    """Runs text as a .mod file."""

    def run(text, **options):
        (tmp_path / "model.mod").write_text(text)
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            return run_mod(tmp_path / "model.mod", progress=False, **options)

    return run
