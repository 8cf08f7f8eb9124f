"""Answers that macroblocks did not produce. `reference/README.md` gives their origin."""

import json
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from macroblocks import assembled_models
from macroblocks.framework import ModelWarning, read_mod

FOLDER = Path(__file__).parent / "reference"


@cache
def reference(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def beyond_linear(section):
    """Its cases, as parameters of a test."""
    return [pytest.param(case, id=case["name"]) for case in reference("beyond_linear")[section]]


def model_in(case):
    if "library" in case["model"]:
        return getattr(assembled_models, case["model"]["library"])()
    return read_quietly(FOLDER / case["model"]["file"])


def read_quietly(path):
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        return read_mod(path)


def assert_levels(found, wanted):
    tolerance = reference("beyond_linear")["tolerance"]
    for name, values in wanted.items():
        values = np.atleast_1d(values)
        gaps = np.abs(np.atleast_1d(found[name])[: len(values)] - values)
        assert (gaps <= tolerance * np.maximum(1, np.abs(values))).all(), name
