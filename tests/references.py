"""Answers that macroblocks did not produce. `reference/README.md` gives their origin."""

import json
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent / "reference"


@cache
def reference(name):
    return json.loads((FOLDER / f"{name}.json").read_text())
