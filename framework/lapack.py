"""scipy's LAPACK routines, without the rest of `scipy.linalg`.

That package takes longer to import than the MNB model takes to assemble and solve, and solving
needs only its compiled module. If a release of scipy moves the module, the usual import serves.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import scipy

_COMPILED = "scipy.linalg._flapack"


def _routines() -> Any:
    if "scipy.linalg" not in sys.modules:
        spec = PathFinder.find_spec(_COMPILED, [str(Path(scipy.__file__).with_name("linalg"))])
        if spec and spec.loader:
            with suppress(ImportError):
                module = module_from_spec(spec)
                spec.loader.exec_module(module)
                return module
    return import_module("scipy.linalg.lapack")


lapack = _routines()
